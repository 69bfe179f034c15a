"""The periodic state of heat in the moving air, for each wall patch in turn.

    dT/dt + (u - w) . grad T = div((nu / Pr + nu_t / Pr_t) grad T) + source

For a given flow this is linear in the wall temperatures. So one field is solved for each group of
patches, at one kelvin with the others at zero, and one for the heat that the flow dissipates.
Air that enters by an inlet is at zero. Air that flows back in by the outlet is as warm as the mean
of that which leaves.

Marching would take hundreds of revolutions. Instead the periodic state is found as the fixed point
of one period's transport: the time-mean operator removes the slow errors, and Anderson's method
the rest. The constants below that only steer this iteration do not change what it converges to.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfd.anderson import Anderson
from cfd.graph import Graph
from cfd.kernels.compiled import kernel
from cfd.kernels.fields import Field
from cfd.operators import transport
from cfd.operators.edges import Edges, nodes_of
from cfd.operators.relaxation import Equations, NormTolerance, relax
from cfd.steady import SteadyTransport, WallResponse, air_mean, patch_parts
from cfd.vents import OpenBoundary
from cfd.wall_law import TURBULENT_PRANDTL, WallEdges, heat_diffusivity
from gapheat_base.arrays import Array
from gapheat_base.progress import Progress

MAX_PASSES, MAX_SWEEPS = 40, 2000
GUESS_BYTES = 400e6  # memory on each rank for the first guesses of the steps
# The passes end when each group's heat balances, and has stopped changing, to this part.
TOLERANCE = 5e-4
# Air that swings to and fro also mixes: the time-mean operator adds this part of the mean
# fluctuation of each flux to its conductance. Empirical.
SWING_MIXING = 0.1
UNDER_RELAXATION = 0.8  # of a pass's own change
# The steps are solved to this part of the last pass's error, within these bounds.
STEP_TOLERANCE, STEP_TOLERANCE_BOUNDS = 3e-4, (1e-7, 1e-4)


class Step(NamedTuple):
    """This rank's part of the flow during one shift."""

    flux: Array
    eddy_viscosity: Array
    wall_ratio: Array  # as `WallLaw.ratio`


@dataclass(frozen=True)
class Recording:
    """The flow over whole periods, each of which starts at shift 0."""

    dt: float  # of one shift
    viscosity: float
    wall_edges: WallEdges
    steps: list[Step]
    dissipation: Array  # in proportion to its mean, per volume
    pitches: int = 1  # by which the rotor's mesh moves in each step; zero if it stands still
    vents: OpenBoundary | None = None


class WallHeat(NamedTuple):
    """What the moving air does with heat."""

    response: WallResponse
    dissipation_shares: Array  # of the dissipated heat that each patch takes; vents, the rest
    error: float  # the largest imbalance or last change, over the column's own heat


