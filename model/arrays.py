"""Array types, and arithmetic that every block needs."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """The quotient, or `otherwise` where the denominator is zero."""
    top, bottom = np.asarray(numerator, dtype=float), np.asarray(denominator, dtype=float)
    zero = bottom == 0
    if not np.count_nonzero(zero):
        return np.asarray(top / bottom)
    result = np.asarray(top / (bottom + zero))
    np.copyto(result, otherwise, where=zero)
    return result


def sum_by(groups: Ints, values: Floats, count: int = 0) -> Floats:
    """The sum of the values in each group, for groups numbered from zero."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def shares(values: ArrayLike, axis: int = -1) -> Floats:
    """Values over their sum along an axis; zeros where that sum is zero."""
    parts = np.asarray(values)
    if parts.ndim == 2 and axis == 0:
        return ratio(parts, down(parts))
    return ratio(parts, np.add.reduce(parts, axis, keepdims=True))


def across(values: Floats) -> Floats:
    """The sum along the last axis. A product is several times as fast as a sum."""
    return values @ _ones(values.shape[-1])


def down(values: Floats) -> Floats:
    """The sum along the first axis, likewise."""
    if values.ndim > 2:
        return down(values.reshape(len(values), -1)).reshape(values.shape[1:])
    return _ones(len(values)) @ values


def within(values: Floats, low: ArrayLike, high: ArrayLike) -> Floats:
    """As `np.clip`, which takes several times as long on a small array."""
    return np.minimum(np.maximum(values, low), high)


@lru_cache(maxsize=32)
def _ones(count: int) -> Floats:
    return np.ones(count)


def row_factors(growth: Floats, chosen: Floats) -> Floats:
    """(R, I) one plus each row's `growth` in the columns where `chosen` is one, and one in the others."""
    return np.array([_ones(len(growth)), growth]).T @ np.array([_ones(len(chosen)), chosen])
