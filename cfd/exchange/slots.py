"""The section's shared nodes, which are few enough for all ranks to sum them together."""

import numpy as np

from cfd.exchange.rank_sum import RankSum
from cfd.exchange.shared_nodes import SharedNodes
from cfd.kernels.layout import Layout
from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm
from meshes.air.sector import AirMesh


class Slots(SharedNodes):
    """Every part of a shared node adds into one slot of a short global vector.

    Slots that never change come first, then those of the circle. Turning the rotor only
    shifts the slots of its nodes on the circle.
    """

    def __init__(self, comm: Comm, mesh: AirMesh, shared: Array, nodes: Array) -> None:
        first = int((~shared[nodes]).sum())
        super().__init__(comm, first, mesh.points[nodes], Layout(), polar=bool(mesh.sliding))
        mine = nodes[self.first :]
        along_circle = mesh.sliding.index if mesh.sliding else np.full(len(shared), -1)
        standing = np.unique(mesh.twin[shared & (along_circle < 0)])
        self.static = len(standing)
        self.circle_nodes = mesh.sliding.count if mesh.sliding else 0
        self.on_circle = along_circle[mine] >= 0
        self.turning = self.on_circle & mesh.on_rotor[mine]
        self.home = np.where(
            self.on_circle,
            self.static + along_circle[mine],
            np.searchsorted(standing, mesh.twin[mine]),
        )
        self.rows, self.slot = self.layout.listed(self.home)
        self._sums: dict[tuple[int, ...], RankSum] = {}  # by the shape of a row

    def shift(self, nodes: int) -> None:
        if self.circle_nodes:
            moved = (self.home[self.turning] - self.static + nodes) % self.circle_nodes
            self.slot[self.turning] = self.static + moved

    def _slots(self, rows: Array) -> Array:
        if (shape := rows.shape[1:]) not in self._sums:
            self._sums[shape] = RankSum(self.comm, (self.static + self.circle_nodes, *shape))
        return self._sums[shape].mine()

    def _summed(self, slots: Array) -> Array:
        return self._sums[slots.shape[1:]].total()

    def close(self) -> None:
        while self._sums:
            self._sums.popitem()[1].close()
