"""One state's county wages, compensation, earnings and value added, built on its jobs."""

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.withheld.margins import Margins, balance, deviation_within
from tiebout.model.withheld.smoothing import interpolate
from tiebout.pipeline.classifications.industries import FARMS, INDUSTRY_INDEX
from tiebout.pipeline.history.county.evidence import Reading
from tiebout.pipeline.history.county.jobs import (
    PLAUSIBLE_FACTOR,
    StateProblem,
    group_sums,
    moved_status,
    share_of,
)
from tiebout.pipeline.history.cubes import Measure, Status, ratio
from tiebout.pipeline.history.series import WAGE_RATE_FACTOR

THOUSAND = 1000.0
# Assumed relative errors: of a county's wage rate knowing only the state's, of one from QCEW or
# CAINC6N, and of value added within a sector knowing only earnings.
WAGE_RATE_ERROR, REPORTED_ERROR, VALUE_ADDED_ERROR = 0.25, 0.02, 0.35


def county_wages(problem: StateProblem, employees: Measure) -> Measure:
    """Employees at the best-known wage rate, kept between a third of and three times the state's."""
    state = problem.state
    at_state_rate = share_of(employees.values) * state["wages"]
    # A few industries pay wages in a state where the year's average of jobs rounds to zero.
    stray = share_of(problem.totals["wages"])[:, None] * state["wages"] * (employees.values.sum(axis=0) == 0)
    owners = np.clip(1 - ratio(state["compensation"], np.abs(state["earnings"])), 0, 1)
    payroll, evidence = problem.payroll, problem.evidence
    level = ratio(problem.totals["wages"], at_state_rate.sum(axis=1), 1.0)[:, None]
    readings = [
        (np.broadcast_to(level, at_state_rate.shape), np.full(at_state_rate.shape, WAGE_RATE_ERROR)),
        (payroll.wage_rate, np.minimum(payroll.error, WAGE_RATE_ERROR)),
        _relative_pay(evidence.earnings, employees.values, REPORTED_ERROR + owners),
        _relative_pay(evidence.compensation, employees.values, np.array(REPORTED_ERROR)),
    ]
    precision = [np.where(np.isnan(rate + error), 0.0, error**-2) for rate, error in readings]
    pooled = sum(weight * np.nan_to_num(rate) for weight, (rate, _) in zip(precision, readings, strict=True))
    rate = np.clip(pooled / sum(precision), 1 / WAGE_RATE_FACTOR, WAGE_RATE_FACTOR)
    error = np.sum(precision, axis=0) ** -0.5
    seed = at_state_rate * rate + stray
    # The margin keeps a cell that the sums press on a bound from creeping past it.
    bounds = (at_state_rate / WAGE_RATE_FACTOR * 1.01, at_state_rate * WAGE_RATE_FACTOR / 1.01)
    margins = problem.margins(problem.totals["wages"], state["wages"])
    values = balance(seed, (seed - stray) * error, margins, plausible=bounds)
    # Pay that is read from earnings does not share the error of jobs.
    from_jobs = ratio(employees.deviation, employees.values) * ratio(
        precision[0] + precision[1], sum(precision)
    )
    return Measure(values, values * np.hypot(error, from_jobs), _derived(employees))


def _relative_pay(reading: Reading, employees: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Pay per employee relative to the state's, and its relative error. Other years keep the nearest."""
    known = reading.values > 0
    rate = np.where(
        known, ratio(share_of(np.where(known, reading.values, 0.0)), share_of(employees), np.nan), np.nan
    )
    filling = interpolate(np.where(known, ratio(reading.deviation, reading.values), np.nan))
    bounded = np.clip(rate, 1 / WAGE_RATE_FACTOR, WAGE_RATE_FACTOR)
    return interpolate(bounded), np.sqrt(error**2 + filling**2 + 0.1**2 * ~known)


def _derived(basis: Measure) -> np.ndarray:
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


def _against(reading: Reading, values: Floats, deviation: Floats, status: np.ndarray) -> Measure:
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
    if not np.isnan(reported).any():
        seed[:, farms] = reported * (scale[:, farms] > 0)
        variance[:, farms] = 0.02 * (scale + np.abs(seed))[:, farms]

    margins = problem.margins(problem.totals["proprietors_income"], state)
    reach = scale + np.abs(seed)
    income = balance(seed, variance, margins, lower=-np.inf, plausible=(seed - reach / 2, seed + reach * 2))
    deviation = np.hypot(compensation.deviation, 0.5 * np.abs(income))
    deviation = np.where(np.isnan(left), deviation, np.hypot(reading.deviation, income - left))
    return _against(reading, compensation.values + income, deviation * (jobs.values > 0), compensation.status)


def county_value_added(
    problem: StateProblem, jobs: Measure, compensation: Measure, earnings: Measure
) -> Measure:
    """County GDP by group moved to the state's release, then split by what each industry pays."""
    state, group, reading = problem.state["value_added"], problem.evidence.gdp_group, problem.evidence.gdp
    pay = np.maximum(earnings.values, compensation.values)
    shares = 0.8 * share_of(pay) + 0.2 * share_of(jobs.values)
    shares = share_of(np.where(shares.sum(axis=0) > 0, shares, problem.totals["jobs"][:, None]))
    usual = shares * state
    size = group_sums(np.abs(usual), group)

    # BEA books some output, such as wind farms' and pipelines', in counties with no job in it.
    shown = reading.withheld == 0
    level = np.nan_to_num(interpolate(ratio(reading.values, size, np.nan)), nan=1.0)
    guessed = size * np.clip(level, 1 / PLAUSIBLE_FACTOR**2, PLAUSIBLE_FACTOR**2)
    seed = np.where(shown, reading.values, guessed)
    doubt = np.where(shown, 0.01, 1.0)
    by_group = balance(
        seed,
        np.abs(seed) * doubt,
        problem.margins(problem.totals["gdp"], group_sums(state, group)),
        lower=-np.inf,
        plausible=(np.where(seed < 0, -np.inf, seed / PLAUSIBLE_FACTOR), np.inf),
        reserve=size,
    )

    margins = Margins(group, by_group, state)
    alone = (np.bincount(group) == 1)[group, None]
    whole = by_group[:, group]
    mix = np.where(size[:, group] > 0, np.abs(usual), np.abs(state))
    mix = ratio(mix, group_sums(mix, group)[:, group])
    ordinary = (whole > 0) & (state > 0)
    seed = np.where(
        ordinary, margins.prescaled(mix * whole * ordinary), np.where(state < 0, usual, mix * whole)
    )
    seed = np.where(alone, whole, seed)
    values = balance(
        seed,
        np.abs(seed) * ~alone,
        margins,
        lower=-np.inf,
        plausible=(np.where(seed < 0, -np.inf, seed / PLAUSIBLE_FACTOR), np.inf),
        reserve=ratio(np.abs(state * whole), np.abs(whole).sum(axis=0)) * ~alone,
    )
    error = np.hypot(VALUE_ADDED_ERROR, np.minimum(ratio(compensation.deviation, compensation.values), 1))
    group_error = ratio(reading.deviation, np.abs(reading.values), VALUE_ADDED_ERROR * ~shown)[:, group]
    deviation = np.hypot(
        deviation_within((values * error) ** 2, margins), values * np.minimum(group_error, 1)
    )
    status = moved_status(by_group, reading.values, reading.withheld, THOUSAND)[:, group]
    return Measure(
        values, deviation, np.where(alone | ~shown[:, group], status, Status.split).astype(np.uint8)
    )
