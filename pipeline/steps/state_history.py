"""State history: jobs, pay and value added by industry, and personal income."""

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.filling import fill_regional
from tiebout.pipeline.history.state_income import state_accounts, state_region
from tiebout.pipeline.history.states import (
    FIRST_YEAR,
    fill_states,
    state_codes,
    state_detail,
    state_industry,
)
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.tables.history import STATE_INDUSTRY, STATE_INDUSTRY_DETAIL, STATE_REGION

SERIES = {
    "jobs": bea.STATE_JOBS,
    "wage_salary_jobs": bea.STATE_WAGE_SALARY_JOBS,
    "wages": bea.STATE_WAGES,
    "compensation": bea.STATE_COMPENSATION,
    "earnings": bea.STATE_EARNINGS,
}
INCOME_PARTS = (bea.STATE_PROPERTY_INCOME, bea.STATE_TRANSFERS, bea.STATE_TAXES)
EXTENDERS = (bea.STATE_GDP_COMPENSATION, bea.LATER_STATE_JOBS, bea.LATER_STATE_INCOME)


@step(
    outputs=[STATE_INDUSTRY, STATE_REGION, STATE_INDUSTRY_DETAIL],
    sources=[*SERIES.values(), bea.STATE_GDP, *INCOME_PARTS, bea.STATE_COMMUTING, *EXTENDERS],
)
def state_history(context: Context) -> Outputs:
    """Fill BEA's state tables and sum them to the model's industries."""
    years = list(range(FIRST_YEAR, context.vintage + 1))
    tables = {name: bea.read_source(context, source, FIRST_YEAR) for name, source in SERIES.items()}
    gdp = fill_regional(bea.read_source(context, bea.STATE_GDP).select(years=years))
    series = fill_states(tables, gdp)
    for filled in (*series.values(), gdp):
        context.note(filled.summary())
    industry = state_industry(series, gdp)

    states = state_codes(tables["jobs"])
    is_short = tables["earnings"].years[-1] < context.vintage
    later = bea.read_optional(context, bea.LATER_STATE_INCOME) if is_short else None
    accounts = state_accounts(tables["earnings"], later, states, years)
    region = state_region(
        accounts,
        states,
        years,
        bea.read_source(context, bea.STATE_PROPERTY_INCOME, FIRST_YEAR),
        bea.read_source(context, bea.STATE_TRANSFERS, FIRST_YEAR),
        bea.read_source(context, bea.STATE_TAXES, FIRST_YEAR),
        bea.read_optional(context, bea.STATE_COMMUTING, FIRST_YEAR),
    )
    totals = industry.group_by("fips", "year").agg(
        pl.col("jobs").sum().round(3), gdp=pl.col("value_added").sum()
    )
    return {
        STATE_INDUSTRY: industry,
        STATE_REGION: region.join(totals, on=["fips", "year"]),
        STATE_INDUSTRY_DETAIL: state_detail(series["jobs"], series["wages"], industry),
    }
