"""Array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Divide, giving 0 where the divisor is 0: an empty cell has no share of anything."""
    out = np.zeros(np.broadcast_shapes(np.shape(top), np.shape(bottom)))
    np.divide(top, bottom, out=out, where=bottom != 0)
    return out
