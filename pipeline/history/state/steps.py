"""State history: jobs, pay and value added by industry, and personal income."""

import numpy as np
import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.cubes import industry_axes, keyed_frame, to_array
from tiebout.pipeline.history.payroll.tables import STATE_PAYROLL
from tiebout.pipeline.history.state.employees import with_estimated_employees
from tiebout.pipeline.history.state.income import state_accounts, state_region
from tiebout.pipeline.history.state.industries import (
    FIRST_YEAR,
    require_complete,
    split_gdp,
    state_codes,
    state_detail,
    state_industry,
)
from tiebout.pipeline.history.state.job_extension import EXTENDED, extend_states
from tiebout.pipeline.history.state.job_totals import is_newer, job_totals, revised
from tiebout.pipeline.history.state.national_payroll import national_payroll
from tiebout.pipeline.history.tables import STATE_INDUSTRY, STATE_INDUSTRY_DETAIL, STATE_REGION
from tiebout.pipeline.history.weighty_sources import check_present
from tiebout.pipeline.history.withheld.filling import fill_regional
from tiebout.pipeline.history.withheld.series import fill_series
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea.regional_table import RegionalTable, is_county
from tiebout.pipeline.sources.bls.national_qcew import NATIONAL_PAYROLL

SERIES = {
    "jobs": bea.STATE_JOBS,
    "wage_salary_jobs": bea.STATE_WAGE_SALARY_JOBS,
    "wages": bea.STATE_WAGES,
    "compensation": bea.STATE_COMPENSATION,
    "earnings": bea.STATE_EARNINGS,
}
PAY = ("compensation", "earnings")
INCOME_PARTS = (bea.STATE_PROPERTY_INCOME, bea.STATE_TRANSFERS, bea.STATE_TAXES)
EXTENDERS = (
    bea.STATE_TOTALS,
    bea.STATE_GDP_COMPENSATION,
    bea.LATER_STATE_JOBS,
    bea.LATER_STATE_INCOME,
    NATIONAL_PAYROLL,
)


@step(
    outputs=[STATE_INDUSTRY, STATE_REGION, STATE_INDUSTRY_DETAIL],
    inputs=[STATE_PAYROLL],
    sources=[*SERIES.values(), bea.STATE_GDP, *INCOME_PARTS, bea.STATE_COMMUTING, *EXTENDERS],
)
def state_history(context: Context) -> Outputs:
    """Fill BEA's state tables and sum them to the model's industries."""
    check_present(context, bea.STATE_TOTALS)
    years = list(range(FIRST_YEAR, context.vintage + 1))
    present = {name: source for name, source in SERIES.items() if context.files(source)}
    tables = {name: bea.read_source(context, source, FIRST_YEAR) for name, source in present.items()}
    totals = bea.read_optional(context, bea.STATE_TOTALS)
    assets, benefits, taxes = (bea.read_source(context, source, FIRST_YEAR) for source in INCOME_PARTS)
    commuting = bea.read_optional(context, bea.STATE_COMMUTING, FIRST_YEAR)
    gdp = fill_regional(bea.read_source(context, bea.STATE_GDP).select(years=years), passes=1)
    series = fill_series(tables, gdp)
    for filled in (*series.values(), gdp):
        filled.require_consistent()

    states, later = state_codes(tables["jobs"]), _later_income(context, tables["earnings"], totals)
    accounts = state_accounts(tables["earnings"], later, states, years)
    region = state_region(accounts, states, years, assets, benefits, taxes, commuting)
    counted = job_totals(totals) if totals and not is_newer(tables["jobs"], totals) else None
    industry = state_industry(series, gdp)
    if "wage_salary_jobs" not in tables:
        industry = with_estimated_employees(industry, tables["jobs"])
    industry = _to_vintage(context, industry, region, tables, totals, counted)
    require_complete(industry, tables)
    for filled in (*series.values(), gdp):
        context.note(filled.summary())

    job_years = [tables["jobs"].years[-1], *([] if counted is None else counted["year"])]
    published_to = min(
        max(job_years), *(table.years[-1] for table in (tables["earnings"], assets, benefits, taxes))
    )
    status = pl.when(pl.col("year") > published_to).then(pl.lit(EXTENDED)).otherwise(pl.lit("published"))
    sums = industry.group_by("fips", "year").agg(pl.col("jobs").sum().round(3), gdp=pl.sum("value_added"))
    return {
        STATE_INDUSTRY: industry,
        STATE_REGION: region.join(sums, on=["fips", "year"]).with_columns(status=status),
        STATE_INDUSTRY_DETAIL: state_detail(series["jobs"], series["wages"], industry),
    }


