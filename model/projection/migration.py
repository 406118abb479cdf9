"""Net migration of the state (section 9.5) and of its counties (section 9.6)."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, shares
from tiebout.model.demography.raking import fit, rake_proportional, rake_uniform
from tiebout.model.projection import labor
from tiebout.model.projection.inputs import (
    AGED,
    TRACE,
    UNDER_65,
    Assumptions,
    Interval,
    ProjectionError,
)
from tiebout.model.projection.labor import people
from tiebout.model.projection.retirement import county_retirement_migration

# Of the people under 65, in one year.
LARGEST_EXTRA_LOSS = 0.5


@dataclass(frozen=True)
class BeforeMigration:
    """The state or its counties once deaths, births and ageing are done."""

    names: tuple[str, ...]
    start: Floats  # the general population at the start of the interval
    # The general population, aged and survived. It bears the deaths of the special population too,
    # so a student age can be below zero until migration refills it.
    survived: Floats
    special: Floats
    jobs_per_employed: Floats


def labor_tied_by_cohort(start: Floats, schedule: Floats, total: Floats, length: float) -> Floats:
    """Eq. 9.23-9.25, 9.49-9.51: ages under 65, half of each sex."""
    expected = length * (start.sum(axis=2) * schedule)[:, UNDER_65]
    return np.repeat(rake_uniform(expected, total, axis=1)[..., None] / 2, 2, axis=2)


def retirees_by_cohort(start: Floats, total: Floats) -> Floats:
    """Eq. 9.26, 9.48: ages 65 and over, like those who live there already."""
    return rake_proportional(np.maximum(start[:, AGED], TRACE), total, axis=(1, 2))


def without_negative_cells(cohorts: Floats, names: tuple[str, ...]) -> Floats:
    """Eq. 5.6-5.8 on a population: empty the cells below zero and keep each region's total."""
    totals = people(cohorts)
    if (totals < -TRACE).any():
        region = int(totals.argmin())
        raise ProjectionError(
            f"net migration takes {-totals[region]:,.0f} more people from {names[region]} than it has"
        )
    return rake_proportional(np.maximum(cohorts, TRACE), np.maximum(totals, 0.0), axis=(1, 2))


def estimated_population(before: BeforeMigration, cohorts: Floats, migration: Floats) -> Floats:
    """The general population of an estimate year whose ages and sexes are known."""
    total = people(before.survived) + migration
    shape = rake_proportional(cohorts, total + people(before.special), axis=(1, 2))
    return without_negative_cells(shape - before.special, before.names)


def state_population(
    before: BeforeMigration, missionaries: Floats, interval: Interval, assumptions: Assumptions
) -> Floats:
    """Eq. 9.27, 9.28: the state's general population at the end of the interval."""
    others = _state_non_missionary_migration(before, missionaries, interval)
    if interval.estimate is not None and interval.estimate.aged is not None:
        aged = people(before.survived + before.special, AGED)
        retirees = interval.estimate.aged.sum() - aged  # eq. 9.21
    else:
        aged_ratio = labor.aged_dependency(before.start)
        laboring = others / (1 + aged_ratio + labor.child_dependency(before.start))  # eq. 9.33
        retirees = laboring * aged_ratio  # eq. 9.34
    young, old = _with_migrants(
        before, missionaries, others - retirees, retirees, assumptions.state_schedule, interval
    )
    return np.concatenate([young, old], axis=1)


def county_population(
    before: BeforeMigration,
    state: Floats,
    aged_adjustment: Floats,
    interval: Interval,
    assumptions: Assumptions,
) -> Floats:
    """Eq. 9.45-9.53, 9.61-9.74: general populations that add to the `state` at each age and sex."""
    retirees = _county_retirees(before, state, interval, assumptions)
    given = interval.estimate.net_migration if interval.estimate else interval.county_targets
    if given is None:
        given = np.full(len(retirees), np.nan)
    free = np.isnan(given)
    labor_tied = given - retirees  # eq. 9.47
    if free.any():
        drawn = _county_job_migration(before, aged_adjustment, interval, assumptions)
        labor_tied = np.where(free, drawn, labor_tied)
    young, old = _with_migrants(before, 0.0, labor_tied, retirees, assumptions.county_schedule, interval)
    fitted = [
        _controlled(young, state[0, UNDER_65], free),
        _controlled(old, state[0, AGED], np.zeros_like(free)),
    ]
    return np.concatenate(fitted, axis=1)


