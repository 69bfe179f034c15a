"""One hour in 3D, with end windings, beside CalculiX on the same mesh."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import gapheat
from benchmarks.measure import call, quickest, show, show_shares
from benchmarks.peers.calculix import Peer
from coupling.radiation import plane, rings
from gapheat.diagnostics.review import omission_warnings
from gapheat.pipeline.simulation import simulate
from gapheat.pipeline.workflow import build_model
from gapheat_base.arrays import Array
from thermal.linear import LinearSolver
from validation.machines import THESIS, reference

STEPS = 20
SOLVERS = ("SPOOLES", "ITERATIVE CHOLESKY", "ITERATIVE SCALING")
CASE = THESIS | {
    "solve.dimension": 3,
    "solve.duration_s": 3600.0,
    "end_winding": {},
    "end_cavity": {"method": "fixed", "air": "ambient", "h_w_m2k": 25.0},
}
PARTS: dict[str, Callable[..., object]] = {
    "share of meshing and assembly": build_model,
    "share of the time steps": simulate,
    "share of the estimates behind the warnings": omission_warnings,
    "within those, ordering and factorising": LinearSolver._build,
    "within those, solving with the factors": LinearSolver._applied,
}


def run(folder: Path) -> None:
    """Print both costs, with each code's largest error from its time steps."""
    case = reference(CASE)
    tight = gapheat.run(case, overrides={"solve.tolerance_k": 1e-3}).field
    assert tight
    exact = tight.temperatures[-1]
    (ours,), field = quickest(partial(call, folder, case)), gapheat.run(case).field
    assert field
    show(f"gapheat, {ours.summary['unknowns']:,} unknowns, {ours.summary['steps']} steps", ours)
    show("its error, K", _largest(field.temperatures[-1] - exact))
    plane.KNOWN.clear()  # a run pays for its own view factors
    rings.ring_enclosure.cache_clear()
    show_shares(partial(gapheat.run, case), PARTS)
    if not shutil.which("ccx"):
        show("CalculiX", "not run: apt-get install calculix-ccx")
        return
    peer = Peer(case, folder)
    solver = min(SOLVERS, key=lambda solver: peer.solve(1, solver)[0].seconds)
    (_, coarse), (theirs, fine) = (peer.solve(steps, solver) for steps in (STEPS, 2 * STEPS))
    show(f"CalculiX, {2 * STEPS} steps, {solver.lower()} (its fastest)", theirs)
    show("its error, K, from halving the step", _largest(fine - coarse))
    show("CalculiX's time over gapheat's", theirs.seconds / ours.seconds)
    show("the same for gapheat's slowest run", theirs.seconds / max(ours.tries))
    show("the best run, by the processor's time", theirs.cpu / ours.cpu)
    same = KDTree(tight.points).query(peer.points)[1]
    show(
        "difference between the codes with no step error, K",
        _largest(2 * fine - coarse - exact[same]),
    )


def _largest(values: Array) -> float:
    return float(np.abs(values).max())
