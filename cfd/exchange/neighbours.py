"""Shared nodes whose parts pass only between the ranks that hold them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from mpi4py import MPI

from cfd.exchange.shared_nodes import SharedNodes
from cfd.kernels.compiled import kernel
from cfd.kernels.layout import Layout
from cfd.kernels.strips import Indices, Visits
from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm


class Pairing(NamedTuple):
    """At one shift: a slot for each whole cell of which this rank has a part."""

    rows: Visits
    slot: Indices
    slots: int
    passed: Array  # the slots that other ranks have too, rank after rank
    neighbours: dict[int, slice]  # each one's part of `passed`


class Neighbours(SharedNodes):
    """A rank adds up its own parts of each cell, and swaps the sum with those that have others."""

    def __init__(
        self,
        comm: Comm,
        first: int,
        points: Array,
        layout: Layout,
        cells_at: Callable[[int], Array],
    ) -> None:
        """`cells_at` numbers the whole cell of each node, for a shift."""
        super().__init__(comm, first, points, layout, polar=True)
        self.cells_at = cells_at
        self._by_shift: dict[int, Pairing] = {}
        self.shift(0)

    def shift(self, nodes: int) -> None:
        if nodes not in self._by_shift:
            self._by_shift[nodes] = self._paired(self.cells_at(nodes)[self.first :])
        self.pairing = self._by_shift[nodes]
        self.rows, self.slot = self.pairing.rows, self.pairing.slot

    def _paired(self, cells: Array) -> Pairing:
        cells, slot = np.unique(cells, return_inverse=True)
        passed, neighbours = np.zeros(0, int), {}
        for rank, theirs in enumerate(self.comm.allgather(cells)):
            if rank != self.comm.rank and len(common := np.flatnonzero(np.isin(cells, theirs))):
                neighbours[rank] = slice(len(passed), len(passed) + len(common))
                passed = np.append(passed, common)
        rows, slot = self.layout.listed(slot)
        return Pairing(rows, slot, len(cells), passed.astype(np.uint32), neighbours)

    def _slots(self, rows: Array) -> Array:
        return self.layout.zeros(self.pairing.slots, *rows.shape[1:], real=rows.dtype.type)

    def _summed(self, slots: Array) -> Array:
        passed, neighbours = self.pairing.passed, self.pairing.neighbours.items()
        if neighbours:
            flat = slots.reshape(len(slots), -1)  # a view, in either layout
            sent, received = np.empty((2, len(passed), flat.shape[1]), slots.dtype)
            requests = [self.comm.Irecv(received[part], rank) for rank, part in neighbours]
            _take(flat, passed, sent)
            requests += [self.comm.Isend(sent[part], rank) for rank, part in neighbours]
            MPI.Request.Waitall(requests)
            _add_at(received, passed, flat)
        return slots

    def close(self) -> None:
        self._by_shift.clear()


@kernel
def _take(slots: Array, passed: Array, rows: Array) -> None:
    for row in range(len(passed)):
        for entry in range(rows.shape[1]):
            rows[row, entry] = slots[passed[row], entry]


@kernel
def _add_at(rows: Array, passed: Array, slots: Array) -> None:
    for row in range(len(passed)):
        for entry in range(rows.shape[1]):
            slots[passed[row], entry] += rows[row, entry]
