"""What drives a flow, what its boundaries impose, and how it starts."""

from dataclasses import dataclass, field

import numpy as np

from cfd.graph import Graph
from cfd.operators import sst
from cfd.operators.state import full_state, k_of, omega_of, velocity_of
from cfd.vents import Inflow
from gapheat_base.arrays import Array
from machine.geometry import polyline as pl

# The first turbulence, as sqrt(k) over the speed scale. It only has to start the model off.
SEED_INTENSITY = 0.05


@dataclass(frozen=True)
class FlowProblem:
    """What drives a flow. Walls stand or turn, unless `imposed` says otherwise."""

    viscosity: float
    speed_scale: float
    angular_speed: float = 0.0
    turbulent: bool = False
    imposed: dict[int, tuple[float, ...]] = field(default_factory=dict)  # velocity by node
    open_nodes: tuple[int, ...] = ()  # outflow at zero pressure
    inflow: Inflow | None = None  # for a graph with vents


class Boundary:
    """The values that walls and inlets impose."""

    walls: Array  # the nodes on a wall
    held: Array  # those, and the others whose velocity is imposed
    held_velocity: Array  # at each of `held`
    beside_wall: Array  # the nodes on a wall or next to one, where omega is imposed
    wall_layer: Array  # for each of `beside_wall`, the distance from which omega follows
    outflow: Array  # (node): out of the cell through the boundary
    mirror: Array  # the nodes on a plane of symmetry, which no air crosses
    free: Array  # (node, unknown): one where it is solved for, and zero where it is imposed

    def __init__(self, graph: Graph, problem: FlowProblem, wall_velocity: Array) -> None:
        piece, self.viscosity, self.wall_law = graph.piece, problem.viscosity, graph.wall_law
        held, given = np.isin(piece.names, list(problem.imposed)), np.zeros_like(graph.points)
        for node in np.flatnonzero(held):
            given[node] = problem.imposed[piece.names[node]]
        self.walls, self.held = np.flatnonzero(piece.on_wall), np.flatnonzero(piece.on_wall | held)
        self.held_velocity = (wall_velocity + given)[self.held]
        self.beside_wall = np.flatnonzero(piece.beside_wall)
        self.wall_layer = piece.wall_layer[self.beside_wall]
        self.mirror = np.flatnonzero(graph.nodes.mirror)
        self.outflow = np.vecdot(given, graph.closing)
        self.free = free = graph.layout.field(full_state(graph.points, 1.0))
        k_of(free)[:] = omega_of(free)[:] = problem.turbulent
        velocity_of(free)[self.held] = k_of(free)[self.held] = omega_of(free)[self.beside_wall] = 0
        velocity_of(free)[self.mirror, -1] = 0

    def hold(self, state: Array) -> None:
        velocity_of(state)[self.held] = self.held_velocity
        velocity_of(state)[self.mirror, -1] = 0

    def set_omega(self, state: Array) -> None:
        k = k_of(state)[self.beside_wall]
        omega_of(state)[self.beside_wall] = sst.wall_omega(
            k, self.wall_layer, self.viscosity, wall_law=self.wall_law
        )


def initial_state(graph: Graph, problem: FlowProblem, velocity: Array) -> Array:
    """Air that moves with its nearest wall, with a seed of turbulence."""
    piece, state = graph.piece, full_state(graph.points, 0.0)
    velocity_of(state)[:] = velocity
    k_of(state)[:] = (SEED_INTENSITY * problem.speed_scale) ** 2 * problem.turbulent
    # In a section, turbulence seeded in the still air between the coils would never die.
    if piece.sliding and graph.points.shape[1] == 2:
        beyond = np.clip(pl.radius(graph.points) / piece.sliding_radius - 1, 0, 1)
        k_of(state)[:] *= np.exp(-((16 * beyond) ** 2))
    omega_of(state)[:] = 2 * problem.speed_scale / piece.extent
    return state
