"""Making the fluxes free of divergence, with Rhie and Chow's interpolation.

The pressure's part is taken out of the nodes' velocities, which are then averaged onto the faces.
There it is put back from the difference along the edge, so that p cannot zigzag from node to node
(Rhie and Chow, AIAA Journal 21, 1983; second-hand).

`pressure_dt` is the time for which the pressure acts in a step. The potential is pressure_dt * p.
"""

from cfd.kernels.compiled import kernel
from cfd.kernels.fields import Field, as_stored
from cfd.operators.edges import Edges, around, nodes_of, span
from cfd.operators.state import joined, k_of, omega_of, velocity_of


@kernel
def without_pressure(
    edges: Edges,
    state: Field,
    mesh_velocity: Field,
    pressure_dt: float,
    pressure_gradient: Field,
    unforced: Field,
) -> None:
    """u - w + pressure_dt grad p: the velocity relative to the mesh, had the pressure not acted."""
    for i in nodes_of(edges):
        unforced[i] = velocity_of(state[i]) + pressure_dt * pressure_gradient[i] - mesh_velocity[i]


@kernel
def with_pressure(
    edges: Edges,
    unforced: Field,
    mesh_velocity: Field,
    pressure_dt: float,
    pressure_gradient: Field,
    state: Field,
) -> None:
    """The reverse of `without_pressure`."""
    for i in nodes_of(edges):
        velocity = unforced[i] + mesh_velocity[i] - pressure_dt * pressure_gradient[i]
        state[i] = joined(velocity, k_of(state[i]), omega_of(state[i]))


@kernel
def divergence(edges: Edges, velocity: Field, flux: Field, outflow: Field) -> None:
    """The fluxes of a nodal velocity, and their sum out of each cell."""
    for i in nodes_of(edges):
        total = 0.0
        for e in around(edges, i):
            j = edges.to[e]
            through = edges.weight[e] / 2 * ((velocity[i] + velocity[j]) @ span(edges, i, j))
            flux[e] = through
            total += as_stored(outflow, through)  # or rounding would make air
        outflow[i] = total


@kernel
def subtract_gradient(edges: Edges, potential: Field, flux: Field, integral: Field) -> None:
    """Take the potential's gradient from the fluxes, and integrate it over each cell."""
    for i in nodes_of(edges):
        total = 0.0
        for e in around(edges, i):
            j = edges.to[e]
            driven = edges.weight[e] * as_stored(flux, potential[j] - potential[i])
            flux[e] -= driven
            total += driven / 2 * span(edges, i, j)
        integral[i] = total


@kernel
def per_volume(edges: Edges, inverse_moments: Field, integral: Field) -> None:
    """Turn the cells' integrals of a gradient into the gradient, in place.

    Dividing by a cell's moments, and not by its volume alone, makes the gradient exact for a
    linear field and the adjoint of the divergence, on which the correction's stability rests.
    """
    for i in nodes_of(edges):
        integral[i] = inverse_moments[i] @ integral[i]
