"""Fill a payroll survey: establishments, then jobs from them, then wages from jobs."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, ratio
from tiebout.model.payroll import estimates
from tiebout.model.payroll.estimates import JOBS, WAGES, Drift, Guess
from tiebout.model.payroll.sums import ROUNDING_VARIANCE, Sums, balance, misses, subtract, survey_sums
from tiebout.model.payroll.survey import Measure, Survey
from tiebout.model.payroll.unlisted import PART_YEAR, count_establishments
from tiebout.model.withheld.bounds import implied_bounds
from tiebout.model.withheld.ranges import NORMAL_HALF_WIDTH
from tiebout.model.withheld.solver import Reconciled, reconcile

SWEEPS = 20
DRAWS = 24
CARRYING_PASSES = 5
# Cells that are never published have few establishments, and change more than those that are.
CARRIED_DRIFT = 3.0
# A parent with no evidence of its own is this much looser than the sum of its children.
LOOSE_PARENT = 30.0
# Size classes' middles overstate jobs alike within a cell, by about this much in logs.
MIDPOINT_BIAS = 0.1
WAGE_RATE_LIMIT = 3.0
# Many sums leave some cells no value but zero. A little give in each keeps the solver quick there.
JOB_TOLERANCE, WAGE_TOLERANCE = 0.2, 2000.0
SLACK_LIMIT = 5.0  # in standard deviations of that give
FREEING_ROUNDS = 3


@dataclass(frozen=True)
class FilledSurvey:
    establishments: Floats
    jobs: Measure
    wages: Measure


@dataclass(frozen=True)
class _Unknowns:
    """What is left of a measure once subtraction has revealed all that it can."""

    known: Floats
    hidden: Bools
    sums: Sums
    rounding: Floats
    unit_variance: float
    tolerance: float


def fill_survey(survey: Survey) -> FilledSurvey:
    establishments = count_establishments(survey)
    jobs = _fill_jobs(survey, establishments)
    return FilledSurvey(establishments, jobs, _fill_wages(survey, establishments, jobs))


def _fill_jobs(survey: Survey, establishments: Floats) -> Measure:
    unknowns = _unknowns(
        survey, survey.jobs, establishments, ROUNDING_VARIANCE * survey.rounded, JOB_TOLERANCE
    )
    known, industries = unknowns.known, survey.industries
    base = np.where(establishments == 0, PART_YEAR, establishments)
    guess = estimates.from_base(known, base, industries, JOBS)
    drift = Drift.fit(known, base, None, industries, JOBS)
    own = (
        drift.from_other_periods(known)
        .blend(_from_size_classes(survey))
        .blend(_from_published_wages(survey, known))
    )
    # An expected fraction of an establishment is either there or not.
    chance = np.where(np.isnan(survey.establishments), np.minimum(np.nan_to_num(base, nan=1.0), 1.0), 1.0)
    guess = Guess(guess.values, guess.log_variance / chance)
    return _solve(survey, unknowns, guess, own, drift, survey.jobs_low, survey.jobs_high)


def _from_size_classes(survey: Survey) -> Guess:
    middle = np.broadcast_to(survey.sized_jobs, survey.jobs.shape)
    variance = ratio(survey.sized_variance, middle**2) + MIDPOINT_BIAS**2
    return Guess(middle, np.where(middle > 0, variance, np.inf))


def _from_published_wages(survey: Survey, jobs: Floats) -> Guess:
    """CBP sometimes withholds jobs and gives payroll."""
    if not (np.isnan(jobs) & (survey.wages > 0)).any():
        return Guess(jobs, np.full(jobs.shape, np.inf))
    values = survey.wages / estimates.state_ratio(survey.wages, jobs, survey.industries)
    variance = WAGES.scatter * np.fmax(values, 1.0) ** -WAGES.scatter_power
    return Guess(values, np.where(values > 0, variance, np.inf))


def _fill_wages(survey: Survey, establishments: Floats, jobs: Measure) -> Measure:
    """Wage rates start within a third and three times the state's (REMI data procedures, EST202)."""
    unknowns = _unknowns(survey, survey.wages, establishments, 0.0, WAGE_TOLERANCE)
    known, industries = unknowns.known, survey.industries
    # A cell with no jobs in March, or on average, still has a payroll.
    base = np.maximum(
        jobs.values, 0.3 * np.minimum(np.maximum(establishments, PART_YEAR * survey.rounded), 1.0)
    )
    firm_base = np.where(jobs.estimated, np.nan, base)
    at_state_rate = base * estimates.state_ratio(known, firm_base, industries)
    doubt = np.nan_to_num(ratio(jobs.deviation, base) ** 2)

    def limited(guess: Guess) -> Guess:
        values = np.clip(guess.values, at_state_rate / WAGE_RATE_LIMIT, at_state_rate * WAGE_RATE_LIMIT)
        return Guess(values, guess.log_variance)

    guess = limited(estimates.from_base(known, base, industries, WAGES))
    drift = Drift.fit(known, base, base, industries, WAGES)
    own = limited(drift.from_other_periods(known))
    return _solve(survey, unknowns, guess, own, drift, 0.0, np.inf, doubt)


