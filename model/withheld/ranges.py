"""80% ranges of estimates."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

Floats = NDArray[np.float64]

COVERAGE = 0.8
NORMAL_HALF_WIDTH = float(ndtri(0.5 + COVERAGE / 2))


def eighty_percent_range(
    values: Floats, deviation: Floats, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
) -> tuple[Floats, Floats]:
    """The middle 80% of a normal error cut off at the bounds, widened to hold the estimate."""
    scale = np.where(deviation > 0, deviation, 1.0)
    below, above = (ndtr((np.asarray(bound) - values) / scale) for bound in (lower, upper))
    tail = (above - below) * (1 - COVERAGE) / 2
    uncertain = (deviation > 0) & (tail > 1e-12)
    low = np.where(uncertain, values + scale * ndtri(below + tail), values)
    high = np.where(uncertain, values + scale * ndtri(above - tail), values)
    return np.minimum(low, values), np.maximum(high, values)
