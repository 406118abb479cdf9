"""Reconcile the counties of one state, by industry and year, to county totals and state industries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tiebout.model.arrays import Floats, Ints
from tiebout.model.withheld.solver import reconcile

# County totals give way this much more readily than state industries, should the two conflict.
COUNTY_GIVE = 1e-9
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
    low, high = (np.broadcast_to(end, estimate.shape) for end in plausible)
    values = _solve(estimate, variance, margins, lower, upper, (low, high))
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
    plausible: tuple[Floats, Floats],
) -> Floats:
    free = variance > 0
    county, industry, year = np.nonzero(free)
    fixed = np.where(free, 0.0, estimate)
    county_rows = np.ravel_multi_index((county, margins.group[industry], year), margins.county.shape)
    state_rows = margins.county.size + np.ravel_multi_index((industry, year), margins.state.shape)
    totals = np.append(margins.county - margins.by_group(fixed), margins.state - fixed.sum(axis=0))
    entries = np.column_stack([county_rows, state_rows]).ravel()
    sums = sparse.csc_array(
        (np.ones(entries.size), entries, np.arange(0, entries.size + 1, 2)), (totals.size, county.size)
    )

    def at(values: ArrayLike) -> Floats:
        return np.broadcast_to(np.asarray(values, dtype=float), free.shape)[free]

    fixed[free] = reconcile(
        estimate[free],
        variance[free],
        sums,
        totals,
        at(lower),
        at(upper),
        plausible=(at(plausible[0]), at(plausible[1])),
        total_variance=COUNTY_GIVE * np.bincount(county_rows, variance[free], totals.size),
    ).values
    return fixed


def deviation_within(variance: Floats, margins: Margins) -> Floats:
    """The standard deviation left to each cell by whichever of its two totals tells more about it."""
    tiny = np.finfo(float).tiny
    rivals = np.minimum(margins.by_group(variance)[:, margins.group], variance.sum(axis=0)) + tiny
    return np.sqrt(variance * np.maximum(1 - variance / rivals, 0.0))
