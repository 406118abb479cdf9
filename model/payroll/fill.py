"""Fill a payroll survey: establishments, then jobs from them, then wages from jobs."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, ratio
from tiebout.model.payroll import estimates
from tiebout.model.payroll.estimates import JOBS, WAGES, Guess
from tiebout.model.payroll.sums import ROUNDING_VARIANCE, Sums, balance, subtract, survey_sums
from tiebout.model.payroll.survey import Measure, Survey
from tiebout.model.payroll.unlisted import PART_YEAR, count_establishments
from tiebout.model.withheld.ranges import NORMAL_HALF_WIDTH
from tiebout.model.withheld.solver import reconcile

SWEEPS = 40
DRAWS = 24
# A parent with no evidence of its own is this much looser than the sum of its children.
LOOSE_PARENT = 30.0
# Size classes' middles overstate jobs alike within a cell, by about this much in logs.
MIDPOINT_BIAS = 0.1
WAGE_RATE_LIMIT = 3.0
# Many sums leave some cells no value but zero. A little give in each keeps the solver quick there.
JOB_TOLERANCE, WAGE_TOLERANCE = 0.1, 300.0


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
    own = estimates.from_other_periods(known, base, known, industries, JOBS)
    own = own.blend(_from_size_classes(survey)).blend(_from_published_wages(survey, known))
    # An expected fraction of an establishment is either there or not.
    chance = np.where(np.isnan(survey.establishments), np.minimum(np.nan_to_num(base, nan=1.0), 1.0), 1.0)
    guess = Guess(guess.values, guess.log_variance / chance)
    return _solve(survey, unknowns, guess, own, survey.jobs_low, survey.jobs_high)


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
    own = limited(estimates.from_other_periods(known, base, base, industries, WAGES))
    return _solve(survey, unknowns, guess, own, 0.0, np.inf, doubt)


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
    lower: Floats | float,
    upper: Floats | float,
    base_doubt: Floats | float = 0.0,
) -> Measure:
    known, hidden, sums = unknowns.known, unknowns.hidden, unknowns.sums
    low, high, doubt = (np.broadcast_to(cube, known.shape)[hidden] for cube in (lower, upper, base_doubt))
    first, alone = estimates.add_up(guess, own, known, hidden, survey.industries)
    spread = first.log_variance[hidden]
    near = balance(np.maximum(first.values[hidden], 1e-6), spread + doubt, sums, low, high, SWEEPS)
    variance = (np.minimum(alone[hidden], LOOSE_PARENT * spread) + doubt) * near**2
    variance = np.minimum(variance, (high - low) ** 2 / 12) + 1e-9
    noise = sums.terms * unknowns.unit_variance + unknowns.tolerance**2
    result = reconcile(near, variance, sums.matrix, sums.totals, low, high, total_variance=noise, draws=DRAWS)

    deviation = np.sqrt(unknowns.rounding)
    half_width = NORMAL_HALF_WIDTH * deviation
    measure = Measure(
        known.copy(),
        deviation,
        (known - half_width).clip(0),
        known + half_width,
        hidden,
        np.zeros(known.shape),
    )
    measure.values[hidden], measure.deviation[hidden] = result.values, result.deviation
    measure.low[hidden], measure.high[hidden] = skewed_range(result.values, result.deviation, low, high)
    order = np.argsort(np.abs(result.slack))
    measure.slack.flat[sums.total_cell[order]] = result.slack[order]
    return measure


def skewed_range(values: Floats, deviation: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The middle 80% of a log-normal error, within the bounds."""
    width = np.exp(NORMAL_HALF_WIDTH * np.minimum(ratio(deviation, values), 3.0))
    return np.maximum(values / width, low), np.minimum(np.maximum(values * width, values + deviation), high)
