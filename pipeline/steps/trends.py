"""Steps that learn from history how regional growth persists."""

import polars as pl

from tiebout.pipeline.calibration import trends
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.tables import trends as tables
from tiebout.pipeline.tables.history import COUNTY_REGION, STATE_INDUSTRY, STATE_REGION
from tiebout.pipeline.tables.sic import COUNTY_SECTOR, STATE_CONVERTED
from tiebout.pipeline.tables.structure import NATIONAL_PATH

LONG_STATE_INCOME = bea.regional_source(
    "SAINC4",
    "state income and population before 1998",
    bea.live_zip("SAINC"),
    default="regional trends are learned from the years since 1998",
)
STATE_OUTPUTS = (tables.STATE_TREND, tables.STATE_TREND_COEFFICIENT, tables.STATE_TOTALS)
COUNTY_OUTPUTS = (tables.COUNTY_TREND, tables.COUNTY_TREND_COEFFICIENT, tables.COUNTY_TOTALS)


@step(
    outputs=STATE_OUTPUTS,
    inputs=[STATE_INDUSTRY, STATE_CONVERTED, STATE_REGION, NATIONAL_PATH],
    sources=[LONG_STATE_INCOME],
)
def state_trends(context: Context) -> Outputs:
    """Each state's expected share of the nation's jobs, people and income over ten years."""
    parts = (
        context.scan(table).select("fips", "year", "industry", "jobs")
        for table in (STATE_CONVERTED, STATE_INDUSTRY)
    )
    older = bea.read_optional(context, LONG_STATE_INCOME, trends.FIRST_YEAR)
    found = trends.state_trends(
        pl.concat(parts).collect(), context.read(STATE_REGION), older, context.load(NATIONAL_PATH)
    )
    return dict(zip(STATE_OUTPUTS, found, strict=True))


@step(
    outputs=COUNTY_OUTPUTS,
    inputs=[COUNTY_SECTOR, COUNTY_REGION, NATIONAL_PATH],
    sources=[bea.COUNTY_INCOME],
    counties=True,
)
def county_trends(context: Context) -> Outputs:
    """Each county's expected share of its state's jobs, people and income over ten years."""
    older = bea.read_source(context, bea.COUNTY_INCOME, trends.FIRST_YEAR)
    found = trends.county_trends(
        context.read(COUNTY_SECTOR), context.read(COUNTY_REGION), older, context.load(NATIONAL_PATH)
    )
    return dict(zip(COUNTY_OUTPUTS, found, strict=True))
