"""One state's county wages, compensation, earnings and value added, built on its jobs."""

import numpy as np
from numpy.typing import NDArray

from tiebout.model.arrays import Floats
from tiebout.model.withheld.margins import Margins, balance, deviation_within
from tiebout.model.withheld.smoothing import interpolate
from tiebout.pipeline.history.county.evidence import Reading
from tiebout.pipeline.history.county.jobs import (
    CONFLICT,
    PLAUSIBLE_FACTOR,
    StateProblem,
    group_sums,
    moved_status,
    owners_error,
    share_of,
)
from tiebout.pipeline.history.cubes import Measure, Status, in_quadrature, ratio
from tiebout.pipeline.history.withheld.series import WAGE_RATE_FACTOR
from tiebout.pipeline.reference.classifications.industries import FARMS, INDUSTRY_INDEX

THOUSAND = 1000.0
# Withheld GDP starts within this factor of what the county's pay and jobs would usually bring.
OUTPUT_FACTOR = 10.0
# Assumed relative errors: of a county's wage rate knowing only the state's, of one from QCEW or
# CAINC6N, and of value added within a sector knowing only earnings.
WAGE_RATE_ERROR, REPORTED_ERROR, VALUE_ADDED_ERROR = 0.25, 0.02, 0.35
RATE_MARGIN = 1.25


def county_wages(problem: StateProblem, employees: Measure) -> Measure:
    """Published QCEW payroll, or else employees at the best-known wage rate."""
    state, payroll = problem.state, problem.payroll
    at_state_rate = share_of(employees.values) * state["wages"]
    # A few industries pay wages in a state where the year's average of jobs rounds to zero.
    stray = share_of(problem.totals["wages"])[:, None] * state["wages"] * (employees.values.sum(axis=0) == 0)
    rate, error, from_rates = _wage_rate(problem, employees.values, at_state_rate)
    # The margin keeps a cell that the sums press on a bound from creeping past it.
    floor, ceiling = at_state_rate / WAGE_RATE_FACTOR * 1.01, at_state_rate * WAGE_RATE_FACTOR / 1.01
    seed = np.clip(at_state_rate * rate, floor, ceiling) + stray

    reported = payroll.wage_rate * payroll.published * ratio(state["wages"], state["wage_salary_jobs"])
    # Where BEA's own jobs and earnings both fall short of a report, it has moved an employer elsewhere.
    shown = problem.evidence.earnings
    is_short = employees.values < (1 - CONFLICT) * payroll.published * payroll.counted
    moved = is_short & (shown.withheld == 0) & (shown.values < payroll.wages)
    governs = (reported > 0) & (at_state_rate > 0) & ~moved
    at_reported_rate = at_state_rate * payroll.wage_rate
    # Only a published wage rate, as of a ball club, may pass the usual bounds.
    most = np.maximum(ceiling, at_reported_rate * RATE_MARGIN)
    least = np.minimum(np.minimum(payroll.wages, reported), most)
    pooled = np.where(is_short, least, payroll.counted * reported + (1 - payroll.counted) * seed)
    seed = np.where(governs, np.clip(pooled, least, most), seed)
    floor, ceiling = np.where(governs, least, floor), np.where(governs, seed * RATE_MARGIN, ceiling)

    margins = problem.margins(problem.totals["wages"], state["wages"])
    values = balance(
        seed,
        (seed - stray) * np.where(governs & is_short, REPORTED_ERROR, error),
        margins,
        plausible=(floor, ceiling),
    )
    # Pay that is read from earnings does not share the error of jobs.
    from_jobs = ratio(employees.deviation, employees.values) * from_rates * ~is_short
    # A cell is in doubt by as much as the sums had to move it, and as it departs from its report.
    apart = np.fmax(np.abs(values - reported), np.abs(values - at_reported_rate) * is_short)
    deviation = in_quadrature(values * in_quadrature(error, from_jobs), np.fmax(np.abs(values - seed), apart))
    return Measure(values, deviation, _derived(employees))


