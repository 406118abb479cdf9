"""80% ranges of estimates."""

from functools import cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

COVERAGE = 0.8
NORMAL_HALF_WIDTH = NormalDist().inv_cdf(0.5 + COVERAGE / 2)
# A bound this many deviations away cuts nothing off.
FAR = 5.0
# A table with this many steps up to FAR gives the ends to a thousandth of a deviation.
TABLE_STEPS = 2048


def eighty_percent_range(
    values: Floats, deviation: Floats, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
) -> tuple[Floats, Floats]:
    """The middle 80% of a normal error cut off at the bounds, widened to hold the estimate."""
    from scipy.special import ndtr, ndtri  # slow to import

    values, deviation, floor, ceiling = np.broadcast_arrays(values, deviation, lower, upper)
    low, high = values - NORMAL_HALF_WIDTH * deviation, values + NORMAL_HALF_WIDTH * deviation
    cut = (deviation > 0) & (np.minimum(values - floor, ceiling - values) < FAR * deviation)
    near, scale = values[cut], deviation[cut]
    below, above = (ndtr((bound[cut] - near) / scale) for bound in (floor, ceiling))
    tail = (above - below) * (1 - COVERAGE) / 2
    low[cut] = np.where(tail > 1e-12, near + scale * ndtri(below + tail), near)
    high[cut] = np.where(tail > 1e-12, near + scale * ndtri(above - tail), near)
    # An error many times the estimate would put even the low end above it, so there it is log-normal.
    room = np.maximum(near - floor[cut], 1e-300)
    with np.errstate(invalid="ignore", over="ignore"):
        skewed = near + room * np.expm1(-NORMAL_HALF_WIDTH * scale / room)
    low[cut] = np.fmin(low[cut], np.maximum(skewed, floor[cut]))
    return np.minimum(low, values), np.maximum(high, values)


def range_above(values: Floats, deviation: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """`eighty_percent_range` with no upper bound and positive deviations, read from a table for speed."""
    place = np.clip((values - floor) / deviation, 0.0, FAR) * (TABLE_STEPS / FAR)
    row = place.astype(np.intp)
    place -= row
    low, high = (values + deviation * (end.take(row) + place * step.take(row)) for end, step in _ends())
    return np.minimum(np.maximum(low, floor), values), high


@cache
def _ends() -> list[tuple[Floats, Floats]]:
    """Each end's distance from the value, by the value's above the floor, with its step to the next row."""
    room = np.linspace(0.0, FAR, TABLE_STEPS + 1)
    ends = [end - room for end in eighty_percent_range(room, np.ones(1))]
    return [(end, np.append(np.diff(end)[:-1], [0.0, 0.0])) for end in ends]