class HeatTransport:
    """Carries fields through the recorded periods. The last field has a source."""

    def __init__(self, graph: Graph, flow: Recording, prandtl: float, columns: int) -> None:
        self.graph, self.flow, sliding = graph, flow, graph.piece.sliding
        self.period = sliding.period if sliding and flow.pitches else 1
        self.inflow = flow.vents.inflow if flow.vents else 0.0
        self.walls = np.flatnonzero(graph.piece.on_wall)
        self.parts, self.visits = patch_parts(graph)[self.walls], graph.visits_to(self.walls)
        self.inertia, nu = graph.volume / flow.dt, flow.viscosity
        self.diffusivities = [
            nu / prandtl + s.eddy_viscosity / TURBULENT_PRANDTL for s in flow.steps
        ]
        self.at_walls = [nu * heat_diffusivity(step.wall_ratio, prandtl) for step in flow.steps]
        # Scaled so that its field, like the others, is of order one.
        self.source = flow.dissipation * graph.volume
        self.source_total = 10 * nu / prandtl * graph.areas.sum() / graph.piece.extent
        self.source *= self.source_total / graph.sum(self.source.sum(keepdims=True))[0]
        self.links = graph.layout.empty(len(graph.to))
        # Each step's change in the last pass is the first guess for it in the next.
        steps = min(len(flow.steps), int(GUESS_BYTES / 4 / columns / len(graph.points)))
        self.changes = [
            graph.layout.zeros(len(graph.points), columns, real=np.float32) for _ in range(steps)
        ]

    def mean_operator(self) -> SteadyTransport:
        """That of the time-mean flow. It is exact for a steady flow without backflow."""
        fluxes = [step.flux for step in self.flow.steps]
        flux, *diffusivities = map(_mean, (fluxes, self.diffusivities, self.at_walls))
        self._set_links(flux, *diffusivities)
        swing = sum(np.abs(each - flux) for each in fluxes) / len(fluxes)
        unknowns = self.graph.piece.alike if self.flow.pitches else self.graph.piece.cells
        return SteadyTransport(self.graph, self.links + SWING_MIXING * swing, unknowns, self.inflow)

    def advance(self, fields: Array, tolerance: float) -> tuple[Array, Array]:
        """The fields at the end of the recording, and the mean heat into the air meanwhile.

        The heat has a row for each patch, and a last one for the vents.
        """
        graph, shared, edges = self.graph, self.graph.shared, self.graph.edges
        x = graph.layout.field(fields, float)
        rhs, before, heat = np.empty_like(x), np.empty_like(x), np.zeros_like(x)
        gradients = graph.layout.empty(*graph.points.shape, x.shape[1])
        carried_off = np.zeros(x.shape[1])
        vents, pitches = self.flow.vents, self.flow.pitches
        for step, (flux, *_) in enumerate(self.flow.steps):
            shift, whole = step % self.period, graph.volume.copy()
            shared.shift(shift)
            shared.add(whole)
            transport.gradient(edges, x, graph.side_volume / whole, gradients)
            shared.add(gradients, vector_axes=(1,))
            shared.shift(shift + pitches)
            transport.explicit_terms(edges, flux, x, gradients, self.inertia, rhs)
            rhs[:, -1] += self.source
            diagonal = self._set_links(flux, self.diffusivities[step], self.at_walls[step])
            if vents:
                leaving, returning = vents.at_outlet(flux)
                mixed = graph.sum(np.append(leaving @ x[vents.outlet], leaving.sum()))
                exhaust = mixed[:-1] / mixed[-1]
                diagonal += vents.inflow
                diagonal[vents.outlet] += returning
                rhs[vents.outlet] += returning[:, None] * exhaust
            equations = self._equations(diagonal, rhs)
            if step < len(self.changes):
                _guess(edges, self.changes[step], x, before)
            relax(edges, shared, equations, x, NormTolerance(tolerance), MAX_SWEEPS)
            if step < len(self.changes):
                np.subtract(x, before, out=self.changes[step], casting="same_kind")
            transport.add_wall_supply(edges, self.links, self.inertia, rhs, x, self.visits, heat)
            if vents:
                carried_off += leaving @ x[vents.outlet] - returning.sum() * exhaust
            if pitches and shift + 1 == self.period:
                x[:] = graph.relabelled(x)
        return x, graph.sum(np.vstack([self.parts.T @ heat[self.walls], -carried_off])) / len(
            self.flow.steps
        )

    def _set_links(self, flux: Array, diffusivity: Array, at_walls: Array) -> Array:
        """Returns this rank's part of the diagonal."""
        diagonal = self.inertia.copy()
        transport.add_convection_diffusion(
            self.graph.edges, flux, diffusivity, self.links, diagonal
        )
        self.flow.wall_edges.impose(flux, at_walls, self.links, diagonal)
        return diagonal

    def _equations(self, diagonal: Array, rhs: Array) -> Equations:
        self.graph.shared.add(diagonal)
        inverse = 1 / diagonal
        inverse[self.walls] = 0
        return Equations(self.links, rhs, inverse)


