"""Fill a table of places, lines and years so that every sum holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tiebout.model.withheld.estimates import Evidence, first_estimates
from tiebout.model.withheld.ranges import eighty_percent_range
from tiebout.model.withheld.solver import reconcile
from tiebout.model.withheld.trees import CubeSums, Tree, cube_sums

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

DRAWS = 24
# The sums err alike from year to year, so several years of them count as one reading.
YEARS_PER_READING = 6.0


@dataclass(frozen=True)
class Filled:
    """A complete cube. Published cells are untouched, with no deviation; absent ones are NaN."""

    values: Floats
    deviation: Floats
    low: Floats
    high: Floats
    slack: Floats
    """At each total: the most by which a sum with a hidden cell misses it (total minus parts)."""


def reconcile_table(
    estimate: Floats,
    variance: Floats,
    trees: Sequence[Tree],
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    *,
    draws: int = DRAWS,
) -> Filled:
    """Make given estimates add up. `trees[k]` governs axis k; further axes are independent.

    Cells with no variance are published and never move. NaN estimates are absent cells.
    """
    absent = np.isnan(estimate)
    hidden = (variance > 0) & ~absent
    sums = cube_sums(estimate, hidden, trees, absent)
    low, high = _at(lower, hidden), _at(upper, hidden)
    result = reconcile(estimate[hidden], variance[hidden], sums.matrix, sums.totals, low, high, draws=draws)
    return _filled(estimate, hidden, sums, result.values, result.deviation, low, high)


def fill_table(
    published: Floats,
    hidden: Mask,
    places: Tree,
    lines: Tree,
    *,
    related: Sequence[Floats] = (),
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    signed: ArrayLike = False,
    unit: float = 1.0,
    looseness: float = 0.0,
    passes: int = 2,
) -> Filled:
    """Estimate the hidden cells of a cube of places, lines and years, and make them add up.

    Cells that are NaN but not hidden are absent, and count as zero. `unit` is the table's
    rounding unit. `signed` cells follow the paper's sign rule: they may be negative if their first
    estimate is, or if the sums leave no other way. `looseness` is the relative error of sums that
    hold only roughly (chained dollars). Each pass after the first carries what the sums revealed
    about a cell in one year into its other years.
    """
    known = np.where(hidden, np.nan, published / unit)
    sums = cube_sums(known, hidden, (places, lines), np.isnan(known) & ~hidden)
    floor, high, may_lose = _at(lower, hidden) / unit, _at(upper, hidden) / unit, _at(signed, hidden)
    floor = np.where(may_lose, np.where(floor < 0, floor, -np.inf), floor)
    released = np.zeros(floor.size, dtype=bool)
    # A series that is withheld in the same cells would promise a fit that it cannot deliver.
    related = [cube for cube in related if np.isnan(cube[hidden]).sum() <= hidden.sum() / 2]
    evidence = None
    for remaining in reversed(range(passes)):
        first = first_estimates(known, hidden, places, lines, related, evidence)
        estimate, variance = first[0][hidden], first[1][hidden]
        noise = (looseness * first[0].ravel()[sums.total_cell]) ** 2
        released |= estimate < 0
        low = np.where((may_lose > 0) & ~released, 0.0, floor)
        result = reconcile(
            estimate,
            variance,
            sums.matrix,
            sums.totals,
            low,
            high,
            total_variance=noise,
            draws=DRAWS // 3 if remaining else DRAWS,
        )
        if remaining:
            released |= abs(sums.matrix).T @ (np.abs(result.slack) > 5) > 0
            evidence = _lessons(hidden, result.values, result.deviation**2, variance)
    sums = CubeSums(sums.matrix, sums.totals * unit, sums.total_cell, sums.axis)
    values, deviation = result.values * unit, result.deviation * unit
    return _filled(published, hidden, sums, values, deviation, low * unit, high * unit)


def _lessons(hidden: Mask, values: Floats, after: Floats, before: Floats) -> Evidence:
    """What the sums alone said about each cell: the precision that they added to it."""
    evidence = Evidence(np.zeros(hidden.shape), np.full(hidden.shape, np.inf))
    evidence.values[hidden] = values
    left = np.minimum(after / before, 0.999)
    evidence.variance[hidden] = YEARS_PER_READING * before * left / (1 - left)
    return evidence


def _at(values: ArrayLike, hidden: Mask) -> Floats:
    return np.broadcast_to(np.asarray(values), hidden.shape)[hidden].astype(float)


def _filled(
    published: Floats,
    hidden: Mask,
    sums: CubeSums,
    values: Floats,
    deviation: Floats,
    lower: Floats,
    upper: Floats,
) -> Filled:
    shape = published.shape
    filled = Filled(published.copy(), np.zeros(shape), published.copy(), published.copy(), np.zeros(shape))
    filled.values[hidden], filled.deviation[hidden] = values, deviation
    filled.low[hidden], filled.high[hidden] = eighty_percent_range(values, deviation, lower, upper)
    slack = sums.matrix @ values - sums.totals
    order = np.argsort(np.abs(slack))
    filled.slack.flat[sums.total_cell[order]] = -slack[order]
    return filled
