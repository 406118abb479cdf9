"""Joins a state's data, its jobs and a variant into the model's inputs, and runs the model."""

from collections.abc import Mapping
from dataclasses import fields, replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import AGES, FEMALE, SEXES
from tiebout.model.projection import households, labor, missionaries
from tiebout.model.projection.inputs import Assumptions, Interval, Launch, Rates
from tiebout.model.projection.timeline import project
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.forecast.projection import migration_targets, vital_rates
from tiebout.pipeline.forecast.projection.frames import Projected
from tiebout.pipeline.forecast.projection.jobs import extended, with_user_jobs
from tiebout.pipeline.forecast.projection.state_data import Outlook, StateData
from tiebout.pipeline.forecast.projection.user_tables import read_special
from tiebout.pipeline.forecast.projection.variants import Variant
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.sources.reading.cells import refuse

CENSUS_TO_JULY = 0.25
Files = Mapping[str, RawFile]


def project_state(
    data: StateData,
    jobs: Floats,
    variant: Variant | None = None,
    files: Files | None = None,
    *,
    population: Floats | None = None,
    extra_migration: Floats | None = None,
) -> Projected:
    """Project a state from `jobs` [year, county], whose first row is the vintage year.

    Without a variant, the projection is as long as `jobs`. `files` are the variant's, by section.
    `population` and `extra_migration` are laid out as `jobs`, and act after the estimates end.
    """
    variant, files = variant or Variant(name="baseline", years=len(jobs) - 1), files or {}
    if variant.years >= len(data.outlook.job_holding):
        raise TieboutError(
            f"The default rates end {len(data.outlook.job_holding) - 1} years from the vintage."
        )
    values = parameters.values(variant.parameters)
    jobs = _variant_jobs(data, jobs, variant, files)
    special = _special(data, files.get("special_populations"))
    intervals = _intervals(data, jobs, variant, files, values["projection_ramp_years"])
    for name, path in (("population", population), ("extra_migration", extra_migration)):
        if path is not None:
            intervals = [
                each if each.estimate else replace(each, **{name: path[each.year - data.vintage]})
                for each in intervals
            ]
    first, census = intervals[0], data.postcensal.launch
    launch = Launch(data.places.names, census, special, first.jobs, first.state, first.counties)
    projection = project(launch, intervals, _assumptions(data, special, variant, values))
    population = projection.counties.population
    in_quarters = households.group_quarters(population, _quarters(data, variant))
    return Projected(
        places=data.places,
        projection=projection,
        jobs=np.array([interval.jobs for interval in intervals]),
        group_quarters=in_quarters,
        households=households.households(population, in_quarters, data.headship),
    )


def _variant_jobs(data: StateData, jobs: Floats, variant: Variant, files: Files) -> Floats:
    jobs = extended(jobs, variant.years + 1)
    if "jobs" in files:
        jobs = with_user_jobs(jobs, data.vintage, files["jobs"], data.places)
    known = len(data.postcensal.estimates) - len(data.postcensal.jobs)
    faster = np.power(
        1 + variant.jobs.extra_growth / 100, (np.arange(len(jobs)) - known).clip(0), dtype=float
    )
    return jobs * faster[:, None]


def _special(data: StateData, file: RawFile | None) -> Floats:
    """The default special populations, with the user's for each county that the file names."""
    if file is None:
        return data.special
    rows = read_special(file, data.places)
    cells = tuple(rows[name].to_numpy() for name in ("county", "age", "sex"))
    too_many = pl.Series(rows["population"].to_numpy() > data.postcensal.launch[cells])
    refuse(file, rows, too_many, "population", f"is more than the cohort of {data.postcensal.census_year}")
    special = data.special.copy()
    special[cells[0]] = 0.0
    special[cells] = rows["population"].to_numpy()
    return special


def _outlook(data: StateData, variant: Variant, files: Files, ramp_years: float) -> Outlook:
    count = variant.years + 1
    default = Outlook(*(getattr(data.outlook, field.name)[:count] for field in fields(Outlook)))
    shared = data.population, data.vintage
    birth = vital_rates.birth_rates(
        default.birth, *shared, variant.fertility, files.get("fertility"), data.places
    )
    death = vital_rates.death_rates(
        default.death, *shared, variant.mortality, files.get("mortality"), data.places
    )
    birth *= vital_rates.ramp(variant.fertility.ramp_percent, count, ramp_years)[:, None, None]
    death *= vital_rates.ramp(variant.mortality.ramp_percent, count, ramp_years)[:, None, None, None]
    outlook = replace(default, birth=birth, death=np.minimum(death, vital_rates.HIGHEST_DEATH_RATE))
    if variant.jobs.follow_nation:
        return outlook
    steady = np.broadcast_to(outlook.employment[0], outlook.employment.shape)
    return replace(outlook, employment=steady, job_holding=np.ones(count))


