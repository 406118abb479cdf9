"""Demographic sources, parsed and put on the county areas."""

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population import tables
from tiebout.pipeline.history.population.survey import COUNTY_SURVEY, STATE_SURVEY
from tiebout.pipeline.reference.geography.crosswalk import (
    is_state,
    pairs_to_areas,
    require_places,
    state_of,
    to_areas,
)
from tiebout.pipeline.sources.cdc.wonder import VITAL_RATES, read_wonder
from tiebout.pipeline.sources.census import acs, commuting_flows, group_quarters, population_totals
from tiebout.pipeline.sources.reading.blocks import nearest_year


@step(
    outputs=[tables.CENSUS_ESTIMATES, tables.NATIONAL_ESTIMATES],
    inputs=[PLACE],
    sources=[population_totals.POPULATION_TOTALS],
)
def census_estimates(context: Context) -> Outputs:
    places = context.read(PLACE)["fips"].to_list()
    regional, national = [], []
    for file, rows in population_totals.read_series(
        context.files(population_totals.POPULATION_TOTALS)
    ).items():
        context.used(file, release=f"Vintage {population_totals.edition(file)}")
        states = rows.filter(is_state(), pl.col("fips").is_in(places))
        national.append(states.group_by("census", "year").agg(pl.sum("population", "births", "deaths")))
        known = rows.filter(pl.col("year") <= context.vintage)
        regional.append(
            require_places(to_areas(known, population_totals.VALUES, ["census", "year"]), places, str(file))
        )
    return {
        tables.CENSUS_ESTIMATES: pl.concat(regional),
        tables.NATIONAL_ESTIMATES: pl.concat(national).sort("census", "year"),
    }


@step(outputs=[tables.GROUP_QUARTERS], inputs=[PLACE], sources=[group_quarters.GROUP_QUARTERS])
def census_group_quarters(context: Context) -> Outputs:
    files = {population_totals.edition(file): file for file in context.files(group_quarters.GROUP_QUARTERS)}
    if not files:
        return {tables.GROUP_QUARTERS: empty(tables.GROUP_QUARTERS)}
    year = nearest_year(files, context.vintage)
    context.used(files[year], year=year)
    rows = to_areas(group_quarters.read_group_quarters(files[year]), list(group_quarters.TYPES))
    counties = require_places(rows, context.read(PLACE)["fips"].to_list(), str(files[year]))
    states = counties.with_columns(state_of()).group_by("fips").sum()
    return {tables.GROUP_QUARTERS: pl.concat([states, counties]).with_columns(year=year).sort("fips")}


@step(outputs=[tables.STATE_ACS], sources=[STATE_SURVEY])
def acs_people(context: Context) -> Outputs:
    return {tables.STATE_ACS: acs.read_nearest(context, STATE_SURVEY).filter(is_state())}


@step(outputs=[tables.COUNTY_ACS], sources=[COUNTY_SURVEY], counties=True)
def acs_county_people(context: Context) -> Outputs:
    rows = acs.read_nearest(context, COUNTY_SURVEY).filter(~is_state())
    return {tables.COUNTY_ACS: to_areas(rows, ["estimate"], ["table", "line", "year"])}


@step(outputs=[tables.VITAL_EVENTS], sources=[VITAL_RATES])
def vital_events(context: Context) -> Outputs:
    exports = {file: read_wonder(file) for file in context.files(VITAL_RATES)}
    exports = {file: rows for file, rows in exports.items() if not rows.is_empty()}
    chosen = [empty(tables.VITAL_EVENTS)]
    for file, rows in exports.items():
        rivals = [other["year"][0] for other in exports.values() if other["kind"][0] == rows["kind"][0]]
        if rows["year"][0] == nearest_year(rivals, context.vintage):
            context.used(file, year=rows["year"][0])
            chosen.append(rows)
    key = [column.name for column in tables.VITAL_EVENTS.key]
    return {
        tables.VITAL_EVENTS: pl.concat(chosen, how="vertical_relaxed").unique(key, keep="first").sort(key)
    }


@step(outputs=[tables.COMMUTERS], inputs=[PLACE], sources=[commuting_flows.COMMUTING_FLOWS])
def commuters(context: Context) -> Outputs:
    files = {
        commuting_flows.survey_year(file): file for file in context.files(commuting_flows.COMMUTING_FLOWS)
    }
    if not files:
        return {tables.COMMUTERS: empty(tables.COMMUTERS)}
    year = max((year for year in files if year <= context.vintage), default=min(files))
    context.used(files[year], year=year)
    flows = pairs_to_areas(commuting_flows.read_flows(files[year]), ["workers"], ("home", "work"))
    for end in ("home", "work"):
        flows = require_places(flows, context.read(PLACE)["fips"].to_list(), str(files[year]), end)
    return {tables.COMMUTERS: flows}
