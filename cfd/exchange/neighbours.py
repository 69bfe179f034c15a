"""Shared nodes whose parts pass only between the ranks that hold them."""

from collections.abc import Callable

import numpy as np

from cfd.exchange.routes import Routes
from cfd.exchange.shared_nodes import SharedNodes
from cfd.kernels.layout import Layout
from cfd.kernels.strips import Indices, Visits
from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm


class Neighbours(SharedNodes):
    """A rank adds up its own parts of each cell first.

    If other ranks have parts too, the sum goes to the one that owns the cell, and the whole comes
    back. Those cells have the first slots.
    """

    def __init__(
        self,
        comm: Comm,
        first: int,
        points: Array,
        layout: Layout,
        cells_at: Callable[[int], tuple[Array, Array]],
        shared_cells: int,
    ) -> None:
        """The last two are as in `Piece`."""
        super().__init__(comm, first, points, layout, polar=True)
        self.cells_at, self.shared_cells = cells_at, shared_cells
        self._by_shift: dict[int, tuple[Visits, Indices, int, Routes]] = {}
        self.shift(0)

    def shift(self, nodes: int) -> None:
        if nodes not in self._by_shift:
            self._by_shift[nodes] = self._paired(*self.cells_at(nodes))
        self.rows, self.slot, self._count, self._routes = self._by_shift[nodes]

    def _paired(self, cells: Array, starts: Array) -> tuple[Visits, Indices, int, Routes]:
        """The rows, their slots, the number of slots, and the routes of the shared ones."""
        cells, which = np.unique(cells[self.first :], return_inverse=True)
        everywhere = Routes(self.comm, cells, starts)
        alone = everywhere.fetch(everywhere.collect(np.ones(len(cells)))) == 1
        everywhere.close()
        rows, slot = self.layout.listed(np.argsort(np.argsort(alone, kind="stable"))[which])
        return rows, slot, len(cells), Routes(self.comm, cells[~alone], starts)

    def _slots(self, shape: tuple[int, ...]) -> Array:
        return self.layout.zeros(self._count, *shape, real=float)

    def _summed(self, slots: Array) -> Array:
        if self.comm.size > 1:
            passed = slots[: self._routes.count]
            passed[:] = self._routes.fetch(self._routes.collect(passed, self.shared_cells))
        return slots

    def close(self) -> None:
        while self._by_shift:
            self._by_shift.popitem()[1][-1].close()