def _rates(data: StateData, outlook: Outlook) -> list[tuple[Rates, Rates]]:
    """The state's and the counties' rates from the census on. The state's are its counties' average."""
    past = data.postcensal
    working = np.minimum(outlook.participation[0] * past.participation[..., None, None], 1.0)
    counties = [
        Rates(outlook.death[0], outlook.birth[0], participation, employment)
        for participation, employment in zip(working, past.employment, strict=True)
    ]
    later = zip(outlook.death, outlook.birth, outlook.participation, outlook.employment, strict=True)
    counties += [Rates(*year) for year in later][1:]
    force = labor.people(labor.labor_force(data.population, outlook.participation[0]))
    weights = data.population, data.population[..., FEMALE], data.population, force

    def state(rates: Rates) -> Rates:
        pairs = zip(fields(Rates), weights, strict=True)
        return Rates(*(vital_rates.state_rates(getattr(rates, f.name)[None], w)[0] for f, w in pairs))

    return [(state(rates), rates) for rates in counties]


def _intervals(
    data: StateData, jobs: Floats, variant: Variant, files: Files, ramp_years: float
) -> list[Interval]:
    past, outlook = data.postcensal, _outlook(data, variant, files, ramp_years)
    estimates = migration_targets.estimates_by_year(past, files.get("estimates"), data.places)
    projected = range(max(estimates) + 1, data.vintage + variant.years + 1)
    state, counties = migration_targets.targets(
        variant.migration, files.get("migration"), data.places, projected
    )
    jobs = np.concatenate([past.jobs[:-1], jobs])
    intervals = []
    for at, rates in enumerate(_rates(data, outlook)):
        year = past.census_year + at
        interval = Interval(
            year, *rates, jobs[at], 1.0 if at else CENSUS_TO_JULY, estimate=estimates.get(year)
        )
        if year in projected:
            step, ahead = year - projected.start, year - data.vintage
            interval = replace(
                interval,
                job_holding_growth=outlook.job_holding[ahead] / outlook.job_holding[ahead - 1],
                target=None if np.isnan(state[step]) else state[step],
                county_targets=counties[step],
                closed=variant.migration.closed,
            )
        intervals.append(interval)
    return intervals


def _assumptions(
    data: StateData, special: Floats, variant: Variant, values: Mapping[str, float]
) -> Assumptions:
    departure_rates, schedule = None, data.state_schedule
    if variant.missionaries is not None:
        departure_rates = np.zeros((AGES, len(SEXES)))
        for sex, name in enumerate(SEXES):
            for age, rate in getattr(variant.missionaries, name).items():
                departure_rates[age, sex] = rate
        schedule = schedule - _usual_missionary_rates(
            (data.population - special).sum(axis=0), departure_rates
        )
    return Assumptions(
        state_schedule=schedule,
        county_schedule=data.county_schedule,
        reverse_commuting=data.reverse_commuting,
        retirement_pattern=data.retirement_pattern,
        retirement_band=values["projection_retirement_band"],
        max_flow=values["projection_max_flow"],
        departure_rates=departure_rates,
        uniform_deaths=variant.mortality.raking == "uniform",
        uniform_births=variant.fertility.raking == "uniform",
        hold_jobs_per_employed=variant.jobs.hold_jobs_per_employed,
    )


def _usual_missionary_rates(general: Floats, departure_rates: Floats) -> Floats:
    """Net missionaries per person by age. The observed schedule holds them already."""
    stock = missionaries.steady_stock(general, departure_rates)
    net, _ = missionaries.missionary_migration(general, departure_rates, stock, 1.0)
    return ratio(net.sum(axis=1), general.sum(axis=1))


def _quarters(data: StateData, variant: Variant) -> households.Quarters:
    kinds = {kind: np.zeros_like(data.population) for kind in ("constant", "share", "middle")}
    for name, residents in data.quarters.items():
        kinds[getattr(variant.group_quarters, name)] += residents
    return households.Quarters(data.population, **kinds)
