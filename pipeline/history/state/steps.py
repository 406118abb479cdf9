"""State history: jobs, pay and value added by industry, and personal income."""

import numpy as np
import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.cubes import industry_axes, keyed_frame, to_array
from tiebout.pipeline.history.payroll.tables import STATE_PAYROLL
from tiebout.pipeline.history.state.income import state_accounts, state_region
from tiebout.pipeline.history.state.industries import (
    FIRST_YEAR,
    require_complete,
    split_gdp,
    state_codes,
    state_detail,
    state_industry,
)
from tiebout.pipeline.history.state.job_extension import extend_states
from tiebout.pipeline.history.state.job_totals import to_state_totals
from tiebout.pipeline.history.tables import STATE_INDUSTRY, STATE_INDUSTRY_DETAIL, STATE_REGION
from tiebout.pipeline.history.withheld.filling import fill_regional
from tiebout.pipeline.history.withheld.series import fill_series
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea.regional_table import is_county

SERIES = {
    "jobs": bea.STATE_JOBS,
    "wage_salary_jobs": bea.STATE_WAGE_SALARY_JOBS,
    "wages": bea.STATE_WAGES,
    "compensation": bea.STATE_COMPENSATION,
    "earnings": bea.STATE_EARNINGS,
}
INCOME_PARTS = (bea.STATE_PROPERTY_INCOME, bea.STATE_TRANSFERS, bea.STATE_TAXES)
EXTENDERS = (bea.STATE_TOTALS, bea.STATE_GDP_COMPENSATION, bea.LATER_STATE_JOBS, bea.LATER_STATE_INCOME)


@step(
    outputs=[STATE_INDUSTRY, STATE_REGION, STATE_INDUSTRY_DETAIL],
    inputs=[STATE_PAYROLL],
    sources=[*SERIES.values(), bea.STATE_GDP, *INCOME_PARTS, bea.STATE_COMMUTING, *EXTENDERS],
)
def state_history(context: Context) -> Outputs:
    """Fill BEA's state tables and sum them to the model's industries."""
    years = list(range(FIRST_YEAR, context.vintage + 1))
    tables = {name: bea.read_source(context, source, FIRST_YEAR) for name, source in SERIES.items()}
    gdp = fill_regional(bea.read_source(context, bea.STATE_GDP).select(years=years), passes=1)
    series = fill_series(tables, gdp)
    for filled in (*series.values(), gdp):
        filled.require_consistent()
        context.note(filled.summary())
    industry = state_industry(series, gdp)

    states = state_codes(tables["jobs"])
    is_short = tables["earnings"].years[-1] < context.vintage
    later = bea.read_optional(context, bea.LATER_STATE_INCOME) if is_short else None
    region = state_region(
        state_accounts(tables["earnings"], later, states, years),
        states,
        years,
        bea.read_source(context, bea.STATE_PROPERTY_INCOME, FIRST_YEAR),
        bea.read_source(context, bea.STATE_TRANSFERS, FIRST_YEAR),
        bea.read_source(context, bea.STATE_TAXES, FIRST_YEAR),
        bea.read_optional(context, bea.STATE_COMMUTING, FIRST_YEAR),
    )
    last_job_year = tables["jobs"].years[-1]
    if last_job_year < context.vintage:
        industry = _extended(context, industry, region, last_job_year)
    require_complete(industry, tables)
    if job_totals := bea.read_optional(context, bea.STATE_TOTALS, FIRST_YEAR):
        industry = to_state_totals(industry, job_totals)
    totals = industry.group_by("fips", "year").agg(pl.col("jobs").sum().round(3), gdp=pl.sum("value_added"))
    is_extended = pl.col("year") > min(last_job_year, tables["earnings"].years[-1])
    status = pl.when(is_extended).then(pl.lit("extended")).otherwise(pl.lit("published"))
    return {
        STATE_INDUSTRY: industry,
        STATE_REGION: region.join(totals, on=["fips", "year"]).with_columns(status=status),
        STATE_INDUSTRY_DETAIL: state_detail(series["jobs"], series["wages"], industry),
    }


def _extended(context: Context, known: pl.DataFrame, region: pl.DataFrame, last_year: int) -> pl.DataFrame:
    """Carry the series past BEA's last year of jobs by industry."""
    states, years = sorted(known["fips"].unique()), sorted(known["year"].unique())
    axes = industry_axes(states, years)
    paid = to_array(known, "compensation", axes)
    if table := bea.read_optional(context, bea.STATE_GDP_COMPENSATION):
        filled = fill_regional(table.between(years[0], years[-1]), passes=1)
        count = len(filled.table.years)
        paid[..., :count] = split_gdp(filled, states, paid[..., :count]).values
        paid[..., count:] = np.nan
    gdp = keyed_frame(axes, {"value_added": to_array(known, "value_added", axes), "gdp_compensation": paid})
    sector_jobs = None
    if table := bea.read_optional(context, bea.LATER_STATE_JOBS):
        table = table.select([fips for fips in table.fips if not is_county(fips)])
        sector_jobs = table.frame(jobs=fill_regional(table).filled.values).select(
            "fips", "year", "line", "jobs"
        )
    later = extend_states(known, gdp, context.read(STATE_PAYROLL), sector_jobs, region)
    context.note(f"BEA's jobs by industry end in {last_year}; later years are marked 'extended'")
    return pl.concat([known.filter(pl.col("year") <= last_year), later], how="diagonal_relaxed")
