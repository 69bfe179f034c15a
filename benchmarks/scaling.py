"""A steady 3D solve of a million unknowns: memory, two ranks, and growth with size."""

from pathlib import Path

from benchmarks.measure import call, show
from validation.machines import ENCLOSED, reference

CASE = ENCLOSED | {"solve.dimension": 3, "end_winding": {}, "contacts.liner_mm": 0.25}


def run(folder: Path) -> None:
    """Print the costs, meshing and assembly included."""
    costs = []
    for size, ranks in ((0.5, 1), (0.2, 1), (0.2, 2)):
        costs.append(call(folder, reference(CASE, {"mesh.solid_size_factor": size}), ranks=ranks))
        show(f"{costs[-1].summary['unknowns']:,} unknowns on {ranks} rank(s)", costs[-1])
    small, large, shared = costs
    growth = large.summary["unknowns"] / small.summary["unknowns"]
    show(f"time for {growth:.1f} times the unknowns", large.seconds / small.seconds)
    show("speed-up on two ranks", large.seconds / shared.seconds)
