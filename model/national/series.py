"""Joining yearly series of different releases and bases by their growth.

Years run along the first axis. Growth is a year's value over that of the year before, and NaN is unknown.
"""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Floats, Ints


def growth(levels: Floats) -> Floats:
    """Unknown in the first year, and wherever either of the two values is unknown or not positive."""
    positive = np.where(levels > 0, levels, np.nan)
    return np.concatenate([np.full_like(positive[:1], np.nan), positive[1:] / positive[:-1]])


def first_known(*choices: ArrayLike) -> Floats:
    """For each cell, the first choice that is not NaN."""
    arrays = (np.asarray(choice, dtype=float) for choice in choices)
    return reduce(lambda best, other: np.where(np.isnan(best), other, best), arrays)


def index(yearly_growth: Floats) -> Floats:
    """Levels that are one in the first year."""
    return np.concatenate([np.ones_like(yearly_growth[:1]), np.cumprod(yearly_growth[1:], axis=0)])


def hold(values: Floats, otherwise: float) -> Floats:
    """A series with its gaps interpolated and its ends held level; `otherwise` if nothing is known."""
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return np.full(len(values), otherwise)
    return np.interp(np.arange(len(values)), known, values[known])


def closing_growth(yearly_growth: Floats, years: int, otherwise: float) -> float:
    """The geometric mean of the last known years."""
    known = yearly_growth[np.isfinite(yearly_growth)][-years:]
    return float(np.exp(np.log(known).mean())) if known.size else otherwise


def trend_years(years: Ints, start: int, end: int, half_life: float) -> Floats:
    """How many years of a trend have accrued: all from `start` to `end`, then ever less of each."""
    weight = 0.5 ** (np.maximum(years - end, 0) / half_life)
    return np.cumsum(np.where(years > start, weight, 0.0))


def extend(
    start: Floats,
    guess: Floats,
    total: Floats,
    known: Floats,
    groups: tuple[Ints, Floats] | None = None,
) -> Floats:
    """(Y, I) levels from `start`, grown by the best evidence for each year.

    The growth in `guess` is scaled to that of the `total`, then to that of each group where known;
    `known` growth replaces both. `groups` gives each column's group, and the growth of the groups.
    """
    levels = np.tile(start, (len(guess), 1))
    for year in range(1, len(guess)):
        last = levels[year - 1]
        new = last * guess[year]
        new *= last.sum() * total[year] / new.sum()
        if groups is not None:
            member, group_growth = groups
            wanted = np.bincount(member, last) * group_growth[year]
            new *= first_known(wanted / np.bincount(member, new), 1.0)[member]
        levels[year] = first_known(last * known[year], new)
    return levels
