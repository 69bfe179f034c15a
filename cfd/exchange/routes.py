"""Rows that pass between a rank and those that own them, through PETSc's star forests."""

import math
from functools import cache

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

from gapheat_base.arrays import Array
from gapheat_base.ranks import Comm


class Routes:
    """From each of this rank's rows to a numbered row of some rank. All is collective.

    Rank r owns the numbers from `starts[r]` up to `starts[r + 1]`. Only the ranks at the two ends
    of a route exchange messages.
    """

    def __init__(self, comm: Comm, numbers: Array, starts: Array) -> None:
        rank = np.searchsorted(starts, numbers, "right") - 1
        remote = np.column_stack([rank, numbers - starts[rank]]).astype(PETSc.IntType)
        self.count, self.owned = len(numbers), int(np.diff(starts)[comm.rank])
        self.forest = PETSc.SF().create(comm)
        self.forest.setGraph(self.owned, None, remote.ravel())

    def fetch(self, owned: Array) -> Array:
        """For each route, the row at its end."""
        rows = np.empty((self.count, *owned.shape[1:]))
        passed = (_row_type(math.prod(owned.shape[1:])), np.ascontiguousarray(owned, float), rows)
        self.forest.bcastBegin(*passed, MPI.REPLACE)
        self.forest.bcastEnd(*passed, MPI.REPLACE)
        return rows

    def collect(self, rows: Array) -> Array:
        """For each owned number, the sum of its rows."""
        owned = np.zeros((self.owned, *rows.shape[1:]))
        passed = (_row_type(math.prod(rows.shape[1:])), np.ascontiguousarray(rows, float), owned)
        self.forest.reduceBegin(*passed, MPI.SUM)
        self.forest.reduceEnd(*passed, MPI.SUM)
        return owned

    def close(self) -> None:
        """Free PETSc's buffers."""
        self.forest.destroy()


@cache
def _row_type(width: int) -> MPI.Datatype:
    return MPI.DOUBLE.Create_contiguous(width).Commit() if width > 1 else MPI.DOUBLE
