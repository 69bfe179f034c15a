"""How a time step of the 3D flow and its memory grow with the mesh."""

import time
from pathlib import Path

import numpy as np
from mpi4py import MPI

from benchmarks.measure import ROOT, Cost, program, python, show
from cfd.conditions import FlowProblem
from cfd.volume.flow import volume_solver
from cfd.volume.graph import distributed
from cfd.volume.march import VolumeMarch
from gapheat_base.progress import Checkpoints, silent
from machine.geometry.axial import cavity
from machine.geometry.section import build_section
from machine.losses import RPM
from meshes.air.spacing import for_wall_law
from meshes.air.volume import build_air_volume
from validation import ends

SIZES = (2.0, 0.63)  # of the cells; the second has over ten times the nodes
PERIODS = 2  # before the one that is timed, which then has its multigrids and its first guesses


def run(folder: Path) -> None:
    """Print each mesh's cost, and their ratios."""
    found: list[tuple[Cost, float, float]] = []
    for size in (3.0, *SIZES):  # the first compiles
        words = ("-c", f"from benchmarks.growth import work; work({size})")
        cost = program(folder, *python(1), *words, PYTHONPATH=str(ROOT))
        found.append((cost, *map(float, (folder / "log").read_text().split()[-2:])))
    for cost, nodes, seconds in found[1:]:
        show(f"{nodes:,.0f} nodes", f"{1e3 * seconds:.1f} ms a step, {cost.megabytes:.0f} MB")
    _, (small, few, quick), (large, many, slow) = found
    show(f"a step's time for {many / few:.1f} times the nodes", slow / quick)
    show("the memory", large.megabytes / small.megabytes)


def work(size: float) -> None:
    """Print the nodes, and the processor's seconds for a step."""
    case, speed = ends.machine(), 2500 * RPM
    section = build_section(case)
    volume = build_air_volume(section, cavity(case, section), for_wall_law(section, size))
    graph = distributed(MPI.COMM_WORLD, lambda: [volume.graph()])[0].graph
    problem = FlowProblem(2e-5, speed * graph.piece.sliding_radius, speed, turbulent=True)
    march = VolumeMarch(volume_solver(graph, problem), "air flow")
    marks = []
    for periods in (PERIODS, PERIODS + 1):
        march.advance(0.0, (periods + 1) / march.per_turn, silent, Checkpoints())
        marks.append(time.process_time())
    print(graph.count, np.diff(marks)[0] / (march.sliding.period * march.substeps))
