"""Expected changes in each place's share of its parent's jobs, people and income.

One regression for each horizon (local projections, Jorda 2005) learns from all earlier years how much of
a place's momentum lasted. Its forecast is averaged with simple rules, and the industry mix is added.
Places are N, years Y, industries I.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, Ints, ratio, sum_by

VARIABLES = ("jobs", "population", "personal_income")
PREDICTORS = (
    "population growth last year",
    "population growth over three years",
    "population growth over ten years",
    "population growth over twenty years",
    "job growth last year",
    "income growth last year",
    "house prices against their ten-year mean",
    "income per head against its five-year mean",
)
LONGEST_HORIZON = 10
FITTED_HORIZONS = (1, 2, 3, 5, 7, 10)
# Each coefficient is a steady part plus one that keeps this much of its pace a year, so paths have no kinks.
PASSING = 0.6
# A starting year needs this much history behind it; half as much will do in a short panel.
RUN_UP_YEARS = 10
# The ridge penalty counts this many more cases that showed no trend at all.
PRIOR_CASES = 20
ROBUST_ROUNDS = 4
EXTREME_SHARE = 0.002
RULE_YEARS = 10


@dataclass(frozen=True)
class Setting:
    shrinkage: float  # the ridge penalty, as a share of the sample
    predictors: int  # how many of PREDICTORS are used
    mix: float = 0.0  # the part of the industry mix's growth that is added to the regression
    class_mean: float = 1.0  # the part of a size class's usual change that is expected again
    # The rule that the regression is averaged with: weights on the mix, and on the ten-year trends of the
    # variable itself and of population.
    rule: tuple[float, float, float] = (0.0, 0.0, 0.0)
    rule_weight: float = 0.0


POPULATION_TREND, MEAN_OF_RULES = (0.0, 0.0, 1.0), (1 / 3, 1 / 4, 1 / 3)
# By variable, chosen on forecasts that end by 2012: see docs/accuracy.md and benchmarks/trend_choice.py.
SETTINGS = {
    "state": (
        Setting(0.1, 7, 0.8, 0.5, MEAN_OF_RULES, 0.3),
        Setting(0.05, 7, 0.15, 1.0, POPULATION_TREND, 0.3),
        Setting(0.1, 7, 1.0, 0.5, MEAN_OF_RULES, 0.3),
    ),
    "county": (
        Setting(0.05, 8, 0.6, 0.5, MEAN_OF_RULES, 0.3),
        Setting(0.02, 8, 0.15, 1.0, POPULATION_TREND, 0.3),
        Setting(0.05, 8, 0.4, 0.5, MEAN_OF_RULES, 0.3),
    ),
}


@dataclass(frozen=True)
class Panel:
    """History to the launch, NaN where a place has no figure."""

    jobs: Floats  # (Y, N, I); the last year alone will do beside `total_jobs`
    population: Floats  # (Y, N)
    income: Floats
    house_price: Floats  # an index; counties have none
    parent: Ints  # (N,) the state of a county; zero for every state
    size_class: Ints  # (N,) places of a class share their coefficients
    total_jobs: Floats | None = None  # (Y, N)

    @property
    def levels(self) -> Floats:
        """(variables, Y, N)"""
        jobs = np.nansum(self.jobs, axis=2) if self.total_jobs is None else self.total_jobs
        return np.stack([jobs, self.population, self.income])


@dataclass(frozen=True)
class Expectation:
    change: Floats  # (horizons, variables, N) log changes in share from the launch
    coefficients: Floats  # (horizons, variables, size classes, predictors)


def expect(panel: Panel, industry_growth: Floats, settings: Sequence[Setting]) -> Expectation:
    """`industry_growth` is (horizons, I): the nation's jobs in each later year over the launch's."""
    history = _History(panel)
    horizons = np.arange(1, min(len(industry_growth), LONGEST_HORIZON) + 1)
    predictors = np.stack([history.predictors(t) for t in range(len(panel.population))])
    change = np.zeros((len(horizons), len(VARIABLES), len(panel.parent)))
    coefficients = np.zeros((len(horizons), len(VARIABLES), panel.size_class.max() + 1, len(PREDICTORS)))
    for size in np.unique(panel.size_class):
        places = panel.size_class == size
        fitted, latest = _regressions(
            predictors[:, places], history.shares[..., places], history.known[:, places], settings
        )
        coefficients[:, :, size] = fitted[: len(horizons), :, :-1]
        change[..., places] = coefficients[:, :, size] @ latest.T + fitted[: len(horizons), :, -1:]
    mix = np.stack([history.mix(industry_growth[h - 1]) for h in horizons])
    trends = horizons[:, None, None] * history.growth(len(predictors) - 1, RULE_YEARS)
    for v, setting in enumerate(settings):
        rule = np.tensordot(setting.rule, [mix, trends[:, v], trends[:, VARIABLES.index("population")]], 1)
        change[:, v] += setting.mix * mix
        change[:, v] += setting.rule_weight * (rule - change[:, v])
    return Expectation(adding_up(change, history.launch, panel.parent), coefficients)


def _regressions(
    predictors: Floats, shares: Floats, known: Bools, settings: Sequence[Setting]
) -> tuple[Floats, Floats]:
    """One size class's (horizons, variables, predictors and intercept), and its launch year's predictors."""
    last = len(predictors) - 1
    first = RUN_UP_YEARS if last >= RUN_UP_YEARS + LONGEST_HORIZON else min(RUN_UP_YEARS // 2, last // 3)
    first = max(first, 1, int(known.any(axis=1).argmax()))
    horizons = [h for h in FITTED_HORIZONS if first + h <= last]
    latest = predictors[-1] - predictors[-1].mean(axis=0)
    fitted = np.zeros((len(horizons), len(settings), len(PREDICTORS) + 1))
    if horizons:
        cases = _centered(predictors[first:], known[first:])
        low, high = np.quantile(cases, [EXTREME_SHARE, 1 - EXTREME_SHARE], axis=0)
        cases, latest = np.clip(cases, low, high), np.clip(latest, low, high)
    for row, h in zip(fitted, horizons, strict=True):
        starts = slice(first, last - h + 1)
        outcomes = shares[:, first + h :] - shares[:, starts]
        unusual = predictors[-1].mean(axis=0) - predictors[starts][known[starts]].mean(axis=0)
        for found, outcome, setting in zip(row, outcomes, settings, strict=True):
            used, centered = slice(setting.predictors), _centered(outcome, known[starts])
            found[used] = robust_ridge(cases[: len(centered), used], centered, setting.shrinkage)
            # Centering hides what a whole class does, and small counties have long lost share to large.
            found[-1] = setting.class_mean * (outcome[known[starts]].mean() + found[:-1] @ unusual)
    return _smoothed(fitted, horizons), latest


def _smoothed(fitted: Floats, horizons: Sequence[int]) -> Floats:
    """Coefficients at every horizon from those at a few. Too few to show a steady part give none."""
    every = np.arange(1.0, LONGEST_HORIZON + 1)
    basis = np.column_stack([1 - PASSING**every, every * (len(horizons) > 3)])
    at = np.array(horizons, dtype=int) - 1
    weights = np.diag(every[at] ** -0.5)
    return np.tensordot(basis @ np.linalg.pinv(weights @ basis[at]) @ weights, fitted, 1)


def robust_ridge(predictors: Floats, outcome: Floats, shrinkage: float) -> Floats:
    """Nearly least absolute deviations, by reweighting, with every coefficient shrunk toward zero."""
    rows = np.ascontiguousarray(predictors.T)
    penalty = (shrinkage + PRIOR_CASES / len(outcome)) * np.diag(rows.var(axis=1) + 1e-12)
    weights, floor = np.ones(len(outcome)), 0.1 * outcome.std() + 1e-12
    for _ in range(ROBUST_ROUNDS):
        weighted = rows * weights
        fitted = np.linalg.solve(weighted @ rows.T + weights.sum() * penalty, weighted @ outcome)
        weights = 1 / np.maximum(np.abs(outcome - fitted @ rows), floor)
    return fitted


def of_parent(values: Floats, parent: Ints) -> Floats:
    """For each place along the last axis, the total of its parent's places."""
    rows = values.reshape(-1, len(parent))
    return np.array([sum_by(parent, row)[parent] for row in rows]).reshape(values.shape)


