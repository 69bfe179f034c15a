"""Turning the components of vectors and tensors about the shaft.

Along an axis that runs over directions, the first two entries are x and y components. Any others,
such as an axial component or a scalar, do not turn.
"""

import numpy as np

from cfd.kernels.compiled import inlined
from cfd.kernels.tensors import Tensor, unrolled
from gapheat_base.arrays import Array


@unrolled
def _along_first(row: Tensor, cosine: Tensor, sine: Tensor) -> Tensor:
    count = row.shape[0]
    sign = np.r_[-1.0, 1.0, np.zeros(count - 2)].reshape(-1, *[1] * len(row.shape[1:]))
    swapped = row[[1, 0, *range(2, count)]]
    return row * (cosine * sign**2 + (1 - sign**2)) + swapped * (sine * sign)


@unrolled
def _along_second(row: Tensor, cosine: Tensor, sine: Tensor) -> Tensor:
    return _along_first(row.transpose(), cosine, sine).transpose()


@inlined
def turn(row: Tensor, cosine: float, sine: float, first: int | None, second: int | None) -> Tensor:
    """A row, turned counter-clockwise along its first and its second axis, unless they are None."""
    if first is not None:
        row = _along_first(row, cosine, sine)
    if second is not None:
        row = _along_second(row, cosine, sine)
    return row


def turned(vectors: Array, angles: Array) -> Array:
    """Rows that each begin with a vector, turned counter-clockwise."""
    return np.ascontiguousarray(_along_first(vectors.T, np.cos(angles), np.sin(angles)).T)
