"""Getting flows, from the cache where possible."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coupling.fan import HOUR_S
from coupling.flow_table import FlowTable, speeds_to_solve
from gapheat.pipeline.job import Job, need_solver
from gapheat.pipeline.like_flows import LikeFlows
from gapheat.pipeline.vented_flows import VentedFlows
from gapheat_base import cache
from gapheat_base.arrays import Array
from gapheat_base.deferred import Deferred
from gapheat_base.progress import Checkpoints
from gapheat_base.ranks import on_root
from machine import fluids
from machine.case.schema import RESOLUTIONS, Case
from machine.gapflow import VOLUME_FIELDS, GapFlow, GapProblem, VentedProblem
from machine.geometry import axial
from machine.geometry import polyline as pl
from machine.geometry.cavity import Cavity
from machine.geometry.section import Section
from machine.geometry.vents import WholeLength
from machine.losses import RPM
from meshes.air.spacing import for_wall_law, resolving

if TYPE_CHECKING:
    from cfd.section import flow as section_flow
    from cfd.volume import flow as volume_flow
    from meshes.air import sector, volume
else:  # a flow from the cache needs neither the compiled kernels nor the air's meshers
    section_flow = Deferred("cfd.section.flow")
    volume_flow = Deferred("cfd.volume.flow")
    sector, volume = Deferred("meshes.air.sector"), Deferred("meshes.air.volume")

# Part of every flow's name in the cache. Raise it when the solver or its mesh gives other results.
SOLVER_REVISION = 6
RELEASED_REVISIONS = (5, 1)  # whose flows in a cache are still used, the latest first
# Up to revision 5, a gap of so many pitches of the sliding circle was choked by the cells at the
# poles' corners, which could take a quarter off the torque.
CHOKED_PITCHES = (1.0, 1.5)
CREEPING_REYNOLDS = 1.0  # on the gap; slower flows are scaled from this one
STARTED_SIZE = 1.9  # a 3D flow on smaller cells than this starts from one on cells twice as large

type AirSpace = Cavity | WholeLength | None  # None for a section


class FlowRequest(NamedTuple):
    """All that the flows take from a case, besides its section."""

    problems: list[GapProblem]
    size: float  # of the cells
    creeping: float  # the angular speed below which flows are scaled
    cavity: Cavity | None = None  # for a 3D flow
    vented: VentedFlows | None = None  # that adds the vents to the problems


def flow_request(case: Case, section: Section, speeds: Array) -> FlowRequest:
    """The flows that cover some angular speeds."""
    air = fluids.air(case.air)(case.air.flow_temperature_c)
    creeping = CREEPING_REYNOLDS * air.viscosity / (section.rotor_radius * section.gap)
    problems = [
        GapProblem(
            angular_speed=speed,
            viscosity=float(f"{air.viscosity:.9g}"),
            prandtl=float(f"{air.prandtl:.9g}"),
            turbulent=case.flow.turbulence == "sst",
            tolerance=case.flow.tolerance,
            max_revolutions=case.flow.max_revolutions,
        )
        for speed in speeds_to_solve(speeds, case.flow.speeds, creeping)
    ]
    cavity = axial.cavity(case, section) if case.flow.dimension == 3 else None
    vented = VentedFlows(case, section) if case.ventilation else None
    if vented:
        problems = vented.with_rest(problems, speeds.min())
    return FlowRequest(problems, cell_size(case), creeping, cavity, vented)


def cell_size(case: Case) -> float:
    """Of the air's cells; 1 at normal resolution."""
    return RESOLUTIONS[case.mesh.resolution] * case.mesh.air_size_factor


def flow_table(job: Job, case: Case, section: Section, speeds: Array) -> FlowTable:
    """Those flows, solved."""
    problems, size, creeping, cavity, vented = flow_request(case, section, speeds)

    def solve(problem: GapProblem, space: AirSpace) -> GapFlow:
        return _flow(job, case, section, problem, size, space)

    if vented:
        table = vented.table(problems, creeping, solve)
    else:
        table = FlowTable([solve(each, cavity) for each in problems], creeping)
    if cavity:
        air = table.fastest.volume_velocity
        table.volume = on_root(
            job.comm, lambda: (len(air), float(np.linalg.norm(air, axis=1).max()))
        )
    return table


