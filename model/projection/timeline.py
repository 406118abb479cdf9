"""The order of the projection (chapter 3): each interval, the state and then its counties."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.demography.raking import RakingError
from tiebout.model.projection import labor, migration, missionaries
from tiebout.model.projection import natural_increase as natural
from tiebout.model.projection.inputs import (
    AGED,
    TRACE,
    Assumptions,
    Interval,
    Launch,
    ProjectionError,
    Rates,
    Regime,
)
from tiebout.model.projection.labor import people
from tiebout.model.projection.results import Outcome, Projection, check_identities, stacked


@dataclass
class _Level:
    """What the state, or the counties, carry from one interval to the next."""

    names: tuple[str, ...]
    general: Floats
    special: Floats
    jobs_per_employed: Floats
    outcomes: list[Outcome] = field(default_factory=list)
    extra_migration: list[Floats] = field(default_factory=list)

    @property
    def population(self) -> Floats:
        return self.general + self.special


@dataclass(frozen=True)
class _Events:
    deaths: Floats
    births: Floats


def project(launch: Launch, intervals: Sequence[Interval], assumptions: Assumptions) -> Projection:
    """Carry the launch population through the intervals, and check the result."""
    state, counties = _launch_levels(launch, assumptions)
    rates = assumptions.departure_rates
    departure_rates = np.zeros_like(state.general[0]) if rates is None else rates
    away = missionaries.steady_stock(state.general[0], departure_rates)
    net_missionaries, stocks = [], []
    adjustments: list[Floats] = []
    for interval in intervals:
        try:
            returned, away = _advance(
                state, counties, away, departure_rates, adjustments, interval, assumptions
            )
        except (ProjectionError, RakingError) as error:
            raise ProjectionError(f"{interval.year}: {error}") from error
        net_missionaries.append(returned)
        stocks.append(away.sum())
    projection = Projection(
        years=tuple(interval.year for interval in intervals),
        regimes=tuple(interval.regime for interval in intervals),
        state=stacked(state.outcomes),
        counties=stacked(counties.outcomes),
        missionary_migration=np.array(net_missionaries),
        missionaries_away=np.array(stocks),
        aged_adjustment=_mean_adjustment(adjustments, counties),
        extra_migration=np.array(counties.extra_migration),
    )
    check_identities(projection, launch)
    return projection


def _launch_levels(launch: Launch, assumptions: Assumptions) -> tuple[_Level, _Level]:
    general = launch.population - launch.special
    if (general < 0).any():
        name = launch.names[np.argwhere(general < 0)[0][0]]
        raise ProjectionError(f"the special population of {name} exceeds one of its cohorts")
    jobs = labor.commuting_adjusted_jobs(assumptions.reverse_commuting, launch.jobs)
    jobs_each = labor.jobs_per_employed(jobs, launch.population, launch.counties)
    state_jobs_each = labor.jobs_per_employed(_total(launch.jobs), _total(launch.population), launch.state)
    return (
        _Level(("the state",), _total(general), _total(launch.special), state_jobs_each),
        _Level(launch.names, general, launch.special, jobs_each),
    )


def _advance(
    state: _Level,
    counties: _Level,
    away: Floats,
    departure_rates: Floats,
    adjustments: list[Floats],
    interval: Interval,
    assumptions: Assumptions,
) -> tuple[float, Floats]:
    """Move both levels through one interval; return net missionaries and those still away."""
    closed = interval.regime is Regime.CLOSED
    if closed:
        for level in (state, counties):
            level.general, level.special = level.population, np.zeros_like(level.special)
    state_events = _events(state, None, interval, assumptions)
    county_events = _events(counties, state_events, interval, assumptions)
    state_before = _before_migration(state, state_events, interval)
    before = _before_migration(counties, county_events, interval)
    extra = np.zeros(len(counties.names))
    if closed:
        returned, state_end, end = 0.0, state_before.survived, before.survived
    else:
        net, away = missionaries.missionary_migration(
            state_before.survived[0], departure_rates, away, interval.length
        )
        returned = float(net.sum())
        adjustment = _mean_adjustment(adjustments, counties)
        state_end, end = _migrate(state_before, before, net[None], adjustment, interval, assumptions)
        extra = migration.extra_migration(before, end, interval)
        if extra.any():
            moved = people(end - before.survived) + extra
            given = replace(interval, target=float(moved.sum()), county_targets=moved)
            state_end, end = _migrate(state_before, before, net[None], adjustment, given, assumptions)
    counties.extra_migration.append(extra)
    if interval.regime is Regime.ESTIMATE and interval.length == 1:
        adjustments.append(
            labor.aged_labor_force_adjustment(  # eq. 9.59
                before.survived + before.special,
                end + before.special,
                interval.counties.participation,
            )
        )
    jobs = labor.commuting_adjusted_jobs(assumptions.reverse_commuting, interval.jobs)
    hold = assumptions.hold_jobs_per_employed and interval.regime is Regime.JOBS
    state_jobs = _total(interval.jobs)
    _close(state, state_events, state_before, state_end, interval.state, state_jobs, interval, hold)
    _close(counties, county_events, before, end, interval.counties, jobs, interval, hold)
    return returned, away


def _events(level: _Level, state: _Events | None, interval: Interval, assumptions: Assumptions) -> _Events:
    """Deaths, then births: of the state or, given the state's, of the counties."""
    population, estimate = level.population, interval.estimate
    rates = interval.state if state is None else interval.counties

    def final(events: Floats, name: str, uniform: bool) -> Floats:
        published = None if estimate is None else getattr(estimate, name)
        if published is not None:
            totals = _total(published) if state is None else published
            events = natural.rake_to_published(events, totals, uniform=uniform)
        if state is None:
            return events
        return natural.control_to_state(events, getattr(state, name), published)

    deaths = natural.expected_deaths(population, rates.death, interval.length)
    deaths = final(deaths, "deaths", assumptions.uniform_deaths)
    deaths = natural.limit_to_living(deaths, population, keep_cohorts=state is not None)
    women = natural.midpoint_women(population, deaths)
    births = natural.expected_births(women, rates.birth, interval.length)
    return _Events(deaths, final(births, "births", assumptions.uniform_births))


