"""A short sum over the ranks, taken thousands of times a second."""

from functools import reduce

import numpy as np
from mpi4py import MPI

from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm


class RankSum:
    """Ranks on one computer share its memory, which saves copying messages. All is collective."""

    def __init__(self, comm: Comm, shape: tuple[int, ...]) -> None:
        self.comm, self.window, self.side = comm, None, 0
        # Two sides take turns, so that no rank writes where a slower one still reads.
        self.parts: Array = np.empty((2, 1, *shape))
        if comm.size > 1 and self.parts.size and _on_one_computer(comm):
            size = self.parts.nbytes * comm.size * (comm.rank == 0)
            self.window = MPI.Win.Allocate_shared(size, comm=comm)
            self.window.Lock_all(MPI.MODE_NOCHECK)
            self.parts = np.ndarray((2, comm.size, *shape), float, self.window.Shared_query(0)[0])
        self.own = comm.rank if self.window else 0

    def mine(self) -> Array:
        """Zeros, to fill with this rank's part of the next sum."""
        self.side = 1 - self.side
        self.parts[self.side, self.own] = 0
        return np.asarray(self.parts[self.side, self.own])

    def total(self) -> Array:
        """The sum, once every rank has filled its part."""
        parts: Array = self.parts[self.side]
        if self.window:
            self.window.Sync()
            self.comm.Barrier()
            self.window.Sync()
        elif self.comm.size > 1:
            self.comm.Allreduce(MPI.IN_PLACE, parts)
        return np.asarray(reduce(np.add, parts))

    def close(self) -> None:
        """Give the shared memory back."""
        if self.window:
            self.window.Unlock_all()
            self.window.Free()


def _on_one_computer(comm: Comm) -> bool:
    near = comm.Split_type(MPI.COMM_TYPE_SHARED)
    together = near.size == comm.size
    near.Free()
    return together
