"""What each rank holds and sends in the 3D flow, and from that an estimate for many ranks.

None of these figures is a time, so there may be more ranks than cores.
"""

import json
import resource
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc
from scipy.sparse import csr_array

from benchmarks.measure import ROOT, program, python, show
from cfd import heat
from cfd.exchange.neighbours import Neighbours
from cfd.pieces import Partition
from cfd.volume.flow import solve_volume
from cfd.volume.graph import _edge_ranks
from gapheat_base.arrays import Array
from gapheat_base.ranks import on_root
from machine.gapflow import GapProblem
from machine.geometry.axial import cavity
from machine.geometry.section import build_section
from machine.losses import RPM
from meshes.air.graph import AirGraph
from meshes.air.spacing import for_wall_law
from meshes.air.volume import AirVolume, build_air_volume
from validation import ends

RANKS, MANY = (1, 2, 4, 8), 256
SIZES = (1.0, 0.4)  # of the cells, for the estimates; the first is measured


class Cut(NamedTuple):
    """The most that any one rank has, counted on the divided mesh."""

    nodes: int
    border: int  # rows that it passes to others in one sum over the shared nodes
    neighbours: int  # at one position of the rotor


def run(folder: Path) -> None:
    """Print the measured figures, and the estimates."""
    graphs = [_volume(size).graph() for size in SIZES]
    total, cuts = len(graphs[0].twin), [_cut(graphs[0], ranks) for ranks in RANKS]
    _measured(folder, 1, size=3.0)  # compiles the kernels
    print(f"  {total:,} nodes; the largest of the ranks' figures\n{_HEADING}")
    found = []
    for ranks, cut in zip(RANKS, cuts, strict=True):
        found.append(each := _measured(folder, ranks, SIZES[0]))
        root, *others = each["peak"]
        _row(ranks, cut, root, max(others, default=0), max(each["bytes"]))
        show("messages sent in a step", f"{max(each['sent']):.0f}")

    peaks = [max(each["peak"][1:]) for each in found[1:]]
    per_node, fixed = np.polyfit([cut.nodes for cut in cuts[1:]], peaks, 1)
    meshing = (found[-1]["meshed"][0] - found[-1]["loaded"][0]) / total
    per_row = max(found[-1]["bytes"]) / cuts[-1].border
    show("memory of a rank", f"{fixed:.0f} MB, and {1024 * per_node:.1f} kB for each of its nodes")
    show("rank 0, to make and divide the mesh", f"{1024 * meshing:.1f} kB for each node of all")
    show("sent in a step, for each row of the border", f"{per_row:.0f} bytes")
    for graph in graphs:
        cut, total = _cut(graph, MANY), len(graph.twin)
        print(f"  estimate for {total:,} nodes")
        each = fixed + per_node * cut.nodes
        _row(MANY, cut, each + meshing * total, each, per_row * cut.border)


_HEADING = "".join(
    f"{name:>12}" for name in ("ranks", *Cut._fields, "rank 0, MB", "others, MB", "kB a step")
)


def _row(ranks: int, cut: Cut, root: float, other: float, sent: float) -> None:
    print("".join(f"{each:12,.0f}" for each in (ranks, *cut, root, other, sent / 1024)), flush=True)


def _volume(size: float) -> AirVolume:
    case = ends.machine()
    section = build_section(case)
    return build_air_volume(section, cavity(case, section), for_wall_law(section, size))


def _cut(air: AirGraph, ranks: int) -> Cut:
    assert air.sliding
    whole = Partition(air, _edge_ranks(air, ranks), ranks)
    pieces, rows = [whole.piece(rank) for rank in range(ranks)], []
    for shift in range(air.sliding.period):
        cells = [np.unique(each.cells_at(shift).of[each.first_shared :]) for each in pieces]
        holder = np.repeat(range(ranks), list(map(len, cells)))
        holds = csr_array((np.ones(len(holder)), (holder, np.concatenate(cells))))
        rows.append((holds @ holds.T).toarray() * (1 - np.eye(ranks)))  # cells that two ranks share
    nodes = max(map(len, whole.names))
    return Cut(nodes, round(np.sum(rows, 2).mean(0).max()), np.count_nonzero(rows, 2).max())


def _measured(folder: Path, ranks: int, size: float) -> dict[str, list[float]]:
    words = ("-c", f"from benchmarks.ranks import work; work({size})")
    program(folder, *python(ranks), *words, PYTHONPATH=str(ROOT))
    found: dict[str, list[float]] = json.loads((folder / "ranks.json").read_text())
    return found


def work(size: float) -> None:
    """Every stage of a solve, cut short. The messages of the second period are counted."""

    def megabytes() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    def progress(task: str, done: float, note: str) -> None:
        if task == "air flow":
            next(marks)()
            swaps.append(np.zeros(2))

    def summed(shared: Neighbours, slots: Array) -> Array:
        pairing = shared.pairing
        swaps[-1] += len(pairing.neighbours), len(pairing.passed) * slots[0].nbytes
        return swap(shared, slots)

    comm, found = MPI.COMM_WORLD, {"loaded": megabytes()}
    swap, swaps = Neighbours._summed, [np.zeros(2)]  # messages and bytes, period by period
    Neighbours._summed = summed
    PETSc.Log.begin()
    event = PETSc.Log.Event("period")
    marks, heat.MAX_PASSES = iter((event.begin, event.end)), 1
    volume = on_root(comm, lambda: _volume(size), share=False)
    sliding = on_root(comm, lambda: volume.prisms.plan.sliding)
    per_turn = on_root(comm, lambda: sliding.count * volume.prisms.plan.sectors // sliding.period)
    on_root(comm, lambda: _cut(volume.graph(), comm.size))
    found["meshed"] = megabytes()
    problem = GapProblem(2500 * RPM, 2e-5, 0.7, True, 1e-3, 3 / per_turn)
    flow = solve_volume(comm, [volume], problem, progress)
    counted, steps = event.getPerfInfo(), sliding.period * flow.substeps
    # PETSc, which sends for the multigrid, counts a message at both its ends.
    found |= {
        "peak": megabytes(),
        "bytes": (counted["messageLength"] / 2 + swaps[1][1]) / steps,
        "sent": (counted["numMessages"] / 2 + swaps[1][0]) / steps,
    }
    if ranks := comm.gather(found):
        Path("ranks.json").write_text(json.dumps({k: [each[k] for each in ranks] for k in found}))
