import pytest

from tests.helpers import python


@pytest.mark.parametrize("together", [True, False], ids=["one computer", "several"])
def test_the_flow_s_sums_over_the_ranks(together):
    script = (
        "from mpi4py import MPI\n"
        "from cfd.exchange import rank_sum\n"
        f"rank_sum._on_one_computer = lambda comm: {together}\n"
        "sums = rank_sum.RankSum(MPI.COMM_WORLD, (500, 4))\n"
        "for step in range(200):\n"
        "    sums.mine()[:] = step * (MPI.COMM_WORLD.rank + 1)\n"
        "    assert (sums.total() == 6 * step).all()\n"
        "sums.close()\n"
    )
    done = python("-m", "mpi4py", "-c", script, ranks=3)
    assert done.returncode == 0, done.stderr
