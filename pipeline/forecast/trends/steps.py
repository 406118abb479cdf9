"""Steps that learn from history how regional growth persists."""

import polars as pl

from tiebout.pipeline.engine.context import Context, Reader
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.forecast.trends import fitting as trends
from tiebout.pipeline.forecast.trends import tables
from tiebout.pipeline.forecast.trends.series import FIRST_YEAR, long_totals
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.population.tables import CENSUS_ESTIMATES
from tiebout.pipeline.history.structural.tables import STATE_PRICE_HISTORY
from tiebout.pipeline.history.tables import COUNTY_INDUSTRY, COUNTY_REGION, STATE_INDUSTRY, STATE_REGION
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea import regional_sic
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

LONG_STATE_INCOME = bea.STATE_TOTALS
STATE_OUTPUTS = (tables.STATE_TREND, tables.STATE_TREND_COEFFICIENT, tables.STATE_TOTALS)
COUNTY_OUTPUTS = (tables.COUNTY_TREND, tables.COUNTY_TREND_COEFFICIENT, tables.COUNTY_TOTALS)
STATE_INPUTS = (STATE_INDUSTRY, STATE_REGION, STATE_PRICE_HISTORY, NATIONAL_PATH)
COUNTY_INPUTS = (COUNTY_INDUSTRY, COUNTY_REGION, NATIONAL_PATH)


def state_places(
    reader: Reader, older: RegionalTable | None, totals: pl.DataFrame | None = None
) -> trends.Places:
    """From the long `totals`, or else from history and BEA's `older` table."""
    jobs = reader.scan(STATE_INDUSTRY).filter(year=reader.vintage).collect()
    totals = reader.read(STATE_REGION) if totals is None else totals
    return trends.states(jobs, totals, older, reader.read(STATE_PRICE_HISTORY), reader.load(NATIONAL_PATH))


def county_places(
    reader: Reader, older: RegionalTable | None, totals: pl.DataFrame | None = None
) -> trends.Places:
    sector = pl.col("industry").replace_strict({each.code: each.sector for each in INDUSTRIES})
    rows = reader.scan(COUNTY_INDUSTRY).filter(year=reader.vintage)
    jobs = rows.group_by("fips", "year", sector=sector).agg(pl.col("jobs").sort().sum()).collect()
    totals = reader.read(COUNTY_REGION) if totals is None else totals
    return trends.counties(jobs, totals, older, reader.load(NATIONAL_PATH))


@step(outputs=STATE_OUTPUTS, inputs=[*STATE_INPUTS, CENSUS_ESTIMATES], sources=[LONG_STATE_INCOME])
def state_trends(context: Context) -> Outputs:
    """Each state's expected share of the nation's jobs, people and income over ten years."""
    income = bea.read_optional(context, LONG_STATE_INCOME, FIRST_YEAR)
    totals = long_totals(context.read(STATE_REGION), income, estimates=context.read(CENSUS_ESTIMATES))
    return dict(zip(STATE_OUTPUTS, trends.fit(state_places(context, None, totals)), strict=True))


@step(
    outputs=COUNTY_OUTPUTS,
    inputs=[*COUNTY_INPUTS, CENSUS_ESTIMATES],
    sources=[bea.COUNTY_INCOME, regional_sic.COUNTY_JOBS],
    counties=True,
)
def county_trends(context: Context) -> Outputs:
    """Each county's expected share of its state's jobs, people and income over ten years."""
    totals = long_totals(
        context.read(COUNTY_REGION),
        bea.read_source(context, bea.COUNTY_INCOME, FIRST_YEAR),
        bea.read_optional(context, regional_sic.COUNTY_JOBS, FIRST_YEAR),
        context.read(CENSUS_ESTIMATES),
    )
    return dict(zip(COUNTY_OUTPUTS, trends.fit(county_places(context, None, totals)), strict=True))