def _flow(
    job: Job, case: Case, section: Section, problem: GapProblem, size: float, cavity: AirSpace
) -> GapFlow:
    shape: object = (section.stator_poles, section.rotor_poles, section.walls)
    if cavity:
        shape = (section.name, asdict(cavity))
    name, *former = (
        "flow-" + cache.digest(revision, shape, size, asdict(problem))
        for revision in (SOLVER_REVISION, *RELEASED_REVISIONS)
    )
    kept = job.kept.flows
    if name not in kept:
        path = on_root(job.comm, lambda: cache.cache_folder("flows")) / f"{name}.npz"
        with _alone(job, path.with_suffix(".lock")):
            found = _cached(job, section, path, former) if job.use_cache else None
            if found:
                job.progress(
                    "air flow", 1.0, f"{problem.angular_speed / RPM:g} rpm, from the cache"
                )
            else:
                mesh = (SOLVER_REVISION, shape, size)
                like = LikeFlows(path.parent, mesh, problem) if cavity and problem.moves else None
                start = _start(job, like, path) if like else None
                solve = _meshed(job, section, problem, size, cavity, start)
                with job.checkpoints(name, case.solve.checkpoint_s) as store:
                    solved = found = replace(solve(store), revision=SOLVER_REVISION)
                    on_root(job.comm, lambda: cache.store(path, solved.arrays()))
                if like:
                    on_root(job.comm, partial(like.add, name))
        for old in list(kept)[:-15]:
            del kept[old]
        kept[name] = found
    return kept[name]


def _start(job: Job, like: LikeFlows, path: Path) -> GapFlow | None:
    """The most alike flow. A job that must not use the cache takes only its own."""
    name = on_root(job.comm, lambda: like.nearest(None if job.use_cache else job.kept.flows))
    if name is None or name in job.kept.flows:
        return job.kept.flows.get(name or "")
    return _stored(job, path.with_stem(name))


def _meshed(
    job: Job,
    section: Section,
    problem: GapProblem,
    size: float,
    cavity: AirSpace,
    start: GapFlow | None,
) -> Callable[[Checkpoints], GapFlow]:
    """Mesh the air, and return what solves it."""
    need_solver()
    speed = f" at {problem.angular_speed / RPM:.6g} rpm"
    if isinstance(problem, VentedProblem):
        speed += f" and {problem.flow_rate * HOUR_S:.4g} m3/h"

    def progress(task: str, done: float, note: str) -> None:
        job.progress(task + speed, done, note)

    if not cavity:
        spacing = resolving(section, problem.angular_speed, problem.viscosity, size)
        mesh = on_root(job.comm, lambda: sector.build_air_mesh(section, spacing))
        return partial(section_flow.solve_gap, job.comm, mesh, problem, progress)
    sizes = [2 * size, size] if size < STARTED_SIZE and problem.moves and not start else [size]
    spacings = [for_wall_law(section, each) for each in sizes]
    if spacings[0].pitch < 1.25 * spacings[-1].pitch:  # a narrow gap allows no larger cells
        del spacings[:-1]
    progress("air flow", 0.0, "meshing")
    if isinstance(cavity, WholeLength):
        build = partial(volume.build_whole_length, section, cavity)
    else:
        build = partial(volume.build_air_volume, section, cavity)
    meshes = on_root(job.comm, lambda: [*map(build, spacings)], share=False)
    return partial(volume_flow.solve_volume, job.comm, meshes or [], problem, progress, start=start)


def _cached(job: Job, section: Section, path: Path, former: list[str]) -> GapFlow | None:
    """The flow in the cache, or else an earlier release's, unless that is known to be wrong."""
    for each in (path, *map(path.with_stem, former)):
        flow = _stored(job, each)
        if flow and (each == path or not _is_wrong(flow, section)):
            return flow
    return None


def _stored(job: Job, path: Path) -> GapFlow | None:
    with suppress(TypeError):  # no archive, or one with other fields
        return GapFlow.from_arrays(cache.fetch_for(job.comm, path, VOLUME_FIELDS) or {})
    return None


def _is_wrong(flow: GapFlow, section: Section) -> bool:
    """Whether an earlier release's flow lost angular momentum, or had its gap choked."""
    if flow.revision == 1 and abs(flow.stator_torque - flow.torque) > 0.1 * flow.torque:
        return True
    ring = section.rotor_radius + section.gap / 2
    circle = flow.points[flow.on_rotor & (np.abs(pl.radius(flow.points) - ring) < 1e-9)]
    pitch = ring * np.median(np.diff(np.sort(pl.angle(circle))))
    return bool(CHOKED_PITCHES[0] <= section.gap / pitch < CHOKED_PITCHES[1])


@contextmanager
def _alone(job: Job, path: Path) -> Iterator[None]:
    """Wait for any other job that is computing the same flow."""
    held: list[int | None] = [None]

    def attempt() -> bool:
        held[0] = cache.try_lock(path)
        return held[0] is not None

    while job.use_cache and not on_root(job.comm, attempt):
        job.progress("air flow", 0.0, "waiting for another job that computes it")
        time.sleep(0.5)
    try:
        yield
    finally:
        if held[0] is not None:
            os.close(held[0])
