"""Gauss-Seidel sweeps that solve the transport equations of one time step.

A node that moves by more than the tolerance makes its neighbours stale, and only stale nodes are
visited. So later sweeps work only in the stiff places.
"""

from typing import NamedTuple

import numpy as np

from cfd.exchange.shared_nodes import SharedNodes
from cfd.kernels.compiled import inlined, inlined_method, kernel
from cfd.kernels.fields import Field
from cfd.kernels.strips import nth
from cfd.kernels.tensors import Tensor, absolute_sum, exceeds, inner, unrolled
from cfd.operators.edges import Edges, around, shared_nodes_of
from cfd.operators.state import for_unknowns, k_of, omega_of, velocity_of
from gapheat_base.arrays import Array


class Equations(NamedTuple):
    """diagonal[i] x[i] = rhs[i] + sum of links[e] x[j]"""

    links: Array
    rhs: Array  # this rank's part
    inverse_diagonal: Array  # of the whole cell; zero where x keeps its value
    vector_axes: tuple[int, ...] = ()  # of x, as `SharedNodes.add` takes them


class FlowTolerance(NamedTuple):
    """How far a state may move and still count as settled."""

    speed: float
    turbulence: float  # as a part of k, or of omega

    def exceeded(self, new: Tensor, old: Tensor) -> bool:
        change = new - old
        return bool(
            exceeds(absolute_sum(velocity_of(change)), self.speed)
            | exceeds(abs(k_of(change)), self.turbulence * k_of(new) + self.speed**2)
            | exceeds(abs(omega_of(change)), self.turbulence * omega_of(new))
        )


class NormTolerance(NamedTuple):
    """How far a row of like values may move, in the Euclidean norm."""

    distance: float

    def exceeded(self, new: Tensor, old: Tensor) -> bool:
        return bool(exceeds(inner(new - old, new - old), self.distance**2))


type Tolerance = FlowTolerance | NormTolerance
inlined_method("exceeded")


def relax(
    edges: Edges,
    shared: SharedNodes,
    equations: Equations,
    x: Array,
    tolerance: Tolerance,
    max_sweeps: int,
) -> bool:
    """Improve `x` in place, sweeping to and fro. Returns whether it has settled on all ranks."""
    links, rhs, inverse, vector_axes = equations
    stale, parts, sums = np.ones(len(x), np.float32), np.empty_like(x), np.empty_like(x)
    for sweep in range(max_sweeps):
        backward = sweep % 2 == 1
        moved = _sweep(edges, links, rhs, inverse, tolerance, backward, stale, x, parts)
        shared.add_rows(parts[shared.first :], vector_axes, sums[shared.first :])
        moved += _update_shared(edges, sums, inverse, tolerance, stale, x)
        if backward and not shared.largest(moved):
            return True
    return False


@kernel
def _sweep(
    edges: Edges,
    links: Field,
    rhs: Field,
    inverse: Field,
    tolerance: Tolerance,
    backward: bool,
    stale: Field,
    x: Field,
    shared_sums: Field,
) -> int:
    """Update this rank's own nodes, and take its part of the shared nodes' sums."""
    own, moved = edges.first_shared, 0
    for visit in range(own):
        i = nth(edges.nodes, own - 1 - visit if backward else visit)
        if exceeds(stale[i], 0.0):
            stale[i] = 0.0
            moved += _update(edges, _sum(edges, links, rhs, x, i), inverse, tolerance, stale, x, i)
    for i in shared_nodes_of(edges):
        if exceeds(stale[i], 0.0):
            stale[i] = 0.0
            shared_sums[i] = _sum(edges, links, rhs, x, i)
    return moved


@kernel
def _update_shared(
    edges: Edges, sums: Field, inverse: Field, tolerance: Tolerance, stale: Field, x: Field
) -> int:
    moved = 0
    for i in shared_nodes_of(edges):
        moved += _update(edges, sums[i], inverse, tolerance, stale, x, i)
    return moved


@inlined
def _sum(edges: Edges, links: Field, rhs: Field, x: Field, i: int) -> Tensor:
    total = rhs[i]
    for e in around(edges, i):
        total += for_unknowns(links[e], total) * x[edges.to[e]]
    return total


@unrolled
def _solved(total: Tensor, inverse: Tensor, old: Tensor) -> Tensor:
    return np.where(inverse == 0, old, inverse * total)


@inlined
def _update(
    edges: Edges,
    total: Tensor,
    inverse: Field,
    tolerance: Tolerance,
    stale: Field,
    x: Field,
    i: int,
) -> bool:
    """Solve one node's equation. Returns whether the node moved."""
    old = x[i]
    x[i] = new = _solved(total, inverse[i], old)
    moved = tolerance.exceeded(new, old)
    if moved:
        for e in around(edges, i):
            stale[edges.to[e]] = 1.0
    return moved
