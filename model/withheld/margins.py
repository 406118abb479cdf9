"""Reconcile the counties of one state, by industry and year, to county totals and state industries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Floats, Ints
from tiebout.model.withheld import two_way
from tiebout.model.withheld.solver import BATCH_CELLS, require_well_posed

COUNTY_GIVE = two_way.COUNTY_GIVE
MET = 1e-6


@dataclass(frozen=True)
class Margins:
    """The totals around an array of counties, industries and years."""

    group: Ints
    """For each industry, the county total that it belongs to: its sector, say."""
    county: Floats
    """By county, group and year."""
    state: Floats
    """By industry and year."""

    def by_group(self, cells: Floats) -> Floats:
        return (self.group == np.arange(self.county.shape[1])[:, None]).astype(float) @ cells

    def prescaled(self, seed: Floats, rounds: int = 4) -> Floats:
        """Scale positive estimates to the totals in turn, which removes differences of concept and level."""
        for _ in range(rounds):
            seed = seed * _factor(self.state, seed.sum(axis=0))
            seed = seed * _factor(self.county, self.by_group(seed))[:, self.group]
        return seed


def _factor(wanted: Floats, present: Floats) -> Floats:
    return np.divide(wanted, present, out=np.ones(wanted.shape), where=(present > 0) & (wanted >= 0))


def balance(
    estimate: Floats,
    variance: Floats,
    margins: Margins,
    *,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    plausible: tuple[ArrayLike, ArrayLike] = (-np.inf, np.inf),
    reserve: Floats | None = None,
) -> Floats:
    """The constrained quadratic loss over both margins. Cells with no variance stay as they are.

    Where the totals cannot be met without them, such cells open with the variance in `reserve`,
    but only in that group and year, and no further than they must.
    """
    low, high = plausible
    values = _solve(estimate, variance, margins, lower, upper, plausible)
    if reserve is None:
        return values
    scale = margins.by_group(np.abs(values))
    failed = (np.abs(margins.by_group(values) - margins.county) > MET * (scale + 1)).any(axis=0)
    unmet = np.abs(values.sum(axis=0) - margins.state) > MET * (np.abs(values).sum(axis=0) + 1)
    failed = (failed | (margins.by_group(unmet * 1.0) > 0))[margins.group]
    if not failed.any():
        return values
    closed = variance == 0
    return _solve(
        np.where(failed, estimate, values),
        np.where(closed, reserve, variance) * failed,
        margins,
        lower,
        upper,
        (np.where(closed, estimate, low), np.where(closed, estimate, high)),
    )


def _solve(
    estimate: Floats,
    variance: Floats,
    margins: Margins,
    lower: ArrayLike,
    upper: ArrayLike,
    plausible: tuple[ArrayLike, ArrayLike],
) -> Floats:
    counties, groups, _ = margins.county.shape
    sums = two_way.Sums(counties, margins.group, 1.0 * (margins.group[:, None] == np.arange(groups)))
    totals = sums.joined(np.moveaxis(margins.county, -1, 0), margins.state.T)
    values = estimate.astype(float)
    # A few years at a time stay in the processor's cache.
    wanted = np.flatnonzero((variance > 0).any(axis=(0, 1)))
    for at in np.array_split(wanted, min(-(-values.size // BATCH_CELLS), wanted.size)) if wanted.size else ():
        centre, spread, low, high, *likely = (
            _in_years(cube, at, values.shape) for cube in (estimate, variance, lower, upper, *plausible)
        )
        free = spread > 0
        low, high = np.where(free, low, centre), np.where(free, high, centre)
        spread = np.where(free, spread, 0.0)
        require_well_posed(centre, spread, low, high, totals[at])
        bounds = (low, *(np.minimum(np.maximum(end, low), high) for end in likely), high)
        solved = two_way.solve(centre, spread * (low < high), bounds, sums, totals[at])
        np.moveaxis(values, -1, 0)[at] = solved
    return values


def _in_years(cube: ArrayLike, years: Ints, shape: tuple[int, ...]) -> Floats:
    """With years first. A single number stays one."""
    cells = np.asarray(cube, dtype=float)
    return np.moveaxis(np.broadcast_to(cells, shape), -1, 0)[years] if cells.ndim else cells


def deviation_within(variance: Floats, margins: Margins) -> Floats:
    """The standard deviation left to each cell by whichever of its two totals tells more about it."""
    tiny = np.finfo(float).tiny
    rivals = np.minimum(margins.by_group(variance)[:, margins.group], variance.sum(axis=0)) + tiny
    return np.sqrt(variance * np.maximum(1 - variance / rivals, 0.0))
