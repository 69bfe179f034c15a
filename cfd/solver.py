"""Unsteady incompressible Navier-Stokes on a fixed and a turning mesh.

Second-order backward differences and incremental pressure correction. The equations and the
sign conventions are in `cfd.operators`.
"""

from typing import NamedTuple, Protocol

import numpy as np

from cfd.conditions import Boundary, FlowProblem, initial_state
from cfd.distance import WallDistance
from cfd.graph import Graph, WholeCells
from cfd.kernels.tensors import axis_cross
from cfd.operators import momentum, projection, sst, transport
from cfd.operators.momentum import TimeStep
from cfd.operators.relaxation import Equations, FlowTolerance, relax
from cfd.operators.state import k_of, velocity_of, viscosity_of
from cfd.vents import OpenBoundary
from cfd.wall_law import WallLaw
from gapheat_base.arrays import Array

MAX_SWEEPS = 3000
# A node is relaxed until it moves by less than these parts of the speed scale, and of k or omega.
SPEED_TOLERANCE, TURBULENCE_TOLERANCE = 1e-4, 3e-3
# A speed this many times the problem's scale means that the steps have diverged.
DIVERGED = 20


class Diverged(ArithmeticError):
    """The time steps have gone unstable. Raised on every rank."""


class PressureSolver(Protocol):
    """Solves -laplace(x) = rhs over the whole cells."""

    strict: bool  # whether the fluxes must be free of divergence to carry heat

    def solve(self, rhs: Array, shift: int, last: Array) -> Array:
        """From this rank's part of the right-hand side, and the answer one step earlier."""

    def close(self) -> None:
        """Free what it holds. Collective."""


