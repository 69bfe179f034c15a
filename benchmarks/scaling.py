"""A steady 3D solve of a million unknowns: memory, two ranks, and growth with size."""

from functools import partial
from pathlib import Path

from benchmarks.measure import call, quickest, show
from validation.machines import ENCLOSED, reference

CASE = ENCLOSED | {"solve.dimension": 3, "end_winding": {}, "contacts.liner_mm": 0.25}


def run(folder: Path) -> None:
    """Print the costs, meshing and assembly included."""
    few, many = (reference(CASE, {"mesh.solid_size_factor": size}) for size in (0.5, 0.2))
    small, large, shared = quickest(
        partial(call, folder, few),
        partial(call, folder, many),
        partial(call, folder, many, ranks=2),
    )
    for cost, ranks in ((small, "one rank"), (large, "one rank"), (shared, "two ranks")):
        show(f"{cost.summary['unknowns']:,} unknowns, {ranks}", cost)
    growth = large.summary["unknowns"] / small.summary["unknowns"]
    show(f"time for {growth:.1f} times the unknowns", large.seconds / small.seconds)
    show("speed-up on two ranks", large.seconds / shared.seconds)
