"""One state's county jobs by industry: sectors first, then the industries within them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tiebout.model.arrays import Floats, Ints
from tiebout.model.withheld.margins import Margins, balance, deviation_within
from tiebout.model.withheld.smoothing import interpolate, years_from_known
from tiebout.pipeline.history.county.evidence import LEAST_LOSS, SECTOR_OF, Evidence, Reading
from tiebout.pipeline.history.county.payroll_rules import YEARLY_DRIFT, Payroll
from tiebout.pipeline.history.cubes import Measure, Status, in_quadrature, ratio

# Relative errors of an industry's employees in a county, judged from its earnings or from the state's
# mix, and of its proprietors. Assumed, with an eye on benchmarks/county_history.py.
EARNINGS_ERROR, MIX_ERROR, PROPRIETORS_ERROR = 0.3, 1.3, 0.4
# Relative errors of a sector's jobs: for each root year from a published one, and if none is.
SECTOR_DRIFT, UNSEEN_ERROR = 0.05, 0.5
# Estimates keep within this factor of their first value unless the sums forbid it.
PLAUSIBLE_FACTOR = 5.0
# An industry whose evidence comes to less than this is taken to be absent from the county.
LEAST_JOBS = 0.1
# Jobs that QCEW counted are kept, as long as they take no more than this share of BEA's sector.
ROOM_FOR_COUNTED = 0.98
# Sources that differ by more than this share, and an establishment, conflict.
CONFLICT = 0.1
# Jobs come in establishments, so a small cell is in doubt by about one establishment of this size.
JOBS_PER_ESTABLISHMENT = 5.0


@dataclass(frozen=True)
class StateProblem:
    """Everything known about one state's counties."""

    state: dict[str, Floats]  # each measure by industry and year
    totals: dict[str, Floats]  # columns of history.region by county and year
    evidence: Evidence
    payroll: Payroll

    def margins(self, county: Floats, state: Floats) -> Margins:
        """County totals over all industries, given the last nudge that makes them add up to the state's."""
        county = county + (state.sum(axis=0) - county.sum(axis=0)) * ratio(
            np.abs(county), np.abs(county).sum(axis=0)
        )
        return Margins(np.zeros(len(state), dtype=np.int64), county[:, None], state)


@dataclass(frozen=True)
class Shares:
    """Each county's share of the state's employees in an industry, before any total is imposed."""

    values: Floats
    error: Floats
    status: NDArray[np.uint8]


def share_of(cells: Floats) -> Floats:
    return ratio(cells, cells.sum(axis=0))


def group_sums(values: Floats, group: Ints) -> Floats:
    """Sum the industry axis (the last but one) by group."""
    return (group == np.arange(group.max() + 1)[:, None]).astype(float) @ values


def moved_status(values: Floats, reading: Floats, withheld: Floats, rounding: float) -> NDArray[np.uint8]:
    """The status of cells that a county table shows, or withholds, one for one."""
    shown = np.where(np.abs(values - reading) <= rounding / 2, Status.published, Status.adjusted)
    return np.where(withheld == 0, shown, Status.estimated).astype(np.uint8)


def owners_error(state: dict[str, Floats]) -> Floats:
    """How far proprietors make earnings a poor guide to pay. Their losses do so as much as their gains.

    A year in which the two cancel in the state tells nothing, so none counts for less than the average.
    """
    part = np.minimum(
        ratio(np.abs(state["earnings"] - state["compensation"]), np.abs(state["earnings"])), MIX_ERROR
    )
    return np.maximum(part, part.mean(axis=-1, keepdims=True))


