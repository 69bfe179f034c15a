"""Terms on the edges that touch a wall."""

import math

from cfd.kernels.compiled import kernel
from cfd.kernels.fields import Field, as_stored
from cfd.kernels.strips import Indices, Visits, each, nth
from cfd.kernels.tensors import axis_cross, outer
from cfd.operators.edges import Edges, around, span
from cfd.operators.state import for_unknowns, for_velocity, joined, velocity_of, viscosity_of


@kernel
def set_diffusivity(
    edges: Edges,
    rows: Visits,
    edge: Indices,
    origin: Indices,
    flux: Field,
    diffusivity: Field,
    links: Field,
    diagonal: Field,
) -> None:
    """Give some edges a diffusivity of their own."""
    for row in each(rows):
        e = edge[row]
        link = as_stored(links, max(-flux[e], 0.0) + edges.weight[e] * diffusivity[row])
        total = diagonal[origin[row]]
        diagonal[origin[row]] = total - for_unknowns(links[e], total) + for_unknowns(link, total)
        links[e] = link


@kernel
def slip_velocity(rows: Visits, wall: Indices, node: Indices, state: Field, slip: Field) -> None:
    """The wall's velocity, relative to the first node's."""
    for row in each(rows):
        slip[row] = velocity_of(state[wall[row]] - state[node[row]])


@kernel
def correct_wall_gradient(
    rows: Visits,
    node: Indices,
    stencil: Field,
    slip: Field,
    excess: Field,
    share: Field,
    gradients: Field,
) -> None:
    """At the first nodes, take the slope toward the wall from its law, not from the chord.

    `stencil` is the gradient that a unit rise along the edge gives, and the law's slope is
    steeper than the chord's by the part `excess`.
    """
    for row in each(rows):
        i = node[row]
        gradients[i] += outer(stencil[row], joined(excess[row] * share[i] * slip[row], 0.0, 0.0))


@kernel
def add_wall_forces(
    edges: Edges,
    walls: Field,
    spin: Field,
    state: Field,
    flux: Field,
    links: Field,
    viscous: Field,
    force: Field,
) -> None:
    """The momentum, relative to the wall, that diffuses into each wall's cell, and all that enters.

    `walls` numbers the visits to pay, here and below.
    """
    for row in range(len(walls)):
        i = nth(edges.nodes, walls[row])
        diffused = brought = for_velocity(state[i], 0.0)
        for e in around(edges, i):
            j = edges.to[e]
            relative = velocity_of(state[j] - state[i]) - spin[i] * axis_cross(span(edges, i, j))
            inflow = max(-flux[e], 0.0)
            diffused = diffused + (viscosity_of(links[e]) - inflow) * relative
            brought = brought + inflow * relative
        viscous[i] += diffused
        force[i] += diffused + brought


@kernel
def add_shear(edges: Edges, walls: Field, viscous: Field, normal: Field, shear: Field) -> None:
    """The size of the viscous force's part along each wall."""
    for row in range(len(walls)):
        i = nth(edges.nodes, walls[row])
        along = viscous[i] - (viscous[i] @ normal[i]) * normal[i]
        shear[i] += math.sqrt(along @ along)


@kernel
def pressure_on_closed(edges: Edges, walls: Field, pressure: Field, force: Field) -> None:
    """The force of the first nodes' pressure on the faces of each closed cell, which has none."""
    for row in range(len(walls)):
        i, total = nth(edges.nodes, walls[row]), 0.0
        for e in around(edges, i):
            j = edges.to[e]
            total -= edges.weight[e] * pressure[j] * span(edges, i, j)
        force[i] = total
