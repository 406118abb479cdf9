"""County history: totals first, then industries within them."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.county import industries, totals
from tiebout.pipeline.history.county.areas import FIRST_YEAR, Areas
from tiebout.pipeline.history.county.evidence import CountyTables, gather_evidence
from tiebout.pipeline.history.payroll.tables import COUNTY_PAYROLL
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.tables import (
    COUNTY_ADJUSTMENT,
    COUNTY_INDUSTRY,
    COUNTY_REGION,
    STATE_INDUSTRY,
    STATE_REGION,
)
from tiebout.pipeline.sources.bea import regional as bea


@step(
    outputs=[COUNTY_REGION, COUNTY_ADJUSTMENT],
    inputs=[PLACE, STATE_REGION],
    sources=[bea.COUNTY_INCOME, bea.COUNTY_JOBS, bea.COUNTY_GDP, bea.COUNTY_COMMUTING],
    counties=True,
)
def county_region(context: Context) -> Outputs:
    """Each county's jobs, population, income and GDP, adding up to its state."""
    rows, adjustments = totals.county_region(
        Areas.of(context.read(PLACE), context.vintage),
        context.read(STATE_REGION),
        bea.read_source(context, bea.COUNTY_INCOME, FIRST_YEAR),
        bea.read_source(context, bea.COUNTY_JOBS, FIRST_YEAR),
        bea.read_optional(context, bea.COUNTY_GDP, FIRST_YEAR),
        bea.read_optional(context, bea.COUNTY_COMMUTING, FIRST_YEAR),
    )
    context.note(totals.adjustment_summary(adjustments))
    return {COUNTY_REGION: rows, COUNTY_ADJUSTMENT: adjustments}


@step(
    outputs=[COUNTY_INDUSTRY],
    inputs=[PLACE, STATE_INDUSTRY, COUNTY_REGION, COUNTY_PAYROLL],
    sources=[
        bea.COUNTY_JOBS,
        bea.COUNTY_INCOME,
        bea.COUNTY_EARNINGS,
        bea.COUNTY_COMPENSATION,
        bea.COUNTY_GDP,
    ],
    counties=True,
)
def county_industry(context: Context) -> Outputs:
    """Each county's jobs, pay and value added by industry, adding up to its totals and to its state."""
    areas, payroll = Areas.of(context.read(PLACE), context.vintage), context.read(COUNTY_PAYROLL)
    tables = CountyTables(
        bea.read_source(context, bea.COUNTY_JOBS, FIRST_YEAR),
        bea.read_source(context, bea.COUNTY_INCOME, FIRST_YEAR),
        bea.read_optional(context, bea.COUNTY_EARNINGS, FIRST_YEAR),
        bea.read_optional(context, bea.COUNTY_COMPENSATION, FIRST_YEAR),
        bea.read_optional(context, bea.COUNTY_GDP, FIRST_YEAR),
    )
    evidence = gather_evidence(tables, payroll, areas, context.note)
    states, region = context.read(STATE_INDUSTRY), context.read(COUNTY_REGION)
    return {
        COUNTY_INDUSTRY: industries.county_industry(areas, states, region, evidence, payroll, context.note)
    }