def _with_payroll(problem: StateProblem) -> tuple[Floats, Floats]:
    """The sectors' jobs and relative errors, with payroll reports weighed in where BEA shows no figure."""
    reading, payroll, state = problem.evidence.sector_jobs, problem.payroll, problem.state
    error = ratio(reading.deviation, reading.values + 1, np.nan)
    staff = group_sums(np.nan_to_num(payroll.employees), SECTOR_OF)
    # An industry that no source covers, such as railroads, is spread with the proprietors.
    rest = np.maximum(group_sums(state["jobs"], SECTOR_OF) - staff.sum(axis=0), 0)
    others = rest * (share_of(staff) + share_of(problem.totals["jobs"])[:, None]) / 2
    told = staff + others
    doubt = np.sqrt(group_sums(np.nan_to_num(payroll.employees * payroll.error) ** 2, SECTOR_OF) + others**2)
    doubt = np.where(staff.sum(axis=0) > 0, ratio(doubt + 1, told, np.inf), np.inf)

    shown = reading.withheld == 0
    hidden = (reading.withheld > 0) & (reading.values > 0) & (error > 0) & np.isfinite(doubt)
    if not hidden.any():
        return _moved_on(reading.values, told, doubt), error
    # A series far from any published year is a guess, however well the guesses of its years agree.
    years = np.where(shown.any(axis=-1, keepdims=True), years_from_known(shown), np.inf)
    guess = np.maximum(error, np.minimum(SECTOR_DRIFT * np.sqrt(years), UNSEEN_ERROR))
    filled = np.nan_to_num(reading.values)
    # Such guesses are now and then far out, which a report that differs widely reveals.
    guess *= np.where(hidden, in_quadrature(1, 2 * np.log((told + 1) / (filled + 1))), 1.0)
    weight = np.where(hidden, guess**2 / (guess**2 + doubt**2), 0.0)
    seed = (filled + 1) * ((told + 1) / (filled + 1)) ** weight - 1
    variance = np.where((reading.withheld > 0) & (filled > 0), (seed + 1) ** 2 * guess**2 * (1 - weight), 0.0)
    # The table's own sums, with its published cells fixed.
    margins = Margins(
        np.zeros(filled.shape[1], dtype=np.int64), filled.sum(axis=1)[:, None], filled.sum(axis=0)
    )
    floor = np.minimum(seed, filled) / PLAUSIBLE_FACTOR
    values = balance(seed, variance, margins, plausible=(floor, np.inf))
    # Where the two sources differ, neither is as sure as it claims.
    error = in_quadrature(error, np.sqrt(weight * (1 - weight)) * np.abs(values - filled) / (values + 1))
    return _moved_on(np.where(np.isnan(reading.values), np.nan, values), told, doubt), error


def _moved_on(values: Floats, told: Floats, doubt: Floats) -> Floats:
    """Each county's share of its sector. Past the job table's end it moves as its payroll jobs do."""
    shares = np.where(np.isnan(values), np.nan, share_of(np.nan_to_num(values)))
    path = np.where(
        np.isfinite(doubt).all(axis=-1, keepdims=True), share_of(told + JOBS_PER_ESTABLISHMENT), 1.0
    )
    return share_of(np.nan_to_num(interpolate(shares / path) * path))


def sector_jobs(problem: StateProblem) -> Measure:
    """The filled county table, moved to the state's release."""
    reading = problem.evidence.sector_jobs
    state = group_sums(problem.state["jobs"], SECTOR_OF)
    known = ~np.isnan(reading.values)
    shares, filling = _with_payroll(problem)
    everywhere = np.broadcast_to(share_of(problem.totals["jobs"])[:, None], shares.shape)
    shares = np.where(shares.sum(axis=0) > 0, shares, everywhere)
    seed = shares * state
    error = in_quadrature(
        interpolate(filling),
        SECTOR_DRIFT * np.sqrt(years_from_known(known)),
    )
    values = balance(
        seed,
        seed * (1 + 30 * np.minimum(error, 1)),
        problem.margins(problem.totals["jobs"], state),
        plausible=(seed / PLAUSIBLE_FACTOR, np.inf),
        reserve=everywhere * state,
    )
    return Measure(
        values, error * (values + 1) * (values > 0), moved_status(values, reading.values, reading.withheld, 1)
    )


