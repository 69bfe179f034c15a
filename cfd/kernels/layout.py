"""How the fields of one graph lie in memory, and in what precision."""

from typing import NamedTuple

import numpy as np

from cfd.kernels.compiled import processor_features
from cfd.kernels.strips import Indices, Strips, Visits, strip_starts
from gapheat_base.arrays import Array


class Layout(NamedTuple):
    """An array's first axis runs over nodes or edges, however it lies. NumPy code need not care."""

    real: type = np.float64
    in_strips: bool = False  # each entry's values follow one another, and not each row's

    def empty(self, rows: int, *shape: int, real: type | None = None) -> Array:
        """Room for a field."""
        if not self.in_strips:
            return np.empty((rows, *shape), real or self.real)
        return np.empty((*shape, rows), real or self.real).transpose(-1, *range(len(shape)))

    def zeros(self, rows: int, *shape: int, real: type | None = None) -> Array:
        """A field of zeros."""
        field = self.empty(rows, *shape, real=real)
        field[:] = 0
        return field

    def field(self, values: Array, real: type | None = None) -> Array:
        """A copy of an array, as a field."""
        field = self.empty(*values.shape, real=real)
        field[:] = values
        return field

    def listed(self, *lists: Array) -> tuple[Visits, *tuple[Indices, ...]]:
        """The visits to the rows of a table, and its columns, which are lists of indices."""
        count = len(lists[0])
        if not self.in_strips:
            return count, *(each.astype(np.uint32) for each in lists)
        starts = strip_starts((np.diff(lists, prepend=-2) == 1).all(0))
        rows, *columns = (Strips(each, starts, 0 * starts) for each in (np.arange(count), *lists))
        return rows, *columns


def volume_layout() -> Layout:
    """For a 3D flow, whose equations are solved far less closely than single precision rounds.

    Strips need a processor that can read and write some of a vector's lanes and not the others.
    """
    return Layout(np.float32, in_strips="+avx2" in processor_features())
