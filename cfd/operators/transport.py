"""Convection and diffusion of any field: the flow's state, or many temperatures at once.

Convection is implicit upwind. An explicit linear-upwind correction makes it second order.
"""

import numpy as np

from cfd.kernels.compiled import inlined, kernel
from cfd.kernels.fields import Field, as_stored
from cfd.kernels.strips import nth
from cfd.kernels.tensors import Tensor, outer, unrolled
from cfd.operators.edges import Edges, around, nodes_of, span
from cfd.operators.state import for_unknowns


@inlined
def gradient_at(edges: Edges, field: Field, i: int) -> Tensor:
    """The least-squares gradient, which is exact for a linear field."""
    total = 0.0
    for e in around(edges, i):
        j = edges.to[e]
        total += outer(edges.weight[e] / 2 * span(edges, i, j), field[j] - field[i])
    return edges.inverse_moments[i] @ total


@unrolled
def upwind(flux: Tensor, here: Tensor, there: Tensor) -> Tensor:
    """The value at the node from which an edge's flux comes."""
    return np.where(flux < 0, there, here)


@inlined
def upwind_correction(edges: Edges, flux: Field, gradients: Field, i: int, e: int) -> Tensor:
    """What more flows out by a face if its value is extrapolated from the upwind node."""
    j = edges.to[e]
    return (abs(flux[e]) / 2 * span(edges, i, j)) @ upwind(flux[e], gradients[i], gradients[j])


@kernel
def gradient(edges: Edges, field: Field, share: Field, gradients: Field) -> None:
    """Each node's gradient, times the share that its side has in the whole cell."""
    for i in nodes_of(edges):
        gradients[i] = share[i] * gradient_at(edges, field, i)


@kernel
def add_convection_diffusion(
    edges: Edges, flux: Field, diffusivity: Field, links: Field, diagonal: Field
) -> None:
    """Set each link to the inflow plus the face's conductance, and add it to the diagonal."""
    for i in nodes_of(edges):
        total, here = diagonal[i], diffusivity[i]
        for e in around(edges, i):
            conductance = edges.weight[e] / 2 * (here + diffusivity[edges.to[e]])
            link = as_stored(links, max(-flux[e], 0.0) + conductance)
            links[e] = link
            total += for_unknowns(link, total)  # so that an even field stays even
        diagonal[i] = total


@kernel
def explicit_terms(
    edges: Edges, flux: Field, old: Field, gradients: Field, inertia: Field, rhs: Field
) -> None:
    """The right-hand side of a backward Euler step. `inertia` is the volume over the step."""
    for i in nodes_of(edges):
        total = inertia[i] * old[i]
        for e in around(edges, i):
            total -= upwind_correction(edges, flux, gradients, i, e)
        rhs[i] = total


@kernel
def add_wall_supply(
    edges: Edges, links: Field, inertia: Field, rhs: Field, x: Field, walls: Field, supply: Field
) -> None:
    """What each node must get for its cell to balance. `walls` numbers the visits to pay."""
    for row in range(len(walls)):
        i = nth(edges.nodes, walls[row])
        total = inertia[i] * x[i] - rhs[i]
        for e in around(edges, i):
            total += links[e] * (x[i] - x[edges.to[e]])
        supply[i] += total
