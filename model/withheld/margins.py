"""Reconcile the counties of one state, by industry and year, to county totals and state industries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tiebout.model.arrays import Floats, Ints
from tiebout.model.withheld.newton import System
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
    year, county, industry = np.nonzero(np.moveaxis(variance > 0, -1, 0))
    position = (county * estimate.shape[1] + industry) * estimate.shape[2] + year

    def at(values: ArrayLike) -> Floats:
        cube = np.asarray(values, dtype=float)
        return np.broadcast_to(cube, estimate.shape).take(position) if cube.ndim else cube

    fixed = np.where(variance > 0, 0.0, estimate)
    counties, groups, years = margins.county.shape
    # Each year's sums are together: its counties' by group, then the state's by industry.
    left = (margins.county - margins.by_group(fixed)).reshape(-1, years)
    totals = np.vstack([left, margins.state - fixed.sum(axis=0)]).T
    county_rows = year * totals.shape[1] + county * groups + margins.group[industry]
    state_rows = year * totals.shape[1] + len(left) + industry
    entries = np.column_stack([county_rows, state_rows]).ravel()
    sums = sparse.csc_array(
        (np.ones(entries.size), entries, np.arange(0, entries.size + 1, 2)), (totals.size, county.size)
    )
    spread = at(variance)
    fixed[county, industry, year] = reconcile(
        at(estimate),
        spread,
        sums,
        totals.ravel(),
        at(lower),
        at(upper),
        plausible=(at(plausible[0]), at(plausible[1])),
        total_variance=COUNTY_GIVE * np.bincount(county_rows, spread, totals.size),
        equations=lambda system: _TwoWayNormal(system, counties, groups, margins.group),
    ).values
    return fixed


class _TwoWayNormal:
    """County sums share no cell, so eliminating them leaves one small dense system of industries a year."""

    rebuild_below = 0.6

    def __init__(self, system: System, counties: int, groups: int, group: Ints) -> None:
        self._shape, self._group, self._give = (counties, groups), group, system.give
        self._members = (group[:, None] == np.arange(groups)).astype(float)
        self._together = group[:, None] == group
        self._split = counties * groups
        year, within = np.divmod(system.rows, self._split + group.size)
        years, layer = np.unique(year, return_inverse=True)
        self._row, self._years = layer * (self._split + group.size) + within, years.size
        matrix = system.matrix
        county_row, state_row = matrix.indices[::2], matrix.indices[1::2]
        start = (layer * counties + within // groups) * group.size - self._split
        self._cell = start[county_row] + within[state_row]
        self._product = matrix.data[::2] * matrix.data[1::2]
        self._squares = sparse.csc_array((matrix.data**2, matrix.indices, matrix.indptr), matrix.shape)

    def _sides(self, by_row: Floats, missing: float) -> tuple[Floats, Floats]:
        """By year, county and group; and by year and industry."""
        laid = np.full((self._years, self._split + self._group.size), missing)
        laid.ravel()[self._row] = by_row
        return laid[:, : self._split].reshape(-1, *self._shape), laid[:, self._split :]

    def factorise(self, response: Floats) -> None:
        self._county, state = self._sides(self._squares @ response + self._give, 1.0)
        self._links = np.zeros((self._years, self._shape[0], self._group.size))
        self._links.ravel()[self._cell] = self._product * response
        self._shares = (self._links / self._county[..., self._group]).swapaxes(1, 2)
        self._reduced = -(self._shares @ self._links) * self._together
        self._reduced[:, *np.diag_indices(self._group.size)] += state

    def solve(self, gap: Floats) -> Floats:
        county, state = self._sides(gap, 0.0)
        rest = state - ((self._shares @ county) * self._members).sum(axis=-1)
        state = np.linalg.solve(self._reduced, rest[..., None])
        county = (county - self._links @ (state * self._members)) / self._county
        return np.hstack([county.reshape(self._years, -1), state[..., 0]]).ravel()[self._row]


def deviation_within(variance: Floats, margins: Margins) -> Floats:
    """The standard deviation left to each cell by whichever of its two totals tells more about it."""
    tiny = np.finfo(float).tiny
    rivals = np.minimum(margins.by_group(variance)[:, margins.group], variance.sum(axis=0)) + tiny
    return np.sqrt(variance * np.maximum(1 - variance / rivals, 0.0))