def _mean(arrays: list[Array]) -> Array:
    return np.asarray(sum(each.astype(float) for each in arrays)) / len(arrays)


@kernel
def _guess(edges: Edges, change: Field, x: Field, before: Field) -> None:
    """Keep `x` in `before`, and move it by `change`."""
    for i in nodes_of(edges):
        before[i] = x[i]
        x[i] += change[i]


def periodic_heat(
    graph: Graph, flow: Recording, prandtl: float, group: Array, progress: Progress
) -> WallHeat:
    """The wall heat of the periodic state. `group` numbers each patch's group, from zero.

    Differences of temperature within a group are carried by the time-mean operator alone.
    """
    member, diffusivity = np.eye(group.max() + 1)[group], flow.viscosity / prandtl
    # In closed air the shapes sum to one, and so do their fields. The last group's field then
    # follows from the others, and its column is free to carry the source.
    columns = member.shape[1] + bool(flow.vents)
    air = HeatTransport(graph, flow, prandtl, columns)
    mean = air.mean_operator()
    walls, source = np.zeros((2, len(air.source), columns))
    walls[:, :-1], source[:, -1] = graph.nodes.wall_shapes @ member[:, : columns - 1], air.source
    fields, heat, error = _fixed_point(
        air, mean, mean.extend(walls) + mean.response(source), progress
    )
    shares = heat[:-1, -1] / heat[:, -1].sum()
    heat, air_temperature = heat[:-1, :-1], air_mean(graph, fields)[:-1]
    if not flow.vents:
        heat = np.column_stack([heat, -heat.sum(1)])
        air_temperature = np.append(air_temperature, 1 - air_temperature.sum())
    if len(group) > member.shape[1]:
        # Share each group's correction among its patches, by their own conductances.
        time_mean = mean.wall_response()
        own = member.T * np.maximum(time_mean.heat.diagonal(), 1e-300)
        to_groups = own / own.sum(1, keepdims=True)
        heat = time_mean.heat + (heat - time_mean.heat @ member) @ to_groups
        air_temperature = time_mean.air + (air_temperature - time_mean.air @ member) @ to_groups
    mean.close()
    return WallHeat(WallResponse(heat / diffusivity, air_temperature), shares, error)


def _fixed_point(
    air: HeatTransport, mean: SteadyTransport, fields: Array, progress: Progress
) -> tuple[Array, Array, float]:
    """The periodic fields from a first guess, their wall heat, and its error."""
    graph, mixer = air.graph, Anderson(fields.shape[1], air.graph.sum)
    storage_rate = air.inertia[:, None] / len(air.flow.steps)  # volume over the recording's time
    node_weights = graph.copies**-0.5  # so that a node on several ranks counts once in a norm
    heat, error = np.zeros(1), 1.0
    for _ in range(MAX_PASSES):
        tolerance = float(np.clip(STEP_TOLERANCE * error, *STEP_TOLERANCE_BOUNDS))
        advanced, wall_heat = air.advance(fields, tolerance)
        drift = advanced - fields
        change = UNDER_RELAXATION * drift + mean.response(storage_rate * drift)
        mixed = mixer.mix(np.vstack([fields + change, wall_heat]).T, change.T * node_weights).T
        fields, last, heat = mixed[: len(fields)], heat, mixed[len(fields) :].copy()
        imbalance = heat.sum(0)
        imbalance[-1] += air.source_total
        residual = np.maximum(np.abs(imbalance), np.abs(heat - last).max(0))
        error = graph.shared.largest(float((residual / np.abs(heat).max(0)).max()))
        done = float(np.clip(np.log(error) / np.log(TOLERANCE), 0, 1)) + 0.0  # never "-0 %"
        progress("heat in the air", done, f"error {error:.1e}")
        if error < TOLERANCE:
            break
    return fields, heat, error
