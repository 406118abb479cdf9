"""Fill a table of places, lines and years so that every sum holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tiebout.model.withheld.bounds import implied_bounds
from tiebout.model.withheld.estimates import Evidence, first_estimates
from tiebout.model.withheld.ranges import FAR, eighty_percent_range
from tiebout.model.withheld.solver import reconcile
from tiebout.model.withheld.trees import CubeSums, Tree, cube_sums

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

DRAWS = 24
# The sums err alike from year to year, so two years of them count as one reading.
YEARS_PER_READING = 2.0
# A withheld cell is seldom empty, yet a quadratic loss empties small cells readily.
SHRINK_LIMIT = 8.0
# A withheld loss is seldom more than this many times the worst that its series shows. With no such limit,
# a remainder that belongs elsewhere can be laid on one line and cancelled by a loss in the next.
LOSS_LIMIT = 1.25
# A cell that the sums had to move is taken to have been at most this many deviations out.
LARGEST_SURPRISE = 2.0


@dataclass(frozen=True)
class Filled:
    """A complete cube. Published cells are untouched, with no deviation; absent ones are NaN."""

    values: Floats
    deviation: Floats
    low: Floats
    high: Floats
    slack: Floats
    """At each total: the most by which a sum with a hidden cell misses it (total minus parts)."""
    floor: Floats | float = -np.inf
    ceiling: Floats | float = np.inf
    """The sums and markers allow no range to pass these."""

    def within(self, floor: Floats | float, ceiling: Floats | float) -> "Filled":
        """With further limits on the ranges, each of which still holds its value. NaN is no limit."""
        floor, ceiling = np.fmax(self.floor, floor), np.fmin(self.ceiling, ceiling)
        low = np.minimum(np.maximum(self.low, floor), self.values)
        high = np.maximum(np.minimum(self.high, ceiling), self.values)
        return replace(self, low=low, high=high, floor=floor, ceiling=ceiling)

    def revised(self, values: Floats, deviation: Floats) -> "Filled":
        """Other values or deviations. Each range moves with its value and stretches with its deviation."""
        stretch = np.divide(deviation, self.deviation, out=np.ones(values.shape), where=self.deviation > 0)
        low, high = (values + (end - self.values) * stretch for end in (self.low, self.high))
        low = np.where(self.low >= 0, np.clip(low, np.minimum(values, 0.0), None), low)
        return Filled(values, deviation, low, high, self.slack).within(self.floor, self.ceiling)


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
    plausible: tuple[Floats, Floats] | None = None,
    signed: ArrayLike = False,
    unit: float = 1.0,
    looseness: float = 0.0,
    passes: int = 2,
    shares: Floats | None = None,
    ranges: bool = True,
) -> Filled:
    """Estimate the hidden cells of a cube of places, lines and years, and make them add up.

    Cells that are NaN but not hidden are absent, and count as zero. `unit` is the table's
    rounding unit. `signed` cells follow the paper's sign rule: they may be negative if their first
    estimate is, or if the sums leave no other way. A cell leaves its `plausible` range only if it
    must; by default that range starts at an eighth of its first estimate.
    `looseness` is the relative error of sums that
    hold only roughly (chained dollars). Each pass after the first carries what the sums revealed
    about a cell in one year into its other years. `shares` are as in `first_estimates`. Without
    `ranges`, which take time, only the deviations tell of the errors.
    """
    known = np.where(hidden, np.nan, published / unit)
    sums = cube_sums(known, hidden, (places, lines), np.isnan(known) & ~hidden)
    low, high, may_lose = _at(lower, hidden) / unit, _at(upper, hidden) / unit, _at(signed, hidden) > 0
    low = np.where(may_lose & (low >= 0), -np.inf, low)
    likely = plausible and (_at(plausible[0], hidden) / unit, _at(plausible[1], hidden) / unit)
    worst = _at(np.fmin.reduce(known, axis=-1, keepdims=True), hidden)
    evidence, deviation = None, np.zeros(0)
    for remaining in reversed(range(passes)):
        first = first_estimates(known, hidden, places, lines, related, evidence, shares)
        # Close bounds, as on a cell marked as small, say more than any regression.
        estimate = np.clip(first[0][hidden], low, high)
        variance = np.minimum(first[1][hidden], (high - low) ** 2 / 12 + 1e-6)
        loss = LOSS_LIMIT * np.where(worst < 0, worst, estimate)
        result = reconcile(
            estimate,
            variance,
            sums.matrix,
            sums.totals,
            low,
            high,
            plausible=likely or (np.where(estimate >= 0, estimate / SHRINK_LIMIT, loss), np.inf),
            total_variance=(looseness * first[0].ravel()[sums.total_cell]) ** 2,
            draws=DRAWS if remaining or evidence is None else 0,
            settle=not (remaining or looseness),
        )
        # Later passes reuse the same sums, and would count their precision twice.
        if evidence is None:
            surprise = np.abs(result.values - estimate) / np.sqrt(variance)
            deviation = result.deviation * np.maximum(surprise / LARGEST_SURPRISE, 1.0)
        if remaining:
            evidence = _lessons(hidden, result.values, result.deviation**2, variance)
    values = result.values
    if result.settled is not None:
        values = np.where(np.abs(result.settled) < 1e-6, np.clip(0.0, low, high), result.settled)
    low = np.where(values >= 0, np.maximum(low, 0.0), low)
    sums = replace(sums, totals=sums.totals * unit)
    values, deviation, low, high = (each * unit for each in (values, deviation, low, high))
    if not ranges:
        return _filled(published, hidden, sums, values, deviation, None, None)
    assumed = np.where(values < 0, np.maximum(low, values - FAR * deviation), low)
    give = FAR * looseness * unit * np.abs(first[0].ravel()[sums.total_cell])
    floor, ceiling = implied_bounds(sums.matrix, sums.totals, assumed, high, give)
    # Those bounds take a cell that is thought positive to be so, which only an unsigned table assures.
    floor = np.where(may_lose, np.minimum(low, floor), floor)
    deviation = np.where(~may_lose & (ceiling - floor < 1e-6 * unit), 0.0, deviation)
    filled = _filled(published, hidden, sums, values, deviation, low, high)
    limits = np.full((2, *hidden.shape), np.nan)
    limits[:, hidden] = floor, ceiling
    blind = _without_basis(known, places, lines, related) & (filled.deviation > 0.01 * unit)
    filled.low[blind], filled.high[blind] = (
        np.maximum(limits[0], np.minimum(filled.low, 0.0))[blind],
        limits[1][blind],
    )
    for cube in (filled.values, filled.low, filled.high):
        cube[blind & np.isinf(limits[1])] = np.nan
    return filled.within(*limits)


def _without_basis(known: Floats, places: Tree, lines: Tree, related: Sequence[Floats]) -> Mask:
    """Series of which nothing is known but their bounds. They get those as their range, or else no value."""
    unseen = np.isnan(known).all(axis=-1)
    alone = (places.parents < 0)[:, None] & (lines.parents < 0)
    blind = unseen & (unseen.all(axis=0) | alone)
    for cube in related:
        blind &= np.isnan(cube).all(axis=-1)
    return blind[..., None]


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
    lower: Floats | None,
    upper: Floats | None,
) -> Filled:
    """With no bounds, the ranges are not worked out."""
    shape = published.shape
    unknown = np.broadcast_to(np.nan, shape)
    filled = Filled(published.copy(), np.zeros(shape), unknown, unknown, np.zeros(shape))
    filled.values[hidden], filled.deviation[hidden] = values, deviation
    if lower is not None and upper is not None:
        filled = replace(filled, low=published.copy(), high=published.copy())
        filled.low[hidden], filled.high[hidden] = eighty_percent_range(values, deviation, lower, upper)
    slack = sums.matrix @ values - sums.totals
    order = np.argsort(np.abs(slack))
    filled.slack.flat[sums.total_cell[order]] = -slack[order]
    return filled
