"""`solver.reconcile` for full arrays of years, counties and industries.

The sums need no sparse matrix here. County sums share no cell, so eliminating them leaves one small
dense system of industries a year. The steps are those of `newton.solve`, in the cells' own units.
"""

from dataclasses import dataclass, replace

import numpy as np

from tiebout.model.arrays import Floats, Ints
from tiebout.model.withheld import newton
from tiebout.model.withheld.solver import RELATIVE_TOLERANCE, SLACK_VARIANCE

# County totals give way this much more readily than state industries, should the two conflict.
COUNTY_GIVE = 1e-9


@dataclass(frozen=True)
class Sums:
    """Each year has one row of sums: its counties' by group, then the state's by industry."""

    counties: int
    group: Ints
    members: Floats  # by industry and group

    def of(self, cells: Floats) -> Floats:
        return self.joined(cells @ self.members, np.ones(self.counties) @ cells)

    def joined(self, county: Floats, state: Floats) -> Floats:
        return np.hstack([county.reshape(len(state), -1), state])

    def sides(self, rows: Floats) -> tuple[Floats, Floats]:
        split = -self.group.size
        return rows[:, :split].reshape(len(rows), self.counties, -1), rows[:, split:]

    def by_industry(self, county: Floats) -> Floats:
        return county if county.shape[-1] == 1 else county.take(self.group, axis=-1)

    def on_cells(self, rows: Floats) -> Floats:
        """For each cell, the figures of its two sums together."""
        county, state = self.sides(rows)
        return self.by_industry(county) + state[:, None]

    def by_group(self, rows: Floats) -> Floats:
        """By year and group, since groups share no sum."""
        county, state = self.sides(rows)
        return np.ones(self.counties) @ county + state @ self.members

    def on_rows(self, groups: Floats) -> Floats:
        return self.joined(np.tile(groups, self.counties), groups[:, self.group])

    def multipliers(self, slope: Floats, give: Floats, gap: Floats) -> Floats:
        """Those that close each gap, were every cell to keep its slope."""
        (own, diagonal), (county, state) = self.sides(self.of(slope) + give), self.sides(gap)
        shares = (slope / self.by_industry(own)).swapaxes(1, 2)
        reduced = (shares @ slope) * -(self.members @ self.members.T)
        np.einsum("yii->yi", reduced)[:] += diagonal
        rest = state - ((shares @ county) * self.members).sum(axis=-1)
        state = np.linalg.solve(reduced, rest[..., None])
        return self.joined((county - slope @ (state * self.members)) / own, state[..., 0])


@dataclass(frozen=True)
class _Years:
    """The years that have not converged. Every array has years first."""

    at: Ints
    variance: Floats
    bounds: newton.Bounds
    length: Floats  # the standard deviation of each sum; infinite if none of its cells can move
    give: Floats
    tolerance: Floats

    def only(self, keep: Ints) -> "_Years":
        cut = {name: value[keep] for name, value in vars(self).items() if name != "bounds"}
        return replace(self, bounds=[end[keep] for end in self.bounds], **cut)


def solve(estimate: Floats, variance: Floats, bounds: newton.Bounds, sums: Sums, totals: Floats) -> Floats:
    """The cells that minimise the loss. One with no variance must be held by its bounds."""
    spread = sums.of(variance)
    give = SLACK_VARIANCE * spread + (spread == 0)
    give[:, : -sums.group.size] += COUNTY_GIVE * spread[:, : -sums.group.size]
    length = np.where(spread > 0, np.sqrt(spread), np.inf)
    tolerance = RELATIVE_TOLERANCE * (sums.of(np.abs(estimate)) + np.abs(totals) + length)
    years = _Years(np.arange(len(totals)), variance, bounds, length, give, tolerance)
    answer, pull = np.empty(estimate.shape), estimate
    for step in range(newton.MAX_STEPS):
        move = newton.moved(pull, years.bounds)
        gap = totals - sums.of(move)
        unmet = sums.by_group((np.abs(gap) > years.tolerance).astype(float)) > 0
        gap *= sums.on_rows(unmet.astype(float)) * np.isfinite(years.length)
        if (keep := np.flatnonzero(unmet.any(axis=1))).size < len(gap):
            answer[years.at] = move
            if not keep.size:
                return answer
            years, pull, move, totals, gap = years.only(keep), pull[keep], move[keep], totals[keep], gap[keep]
        response = slope = newton.response_of(pull, move, years.bounds)
        if step:
            asked = years.variance * sums.on_cells(np.abs(gap) / years.length**2)
            reach = np.minimum(asked, np.sqrt(years.variance))
            response = np.maximum(slope, newton.caution(pull, years.bounds, reach, step))
        direction = sums.multipliers(response * years.variance, years.give, gap)
        force = sums.on_cells(direction)
        change = force * years.variance
        if step >= newton.FULL_STEPS:
            rise, bend = sums.by_group(direction * gap), sums.by_group(years.give * direction**2)
            group = np.arange(rise.size).reshape(rise.shape)[:, None, sums.group]
            line = newton.Line(pull, move, slope, change, force, np.broadcast_to(group, pull.shape))
            share = line.best_shares(years.bounds, rise.ravel(), bend.ravel())
            direction *= sums.on_rows(share.reshape(rise.shape))
            change *= share[group]
        pull = pull + change
        totals = totals - years.give * direction
    raise newton.ReconciliationError(f"{len(totals)} years had not converged after {newton.MAX_STEPS} steps")
