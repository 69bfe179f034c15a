import shutil

import numpy as np
import pytest

from cfd.kernels.layout import Layout
from cfd.operators import momentum, wall_edges
from tests.helpers import ROOT, python


def test_a_change_to_an_inlined_function_reaches_the_cached_kernels(tmp_path):
    shutil.copytree(ROOT / "cfd", "cfd", ignore=shutil.ignore_patterns("__pycache__"))
    script = (
        "import numpy as np\n"
        "from cfd.operators.momentum import has_diverged\n"
        "print(has_diverged(1, np.array([[3.0, 4.0, 12.0, 1.0]]), 12.9))\n"
    )
    cache, source = (
        {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        tmp_path / "cfd/operators/state.py",
    )
    assert python("-c", script, **cache).stdout == "False\n"
    source.write_text(source.read_text().replace("state[..., :-2]", "state[..., 0:-1]"))
    assert python("-c", script, **cache).stdout == "True\n"


SPEEDS = """
import numpy as np
from cfd.operators.momentum import has_diverged
print(*(has_diverged(1, np.array([[*air, 0.0, 1.0]]), 12.9) for air in ([3, 4], [3, 4, 12])))
"""


def test_variants_share_no_file_and_damaged_ones_are_rebuilt(tmp_path):
    """With a file in common, two jobs that saved at once could leave the 2D code for a 3D flow."""

    def files(**settings):
        done = python("-c", SPEEDS, GAPHEAT_CACHE=str(tmp_path), NUMBA_CACHE_DIR="", **settings)
        assert done.stdout == "False True\n", done.stderr
        return {path: path.stat().st_mtime_ns for path in sorted(tmp_path.rglob("*.nb?"))}

    first = files()
    assert [path.suffix for path in first] == [".nbc", ".nbi"] * 2
    assert files() == first  # loaded, and not compiled again

    code, _, _, other_index = first
    for path in (code, other_index):
        path.write_bytes(path.read_bytes()[:60])
    assert files().keys() == first.keys()
    assert min(code.stat().st_size, other_index.stat().st_size) > 60

    assert [path.suffix for path in files(NUMBA_CPU_NAME="generic")] == [".nbc", ".nbi"] * 4


def test_a_field_that_a_kernel_would_misread_is_refused():
    state = np.ones((3, 4))
    with pytest.raises(TypeError, match="contiguous"):
        momentum.has_diverged(2, state[::2], 1.0)
    with pytest.raises(TypeError, match="floats"):
        momentum.has_diverged(3, state.astype(int), 1.0)
    strips, _ = Layout(in_strips=True).listed(np.arange(3))
    for rows, field in ((3, np.asfortranarray(state)), (strips, state)):
        with pytest.raises(Exception, match="not laid out"):
            momentum.has_diverged(rows, field, 1.0)


@pytest.mark.parametrize("in_strips", [False, True])
def test_listed_rows_are_read_and_written_in_either_precision_and_no_others(in_strips):
    random, layout = np.random.default_rng(0), Layout(np.float32, in_strips)
    wall, node = np.r_[0:19, 40, 30:33, 49], np.r_[31:50, 0, 5:7, 20, 21]
    state, room = layout.field(random.random((50, 5))), layout.zeros(26, 3, real=float)
    wall_edges.slip_velocity(*layout.listed(wall, node), state, room[1:-1])
    assert (room[1:-1] == (state[wall] - state[node])[:, :3]).all()
    assert not room[[0, -1]].any()