def adding_up(change: Floats, levels: Floats, parent: Ints) -> Floats:
    """Log changes in share from these levels, shifted so that the shares within each parent add to one."""
    return change - np.log(ratio(of_parent(levels * np.exp(change), parent), of_parent(levels, parent), 1.0))


def _centered(values: Floats, known: Bools) -> Floats:
    """The known cases of (starts, places, ...), less the mean of their starting year."""
    return np.concatenate(
        [row[kept] - row[kept].mean(axis=0) for row, kept in zip(values, known, strict=True) if kept.any()]
    )


class _History:
    def __init__(self, panel: Panel) -> None:
        self.parent, self.jobs, levels = panel.parent, np.nan_to_num(panel.jobs[-1]), panel.levels
        present = levels > 0
        # A year counts as a start if the place has figures from then on.
        self.known = np.logical_and.accumulate(np.flip(present.all(axis=0), axis=0), axis=0)[::-1]
        levels = np.where(present, levels, 0)
        self.launch = levels[:, -1]
        self.shares = np.log(np.where(self.known, ratio(levels, of_parent(levels, self.parent)), 1))
        for t in range(len(self.known) - 2, -1, -1):
            self.shares[:, t] = np.where(self.known[t], self.shares[:, t], self.shares[:, t + 1])
        # An index that ends early stays at its last level.
        self.house_price = np.log(panel.house_price)
        for t in range(1, len(self.house_price)):
            if not np.isfinite(self.house_price[t]).all():
                self.house_price[t] = self.house_price[t - 1]

    def mix(self, growth: Floats) -> Floats:
        """The log change in share if every industry of the place grew as the nation's."""
        before, after = self.jobs.sum(axis=1), self.jobs @ growth
        parent = ratio(of_parent(after, self.parent), of_parent(before, self.parent), 1.0)
        return np.log(np.maximum(ratio(after, before, 1.0), 1e-3) / parent)

    def growth(self, t: int, years: int) -> Floats:
        """(variables, N) yearly, over so many years or as many as there are."""
        span = min(years, t)
        return (self.shares[:, t] - self.shares[:, t - span]) / max(span, 1)

    def predictors(self, t: int) -> Floats:
        jobs, _, income = self.growth(t, 1)
        _, people, incomes = self.shares[:, max(t - 5, 0) : t + 1]
        per_head = incomes - people
        momentum = [self.growth(t, years)[1] for years in (1, 3, 10, 20)]
        return np.column_stack(
            [*momentum, jobs, income, self.house_price_gap(t), per_head[-1] - per_head.mean(axis=0)]
        )

    def house_price_gap(self, t: int) -> Floats:
        """Dear housing drives people away, and a boom in it ends. Zero in a year with no full index."""
        recent = self.house_price[max(t - 10, 0) : t + 1]
        complete = np.asarray(np.isfinite(recent).all(axis=1))
        return recent[-1] - recent[complete].mean(axis=0) if complete[-1] else np.zeros(recent.shape[1])
