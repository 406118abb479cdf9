"""The population history of the states."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints
from tiebout.model.demography.inputs import MILITARY
from tiebout.model.demography.nation import immigrant_profile, launch_year
from tiebout.model.demography.special import special_year
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.population import components, labor, special, tables, vital
from tiebout.pipeline.history.population.cubes import state_cubes
from tiebout.pipeline.history.population.margins import state_margins
from tiebout.pipeline.history.population.records import FIRST_YEAR, PlacePeople
from tiebout.pipeline.history.population.survey import Survey
from tiebout.pipeline.history.tables import STATE_INDUSTRY, STATE_REGION
from tiebout.pipeline.reference.classifications import industries


def bea_population(context: Context, table: Table) -> tuple[list[str], Ints, Floats]:
    """The places, the history years, and their population as (H, P)."""
    rows = context.scan(table).select("fips", "year", "population").collect()
    places, years = sorted(rows["fips"].unique()), np.arange(FIRST_YEAR, context.vintage + 1)
    return places, years, to_array(rows, "population", {"year": years.tolist(), "fips": places})


def _military_jobs(context: Context, places: Sequence[str]) -> Floats:
    rows = context.scan(STATE_INDUSTRY).filter(
        pl.col("year") == context.vintage, industry=industries.MILITARY
    )
    return np.nan_to_num(to_array(rows.select("fips", "jobs").collect(), "jobs", {"fips": places}))


def recent_years(parameters: Mapping[str, float]) -> slice:
    return slice(-round(parameters["migration_pattern_years"]), None)


def state_people(context: Context, parameters: Mapping[str, float]) -> tuple[PlacePeople, Floats]:
    """The states' people, and their cubes in every year."""
    states, years, population = bea_population(context, STATE_REGION)
    outlook, survey = context.load(tables.NATIONAL_OUTLOOK), Survey(context.read(tables.STATE_ACS))
    profiles = special.age_profiles(survey)
    military = special.state_military(survey, states, _military_jobs(context, states), population[-1])
    margins = state_margins(context, states, population, military[:, None, None] * profiles[MILITARY])
    cubes = state_cubes(outlook.reference, margins, years, population)
    cohorts = cubes[-1]

    students = special.state_students(survey, states, cohorts, parameters["students_away_share"])
    counts = special.special_counts(
        military, students, context.read(tables.GROUP_QUARTERS), states, parameters
    )
    kinds = special.special_cubes(counts, profiles, cohorts)
    kinds *= special.room_for(kinds.sum(axis=0), cohorts)
    apart = special_year(kinds)

    nation, half_weight = (
        launch_year(cohorts.sum(axis=0), outlook.projection),
        parameters["vital_half_weight_events"],
    )
    mothers, dying = vital.state_patterns(
        context.read(tables.VITAL_EVENTS),
        states,
        cohorts,
        apart,
        nation.fertility,
        nation.mortality,
        half_weight,
    )
    exposure = vital.exposure(
        cubes, apart, nation.fertility * mothers[..., None], nation.mortality * dying[..., None]
    )
    published = components.published_components(context.read(tables.CENSUS_ESTIMATES), states, years)
    birth_level = vital.level_factors(published["births"], exposure.births, half_weight)
    death_level = vital.level_factors(published["deaths"], exposure.deaths.sum(axis=-1), half_weight)

    immigrants, recent = immigrant_profile(nation.immigrants), recent_years(parameters)
    migrants = components.migrants_by_age(exposure, published, immigrants)
    labor_force, unemployed = labor.state_labor(context, states, years)
    people = PlacePeople(
        fips=states,
        years=years,
        population=population,
        components=components.all_components(population, published, migrants),
        labor_force=labor_force,
        unemployed=unemployed,
        cohorts=cohorts,
        special=kinds,
        fertility_ratio=mothers * birth_level[:, None],
        mortality_ratio=dying * death_level[:, None, None],
        immigrant_share=components.immigrant_shares(
            published["international_migration"][recent].mean(axis=0), cohorts, immigrants
        ),
        mobility=survey.mobility(states)[0],
        net_migrants=migrants.net[recent].mean(axis=0),
        at_risk=migrants.at_risk[recent].mean(axis=0),
        participation_ratio=labor.participation_ratios(survey, states, cohorts, outlook.participation[0]),
    )
    return people, cubes
