"""Summing the parts of a node: across ranks, periodic sides and the sliding surface at once."""

from abc import ABC, abstractmethod

import numpy as np
from mpi4py import MPI

from cfd.exchange.rotation import turn
from cfd.kernels.compiled import kernel
from cfd.kernels.fields import Field
from cfd.kernels.layout import Layout
from cfd.kernels.strips import Indices, Visits, each
from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm
from machine.geometry import polyline as pl


class SharedNodes(ABC):
    """A rank's last nodes. Their vectors are added in polar components, where all parts agree."""

    rows: Visits  # to the shared nodes, counted from the first
    slot: Indices  # for each, the row of the sums to which it adds

    def __init__(
        self, comm: Comm, first: int, points: Array, layout: Layout, *, polar: bool
    ) -> None:
        self.comm, self.first, self.layout = comm, first, layout
        angle = pl.angle(points[first:]) * polar
        self._cosine, self._sine = np.cos(angle), np.sin(angle)

    @abstractmethod
    def shift(self, nodes: int) -> None:
        """Put the rotor `nodes` pitches from its start."""

    @abstractmethod
    def _slots(self, rows: Array) -> Array:
        """Zeros, for this rank's sums, in rows like these."""

    @abstractmethod
    def _summed(self, slots: Array) -> Array:
        """Those sums over all ranks."""

    @abstractmethod
    def close(self) -> None:
        """Free what the sums have used. Collective."""

    def add(self, values: Array, vector_axes: tuple[int, ...] = ()) -> None:
        """Complete the sums in the shared rows of a nodal array, in place.

        `vector_axes` are the array's axes that run over directions: (), (1,) or (1, 2).
        """
        self.add_rows(values[self.first :], vector_axes)

    def add_rows(
        self, rows: Array, vector_axes: tuple[int, ...] = (), sums: Array | None = None
    ) -> None:
        """As `add`, for the shared rows alone. With `sums`, those take the result."""
        first, second, *_ = *vector_axes, None, None
        turning = (self._cosine, self._sine, first, second)
        slots = self._slots(rows)
        _collect(self.rows, self.slot, *turning, rows, slots)
        _hand_out(
            self.rows, self.slot, *turning, self._summed(slots), rows if sums is None else sums
        )

    def largest(self, value: float) -> float:
        """The largest of a number over the ranks; infinite if it is NaN on any."""
        buffer = np.array([value if value == value else np.inf], float)
        if self.comm.size > 1:
            self.comm.Allreduce(MPI.IN_PLACE, buffer, op=MPI.MAX)
        return float(buffer[0])


@kernel
def _collect(
    rows: Visits,
    slot: Indices,
    cosine: Field,
    sine: Field,
    first: int | None,
    second: int | None,
    parts: Field,
    slots: Field,
) -> None:
    for i in each(rows):
        slots[slot[i]] += turn(parts[i], cosine[i], -sine[i], first, second)


@kernel
def _hand_out(
    rows: Visits,
    slot: Indices,
    cosine: Field,
    sine: Field,
    first: int | None,
    second: int | None,
    slots: Field,
    sums: Field,
) -> None:
    for i in each(rows):
        sums[i] = turn(slots[slot[i]], cosine[i], sine[i], first, second)
