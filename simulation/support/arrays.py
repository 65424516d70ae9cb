"""The types of arrays, division that is safe at 0, and aligned allocation."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Divide elementwise, giving 0 where the denominator is 0."""
    out = np.zeros(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)))
    np.divide(numerator, denominator, out=out, where=denominator != 0)
    return out


def aligned(shape: tuple[int, ...], values: ArrayLike = 0.0) -> Floats:
    """A new array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    buffer = np.empty(size + 8)
    skip = -buffer.ctypes.data % 64 // 8
    array = buffer[skip : skip + size].reshape(shape)
    array[...] = values
    return array