def _later_income(
    context: Context, income: RegionalTable, totals: RegionalTable | None
) -> RegionalTable | None:
    """A table with the states' major parts of income in the vintage year, if their own table lacks it."""
    if income.years[-1] == context.vintage:
        return None
    if totals and totals.years[-1] == context.vintage:
        return totals
    return bea.read_optional(context, bea.LATER_STATE_INCOME)


def _to_vintage(
    context: Context,
    industry: pl.DataFrame,
    region: pl.DataFrame,
    tables: dict[str, RegionalTable],
    totals: RegionalTable | None,
    counted: pl.DataFrame | None,
) -> pl.DataFrame:
    """Revise the published jobs to a later release's totals, and carry every series to the vintage."""
    jobs, last = tables["jobs"], min(table.years[-1] for table in tables.values())
    is_revised = counted is not None and totals is not None and is_newer(totals, jobs)
    sectors = (
        bea.read_optional(context, bea.LATER_STATE_JOBS) if is_revised or last < context.vintage else None
    )
    sector_jobs = _sector_jobs(sectors) if sectors else None
    if is_revised and counted is not None:
        industry = revised(industry, counted, sector_jobs if sectors and is_newer(sectors, jobs) else None)
        if moved := sorted(industry.filter(jobs_status="adjusted")["year"].unique()):
            context.note(
                f"SAINC4 is of a later release than {jobs.name}, and revises jobs from {moved[0]} to "
                f"{moved[-1]}. Industries are moved to its totals and marked 'adjusted'."
            )
    if last == context.vintage:
        return industry
    nation = national_payroll(context.files(NATIONAL_PAYROLL), range(last, context.vintage + 1), context.used)
    gdp = _gdp(context, industry, is_needed=any(tables[name].years[-1] < context.vintage for name in PAY))
    later = extend_states(industry, gdp, context.read(STATE_PAYROLL), sector_jobs, region, nation, counted)
    held = "" if counted is None else f", and add up to SAINC4's totals through {max(counted['year'])}"
    if jobs.years[-1] < context.vintage:
        context.note(
            f"BEA's jobs by industry end in {jobs.years[-1]}; later years are marked 'extended'{held}"
        )
    return pl.concat([industry.filter(pl.col("year") <= last), later], how="diagonal_relaxed")


def _sector_jobs(table: RegionalTable) -> pl.DataFrame:
    table = table.select([fips for fips in table.fips if not is_county(fips)])
    return table.frame(jobs=fill_regional(table).filled.values).select("fips", "year", "line", "jobs")


def _gdp(context: Context, known: pl.DataFrame, *, is_needed: bool) -> pl.DataFrame:
    """Value added and its compensation. The second only guides pay that the income tables lack."""
    states, years = sorted(known["fips"].unique()), sorted(known["year"].unique())
    axes = industry_axes(states, years)
    weights = to_array(known, "compensation", axes)
    paid = np.full(weights.shape, np.nan)
    table = bea.read_optional(context, bea.STATE_GDP_COMPENSATION, FIRST_YEAR)
    if table and is_needed:
        at = [years.index(year) for year in table.years]
        paid[..., at] = split_gdp(fill_regional(table, passes=1), states, weights[..., at]).values
    return keyed_frame(axes, {"value_added": to_array(known, "value_added", axes), "gdp_compensation": paid})