def employee_shares(problem: StateProblem, sectors: Floats) -> Shares:
    """Pool payroll data with BEA's own detail, each by its precision."""
    base = share_of(sectors)[:, SECTOR_OF]
    shares = _from_gdp(problem, base)
    for reading in (problem.evidence.earnings, problem.evidence.compensation):
        if not np.isnan(reading.values).all():
            shares = _from_pay(problem, reading, base, shares, reading is problem.evidence.earnings)
    payroll = problem.payroll
    from_payroll = ratio(payroll.employees, problem.state["wage_salary_jobs"], np.nan)
    has_payroll = ~np.isnan(from_payroll)
    weight = np.where(has_payroll, shares.error**2 / (shares.error**2 + payroll.error**2), 0.0)
    # Where payroll data count no employee and BEA's detail is only a guess, there is none.
    weight = np.where((from_payroll == 0) & (weight > 0.9), 1.0, weight)
    error = shares.error * np.sqrt(1 - weight) + 0.01
    # Published QCEW governs, in the part of the industry that it covers.
    weight = np.fmax(weight, payroll.counted * has_payroll)
    # The errors are relative, so the mean is geometric. A job is added, since either may be zero.
    one_job = ratio(np.ones(1), problem.state["wage_salary_jobs"], 1.0)
    pooled = (np.nan_to_num(from_payroll) + one_job) ** weight * (shares.values + one_job) ** (
        1 - weight
    ) - one_job
    return Shares(
        np.where(has_payroll, pooled * (pooled > 1e-9 * one_job), shares.values),
        error,
        np.where(weight >= 0.5, payroll.status, shares.status),
    )


def _from_gdp(problem: StateProblem, base: Floats) -> Shares:
    """The state's mix, tilted where county GDP divides a sector (into durable and nondurable goods)."""
    group = problem.evidence.gdp_group
    output = interpolate(np.maximum(problem.evidence.gdp.values, 0))[:, group]
    tilt = np.where(np.isnan(output), base, share_of(np.nan_to_num(output)))
    divides = np.array([len(set(group[sector == SECTOR_OF])) > 1 for sector in SECTOR_OF])
    values = np.where(divides[:, None], tilt, base)
    return Shares(values, np.full(base.shape, MIX_ERROR), np.full(base.shape, Status.gdp, dtype=np.uint8))


def _from_pay(
    problem: StateProblem, reading: Reading, base: Floats, fallback: Shares, has_proprietors: bool
) -> Shares:
    """Shares of detailed earnings or compensation. Other years keep their proportion to the sector's jobs."""
    pay = np.maximum(reading.values, 0)
    # A loss shows that the industry is there, and nothing of its size. The least that BEA can show
    # counts in full, and a smaller estimate in part.
    loss = np.clip(-reading.values / LEAST_LOSS - 1, 0, 1)
    share = share_of(np.nan_to_num(pay)) + 0.2 * base * loss
    known = ~np.isnan(pay) & (np.nansum(pay, axis=0) > 0)
    values = np.where(known, share, interpolate(np.where(known, ratio(share, base), np.nan)) * base)
    owners = owners_error(problem.state) * has_proprietors
    filling = np.minimum(
        interpolate(np.where(known, ratio(reading.deviation, np.abs(reading.values)), np.nan)), 1
    )
    variance = EARNINGS_ERROR**2 + owners**2 + filling**2 + YEARLY_DRIFT**2 * years_from_known(known)
    usable = ~np.isnan(values)
    return Shares(
        np.where(usable, values, fallback.values),
        np.where(usable, np.minimum(np.sqrt(variance), MIX_ERROR), fallback.error),
        np.where(usable, Status.earnings, fallback.status).astype(np.uint8),
    )