def _before_migration(level: _Level, events: _Events, interval: Interval) -> migration.BeforeMigration:
    survivors = level.general - events.deaths  # eq. 6.7
    return migration.BeforeMigration(
        names=level.names,
        start=level.general,
        survived=natural.aged_and_survived(survivors, events.births, interval.length),
        special=level.special,
        jobs_per_employed=level.jobs_per_employed * interval.job_holding_growth,
    )


def _migrate(
    state: migration.BeforeMigration,
    counties: migration.BeforeMigration,
    net_missionaries: Floats,
    aged_adjustment: Floats,
    interval: Interval,
    assumptions: Assumptions,
) -> tuple[Floats, Floats]:
    """The general populations of the state and the counties at the end of the interval."""
    estimate = interval.estimate
    if estimate is not None and estimate.cohorts is not None:
        end = migration.estimated_population(counties, estimate.cohorts, estimate.net_migration)
        return _total(end), end
    state_end = migration.state_population(state, net_missionaries, interval, assumptions)
    end = migration.county_population(counties, state_end, aged_adjustment, interval, assumptions)
    return state_end, end


def _close(
    level: _Level,
    events: _Events,
    before: migration.BeforeMigration,
    general: Floats,
    rates: Rates,
    jobs: Floats,
    interval: Interval,
    hold_jobs_per_employed: bool,
) -> None:
    """Record the interval and make its end the start of the next."""
    start, end, length = level.population, general + level.special, interval.length
    women = natural.midpoint_women(start, events.deaths)
    jobs_each = labor.jobs_per_employed(jobs, end, rates)  # eq. 9.29, 9.58
    death_rates = _observed(events.deaths / length, start, rates.death)  # eq. 6.6
    birth_rates = _observed(events.births.sum(axis=2) / length, women, rates.birth)  # eq. 7.8
    level.outcomes.append(
        Outcome(
            population=end,
            deaths=events.deaths,
            births=events.births,
            migration=end - natural.aged_and_survived(start - events.deaths, events.births, length),
            labor_force=labor.labor_force(end, rates.participation),
            retirement_migration=people(general - before.survived, AGED),  # eq. 9.56
            resident_jobs=jobs,
            jobs_per_employed=jobs_each,
            total_fertility=birth_rates.sum(axis=1),
            life_expectancy=natural.life_expectancy(np.minimum(death_rates, 1.0)),
        )
    )
    level.general = general
    level.jobs_per_employed = before.jobs_per_employed if hold_jobs_per_employed else jobs_each


def _observed(events: Floats, at_risk: Floats, assumed: Floats) -> Floats:
    """Events per person; the assumed rate where a cohort is empty."""
    return np.where(at_risk > 10 * TRACE, events / np.maximum(at_risk, TRACE), assumed)


def _mean_adjustment(adjustments: list[Floats], counties: _Level) -> Floats:
    """Eq. 9.60, over the whole estimate years so far."""
    return np.mean(adjustments, axis=0) if adjustments else np.ones(len(counties.names))


def _total(by_county: Floats) -> Floats:
    return by_county.sum(axis=0, keepdims=True)