def extra_migration(before: BeforeMigration, by_jobs: Floats, interval: Interval) -> Floats:
    """Each county's net migrants beyond those of `by_jobs`, the general population that its jobs give.

    They stand for what jobs do not explain, such as a suburb's cheaper land. Targets are left as they are.
    """
    if interval.population is not None:
        extra = interval.population - people(by_jobs + before.special)
    elif interval.extra_migration is not None:
        given = interval.county_targets
        free = np.ones(len(by_jobs), bool) if given is None else np.isnan(given)
        total = interval.extra_migration.sum() if interval.target is None else 0.0
        extra = interval.extra_migration * free
        extra += (total - extra.sum()) * shares(people(by_jobs) * free)
    else:
        return np.zeros(len(by_jobs))
    return np.maximum(extra, -LARGEST_EXTRA_LOSS * people(by_jobs, UNDER_65))


def _state_non_missionary_migration(
    before: BeforeMigration, missionaries: Floats, interval: Interval
) -> Floats:
    if interval.estimate is not None:
        return np.asarray(interval.estimate.net_migration.sum() - people(missionaries))  # eq. 9.20
    if interval.target is not None:
        return interval.target - people(missionaries)  # eq. 9.32
    residents = before.survived + missionaries + before.special  # eq. 9.37
    laboring = labor.laboring_migrants(
        interval.jobs.sum(keepdims=True),
        labor.employed(residents, interval.state),
        before.jobs_per_employed,
    )
    dependents = labor.aged_dependency(before.start) + labor.child_dependency(before.start)
    return laboring * (1 + dependents)


def _county_retirees(
    before: BeforeMigration, state: Floats, interval: Interval, assumptions: Assumptions
) -> Floats:
    aged = people(before.survived, AGED)
    if interval.estimate is not None and interval.estimate.aged is not None:
        return interval.estimate.aged - people(before.special, AGED) - aged  # eq. 9.45
    state_aged = float(people(state, AGED)[0])
    retirees = county_retirement_migration(
        state_aged - aged.sum(),
        interval.length * assumptions.retirement_pattern,
        np.maximum(aged, TRACE),
        assumptions.retirement_band,
    )
    limit = assumptions.max_flow * np.abs(aged)
    staying = aged + np.clip(retirees, -limit, limit)  # eq. 9.74
    return rake_proportional(np.maximum(staying, TRACE), state_aged) - aged


def _county_job_migration(
    before: BeforeMigration, aged_adjustment: Floats, interval: Interval, assumptions: Assumptions
) -> Floats:
    laboring = labor.laboring_migrants(
        labor.commuting_adjusted_jobs(assumptions.reverse_commuting, interval.jobs),
        labor.employed(before.survived + before.special, interval.counties, aged_adjustment),
        before.jobs_per_employed,
    )
    labor_tied = (1 + labor.child_dependency(before.start)) * laboring  # eq. 9.68
    young = people(before.survived, UNDER_65)
    return np.maximum(labor_tied, np.maximum(-assumptions.max_flow * young, TRACE - young))


def _with_migrants(
    before: BeforeMigration,
    missionaries: Floats | float,
    labor_tied: Floats,
    retirees: Floats,
    schedule: Floats,
    interval: Interval,
) -> tuple[Floats, Floats]:
    """Eq. 9.52: the cohorts under 65, and those of 65 and over."""
    present = before.survived + missionaries
    movers = labor_tied_by_cohort(before.start, schedule, labor_tied, interval.length)
    young = present[:, UNDER_65] + movers
    old = present[:, AGED] + retirees_by_cohort(before.start, retirees)
    return without_negative_cells(young, before.names), without_negative_cells(old, before.names)


def _controlled(seed: Floats, state: Floats, free: Bools) -> Floats:
    """Eq. 9.53: meet the state at each age and sex. Only `free` counties change their totals."""
    if free.all():
        return rake_proportional(seed, state, axis=0)
    totals = people(seed)
    left = state.sum() - totals[~free].sum()
    if free.any() and left > 0:
        totals[free] = rake_proportional(totals[free], left)
    elif free.any() or abs(left) > 1e-9 * state.sum() + TRACE:
        raise ProjectionError("the counties' net migration cannot add to the state's")
    totals = rake_proportional(totals, state.sum())
    return fit(seed, [((0,), totals), ((1, 2), state)], tolerance=1e-12, max_steps=20_000)