def county_jobs(problem: StateProblem) -> tuple[Measure, Measure]:
    """All jobs, and wage and salary jobs."""
    sectors = sector_jobs(problem)
    shares = employee_shares(problem, sectors.values)
    state, employees = problem.state["jobs"], problem.state["wage_salary_jobs"]
    base = share_of(sectors.values)[:, SECTOR_OF]
    # Proprietors are spread more evenly than employees, over the counties where the industry earns anything.
    earnings = interpolate(problem.evidence.earnings.values)
    present = (earnings != 0) | (shares.values > 0)
    owners = np.maximum(state - employees, 0) * share_of((shares.values + 2 * base) * present)
    staff = employees * shares.values
    seed = (staff + owners) * (base > 0) * (staff + owners >= LEAST_JOBS)
    reserve = base * state
    seed = np.where(group_sums(seed, SECTOR_OF)[:, SECTOR_OF] > 0, seed, reserve)
    seed = np.where(seed.sum(axis=0) > 0, seed, reserve)
    error = ratio(in_quadrature(staff * shares.error, owners * PROPRIETORS_ERROR), staff + owners, MIX_ERROR)

    margins = Margins(SECTOR_OF, sectors.values, state)
    alone = (np.bincount(SECTOR_OF) == 1)[SECTOR_OF, None]
    whole = sectors.values[:, SECTOR_OF]
    seed = np.where(alone, whole, _levelled(seed, error, margins))
    counted = np.nan_to_num(problem.payroll.published * problem.payroll.counted) + np.zeros(seed.shape)
    counted *= np.minimum(ratio(ROOM_FOR_COUNTED * whole, group_sums(counted, SECTOR_OF)[:, SECTOR_OF]), 1)
    plausible = (np.maximum(seed / PLAUSIBLE_FACTOR, counted), np.inf)
    values = balance(seed, seed * error * ~alone, margins, plausible=plausible, reserve=reserve * ~alone)
    from_sector = sectors.deviation[:, SECTOR_OF] * ratio(values, whole)
    deviation = in_quadrature(
        deviation_within((values * error) ** 2 + _lumpiness(values, shares), margins), from_sector
    )
    # BEA's figure stands even where payroll reports count more, and its range shows the conflict.
    least = problem.payroll.published * np.nan_to_num(problem.payroll.counted, nan=1.0)
    short = np.nan_to_num(least - values)
    deviation = in_quadrature(
        deviation, np.where(short > CONFLICT * values + JOBS_PER_ESTABLISHMENT, short, 0.0)
    )
    jobs = Measure(
        values, deviation, np.where(alone | (whole == 0), sectors.status[:, SECTOR_OF], shares.status)
    )
    return jobs, _employees(problem, jobs, ratio(staff, staff + owners, ratio(employees, state)), shares)


def _lumpiness(jobs: Floats, shares: Shares) -> Floats:
    """The variance of a count of establishments, where no payroll report has counted them."""
    counted = np.isin(shares.status, (Status.qcew, Status.qcew_jobs, Status.cbp))
    return JOBS_PER_ESTABLISHMENT * jobs * ~counted


def _levelled(seed: Floats, error: Floats, margins: Margins) -> Floats:
    """Scale estimates toward the totals, as far as they are in doubt."""
    trust = np.clip(error / EARNINGS_ERROR, 0, 1)
    return seed + trust * (margins.prescaled(seed) - seed)


def _employees(problem: StateProblem, jobs: Measure, employed: Floats, shares: Shares) -> Measure:
    state = problem.state["wage_salary_jobs"]
    state_share = np.minimum(ratio(state, problem.state["jobs"]), 1)
    no_owners = state_share > 1 - 1e-9
    from_payroll = (shares.status >= Status.qcew) & (shares.status <= Status.interpolated)
    # Without payroll data, nothing but the state says how the jobs divide.
    counted = np.minimum(ratio(state * shares.values, jobs.values), 0.99)
    guessed = np.where(employed > 0, (employed + state_share) / 2, 0.0)
    share = np.where(no_owners, 1.0, np.where(from_payroll, counted, guessed))
    seed = jobs.values * share
    error = np.where(from_payroll, shares.error, EARNINGS_ERROR)
    least = np.minimum(problem.payroll.published * problem.payroll.counted, seed)
    reported = problem.evidence.employees
    county = interpolate(reported / problem.totals["jobs"]) * problem.totals["jobs"]
    values = balance(
        seed,
        seed * (1 - share) * error,
        problem.margins(county, state),
        upper=jobs.values,
        plausible=(
            np.fmax(seed / PLAUSIBLE_FACTOR, least),
            jobs.values - (jobs.values - seed) / PLAUSIBLE_FACTOR,
        ),
        reserve=jobs.values * state_share * ~no_owners,
    )
    # Where a county reports more employees than its jobs have room for, the state's figure governs.
    gap = state - values.sum(axis=0)
    values = np.clip(
        values + gap * share_of(np.where(gap < 0, values, jobs.values - values) * (values > 0)),
        0,
        jobs.values,
    )
    inherited = in_quadrature(jobs.deviation * share, values * (1 - share) * 2 * EARNINGS_ERROR)
    deviation = np.where(from_payroll & ~no_owners, np.minimum(values * error, inherited), inherited)
    deviation = in_quadrature(deviation, np.nan_to_num(values - problem.payroll.published) * ~no_owners)
    return Measure(values, deviation, np.where(no_owners, jobs.status, shares.status))
