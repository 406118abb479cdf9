"""Array types, and arithmetic that every block needs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """The quotient, or `otherwise` where the denominator is zero."""
    top, bottom = np.asarray(numerator, dtype=float), np.asarray(denominator, dtype=float)
    if bottom.all():
        return np.asarray(top / bottom)
    result = np.empty(np.broadcast_shapes(top.shape, bottom.shape))
    result[...] = otherwise
    return np.divide(top, bottom, out=result, where=bottom != 0)


def sum_by(groups: Ints, values: Floats, count: int = 0) -> Floats:
    """The sum of the values in each group, for groups numbered from zero."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def shares(values: ArrayLike, axis: int = -1) -> Floats:
    """Values over their sum along an axis; zeros where that sum is zero."""
    return ratio(values, np.asarray(values).sum(axis=axis, keepdims=True))