class FlowSolver:
    """Holds this rank's part of the flow, and advances it."""

    state: Array  # (node, unknown): the velocity, k and omega; see `operators.state`
    older: Array  # the state one step earlier
    flux: Array  # (edge): free of divergence
    older_flux: Array  # the flux one step earlier
    flux_ahead: Array  # the flux as extrapolated for the last step
    pressure: Array  # (node): per unit density
    pressure_integral: Array  # (node, direction): of grad p, over this rank's part of the cell
    pressure_gradient: Array  # (node, direction)
    gradients: Array  # (node, direction, unknown): of the state, as extrapolated for the last step
    diffusivity: Array  # (node, kind): molecular plus turbulent; see `state.for_unknowns`
    extrapolation: Array  # (node): the part of a step by which explicit terms are extrapolated
    body_force: Array  # (node, direction): per unit mass; zero unless the caller fills it
    spin: Array  # (node): the mesh's angular speed
    mesh_velocity: Array  # (node, direction)
    wall_velocity: Array  # (node, direction): here, of the solid body whose wall is nearest
    links: Array  # (edge, kind): of the last step's equations
    shift: int  # how many nodes the rotor's mesh has moved along the sliding circle
    last_dt: float  # zero before the first step

    def __init__(self, graph: Graph, problem: FlowProblem, pressure: PressureSolver) -> None:
        self.graph, self.problem, self.pressure_solver = graph, problem, pressure
        layout, spin = graph.layout, problem.angular_speed * graph.nodes.on_rotor
        self.spin, self.volume = layout.field(spin), layout.field(graph.volume)
        self.side_volume = layout.field(graph.side_volume)
        self.mesh_velocity = layout.field(spin[:, None] * axis_cross(graph.points))
        self.wall_velocity = layout.field(self.mesh_velocity * graph.nodes.turning[:, None])
        self.cells = WholeCells(graph)
        self.boundary = Boundary(graph, problem, self.wall_velocity)
        self.vents = OpenBoundary(graph, problem.inflow) if problem.inflow else None
        if self.vents:
            self.boundary.outflow -= self.vents.inflow
        self.wall_law = WallLaw(
            graph, problem.viscosity, use_wall_function=graph.wall_law and problem.turbulent
        )
        self.distance = WallDistance(graph.piece, layout.real)

        self.state = layout.field(initial_state(graph, problem, self.wall_velocity))
        self.boundary.hold(self.state)
        k_of(self.state)[self.boundary.walls] = 0
        self.older = layout.field(self.state)
        (nodes, dimension), unknowns = graph.points.shape, self.state.shape[1]
        zeros, edges = layout.zeros, len(graph.to)
        self.flux, self.older_flux, self.flux_ahead = (zeros(edges) for _ in range(3))
        self.pressure, self.extrapolation = np.zeros(nodes), zeros(nodes)
        self.pressure_integral, self.body_force, self._unforced = (
            zeros(nodes, dimension) for _ in range(3)
        )
        self.gradients = zeros(nodes, dimension, unknowns)
        # Strips read less if the velocity has one diffusivity. A single node reads whole rows best.
        kinds = 3 if layout.in_strips else unknowns
        self.diffusivity = zeros(nodes, kinds) + float(problem.viscosity)
        self._rhs, self._diagonal = zeros(nodes, unknowns), zeros(nodes, unknowns)
        self.links = zeros(edges, kinds, real=np.float32)
        self.shift, self.last_dt = 0, 0.0

        # Start from the nearest flow that conserves mass, and with no pressure.
        self._slide(0)
        self._correct(self._project(pressure_dt=1.0), pressure_dt=1.0)
        self.pressure[:] = self.pressure_integral[:] = self.pressure_gradient[:] = 0
        self.older_flux[:] = self.flux

    @property
    def velocity(self) -> Array:
        """(node, direction): a view of the absolute velocity, in each mesh's own axes."""
        return np.asarray(velocity_of(self.state))

    def step(self, dt: float, pitches: int = 0) -> None:
        """Advance by `dt`, in which the rotor's mesh moves on by `pitches` nodes."""
        step = TimeStep.after(self.last_dt, dt)
        pressure_dt = 1 / step.new
        self._slide(pitches)
        self._predict(step)
        potential = self._project(pressure_dt)
        self._correct(potential, pressure_dt)
        limit, graph = float(DIVERGED * self.problem.speed_scale), self.graph
        if graph.shared.largest(momentum.has_diverged(graph.edges.nodes, self.state, limit)):
            raise Diverged

    def _slide(self, pitches: int) -> None:
        """Move the rotor's mesh on, which pairs the half cells on the sliding circle anew."""
        self.shift += pitches
        self.cells.slide_to(self.shift)
        self.pressure_gradient = self.cells.per_volume(self.pressure_integral)

    def _predict(self, step: TimeStep) -> None:
        """Transport the state over a step, under the old pressure."""
        edges, shared = self.graph.edges, self.graph.shared
        guess, inflow = np.empty_like(self.state), np.empty_like(self.extrapolation)
        momentum.extrapolate_state(edges, step, self.state, self.older, self.extrapolation, guess)
        momentum.extrapolate_flux(
            edges, step, self.flux, self.older_flux, self.extrapolation, self.flux_ahead, inflow
        )
        if self.problem.turbulent:
            self.boundary.set_omega(guess)
        equations = self._equations(step, guess, self.flux_ahead)
        speed = SPEED_TOLERANCE * self.problem.speed_scale
        tolerance = FlowTolerance(speed, TURBULENCE_TOLERANCE)
        if not relax(edges, shared, equations, guess, tolerance, MAX_SWEEPS):
            raise Diverged
        self.older, self.state, self.last_dt = self.state, guess, step.dt
        self.older_flux, self.flux = self.flux, self.older_flux
        # Extrapolating the explicit terms is stable only up to a Courant number near one.
        shared.add(inflow)
        self.extrapolation[:] = self.cells.volume / np.maximum(step.dt * inflow, self.cells.volume)

    def _equations(self, step: TimeStep, guess: Array, flux: Array) -> Equations:
        """The equations of the velocity, k and omega, term by term, linearised about a guess."""
        graph, edges, volume = self.graph, self.graph.edges, self.volume
        gradients, diffusivity = self.gradients, self.diffusivity
        links, rhs, diagonal = self.links, self._rhs, self._diagonal
        transport.gradient(edges, guess, self.cells.share, gradients)
        self.wall_law.update(guess, self.cells.share, gradients)
        graph.shared.add(gradients, vector_axes=(1, 2))

        momentum.time_derivative(edges, step, volume, self.state, self.older, rhs, diagonal)
        momentum.add_forces(edges, volume, self.body_force, self.pressure_integral, rhs)
        momentum.add_turning(edges, flux, volume, self.spin, self.mesh_velocity, rhs)
        if self.problem.turbulent:
            distance, nu = self.distance.at(self.shift), self.problem.viscosity
            sst.add_closure(
                edges, guess, gradients, distance, nu, volume, diffusivity, rhs, diagonal
            )
        transport.add_convection_diffusion(edges, flux, diffusivity, links, diagonal)
        self.wall_law.impose(flux, self.wall_law.diffusivity(diffusivity), links, diagonal)
        if self.vents:
            self.vents.add_convection(flux, rhs, diagonal)
        viscosity = np.ascontiguousarray(viscosity_of(diffusivity))
        momentum.add_transposed_stress(edges, gradients, viscosity, self.side_volume, rhs)
        turns = bool(self.problem.angular_speed)
        momentum.add_explicit_convection(
            edges, flux, guess, gradients, self.mesh_velocity, turns, rhs
        )

        graph.shared.add(diagonal)
        inverse = np.divide(self.boundary.free, diagonal, out=diagonal)
        return Equations(links, rhs, inverse, vector_axes=(1,))

    def _project(self, pressure_dt: float) -> Array:
        """The potential, pressure_dt * p, whose gradient makes the fluxes free of divergence."""
        outflow = self._unforced_flux(self.state, pressure_dt, self.flux) + self.boundary.outflow
        return self.pressure_solver.solve(-outflow, self.shift, pressure_dt * self.pressure)

    def _correct(self, potential: Array, pressure_dt: float) -> None:
        """Let the new pressure act on the fluxes and on the velocity."""
        projection.subtract_gradient(
            self.graph.open_edges, potential, self.flux, self.pressure_integral
        )
        self.pressure_integral *= 1 / pressure_dt
        self.pressure = potential / pressure_dt
        self.pressure_gradient = self.cells.per_volume(self.pressure_integral)
        forcing = (self.mesh_velocity, pressure_dt, self.pressure_gradient)
        projection.with_pressure(self.graph.edges, self._unforced, *forcing, self.state)
        self.boundary.hold(self.state)

    def _unforced_flux(self, state: Array, pressure_dt: float, flux: Array) -> Array:
        """Fill in a state's fluxes without the pressure's part. Returns their divergence."""
        outflow = np.empty(len(state))
        forcing = (self.mesh_velocity, pressure_dt, self.pressure_gradient)
        projection.without_pressure(self.graph.edges, state, *forcing, self._unforced)
        projection.divergence(self.graph.open_edges, self._unforced, flux, outflow)
        return outflow

    def snapshot(self) -> Array:
        """This rank's nodal fields, which `unpack` reads, with the rotor relabelled to shift 0.

        It must be there already, or one period on.
        """
        graph, others = self.graph, np.column_stack([self.pressure, self.extrapolation])
        if not self.shift:
            return np.hstack([self.state, self.older, others])
        assert graph.piece.sliding and self.shift == graph.piece.sliding.period
        states = (graph.relabelled(each, vectors=True) for each in (self.state, self.older))
        return np.hstack([*states, graph.relabelled(others)])

    def restore(self, snapshot: Array, last_dt: float) -> None:
        """Go on from a snapshot."""
        edges = self.graph.open_edges
        self.state[:], self.older[:], self.pressure[:], self.extrapolation[:] = unpack(snapshot)
        self.boundary.hold(self.state)
        self.boundary.hold(self.older)
        k_of(self.state)[self.boundary.walls] = 0
        self.shift, self.last_dt = 0, last_dt
        unused = np.zeros_like(self.flux)
        projection.subtract_gradient(edges, self.pressure, unused, self.pressure_integral)
        self._slide(0)
        pressure_dt = self.last_dt / 1.5  # 1 / TimeStep.new, for equal steps
        unused = np.empty_like(self.pressure_integral)
        for state, flux in ((self.state, self.flux), (self.older, self.older_flux)):
            self._unforced_flux(state, pressure_dt, flux)
            projection.subtract_gradient(edges, pressure_dt * self.pressure, flux, unused)


class NodalFields(NamedTuple):
    """What a snapshot holds for each node, side by side in this order; see `FlowSolver`."""

    state: Array
    older: Array
    pressure: Array
    extrapolation: Array


def unpack(snapshot: Array) -> NodalFields:
    """A snapshot's fields."""
    state, older = np.hsplit(snapshot[:, :-2], 2)
    return NodalFields(state, older, *snapshot[:, -2:].T)
