"""The flow in all the air of a machine: gap, slots and end cavities."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cfd.conditions import FlowProblem
from cfd.figures import Figures
from cfd.graph import Graph
from cfd.heat import periodic_heat
from cfd.periodic import Settled
from cfd.solver import FlowSolver, unpack
from cfd.steady import air_mean, still_air
from cfd.vents import Inflow
from cfd.volume.graph import Level, distributed
from cfd.volume.march import VolumeMarch
from cfd.volume.pressure import MultigridPressure
from cfd.volume.vented_march import Throughflow, VentedMarch
from gapheat_base.arrays import Array
from gapheat_base.progress import Checkpoints, Progress, silent
from gapheat_base.ranks import Comm
from machine.gapflow import GapFlow, GapProblem, VentedProblem
from machine.geometry.segments import mirror_image
from machine.geometry.symmetry import Symmetry
from machine.geometry.vents import Vents
from machine.geometry.walls import SHROUD, wall_of
from meshes.air.prisms import AIR
from meshes.air.volume import AirVolume


def volume_solver(graph: Graph, problem: FlowProblem) -> FlowSolver:
    """The solver for a volume's graph."""
    return FlowSolver(graph, problem, MultigridPressure(graph, problem.speed_scale))


def solve_volume(
    comm: Comm,
    volumes: Sequence[AirVolume],
    problem: GapProblem,
    progress: Progress = silent,
    store: Checkpoints | None = None,
    start: GapFlow | None = None,
) -> GapFlow:
    """Solve the flow and its heat transport on the last of some meshes.

    It starts from the flow on the others, or from `start`, which is a like flow on that last mesh.
    Only rank 0's meshes are read, and only its result has the fields of the volume.
    """
    levels = distributed(comm, lambda: [volume.graph() for volume in volumes])
    last = volumes[-1] if comm.rank == 0 else None
    names, (plane, first), mirrored, vents = comm.bcast(
        last and (last.patches, last.prisms.middle(), last.prisms.floor == AIR, last.prisms.vents)
    )
    graph, turning = levels[-1].graph, np.array([wall_of(name).turns for name in names])
    symmetry = Symmetry(plane.sectors, plane.sectors, mirrored)
    figures = Figures(graph, plane, symmetry.copies("stator"), turning, first)
    # Another release of a mesher may have given that flow other nodes.
    if start and not comm.bcast(last and _is_on(start, last)):
        start = None
    if start:
        flow = figures.with_conduction(start.still_conductance, start.ring, problem.viscosity)
    else:
        images = np.array([names.index(mirror_image(name)) for name in names])
        flow = figures.still(still_air(graph, images), problem.viscosity)
    fields = np.zeros((len(graph.points), 6))
    if problem.angular_speed or vents:
        settled = _settled(levels, problem, vents, progress, store or Checkpoints(), start)
        heat = periodic_heat(graph, settled.recording, problem.prandtl, _groups(names), progress)
        end = unpack(settled.snapshot)
        end.pressure[:] = _shown(graph, end.pressure)
        flow = figures.moving(flow, problem.angular_speed, settled, heat)
        if vents:
            assert isinstance(problem, VentedProblem)
            flow = _with_throughflow(flow, graph, problem, vents, Throughflow(*settled.measured))
        fields = np.column_stack([end.state, end.pressure])
    flow = replace(flow, patches=np.array(names), areas=figures.copies * graph.areas)
    fields = graph.gather(fields.astype(np.float32))
    for level in levels:
        level.graph.close()
    if not last:
        return flow
    places, cells = last.prisms.cells()
    return replace(
        flow,
        volume_points=last.prisms.points(places),
        volume_prisms=cells.astype(np.int32),
        volume_on_rotor=last.prisms.plan.on_rotor[places[:, 1]],
        volume_velocity=fields[:, :3],
        volume_turbulence=fields[:, 3:5],
        volume_pressure=fields[:, 5],
    )


def _is_on(flow: GapFlow, volume: AirVolume) -> bool:
    points = volume.prisms.points(volume.prisms.cells()[0])
    return points.shape == flow.volume_points.shape and np.allclose(points, flow.volume_points)