def _wage_rate(
    problem: StateProblem, employees: Floats, at_state_rate: Floats
) -> tuple[Floats, Floats, Floats]:
    """The rate over the state's, its relative error, and how much of an error in jobs passes to wages."""
    evidence = problem.evidence
    level = ratio(problem.totals["wages"], at_state_rate.sum(axis=1), 1.0)[:, None]
    readings = [(level, np.array(WAGE_RATE_ERROR)), *problem.payroll.rates]
    rates = len(readings)
    for reading, error in (
        (evidence.earnings, REPORTED_ERROR + owners_error(problem.state)),
        (evidence.compensation, np.array(REPORTED_ERROR)),
    ):
        if not np.isnan(reading.values).all():
            readings.append(_relative_pay(reading, employees, error))
    precisions = [
        np.where(np.isnan(rate + error), 0.0, error**-2) + 0 * employees for rate, error in readings
    ]
    values = [np.where(np.isnan(rate), 0.0, rate) for rate, _ in readings]
    total = np.sum(precisions, axis=0)
    rate = sum(precision * value for precision, value in zip(precisions, values, strict=True)) / total
    # Readings that differ by more than their errors allow widen the range.
    scatter = sum(
        precision * (value - rate) ** 2 for precision, value in zip(precisions, values, strict=True)
    )
    error = np.sqrt(np.maximum(ratio(scatter, rate**2) / 2, 1) / total)
    return rate, error, np.sqrt(np.sum(precisions[:rates], axis=0) / total)


