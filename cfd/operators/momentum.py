"""The terms of the momentum equation, but for the implicit ones in `transport`."""

import math
from typing import NamedTuple, Self

import numpy as np

from cfd.kernels.compiled import kernel
from cfd.kernels.fields import Field
from cfd.kernels.strips import Visits, each
from cfd.kernels.tensors import Tensor, axis_cross, deviator, exceeds, inner, symmetric, unrolled
from cfd.operators.edges import Edges, around, nodes_of, span
from cfd.operators.state import for_velocity, joined, k_of, omega_of, velocity_of, viscosity_of
from cfd.operators.transport import gradient_at, upwind, upwind_correction


class TimeStep(NamedTuple):
    """A second-order backward difference: du/dt = new u(t + dt) + now u(t) + old u(t - last dt)."""

    dt: float
    ratio: float  # dt over the last dt; zero makes the first step backward Euler
    new: float
    now: float
    old: float

    @classmethod
    def after(cls, last_dt: float, dt: float) -> Self:
        ratio = dt / last_dt if last_dt else 0.0
        new, now, old = (1 + 2 * ratio) / (1 + ratio), -(1 + ratio), ratio**2 / (1 + ratio)
        return cls(float(dt), float(ratio), new / dt, now / dt, old / dt)


@kernel
def extrapolate_state(
    edges: Edges, step: TimeStep, state: Field, older: Field, fraction: Field, guess: Field
) -> None:
    """The velocity, extrapolated by each node's `fraction` of a step; k and omega as they are."""
    for i in nodes_of(edges):
        change = step.ratio * fraction[i] * velocity_of(state[i] - older[i])
        guess[i] = state[i] + joined(change, 0.0, 0.0)


@kernel
def extrapolate_flux(
    edges: Edges,
    step: TimeStep,
    flux: Field,
    older: Field,
    fraction: Field,
    ahead: Field,
    inflow: Field,
) -> None:
    """The fluxes, extrapolated by the smaller of their nodes' fractions, and each cell's inflow."""
    for i in nodes_of(edges):
        total = 0.0
        for e in around(edges, i):
            part = step.ratio * min(fraction[i], fraction[edges.to[e]])
            extrapolated = flux[e] + part * (flux[e] - older[e])
            ahead[e] = extrapolated
            total += max(-extrapolated, 0.0)
        inflow[i] = total


@kernel
def time_derivative(
    edges: Edges,
    step: TimeStep,
    volume: Field,
    state: Field,
    older: Field,
    rhs: Field,
    diagonal: Field,
) -> None:
    """Start the equations with d/dt: second order for the velocity, first for k and omega."""
    euler = 1 / step.dt
    for i in nodes_of(edges):
        now, size = state[i], volume[i]
        past = velocity_of(step.now * now + step.old * older[i])
        rhs[i] = size * joined(-past, euler * k_of(now), euler * omega_of(now))
        diagonal[i] = size * joined(for_velocity(now, step.new), euler, euler)


@kernel
def add_forces(
    edges: Edges, volume: Field, body_force: Field, pressure_integral: Field, rhs: Field
) -> None:
    """f - grad p. The pressure pushes along the edges, so it conserves angular momentum."""
    for i in nodes_of(edges):
        rhs[i] += joined(volume[i] * body_force[i] - pressure_integral[i], 0.0, 0.0)


@kernel
def add_turning(
    edges: Edges, flux: Field, volume: Field, spin: Field, mesh_velocity: Field, rhs: Field
) -> None:
    """-Omega x u. With u - w rebuilt from the fluxes, it gives the air no torque as a whole."""
    for i in nodes_of(edges):
        if exceeds(abs(spin[i]), 0.0):
            momentum = volume[i] * mesh_velocity[i]
            for e in around(edges, i):
                momentum += flux[e] / 2 * span(edges, i, edges.to[e])
            rhs[i] += joined(-spin[i] * axis_cross(momentum), 0.0, 0.0)


@kernel
def add_transposed_stress(
    edges: Edges, gradients: Field, viscosity: Field, side_volume: Field, rhs: Field
) -> None:
    """div(nu grad u^T), which is grad u . grad nu as div u = 0."""
    for i in nodes_of(edges):
        stress = velocity_of(gradients[i]) @ gradient_at(edges, viscosity, i)
        rhs[i] += joined(side_volume[i] * stress, 0.0, 0.0)


@kernel
def add_explicit_convection(
    edges: Edges,
    flux: Field,
    state: Field,
    gradients: Field,
    mesh_velocity: Field,
    about_shaft: bool,
    rhs: Field,
) -> None:
    """Make convection second order and, `about_shaft`, let it conserve angular momentum.

    By moving momentum from node to node, convection gives the air a couple. That vanishes as the
    cells shrink, but on large ones it is a few per cent of the windage. So it is taken back.
    """
    for i in nodes_of(edges):
        force = moments = for_velocity(state[i], 0.0)
        for e in around(edges, i):
            j = edges.to[e]
            correction = velocity_of(upwind_correction(edges, flux, gradients, i, e))
            relative = velocity_of(upwind(flux[e], state[i], state[j])) - mesh_velocity[i]
            force = force - correction
            moments = moments + axis_cross(span(edges, i, j)) * (flux[e] * relative + correction)
        if about_shaft:
            lever = axis_cross(edges.points[i])
            force = force - inner(moments, 0.5) / (lever @ lever) * lever
        rhs[i] += joined(force, 0.0, 0.0)


@kernel
def add_dissipation(edges: Edges, gradients: Field, diffusivity: Field, dissipation: Field) -> None:
    """2 nu S : S, the work that turns into heat, per mass. S is the rate of shear."""
    for i in nodes_of(edges):
        shear = deviator(symmetric(velocity_of(gradients[i])))
        dissipation[i] += 2 * viscosity_of(diffusivity[i]) * inner(shear, shear)


@kernel
def add_relative_speed(edges: Edges, state: Field, mesh_velocity: Field, speed: Field) -> None:
    """|u - w|"""
    for i in nodes_of(edges):
        relative = velocity_of(state[i]) - mesh_velocity[i]
        speed[i] += math.sqrt(relative @ relative)


@kernel
def has_diverged(nodes: Visits, state: Field, speed: float) -> bool:
    """Whether any air is faster than `speed`, or any of the state is not finite."""
    for i in each(nodes):
        velocity = velocity_of(state[i])
        squared = velocity @ velocity + inner(state[i], 0.0)  # NaN if any is not finite
        if exceeds(_nan_as(squared, math.inf), speed * speed):
            return True
    return False


@unrolled
def _nan_as(number: Tensor, other: Tensor) -> Tensor:
    return np.where(number == number, number, other)
