"""One rank's part of the edge graph on which the air's equations are discretised.

On a Delaunay mesh each edge has a Voronoi face across it. Every flux, volume and gradient follows
from the faces' areas over the edges' lengths, so nothing is assembled while the rotor turns. Sums
over a node's edges are completed by `SharedNodes`.
"""

from collections.abc import Callable

import numpy as np

from cfd.exchange.rotation import turned
from cfd.exchange.routes import Routes
from cfd.exchange.shared_nodes import SharedNodes
from cfd.kernels.fields import Rows
from cfd.operators import projection
from cfd.operators.edges import Edges, cell_moments, cell_volumes, in_order, inverse_moments, visits
from cfd.pieces import Piece
from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm, total


def send_each[T](comm: Comm, make: Callable[[int], T]) -> T:
    """Give each rank what rank 0 makes for it, one at a time."""
    if comm.rank:
        received: T = comm.recv(source=0)
        return received
    for rank in range(1, comm.size):
        comm.send(make(rank), rank)
    return make(0)


class Graph:
    """A piece's geometry, and the ways by which its values reach other ranks.

    Air that enters a wall node's cell takes on the wall's velocity and temperature. That is right
    only in cells that resolve the wall, so with a `wall_law` those cells are closed to the flow.
    """

    def __init__(self, comm: Comm, piece: Piece, shared: SharedNodes, *, wall_law: bool) -> None:
        self.comm, self.piece, self.shared, self.nodes = comm, piece, shared, piece.nodes
        self.points, self.copies, self.layout = piece.nodes.points, piece.copies, shared.layout
        self.visit = visits(self.points, self.layout, shared.first)
        self.weights = in_order(piece.weights, self.visit)
        self.edges = Edges.of(self.weights, self.points, piece.moments, self.layout, shared.first)
        # A cell on its own side of a periodic line or the sliding surface, and this rank's part.
        self.side_volume = cell_volumes(piece.moments)
        self.volume = self.side_volume / self.copies
        self.origin, self.to = origin, to = self.weights.coords  # of each edge
        self.wall_law, self.closed = wall_law, piece.on_wall & wall_law
        self.open_weights = self.weights.copy()  # of the faces that air can cross
        self.open_weights.data[self.closed[origin] | self.closed[to]] = 0
        self.open_edges = self.edges._replace(
            weight=Rows(self.layout.field(self.open_weights.data))
        )
        once = origin < to
        pairs = np.column_stack([origin, to])[once]
        self.own_moments = cell_moments(self.points, pairs, self.weights.data[once])
        # Outward normal times area of the boundary that closes this rank's part of each cell.
        self.closing = np.zeros_like(self.points)
        spans = self.points[to] - self.points[self.origin]
        np.subtract.at(self.closing, self.origin, self.weights.data[:, None] * spans)
        self.areas = self.sum(self.nodes.wall_shares.T @ (1 / self.copies))  # of the patches
        self.count = comm.allreduce(int(piece.names.max()) + 1, max)  # of the whole graph's nodes
        self._successors = Routes(comm, piece.successors, piece.homes.starts)

    def visits_to(self, nodes: Array) -> Array:
        """The numbers of the kernels' visits that cover some nodes."""
        return np.unique(self.visit[nodes]).astype(np.uint32)

    def sum(self, values: Array) -> Array:
        """The sum of a short array over the ranks."""
        return total(self.comm, values)

    def relabelled(self, values: Array, *, vectors: bool = False) -> Array:
        """Nodal values one period on, relabelled so that the rotor is back at shift 0.

        With `vectors`, each row begins with one.
        """
        moved = self._successors.fetch(values)
        return turned(moved, self.piece.turn) if vectors else moved

    def gather(self, values: Array, below: int | None = None) -> Array:
        """On rank 0, nodal values in the whole graph's order, up to some node. Else no rows."""
        count, names = self.count if below is None else below, self.piece.names
        parts = self.comm.gather((names[names < count], values[names < count]))
        whole = np.zeros((count if parts else 0, *values.shape[1:]), values.dtype)
        for where, part in parts or ():
            whole[where] = part
        return whole

    def whole(self, values: Array) -> Array:
        """As `gather`, on every rank."""
        return np.asarray(self.comm.bcast(self.gather(values)))

    def scatter(self, whole: Array | None) -> Array:
        """The reverse of `gather`."""
        names = self.comm.gather(self.piece.names) or []
        return send_each(self.comm, lambda rank: np.asarray(whole)[names[rank]])

    def close(self) -> None:
        """Free what the exchanges have used. Collective."""
        self.shared.close()
        self._successors.close()


class WholeCells:
    """The cells once their parts are added up. Those on the sliding surface change as it turns."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.volume = graph.layout.field(cell_volumes(graph.own_moments))
        self.share = np.ones_like(self.volume)  # that a node's own side has in the volume
        self._inverse_moments = self._inverse(graph.own_moments, slice(None))
        self._of_shared: dict[int, tuple[Array, Array]] = {}  # volumes and inverses, by shift

    def slide_to(self, shift: int) -> None:
        graph, shared = self.graph, self.graph.shared
        shared.shift(shift)
        rows = slice(shared.first, None)
        if shift not in self._of_shared:
            moments = graph.layout.field(graph.own_moments[rows], float)
            shared.add_rows(moments, vector_axes=(1, 2))
            self._of_shared[shift] = cell_volumes(moments), self._inverse(moments, rows)
        self.volume[rows], self._inverse_moments[rows] = self._of_shared[shift]
        self.share[rows] = graph.side_volume[rows] / self.volume[rows]

    def per_volume(self, integral: Array) -> Array:
        """A gradient, from this rank's part of its integral over each cell."""
        gradient = integral.copy("K")
        self.graph.shared.add(gradient, vector_axes=(1,))
        projection.per_volume(self.graph.edges, self._inverse_moments, gradient)
        return gradient

    def _inverse(self, moments: Array, rows: slice) -> Array:
        inverse = inverse_moments(moments)
        inverse[self.graph.nodes.mirror[rows], -1] = 0  # no gradient across a plane of symmetry
        return self.graph.layout.field(inverse)
