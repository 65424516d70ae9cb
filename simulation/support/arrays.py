"""Array types and two helpers."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Divide, giving 0 where the divisor is 0: an empty cell has no share of anything."""
    out = np.zeros(np.broadcast_shapes(np.shape(top), np.shape(bottom)))
    np.divide(top, bottom, out=out, where=bottom != 0)
    return out


def aligned(shape: tuple[int, ...], values: ArrayLike = 0.0) -> Floats:
    """A new array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    room = np.empty(size + 8)
    skip = -room.ctypes.data % 64 // 8
    array = room[skip : skip + size].reshape(shape)
    array[...] = values
    return array
