"""The geometry of an edge graph whose faces are normal to its edges."""

from typing import Any, NamedTuple, Self

import numba
import numpy as np
from scipy.sparse import coo_array, csr_array

from cfd.kernels.compiled import inlined
from cfd.kernels.fields import Field, Rows
from cfd.kernels.layout import Layout
from cfd.kernels.strips import Indices, Strips, Visits, between, each, strip_starts
from cfd.kernels.tensors import Tensor
from gapheat_base.arrays import Array

_TYPES: dict[Any, Any] = {}  # of `Edges`, by their layout and their number of dimensions


class Edges(NamedTuple):
    """This rank's edges, both ways round, as the kernels take them: one by one, or in strips."""

    nodes: Visits
    first_shared: int  # the number of the first visit to a shared node
    edges: Visits
    start: Field  # the number of a node's first edge
    end: Field
    to: Indices  # the node at an edge's other end
    weight: Field  # the face's area over the edge's length
    points: Field  # (node): its place
    inverse_moments: Field  # (node): of its cell, for a least-squares gradient

    @classmethod
    def of(
        cls, weights: coo_array, points: Array, moments: Array, layout: Layout, first_shared: int
    ) -> Self:
        """From the weights `in_order`, and each node's place and `cell_moments`."""
        (origin, to), visit = weights.coords, visits(points, layout, first_shared)
        nodes: Visits = len(points)
        edges: Visits = len(to)
        ends: Indices = Rows(to.astype(np.uint32))
        if layout.in_strips:
            firsts = np.flatnonzero(np.diff(visit, prepend=-1))
            steps = np.diff([visit[origin], origin, to], prepend=-2).T
            starts = strip_starts((steps == (0, 1, 1)).all(1))
            origin = origin[starts]
            lanes = origin - firsts[visit[origin]]
            nodes = Strips(np.arange(len(points)), firsts, 0 * firsts)
            edges, ends = (Strips(rows, starts, lanes) for rows in (np.arange(len(to)), to))
        bounds = np.searchsorted(visit[origin], np.arange(visit[-1] + 2)).astype(np.uint32)
        own = int(np.append(visit, visit[-1] + 1)[first_shared])
        geometry = (weights.data, points, np.linalg.pinv(moments, hermitian=True))
        fields = (Rows(layout.field(array)) for array in geometry)
        return cls(nodes, own, edges, Rows(bounds[:-1]), Rows(bounds[1:]), ends, *fields)

    @property
    def _numba_type_(self) -> Any:
        """Saves Numba from working the type out at every call."""
        key = self.points._numba_type_
        if key not in _TYPES:
            _TYPES[key] = numba.typeof(self)
        return _TYPES[key]


def visits(points: Array, layout: Layout, first_shared: int) -> Array:
    """For each node, the number of the visit that a kernel pays it.

    A strip holds nodes that lie in one line along the shaft, and are all shared or all not.
    """
    node = np.arange(len(points))
    if not layout.in_strips:
        return node
    in_line = (np.diff(points[:, :2], axis=0, prepend=np.inf) == 0).all(1)
    return np.searchsorted(strip_starts(in_line & (node != first_shared)), node, "right") - 1


def in_order(weights: csr_array, visit: Array) -> coo_array:
    """The edges in the order of the kernels' fields, in which like edges of a strip follow on."""
    edges = weights.tocoo()
    origin, to = edges.coords
    order = np.lexsort((origin, to - origin, visit[origin]))
    return coo_array((edges.data[order], (origin[order], to[order])), edges.shape)


@inlined
def nodes_of(edges: Edges) -> Any:
    """All the nodes."""
    return each(edges.nodes)


@inlined
def shared_nodes_of(edges: Edges) -> Any:
    """The last of them, which `SharedNodes` sums."""
    return between(edges.nodes, edges.first_shared, len(edges.start))


@inlined
def around(edges: Edges, i: int) -> Any:
    """The edges that start at a node."""
    return between(edges.edges, edges.start[i], edges.end[i])


@inlined
def span(edges: Edges, i: int, j: int) -> Tensor:
    """The vector from a node to a neighbour. Of a strip, it is true only in the edge's lanes."""
    return edges.points[j] - edges.points[i]


def cell_moments(points: Array, pairs: Array, weights: Array) -> Array:
    """Each cell's sum of weight * span span / 2, over edges that are given one way round.

    For a box this matrix is the volume times the identity.
    """
    span = points[pairs[:, 1]] - points[pairs[:, 0]]
    each = weights[:, None, None] * span[:, :, None] * span[:, None, :] / 2
    moments = np.zeros((len(points), *each.shape[1:]))
    for end in pairs.T:
        np.add.at(moments, end, each)
    return moments


def cell_volumes(moments: Array) -> Array:
    """The volumes of Voronoi cells, as sums of the pyramids on their faces."""
    return np.asarray(np.einsum("iaa->i", moments) / moments.shape[-1])


def inverse_moments(moments: Array) -> Array:
    """Adjugate over determinant (Faddeev and LeVerrier), kept finite for a flat cell."""
    dimension = moments.shape[-1]
    adjugate = identity = np.eye(dimension)
    for order in range(1, dimension):
        product = moments @ adjugate
        adjugate = np.einsum("iaa->i", product)[:, None, None] / order * identity - product
    determinant = np.einsum("iab,iba->i", moments, adjugate) / dimension
    determinant += 1e-9 * cell_volumes(moments) ** dimension
    return np.asarray(adjugate / determinant[:, None, None])
