"""Partition the air's graph into one piece for each rank.

Each edge belongs to one rank. A node is held by every rank that has one of its edges, and the
lowest of those owns it. Whatever is numbered across the ranks goes rank after rank, as in PETSc.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from cfd.operators.edges import cell_moments
from gapheat_base.arrays import Array
from machine.geometry import polyline as pl
from meshes.air.graph import AirGraph, Nodes
from meshes.air.sector import Sliding
from meshes.planar import groups

# Menter gives a wall ten times the viscous omega of its first node. That omega goes as 1 / y^2, so
# it is the omega at the first node's distance over this ratio.
WALL_OMEGA_RATIO = np.sqrt(10)


class Numbering(NamedTuple):
    """A number for each node. Rank r owns those from `starts[r]` up to `starts[r + 1]`."""

    of: Array
    starts: Array


@dataclass(frozen=True)
class Piece:
    """One rank's nodes and edges. Nodes shared with other ranks or sides come last."""

    nodes: Nodes
    names: Array  # each node's index in the whole graph
    first_shared: int
    weights: csr_array  # of the edges, by (i, j)
    moments: Array  # of each cell on its own side of a periodic line or the sliding surface
    copies: Array  # how many ranks hold each node
    on_wall: Array
    beside_wall: Array  # on a wall, or joined to one by an edge
    anchors: Array  # one node of each body of air, between the walls' cells, that has no outlet
    wall_layer: Array  # distance from the wall; on it, the first node's / WALL_OMEGA_RATIO
    sliding: Sliding | None
    sectors: int
    extent: float  # the largest coordinate in the plane
    sliding_radius: float
    sliding_distance: Array  # (side, layer, index) on the sliding surface, from this piece's lowest
    sliding_cells: Array  # (layer, index): the cells there
    cells: Numbering  # whole cells, with the rotor at shift 0
    alike: Numbering  # nodes that see the same flow in the course of time
    homes: Numbering  # where each node is held by its owner
    successors: Array  # the home of the node that stands in its place a period later
    turn: Array  # the angle from that node to this one

    def cells_at(self, shift: int) -> Numbering:
        """The whole cells, with the rotor `shift` pitches on."""
        if not self.sliding:
            return self.cells
        of, index, layer = self.cells.of.copy(), self.sliding.index, self.nodes.layer
        moved = (index >= 0) & self.nodes.on_rotor
        of[moved] = self.sliding_cells[
            layer[moved] - layer.min(), (index[moved] + shift) % self.sliding.count
        ]
        return Numbering(of, self.cells.starts)