def _unknowns(
    survey: Survey, published: Floats, establishments: Floats, unit_variance: float, tolerance: float
) -> _Unknowns:
    exists = ~np.isnan(establishments)
    withheld = exists & np.isnan(published)
    sums = survey_sums(published, exists, survey.industries, survey.fewest_listed > 0)
    values, terms = subtract(sums)
    known, rounding = published.copy(), np.zeros(published.shape)
    known[withheld], rounding[withheld] = np.maximum(values, 0.0), terms * unit_variance
    return _Unknowns(
        known,
        exists & np.isnan(known),
        sums.given(values, ~np.isnan(values)),
        rounding,
        unit_variance,
        tolerance,
    )


def _solve(
    survey: Survey,
    unknowns: _Unknowns,
    guess: Guess,
    own: Guess,
    drift: Drift,
    lower: Floats | float,
    upper: Floats | float,
    base_doubt: Floats | float = 0.0,
) -> Measure:
    known, hidden = unknowns.known, unknowns.hidden
    low, high, doubt = (np.broadcast_to(cube, known.shape)[hidden] for cube in (lower, upper, base_doubt))
    first, alone = estimates.add_up(guess, own, known, hidden, survey.industries)
    spread = first.log_variance[hidden]
    near = _approach(
        unknowns, first.values[hidden], spread + doubt, np.isinf(own.log_variance), drift, low, high
    )
    variance = (np.minimum(alone[hidden], LOOSE_PARENT * spread) + doubt) * near**2
    variance = np.minimum(variance, (high - low) ** 2 / 12) + 1e-9
    result = _reconcile(unknowns, near, variance, low, high)

    # The base's own sums have already narrowed its doubt, and these must not narrow it again.
    left = np.sqrt(result.deviation**2 + doubt * near**2 * (1 - result.deviation**2 / variance).clip(0))

    values, deviation = known.copy(), np.sqrt(unknowns.rounding)
    bottom, top = (known - NORMAL_HALF_WIDTH * deviation).clip(0), known + NORMAL_HALF_WIDTH * deviation
    values[hidden], deviation[hidden] = result.values, left
    most = implied_bounds(unknowns.sums.matrix, unknowns.sums.totals, low, high)[1]
    bottom[hidden], top[hidden] = skewed_range(result.values, left, low, np.maximum(most, result.values))
    return Measure(
        values, deviation, bottom, top, hidden, misses(values, survey.industries, survey.fewest_listed > 0)
    )


def _approach(
    unknowns: _Unknowns, first: Floats, spread: Floats, unseen: Bools, drift: Drift, low: Floats, high: Floats
) -> Floats:
    """Balance each period, then carry what its sums revealed of the `unseen` cells into the others.

    A group of cells that are never published is known by subtraction whenever its siblings are.
    """
    hidden, filled = unknowns.hidden, unknowns.known.copy()
    filled[hidden] = balance(np.maximum(first, 1e-6), spread, unknowns.sums, low, high, SWEEPS)
    for _ in range(CARRYING_PASSES if hidden.shape[-1] > 1 else 0):
        carried = drift.from_other_periods(filled, noise=1.0)
        use = (unseen & np.isfinite(carried.log_variance))[hidden]
        start = np.where(use, carried.values[hidden], first)
        width = np.where(use, np.minimum(CARRIED_DRIFT * carried.log_variance[hidden], spread), spread)
        filled[hidden] = balance(np.maximum(start, 1e-6), width, unknowns.sums, low, high, SWEEPS)
    return filled[hidden]


def _reconcile(unknowns: _Unknowns, near: Floats, variance: Floats, low: Floats, high: Floats) -> Reconciled:
    """The quadratic loss. Where a sum gives way because its cells were thought tiny, they are freed.

    That happens when one large employer hides among cells that have no row.
    """
    sums, periods = unknowns.sums, unknowns.hidden.shape[-1]
    noise = sums.terms * unknowns.unit_variance + unknowns.tolerance**2
    result = Reconciled(near.copy(), np.zeros(noise.size), np.zeros(near.size))
    row_period, cell_period = sums.total_cell % periods, np.nonzero(unknowns.hidden)[-1]
    unsettled = np.ones(periods, dtype=bool)
    for _ in range(FREEING_ROUNDS):
        rows, cells = np.flatnonzero(unsettled[row_period]), np.flatnonzero(unsettled[cell_period])
        matrix, totals = sums.matrix[rows][:, cells], sums.totals[rows]
        part = reconcile(
            near[cells],
            variance[cells],
            matrix,
            totals,
            low[cells],
            high[cells],
            total_variance=noise[rows],
            draws=DRAWS,
        )
        result.values[cells], result.deviation[cells], result.slack[rows] = (
            part.values,
            part.deviation,
            part.slack,
        )
        miss = np.where(np.abs(result.slack) > SLACK_LIMIT * np.sqrt(noise), np.abs(result.slack), 0.0)
        unsettled = np.bincount(row_period, miss, periods) > 0
        if not unsettled.any():
            break
        variance = variance + (SLACK_LIMIT * abs(sums.matrix).T @ miss) ** 2
    return result


def skewed_range(values: Floats, deviation: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The middle 80% of a log-normal error, within the bounds."""
    width = np.exp(NORMAL_HALF_WIDTH * np.minimum(ratio(deviation, values), 3.0))
    return np.maximum(values / width, low), np.minimum(np.maximum(values * width, values + deviation), high)
