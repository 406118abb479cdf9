"""Expected changes in each place's share of its parent's jobs, people and income.

One regression for each horizon (local projections, Jorda 2005) learns from all earlier years how much of
a place's momentum lasted and how much of its boom or slump came undone. Places are N, years Y, industries I.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, Ints, ratio

VARIABLES = ("jobs", "population", "personal_income")
PREDICTORS = (
    "population growth last year",
    "population growth over twenty years",
    "job growth beyond the industry mix last year",
    "jobs per head against their ten-year mean",
    "income per head against its twenty-year mean",
    "growth of the industry mix over the horizon",
    "house prices against their ten-year mean",
)
LONGEST_HORIZON = 10
# A starting year needs this much history behind it; half as much will do in a short panel.
RUN_UP_YEARS = 10
# The ridge penalty counts this many more cases that showed no trend at all.
PRIOR_CASES = 20
ROBUST_ROUNDS = 15
EXTREME_SHARE = 0.002


@dataclass(frozen=True)
class Setting:
    shrinkage: float  # the ridge penalty, as a share of the sample
    predictors: int  # how many of PREDICTORS are used


# By variable. docs/accuracy.md says how they were chosen, and benchmarks/trend_choice.py compares them.
SETTINGS = {
    "state": (Setting(0.2, 7), Setting(0.02, 6), Setting(0.1, 7)),
    "county": (Setting(0.02, 6),) * len(VARIABLES),
}


@dataclass(frozen=True)
class Panel:
    """History to the vintage, NaN where a place has no figure."""

    jobs: Floats  # (Y, N, I)
    population: Floats  # (Y, N)
    income: Floats
    house_price: Floats  # an index; counties have none
    parent: Ints  # (N,) the state of a county; zero for every state
    size_class: Ints  # (N,) places of a class share their coefficients


@dataclass(frozen=True)
class Expectation:
    change: Floats  # (horizons, variables, N) log changes in share from the vintage
    coefficients: Floats  # (horizons, variables, size classes, predictors)


def expect(panel: Panel, industry_growth: Floats, settings: Sequence[Setting]) -> Expectation:
    """`industry_growth` is (horizons, I): the nation's jobs in each later year over the vintage's."""
    history = _History(panel)
    last = len(panel.population) - 1
    first = RUN_UP_YEARS if last >= RUN_UP_YEARS + 2 * LONGEST_HORIZON else min(RUN_UP_YEARS // 2, last // 3)
    horizons = min(len(industry_growth), LONGEST_HORIZON, max(last - first - 1, 0))
    change = np.zeros((horizons, len(VARIABLES), len(panel.parent)))
    coefficients = np.zeros((horizons, len(VARIABLES), panel.size_class.max() + 1, len(PREDICTORS)))
    for h in range(1, horizons + 1):
        starts = range(max(first, 1), last - h + 1)
        past = np.stack([history.predictors(t, history.national_growth(t, t + h)) for t in starts])
        outcomes = np.stack([history.shares[:, t + h] - history.shares[:, t] for t in starts], axis=-1)
        now = history.predictors(last, industry_growth[h - 1])
        for size in np.unique(panel.size_class):
            places = panel.size_class == size
            known = history.known[list(starts)][:, places]
            cases = _centered(past[:, places], known)
            low, high = np.quantile(cases, [EXTREME_SHARE, 1 - EXTREME_SHARE], axis=0)
            for v, outcome in enumerate(outcomes):
                used = slice(settings[v].predictors)
                coefficients[h - 1, v, size, used] = robust_ridge(
                    np.clip(cases, low, high)[:, used],
                    _centered(outcome[places].T, known),
                    settings[v].shrinkage,
                )
            latest = np.clip(now[places] - now[places].mean(axis=0), low, high)
            # Centering hides what a whole class does, and small counties have long lost share to large.
            usual = outcomes[:, places][:, known.T].mean(axis=1)
            latest += now[places].mean(axis=0) - past[:, places][known].mean(axis=0)
            change[h - 1][:, places] = usual[:, None] + coefficients[h - 1, :, size] @ latest.T
    return Expectation(history.adding_up(change), coefficients)


def robust_ridge(predictors: Floats, outcome: Floats, shrinkage: float) -> Floats:
    """Nearly least absolute deviations, by reweighting, with every coefficient shrunk toward zero."""
    penalty = (shrinkage + PRIOR_CASES / len(outcome)) * np.diag(predictors.var(axis=0) + 1e-12)
    weights, floor = np.ones(len(outcome)), 0.1 * outcome.std() + 1e-12
    for _ in range(ROBUST_ROUNDS):
        weighted = predictors.T * weights
        fitted = np.linalg.solve(weighted @ predictors + weights.sum() * penalty, weighted @ outcome)
        weights = 1 / np.maximum(np.abs(outcome - predictors @ fitted), floor)
    return fitted


def _centered(values: Floats, known: Bools) -> Floats:
    """The known cases of (starts, places, ...), less the mean of their starting year."""
    return np.concatenate(
        [row[kept] - row[kept].mean(axis=0) for row, kept in zip(values, known, strict=True) if kept.any()]
    )


class _History:
    def __init__(self, panel: Panel) -> None:
        self.member = np.eye(panel.parent.max() + 1)[panel.parent]
        self.jobs = np.nan_to_num(panel.jobs)
        levels = np.stack([self.jobs.sum(axis=2), panel.population, panel.income])
        present = levels > 0
        # A year counts as a start if the place has figures from then on.
        self.known = np.logical_and.accumulate(np.flip(present.all(axis=0), axis=0), axis=0)[::-1]
        levels = np.where(present, levels, 0)
        self.vintage = levels[:, -1]
        self.house_price = np.log(panel.house_price)
        self.shares = np.log(np.where(self.known, ratio(levels, self._of_parent(levels)), 1))
        for t in range(len(self.known) - 2, -1, -1):
            self.shares[:, t] = np.where(self.known[t], self.shares[:, t], self.shares[:, t + 1])

    def _of_parent(self, values: Floats) -> Floats:
        return values @ self.member @ self.member.T

    def national_growth(self, start: int, end: int) -> Floats:
        return ratio(self.jobs[end].sum(axis=0), self.jobs[start].sum(axis=0), 1.0)

    def mix(self, t: int, growth: Floats) -> Floats:
        """The log change in share if every industry of the place grew as the nation's."""
        before, after = self.jobs[t].sum(axis=1), self.jobs[t] @ growth
        own, parent = ratio(after, before, 1.0), ratio(self._of_parent(after), self._of_parent(before), 1.0)
        return np.log(np.maximum(own, 1e-3) / parent)

    def predictors(self, t: int, growth: Floats) -> Floats:
        jobs, people, income = self.shares[:, : t + 1]
        span = min(20, t)
        return np.column_stack(
            [
                people[t] - people[t - 1],
                (people[t] - people[t - span]) / span,
                jobs[t] - jobs[t - 1] - self.mix(t - 1, self.national_growth(t - 1, t)),
                (jobs - people)[t] - (jobs - people)[-11:].mean(axis=0),
                (income - people)[t] - (income - people)[-21:].mean(axis=0),
                self.mix(t, growth),
                self.house_price_gap(t),
            ]
        )

    def house_price_gap(self, t: int) -> Floats:
        """Dear housing drives people away, and a boom in it ends. Zero in a year with no full index."""
        recent = self.house_price[max(t - 10, 0) : t + 1]
        complete = np.asarray(np.isfinite(recent).all(axis=1))
        return recent[-1] - recent[complete].mean(axis=0) if complete[-1] else np.zeros(recent.shape[1])

    def adding_up(self, change: Floats) -> Floats:
        """Shifted so that the shares within each parent still add to one."""
        return change - np.log(self._of_parent(self.vintage * np.exp(change)) / self._of_parent(self.vintage))
