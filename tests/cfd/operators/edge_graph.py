"""A small edge graph for the kernels, without a mesh."""

from types import SimpleNamespace

import numpy as np
from scipy import sparse

from cfd.operators import projection, transport
from cfd.operators.edges import Edges, cell_moments, in_order, visits


class EdgeGraph:
    def __init__(self, points, pairs, weights, layout):
        """Each edge is given one way round."""
        count, self.points, self.layout = len(points), points, layout
        one_way = sparse.csr_array((weights, tuple(pairs.T)), shape=(count, count))
        both_ways = in_order((one_way + one_way.T).tocsr(), visits(points, layout, count))
        self.moments, (self.origin, self.to) = (
            cell_moments(points, pairs, weights),
            both_ways.coords,
        )
        self.edges = Edges.of(both_ways, points, self.moments, layout, count)
        # One rank, with no periodic side and no sliding circle.
        self.shared = SimpleNamespace(first=count, add_rows=lambda *rows: None, largest=float)

    def field(self, values):
        return self.layout.field(np.asarray(values))

    def at_nodes(self, *shape):
        return self.layout.zeros(len(self.points), *shape)

    def at_edges(self, *shape):
        return self.layout.zeros(len(self.to), *shape)

    def summed(self, at_edges):
        """Over each node's edges."""
        total = self.at_nodes(*at_edges.shape[1:])
        np.add.at(total, self.origin, at_edges)
        return total

    def gradients(self, field):
        found = self.at_nodes(self.points.shape[1], field.shape[1])
        transport.gradient(self.edges, self.field(field), self.at_nodes() + 1, found)
        return found

    def fluxes(self, velocity):
        """And their sum out of each cell."""
        flux, outflow = self.at_edges(), self.at_nodes()
        projection.divergence(self.edges, self.field(velocity), flux, outflow)
        return flux, outflow