class Partition:
    """The whole graph, with all that its pieces must agree on."""

    def __init__(self, air: AirGraph, edge_ranks: Array, ranks: int) -> None:
        self.air, self.edge_ranks, self.ranks = air, edge_ranks, ranks
        nodes, count, twin = air.nodes, len(air.twin), air.twin
        self.moments = cell_moments(nodes.points, air.pairs, air.weights)
        held = np.unique(air.pairs * ranks + edge_ranks[:, None])
        self.copies = np.bincount(held // ranks, minlength=count)
        self.owner = np.zeros(count, int)
        self.owner[held[::-1] // ranks] = held[::-1] % ranks
        self.index = index = air.sliding.index if air.sliding else np.full(count, -1)
        self.shared = (self.copies > 1) | (np.bincount(twin, minlength=count)[twin] > 1)
        self.shared |= index >= 0
        upright = air.pairs[np.ptp(nodes.layer[air.pairs], axis=1) > 0]
        self.line = groups(count, upright)  # nodes that are joined along the shaft
        self.names = [self._ordered(air.pairs[edge_ranks == rank]) for rank in range(ranks)]
        starts, home = np.cumsum([0, *map(len, self.names)]), np.zeros(count, int)
        for rank in reversed(range(ranks)):
            home[self.names[rank]] = starts[rank] + np.arange(len(self.names[rank]))
        self.homes = Numbering(home, starts)

        sliding = np.flatnonzero(index >= 0)
        # (side, layer, index): the nodes on the sliding surface
        self.circle_nodes = np.zeros((2, nodes.layer.max() + 1, index.max() + 1), int)
        side = nodes.on_rotor[sliding].astype(int)
        self.circle_nodes[side, nodes.layer[sliding], index[sliding]] = twin[sliding]
        whole = twin.copy()
        whole[sliding] = self.circle_nodes[0, nodes.layer[sliding], index[sliding]]
        self.cells = self._numbered(whole)
        # Over time all poles see the same flow, and each node of a circle meets every other.
        self.relabel = air.sliding.relabel if air.sliding else np.arange(count)
        circle = np.arange(count)
        circle[sliding] = self.circle_nodes[0, nodes.layer[sliding]].min(1, initial=count)
        links = np.column_stack([np.tile(np.arange(count), 3), np.r_[twin, self.relabel, circle]])
        label = groups(count, links)
        self.alike = self._numbered(np.unique(label, return_index=True)[1][label])
        self.on_wall = nodes.wall_shares.sum(axis=1) > 0
        self.beside_wall, self.wall_layer = self._wall_layer()
        self.anchors = self._anchors(whole)

    def piece(self, rank: int) -> Piece:
        """What one rank gets."""
        air, names, nodes = self.air, self.names[rank], self.air.nodes
        mine = self.edge_ranks == rank
        weights = self._matrix(air.pairs[mine], air.weights[mine])[names][:, names].tocsr()
        weights.sort_indices()
        sliding = self.circle_nodes[:, nodes.layer[names].min() : nodes.layer[names].max() + 1]
        angle, relabel = pl.angle(nodes.points[names]), self.relabel[names]
        return Piece(
            nodes=Nodes(**{f.name: getattr(nodes, f.name)[names] for f in fields(nodes)}),
            names=names,
            first_shared=int((~self.shared[names]).sum()),
            weights=weights,
            moments=self.moments[names],
            copies=self.copies[names].astype(float),
            on_wall=self.on_wall[names],
            beside_wall=self.beside_wall[names],
            anchors=self.anchors[names],
            wall_layer=self.wall_layer[names],
            sliding=air.sliding and replace(air.sliding, index=self.index[names], relabel=relabel),
            sectors=air.sectors,
            extent=float(np.abs(nodes.points[:, :2]).max()),
            sliding_radius=float(pl.radius(nodes.points[self.index.argmax()])),
            sliding_distance=nodes.distance[sliding],
            sliding_cells=self.cells.of[sliding[0]],
            cells=Numbering(self.cells.of[names], self.cells.starts),
            alike=Numbering(self.alike.of[names], self.alike.starts),
            homes=Numbering(self.homes.of[names], self.homes.starts),
            successors=self.homes.of[relabel],
            turn=angle - pl.angle(nodes.points[relabel]),
        )

    def _matrix(self, pairs: Array, weights: Array) -> csr_array:
        both, count = np.vstack([pairs, pairs[:, ::-1]]), len(self.copies)
        return csr_array((np.tile(weights, 2), tuple(both.T)), shape=(count, count))

    def _ordered(self, pairs: Array) -> Array:
        """The nodes of some edges, in lines along the shaft, with neighbours close together."""
        line, held = self.line, np.unique(pairs)
        ends = line[np.vstack([pairs, pairs[:, ::-1]])]
        links = csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(line.max() + 1,) * 2)
        place = np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True))[line[held]]
        return held[np.lexsort((self.air.nodes.layer[held], place, self.shared[held]))]

    def _numbered(self, leader: Array) -> Numbering:
        """One number for all nodes that name the same leader, owned by that node's owner."""
        leaders, which = np.unique(leader, return_inverse=True)
        order = np.argsort(self.homes.of[leaders])
        counts = np.bincount(self.owner[leaders], minlength=self.ranks)
        return Numbering(np.argsort(order)[which], np.cumsum([0, *counts]))

    def _anchors(self, whole: Array) -> Array:
        node, pairs = np.arange(len(whole)), self.air.pairs
        body = groups(
            len(node), np.vstack([pairs[~self.on_wall[pairs].any(1)], np.c_[node, whole]])
        )
        first = np.isin(node, np.unique(body, return_index=True)[1])
        return np.asarray(first & ~np.isin(body, body[self.air.nodes.outlet > 0]))

    def _wall_layer(self) -> tuple[Array, Array]:
        wall, distance, twin = self.on_wall, self.air.nodes.distance, self.air.twin
        beside, layer = wall.copy(), np.where(wall, np.inf, distance)
        for here, there in (self.air.pairs.T, self.air.pairs.T[::-1]):
            leaves = wall[here] & ~wall[there]
            np.minimum.at(layer, here[leaves], distance[there[leaves]] / WALL_OMEGA_RATIO)
            # Both halves of a cell on the sliding surface must be of one kind.
            beside[there[leaves & ((self.index[there] < 0) | (self.index[here] >= 0))]] = True
        beside[twin[beside]] = True
        layer = np.where(np.isfinite(layer), layer, distance[~wall].min())
        return beside[twin], layer[twin]
