"""The k-omega SST model of turbulence, valid down to the wall.

    Dk/Dt     = nu_t P - beta* k omega + div((nu + sigma_k nu_t) grad k)
    Domega/Dt = gamma P - beta omega^2 + div((nu + sigma_w nu_t) grad omega)
                + 2 (1 - F1) sigma_w2 grad k . grad omega / omega
    nu_t      = a1 k / max(a1 omega, F2 S),    P = min(S^2, 10 beta* k omega / nu_t)

S is the magnitude of the strain rate. F1 blends each constant from set 1, at a wall, to set 2. The
form and all constants are from Menter, Kuntz and Langtry, "Ten years of industrial experience with
the SST turbulence model", 2003 (second-hand).
"""

import math

import numpy as np

from cfd.kernels.compiled import inlined, kernel
from cfd.kernels.fields import Field
from cfd.kernels.tensors import inner, symmetric
from cfd.operators.edges import Edges, nodes_of
from cfd.operators.state import for_velocity, joined, k_of, omega_of, velocity_of
from gapheat_base.arrays import Array

BETA_STAR, A1, KARMAN = 0.09, 0.31, 0.41
SIGMA_K1, SIGMA_K2 = 0.85, 1.0
SIGMA_W1, SIGMA_W2 = 0.5, 0.856
BETA_1, BETA_2 = 0.075, 0.0828
GAMMA_1, GAMMA_2 = 5 / 9, 0.44


def wall_omega(k: Array, distance: Array, viscosity: float, *, wall_law: bool) -> Array:
    """Omega at the first node off a wall, from its viscous and logarithmic limits.

    Menter's root of their squares is too low where both count, at a y+ near 10: a channel then
    has 15 % too much friction. So a wall law takes their sum.
    """
    viscous = 6 * viscosity / (BETA_1 * distance**2)
    logarithmic = np.sqrt(k) / (BETA_STAR**0.25 * KARMAN * distance)
    return np.asarray(viscous + logarithmic if wall_law else np.hypot(viscous, logarithmic))


@inlined
def _blending(k: float, omega: float, cross: float, y: float, nu: float) -> tuple[float, float]:
    """Menter's F1 and F2, at a distance y from the wall. Both are one at the wall."""
    inverse = 1 / (omega * y * y)
    length, viscous = math.sqrt(k) * y * inverse / BETA_STAR, 500 * nu * inverse
    arg1 = min(max(length, viscous), 4 * SIGMA_W2 * k / (max(cross, 1e-10) * y * y))
    arg2 = max(2 * length, viscous)
    # tanh(arg1^4) and tanh(arg2^2), which beyond these bounds are one to seven digits.
    return _tanh(_squared(_squared(min(arg1, 1.7)))), _tanh(_squared(min(arg2, 2.9)))


@inlined
def _squared(x: float) -> float:
    return x * x


@inlined
def _tanh(x: float) -> float:
    """Within 1e-8 from 0 to 9, by Pade's approximation of exp(-x / 8). It works along a strip."""
    y = x / 8
    even, odd = 120 + 12 * y * y, y * (60 + y * y)
    decay = _squared(_squared(_squared(_squared((even - odd) / (even + odd)))))
    return (1 - decay) / (1 + decay)


@inlined
def _blend(f1: float, near_wall: float, far: float) -> float:
    return far + f1 * (near_wall - far)


@kernel
def add_closure(
    edges: Edges,
    state: Field,
    gradients: Field,
    distance: Field,
    nu: float,
    volume: Field,
    diffusivity: Field,
    rhs: Field,
    diagonal: Field,
) -> None:
    """Set the state's diffusivities, and add the sources and sinks of k and omega."""
    for i in nodes_of(edges):
        k, omega = k_of(state[i]), omega_of(state[i])
        strain = symmetric(velocity_of(gradients[i]))
        strain_squared = 2 * inner(strain, strain)
        cross_diffusion = 2 * SIGMA_W2 * (k_of(gradients[i]) @ omega_of(gradients[i])) / omega
        f1, f2 = _blending(k, omega, cross_diffusion, distance[i], nu)
        limited_omega = max(omega, f2 * math.sqrt(strain_squared) / A1)
        eddy_viscosity = k / limited_omega
        sigma_k, sigma_omega = _blend(f1, SIGMA_K1, SIGMA_K2), _blend(f1, SIGMA_W1, SIGMA_W2)
        sigma = joined(for_velocity(diffusivity[i], 1.0), sigma_k, sigma_omega)
        diffusivity[i] = nu + eddy_viscosity * sigma

        production = min(strain_squared, 10 * BETA_STAR * omega * limited_omega)  # per viscosity
        beta, gamma = _blend(f1, BETA_1, BETA_2), _blend(f1, GAMMA_1, GAMMA_2)
        cross_diffusion *= 1 - f1
        k_source, k_sink = eddy_viscosity * production, BETA_STAR * omega
        # The sink beta omega^2 by Newton's linearisation, which stays stable in long steps.
        omega_source = gamma * production + beta * omega * omega + max(cross_diffusion, 0.0)
        omega_sink = 2 * beta * omega - min(cross_diffusion, 0.0) / omega
        nothing = for_velocity(state[i], 0.0)
        rhs[i] += volume[i] * joined(nothing, k_source, omega_source)
        diagonal[i] += volume[i] * joined(nothing, k_sink, omega_sink)
