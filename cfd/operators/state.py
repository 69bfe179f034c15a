"""The flow's unknowns at a node: the velocity's components, then k, then omega.

They lie in one row so that they are transported together. A gradient or a right-hand side has the
same last axis. So has a diffusivity, but it may have one entry for the whole velocity.
On a NumPy array these functions give views.
"""

import numpy as np

from cfd.kernels.tensors import Tensor, unrolled
from gapheat_base.arrays import Array


def full_state(points: Array, value: float) -> Array:
    """One value for every unknown at every point."""
    nodes, dimension = points.shape
    return np.full((nodes, dimension + 2), value)


@unrolled
def joined(velocity: Tensor, k: Tensor, omega: Tensor) -> Tensor:
    """One node's row."""
    return np.hstack((velocity, k, omega))


@unrolled
def velocity_of(state: Tensor) -> Tensor:
    """The absolute velocity."""
    return state[..., :-2]


@unrolled
def k_of(state: Tensor) -> Tensor:
    """The turbulent kinetic energy."""
    return state[..., -2]


@unrolled
def omega_of(state: Tensor) -> Tensor:
    """The turbulence's specific rate of dissipation."""
    return state[..., -1]


@unrolled
def viscosity_of(diffusivity: Tensor) -> Tensor:
    """The molecular plus the eddy viscosity, which all the velocity's components share."""
    return diffusivity[..., 0]


@unrolled
def for_velocity(state: Tensor, number: Tensor) -> Tensor:
    """A number, repeated for each component of a state's velocity."""
    return number * np.ones(velocity_of(state).shape)


@unrolled
def for_unknowns(diffusivity: Tensor, state: Tensor) -> Tensor:
    """A diffusivity or a link, with an entry for each of a state's. A number stays one."""
    if diffusivity.shape in ((), state.shape):
        return diffusivity
    return diffusivity[[0] * velocity_of(state).shape[0] + [-2, -1]]
