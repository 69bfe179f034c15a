"""The pressure equation, by conjugate gradients with algebraic multigrid.

The finest level is the graph's edges, which serve for all the rotor's positions. The rotor passes
through the same few shifts in every period. Each has its own coarse levels, built once, and
remembers how the pressure changed there in the last periods.

A pressure has its whole value at a shared node, and a residual this rank's part. So their product
needs no weights.
"""

import numpy as np
from scipy import sparse

from cfd.graph import Graph
from cfd.operators import laplacian
from cfd.solver import Diverged
from cfd.volume.aggregates import Aggregates
from gapheat_base.arrays import Array

# The last correction of the velocity, as a root mean square over the speed scale.
TOLERANCE, STRICT_TOLERANCE = 5e-4, 3e-6
MAX_ITERATIONS = 200


class MultigridPressure:
    """Solves -laplace(p) = rhs, with p = 0 in an outlet and no flux through other boundaries."""

    strict = False

    def __init__(self, graph: Graph, speed_scale: float) -> None:
        self.graph, layout, weights = graph, graph.layout, graph.open_weights
        self.scale = speed_scale**2 * float(graph.sum(graph.volume.sum(keepdims=True))[0])
        # An excess on the diagonal at one node fixes the level of p in a closed body of air. A
        # slight one at every node would leave the matrix too nearly singular for single precision.
        excess = graph.piece.anchors * graph.weights.sum(axis=1)
        self.free = ~graph.closed & (graph.nodes.outlet == 0)
        diagonal = weights.sum(axis=1) + excess + ~self.free
        free = sparse.diags_array(1.0 * self.free)
        self.entries = (sparse.diags_array(diagonal) - free @ weights @ free).tocoo()
        self.entries.eliminate_zeros()
        # Neighbours that a sweep moves at once would overshoot, so their link counts half again.
        visit = np.minimum(graph.visit, graph.edges.first_shared)
        at_once = weights.data * (visit[graph.origin] == visit[graph.to])
        self.stiffness = diagonal + np.bincount(graph.origin, at_once, len(visit)) / 2
        # A sweep moves a node by its gain times its residual. A shared node's follows the shift.
        self.excess, self.gain = layout.field(excess), layout.zeros(len(visit))
        own = slice(graph.shared.first)
        self.gain[own] = self.free[own] / self.stiffness[own]
        self.coarse: dict[int, Aggregates] = {}
        self.changes: dict[tuple[int, int], Array] = {}
        self.step, self.iterations = (-1, 0), 0  # the last shift and substep; all iterations so far

    def solve(self, rhs: Array, shift: int, last: Array) -> Array:
        """The pressure, from this rank's part of the right-hand side."""
        graph, shared = self.graph, slice(self.graph.shared.first, None)
        self.step = (shift, self.step[1] + 1 if shift == self.step[0] else 0)
        if shift not in self.coarse:
            self.coarse[shift] = Aggregates(graph, self.entries, shift)
        # A guess from larger cells may have a pressure in the outlet, which nothing would correct.
        pressure = (last + self.changes.get(self.step, 0.0)) * self.free
        # The halves of a cell on the sliding surface have met only now, and must agree.
        whole = self.stiffness[shared].copy()
        pressure[shared] *= whole
        graph.shared.add(pressure)
        graph.shared.add_rows(whole)
        pressure[shared] /= whole
        self.gain[shared] = self.free[shared] / whole
        product = np.empty_like(rhs)
        laplacian.multiply(graph.open_edges, self.excess, pressure, product)
        try:
            pressure += self._correction(graph.layout.field(rhs - product), self.coarse[shift])
        except Diverged:
            self.changes.clear()
            raise
        if self.step[1] < 4:
            change = (pressure - last).astype(np.float32)
            self.changes[self.step] = (change + self.changes.get(self.step, change)) / 2
        return pressure

    def _correction(self, residual: Array, coarse: Aggregates) -> Array:
        """This loop ends on a correction, so it wastes no cycle."""
        x, direction, product = (np.zeros_like(residual) for _ in range(3))
        enough, last = self.scale * (STRICT_TOLERANCE if self.strict else TOLERANCE) ** 2, np.inf
        for _ in range(MAX_ITERATIONS):
            smoothed = self._cycle(residual, coarse)
            self.iterations += 1
            energy = self._product(residual, smoothed)
            if not np.isfinite(energy):
                break
            if energy <= 1e-16 * enough:
                return x
            direction = smoothed + energy / last * direction
            laplacian.multiply(self.graph.open_edges, self.excess, direction, product)
            length, last = energy / self._product(direction, product), energy
            x += length * direction
            if length * energy < enough:
                return x
            residual -= length * product
        raise Diverged

    def _cycle(self, rhs: Array, coarse: Aggregates) -> Array:
        """A sweep, the coarse levels' correction, and the same sweep backward."""
        edges, x, product = self.graph.open_edges, np.zeros_like(rhs), np.empty_like(rhs)
        laplacian.sweep(edges, self.excess, rhs, self.gain, False, x)
        self._move_shared(rhs, x)
        laplacian.multiply(edges, self.excess, x, product)
        x += coarse.correction(rhs - product) * self.free
        self._move_shared(rhs, x)
        laplacian.sweep(edges, self.excess, rhs, self.gain, True, x)
        return x

    def _move_shared(self, rhs: Array, x: Array) -> None:
        graph, residual, first = self.graph, np.empty_like(x), self.graph.shared.first
        laplacian.shared_residual(graph.open_edges, self.excess, rhs, x, residual)
        graph.shared.add(residual)
        x[first:] += self.gain[first:] * residual[first:]

    def _product(self, first: Array, second: Array) -> float:
        return float(self.graph.sum(np.array([first @ second], float))[0])

    def close(self) -> None:
        """Free PETSc's objects. Collective."""
        while self.coarse:
            self.coarse.popitem()[1].close()
