"""Sharing the air's volume among the ranks. Rank 0 holds all of it only until then."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cfd.exchange.neighbours import Neighbours
from cfd.exchange.routes import Routes
from cfd.graph import Graph, send_each
from cfd.kernels.layout import volume_layout
from cfd.pieces import Numbering, Partition, Piece
from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm, on_root
from meshes.air.graph import AirGraph
from meshes.distribute import bisect

# The axis's length for the cuts, beside the plane's width. The first cuts then run along the axis:
# they are small, and give each rank its share of the gap, where most of the sweeps are.
AXIS = 0.7


@dataclass(frozen=True)
class Level:
    """A graph, and for each of its nodes the nearest in the air of a coarser one."""

    graph: Graph
    origin: Numbering | None

    def refined(self, coarse: Array) -> Array:
        """Nodal values, from this rank's on the coarser graph."""
        assert self.origin
        routes = Routes(self.graph.comm, *self.origin)
        values = routes.fetch(coarse)
        routes.close()
        return values


def distributed(comm: Comm, build: Callable[[], list[AirGraph]]) -> list[Level]:
    """This rank's pieces of the graphs that rank 0 builds, each finer than the last."""

    def cut() -> list[tuple[Partition, Numbering | None]]:
        partitions = [Partition(air, _edge_ranks(air, comm.size), comm.size) for air in build()]
        origins = [None, *map(_nearest, partitions, partitions[1:])]
        return list(zip(partitions, origins, strict=True))

    def share(rank: int) -> list[tuple[Piece, Numbering | None]]:
        return [
            (whole.piece(rank), origin and Numbering(origin.of[whole.names[rank]], origin.starts))
            for whole, origin in wholes
        ]

    wholes = on_root(comm, cut, share=False)
    return [Level(_graph(comm, piece), origin) for piece, origin in send_each(comm, share)]


def _graph(comm: Comm, piece: Piece) -> Graph:
    first, points = piece.first_shared, piece.nodes.points
    shared = Neighbours(
        comm, first, points, volume_layout(), lambda shift: piece.cells_at(shift).of
    )
    return Graph(comm, piece, shared, wall_law=True)


def _edge_ranks(air: AirGraph, ranks: int) -> Array:
    nodes = air.nodes
    plane = nodes.points[:, :2] / np.ptp(nodes.points[:, :2], axis=0).max()
    places = np.column_stack([AXIS * nodes.layer / nodes.layer.max(), plane])
    rank = np.zeros(len(places), int)
    for number, members in enumerate(bisect(places, ranks)):
        rank[members] = number
    return np.asarray(rank[air.pairs].min(1))


def _nearest(coarse: Partition, fine: Partition) -> Numbering:
    found, old, new = np.zeros(len(fine.owner), int), coarse.air.nodes, fine.air.nodes
    for side in (False, True):
        air, here = np.flatnonzero((old.on_rotor == side) & ~coarse.on_wall), new.on_rotor == side
        found[here] = air[KDTree(old.points[air]).query(new.points[here])[1]]
    return Numbering(coarse.homes.of[found], coarse.homes.starts)