def _relative_pay(reading: Reading, employees: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Pay per employee relative to the state's, and its relative error. Other years keep the nearest."""
    known = reading.values > 0
    rate = np.where(
        known, ratio(share_of(np.where(known, reading.values, 0.0)), share_of(employees), np.nan), np.nan
    )
    filling = interpolate(np.where(known, ratio(reading.deviation, reading.values), np.nan))
    bounded = np.clip(rate, 1 / WAGE_RATE_FACTOR, WAGE_RATE_FACTOR)
    return interpolate(bounded), np.sqrt(error**2 + filling**2 + 0.1**2 * ~known)


def _derived(basis: Measure) -> NDArray[np.uint8]:
    """A measure built on another is an estimate even where the other is published."""
    return np.where(basis.status <= Status.adjusted, Status.estimated, basis.status).astype(np.uint8)


def county_compensation(problem: StateProblem, wages: Measure) -> Measure:
    """Wages with supplements, which start at the state's rate or at what CAINC6N leaves."""
    state = np.maximum(problem.state["compensation"] - problem.state["wages"], 0)
    basis = np.where(wages.values.sum(axis=0) > 0, wages.values, problem.totals["wages"][:, None])
    usual = share_of(basis) * state
    reading = problem.evidence.compensation
    shown = reading.withheld == 0
    seed = np.where(shown, np.clip(reading.values - wages.values, usual / 2, usual * 2), usual)
    margins = problem.margins(problem.totals["compensation"] - problem.totals["wages"], state)
    plausible = (usual / WAGE_RATE_FACTOR, usual * WAGE_RATE_FACTOR)
    values = wages.values + balance(seed, seed * np.where(shown, 0.01, 1), margins, plausible=plausible)
    return _against(reading, values, wages.deviation * ratio(values, wages.values), wages.status)


def _against(reading: Reading, values: Floats, deviation: Floats, status: NDArray[np.uint8]) -> Measure:
    """Where a county table shows the cell, the status says so and the error is the distance moved."""
    shown = reading.withheld == 0
    moved = moved_status(values, reading.values, reading.withheld, THOUSAND)
    distance = np.abs(values - reading.values) * (moved != Status.published)
    return Measure(values, np.where(shown, distance, deviation), np.where(shown, moved, status))


def county_earnings(
    problem: StateProblem, jobs: Measure, employees: Measure, compensation: Measure
) -> Measure:
    """Compensation plus proprietors' income, which is what county earnings leave where they are known."""
    state = problem.state["earnings"] - problem.state["compensation"]
    state = np.where(np.abs(state) < 1, 0.0, state)
    owners = np.maximum(jobs.values - employees.values, 0)
    holders = np.where(owners.sum(axis=0) > 1e-6, owners, jobs.values)
    holders = np.where(holders.sum(axis=0) > 0, holders, problem.totals["jobs"][:, None])
    usual = share_of(holders) * state
    scale = (np.abs(usual) + 0.1 * compensation.values) * (state != 0)

    reading = problem.evidence.earnings
    left = reading.values - compensation.values
    trust = ratio(scale**2, scale**2 + reading.deviation**2, np.nan)
    departure = np.where(np.isnan(left), np.nan, ratio(left - usual, scale) * np.nan_to_num(trust))
    shown = reading.withheld == 0
    # Proprietors' income is volatile, so only half of a departure is carried into other years.
    modest = np.clip(departure, -1, PLAUSIBLE_FACTOR)
    departure = np.where(
        shown, departure, np.nan_to_num(interpolate(modest)) * np.where(np.isnan(left), 0.5, 1)
    )
    seed = usual + departure * scale
    variance = (scale + np.abs(seed)) * np.where(shown, 0.2, 1.0)
    farms, reported = INDUSTRY_INDEX[FARMS], problem.evidence.farm_proprietors_income
    known = ~np.isnan(reported)
    seed[:, farms] = np.where(known, reported * (scale[:, farms] > 0), seed[:, farms])
    variance[:, farms] = np.where(known, 0.02 * (scale + np.abs(seed))[:, farms], variance[:, farms])

    margins = problem.margins(problem.totals["proprietors_income"], state)
    reach = scale + np.abs(seed)
    income = balance(seed, variance, margins, lower=-np.inf, plausible=(seed - reach / 2, seed + reach * 2))
    deviation = in_quadrature(compensation.deviation, 0.5 * np.abs(income))
    deviation = np.where(np.isnan(left), deviation, in_quadrature(reading.deviation, income - left))
    return _against(reading, compensation.values + income, deviation * (jobs.values > 0), compensation.status)


def county_value_added(
    problem: StateProblem, jobs: Measure, compensation: Measure, earnings: Measure
) -> Measure:
    """County GDP by group moved to the state's release, then split by what each industry pays."""
    state, group, reading = problem.state["value_added"], problem.evidence.gdp_group, problem.evidence.gdp
    shares = 0.8 * share_of(np.maximum(earnings.values, compensation.values)) + 0.2 * share_of(jobs.values)
    usual = state * share_of(np.where(shares.sum(axis=0) > 0, shares, problem.totals["jobs"][:, None]))
    payroll = compensation.values * np.clip(ratio(state, problem.state["compensation"]), 0, 1)
    margins = Margins(group, _gdp_by_group(problem, usual, payroll), state)
    values = _split_groups(margins, usual, payroll)

    shown = reading.withheld == 0
    error = in_quadrature(
        VALUE_ADDED_ERROR, np.minimum(ratio(compensation.deviation, compensation.values), 1)
    )
    group_error = ratio(reading.deviation, np.abs(reading.values), VALUE_ADDED_ERROR * ~shown)[:, group]
    deviation = in_quadrature(
        deviation_within((values * error) ** 2, margins), values * np.minimum(group_error, 1)
    )
    status = moved_status(margins.county, reading.values, reading.withheld, THOUSAND)[:, group]
    is_part = (np.bincount(group) > 1)[group, None] & shown[:, group]
    return Measure(values, deviation, np.where(is_part, Status.split, status).astype(np.uint8))


def _gdp_by_group(problem: StateProblem, usual: Floats, payroll: Floats) -> Floats:
    """Published cells stand, even with no job behind them: BEA books wind farms and wells where they are."""
    group, reading = problem.evidence.gdp_group, problem.evidence.gdp
    size, shown = group_sums(np.abs(usual), group), reading.withheld == 0
    level = np.nan_to_num(interpolate(ratio(reading.values, size, np.nan)), nan=1.0)
    guessed = np.maximum(size * np.clip(level, 1 / OUTPUT_FACTOR, OUTPUT_FACTOR), group_sums(payroll, group))
    seed = np.where(shown, reading.values, guessed)
    return balance(
        seed,
        np.abs(seed) * np.where(shown, 0.001, 1.0),
        problem.margins(problem.totals["gdp"], group_sums(problem.state["value_added"], group)),
        lower=-np.inf,
        plausible=(np.where(seed < 0, -np.inf, seed / PLAUSIBLE_FACTOR), np.inf),
        reserve=size,
    )


def _split_groups(margins: Margins, usual: Floats, payroll: Floats) -> Floats:
    """Each industry first covers its payroll, as far as the group can; the rest follows its usual surplus."""
    group, state = margins.group, margins.state
    whole, several = margins.county[:, group], (np.bincount(group) > 1)[group, None]
    paid = payroll * np.clip(ratio(whole, margins.by_group(payroll)[:, group]), 0, 1)
    # Where payroll takes all of an industry's value added, rounding must not leave less than nothing.
    left = np.maximum(state - paid.sum(axis=0), np.minimum(state, 0))
    rest = Margins(group, margins.county - margins.by_group(paid), left)
    mix = np.maximum(usual - payroll, 0.05 * np.abs(usual))
    mix = np.where(margins.by_group(mix)[:, group] > 0, mix, np.abs(state))
    surplus = rest.county[:, group] * ratio(mix, margins.by_group(mix)[:, group])
    ordinary = (surplus > 0) & (state > 0)
    surplus = np.where(ordinary, rest.prescaled(surplus * ordinary), np.where(state < 0, usual, surplus))
    seed = np.where(several, paid + surplus, whole)
    return balance(
        seed,
        (np.abs(surplus) + 0.05 * paid) * several,
        margins,
        lower=-np.inf,
        plausible=(np.where(seed < 0, -np.inf, seed / PLAUSIBLE_FACTOR), np.inf),
        reserve=ratio(np.abs(state * whole), np.abs(whole).sum(axis=0)) * several,
    )