def _settled(
    levels: list[Level],
    problem: GapProblem,
    vents: Vents | None,
    progress: Progress,
    store: Checkpoints,
    like: GapFlow | None,
) -> Settled:
    """The air by the housing takes many revolutions to gather speed; coarse ones are cheap."""
    tasks = ["coarse air flow"] * (len(levels) - 1) + ["air flow"]
    marches = [
        _march(level.graph, problem, vents, task) for level, task in zip(levels, tasks, strict=True)
    ]
    marches[-1].overshoots = not like
    if not marches[-1].resume(store):
        if like:
            _start_from(marches[-1], like, problem)
        for coarse, fine, level in zip(marches, marches[1:], levels[1:], strict=False):
            coarse.advance(
                2 * problem.tolerance, problem.max_revolutions, progress, store.unsaved()
            )
            fine.state = level.refined(coarse.state)
            start = unpack(fine.state)
            start.older[:], start.extrapolation[:] = start.state, 0
    settled = marches[-1].settle(problem.tolerance, problem.max_revolutions, progress, store)
    for march in marches:
        march.solver.pressure_solver.close()
    return settled


def _start_from(march: VolumeMarch, like: GapFlow, problem: GapProblem) -> None:
    """Take a like flow's fields, scaled to this one's speed."""
    graph, fields = march.graph, None
    if graph.comm.rank == 0:
        fields = np.column_stack([like.volume_velocity, like.volume_turbulence])
    ratio = problem.resultant_speed(graph.piece.sliding_radius) / like.resultant_speed
    start = unpack(march.state)
    start.state[:] = graph.scatter(fields) * ratio ** np.array([1, 1, 1, 2, 1])  # u, k and omega
    start.older[:] = start.state


def _march(graph: Graph, problem: GapProblem, vents: Vents | None, task: str) -> VolumeMarch:
    speed = problem.angular_speed
    tip_speed = speed * graph.piece.sliding_radius
    driven = FlowProblem(problem.viscosity, tip_speed, speed, problem.turbulent)
    if not vents:
        return VolumeMarch(volume_solver(graph, driven), task)
    assert isinstance(problem, VentedProblem)
    rate, in_vents = problem.flow_rate, [problem.flow_rate / vent.area for vent in vents]
    driven = replace(
        driven,
        speed_scale=max(tip_speed, problem.passage_speed, *in_vents),
        inflow=Inflow(rate / graph.piece.sectors, in_vents[0], vents.inlet.width),
    )
    return VentedMarch(volume_solver(graph, driven), task, problem.passage_speed)


def _with_throughflow(
    flow: GapFlow, graph: Graph, problem: VentedProblem, vents: Vents, found: Throughflow
) -> GapFlow:
    sectors, nodes, turns = graph.piece.sectors, graph.nodes, problem.angular_speed > 0
    rate, toward_drive = problem.flow_rate / sectors, 1 if vents.outlet.end == "drive" else -1
    counts = sectors * graph.sum([nodes.inlet.any(1), nodes.outlet > 0] @ (1 / graph.copies))
    return replace(
        flow,
        torque=flow.torque * turns,
        stator_torque=(flow.stator_torque + sectors * found.torque) * turns,
        flow_rate=problem.flow_rate,
        through_speed=problem.passage_speed / graph.piece.sliding_radius,
        capacity_rate=problem.flow_rate * problem.prandtl / problem.viscosity,
        pressure_drop=found.pressure_drop,
        rotor_share=toward_drive * found.through_rotor / rate,
        backflow=found.backflow / rate,
        mass_error=found.outflow / rate - 1,
        vent_cells=min(v.width * np.sqrt(n / v.area) for v, n in zip(vents, counts, strict=True)),
    )


def _shown(graph: Graph, pressure: Array) -> Array:
    """The pressure less its mean. A closed cell, which has none, takes its neighbours'."""
    known, pressure = ~graph.closed, pressure.copy()
    graph.shared.shift(0)
    for _ in range(3):  # as far as into a corner
        sums = graph.layout.field(graph.weights @ np.column_stack([pressure * known, known]), float)
        graph.shared.add(sums)
        reached = ~known & (sums[:, 1] > 0)
        pressure[reached] = sums[reached, 0] / sums[reached, 1]
        known = known | reached
    return np.asarray(pressure - air_mean(graph, pressure[:, None]))


def _groups(names: Sequence[str]) -> Array:
    """The group of each patch. The heat of each group is resolved in time."""
    return np.unique([_group(name) for name in names], return_inverse=True)[1]


def _group(name: str) -> int:
    """The rotor, its shroud, the coils' sides, the end windings, the housing, or the rest."""
    wall, shroud = wall_of(name), name == SHROUD
    coils = (wall.on_coil and not wall.ends, wall.on_coil)
    return [wall.turns and not shroud, shroud, *coils, wall.part == "housing", True].index(True)
