"""Steps that learn from history how regional growth persists."""

import polars as pl

from tiebout.pipeline.engine.context import Context, Reader
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.forecast.trends import fitting as trends
from tiebout.pipeline.forecast.trends import tables
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.sic.tables import COUNTY_SECTOR, STATE_CONVERTED
from tiebout.pipeline.history.structural.tables import STATE_PRICE_HISTORY
from tiebout.pipeline.history.tables import COUNTY_REGION, STATE_INDUSTRY, STATE_REGION
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

LONG_STATE_INCOME = bea.regional_source(
    "SAINC4",
    "state income and population before 1998",
    bea.live_zip("SAINC"),
    default="regional trends are learned from the years since 1998",
)
STATE_OUTPUTS = (tables.STATE_TREND, tables.STATE_TREND_COEFFICIENT, tables.STATE_TOTALS)
COUNTY_OUTPUTS = (tables.COUNTY_TREND, tables.COUNTY_TREND_COEFFICIENT, tables.COUNTY_TOTALS)


def state_places(reader: Reader, older: RegionalTable | None) -> trends.Places:
    parts = (
        reader.scan(table).select("fips", "year", "industry", "jobs")
        for table in (STATE_CONVERTED, STATE_INDUSTRY)
    )
    totals, prices = reader.read(STATE_REGION), reader.read(STATE_PRICE_HISTORY)
    return trends.states(pl.concat(parts).collect(), totals, older, prices, reader.load(NATIONAL_PATH))


def county_places(reader: Reader, older: RegionalTable) -> trends.Places:
    return trends.counties(
        reader.read(COUNTY_SECTOR), reader.read(COUNTY_REGION), older, reader.load(NATIONAL_PATH)
    )


@step(
    outputs=STATE_OUTPUTS,
    inputs=[STATE_INDUSTRY, STATE_CONVERTED, STATE_REGION, STATE_PRICE_HISTORY, NATIONAL_PATH],
    sources=[LONG_STATE_INCOME],
)
def state_trends(context: Context) -> Outputs:
    """Each state's expected share of the nation's jobs, people and income over ten years."""
    places = state_places(context, bea.read_optional(context, LONG_STATE_INCOME, trends.FIRST_YEAR))
    return dict(zip(STATE_OUTPUTS, trends.fit(places), strict=True))


@step(
    outputs=COUNTY_OUTPUTS,
    inputs=[COUNTY_SECTOR, COUNTY_REGION, NATIONAL_PATH],
    sources=[bea.COUNTY_INCOME],
    counties=True,
)
def county_trends(context: Context) -> Outputs:
    """Each county's expected share of its state's jobs, people and income over ten years."""
    places = county_places(context, bea.read_source(context, bea.COUNTY_INCOME, trends.FIRST_YEAR))
    return dict(zip(COUNTY_OUTPUTS, trends.fit(places), strict=True))
