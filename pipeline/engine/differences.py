"""Series of differences from a baseline, as few bits. Arrays are (years, series).

A difference is a whole number of steps, and each series' step is a power of two. Effects move smoothly from
year to year, so a file holds the steps' second differences over time, which are mostly near zero.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tiebout.model.arrays import Floats

Whole = NDArray[np.int32]
# Below 2^-40 of a level, a difference is rounding in the solver.
LEVEL_BITS = 40
# The count that stands for a null.
ABSENT = -(2**31)


@dataclass(frozen=True)
class Steps:
    counts: Whole
    exponents: Whole  # by series

    def change(self) -> Floats:
        found: Floats = np.multiply(self.counts, np.ldexp(1.0, self.exponents), dtype=np.float64)
        found[self.counts == ABSENT] = np.nan
        return found


def without_noise(levels: Floats) -> Floats:
    """Rounded to under half of the finest step, so that a scenario with no effect still has no difference."""
    fraction, exponents = np.frexp(levels)
    return np.ldexp(np.rint(fraction * 2.0 ** (LEVEL_BITS + 2)), exponents - LEVEL_BITS - 2)


def in_steps(level: Floats, base: Floats, bits: int, series_bits: int, minimum: float | None) -> Steps:
    """`YearlyTable` says what the bits promise. A level of NaN is absent."""
    change = level - base
    absent = np.isnan(change)
    change[absent] = 0
    peak, size = (np.maximum(values.max(axis=0), -values.min(axis=0)) for values in (change, base))
    step = np.minimum(np.ldexp(peak, -series_bits), np.ldexp(peak.max(), -bits))
    exponents = np.frexp(np.maximum(step, np.ldexp(size, -LEVEL_BITS)))[1].astype(np.int32) - 1
    change /= np.ldexp(1.0, exponents)
    # A value at its floor, such as a closed industry's jobs, is rounded down so that it reads as the floor.
    if minimum is not None:
        np.floor(change, out=change, where=level == minimum)
    change[absent] = ABSENT
    return Steps(np.rint(change, out=change).astype(np.int32), exponents)


def bends(counts: Whole) -> Whole:
    """Second differences, with the sign moved to the last bit. Overflow wraps, and `unbent` wraps it back."""
    found = np.diff(counts, n=2, axis=0, prepend=np.zeros((2, counts.shape[1]), np.int32))
    return (found << 1) ^ (found >> 31)


def unbent(stored: Whole) -> Whole:
    found = (stored.view(np.uint32) >> 1).view(np.int32) ^ -(stored & 1)
    for _ in range(2):
        found.cumsum(axis=0, dtype=np.int32, out=found)
    return found
