"""County history: totals first, then industries within them."""

import numpy as np

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.county import industries, totals
from tiebout.pipeline.history.county.areas import FIRST_YEAR, Areas
from tiebout.pipeline.history.county.evidence import CountyTables, gather_evidence
from tiebout.pipeline.history.payroll.tables import COUNTY_PAYROLL
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population.tables import CENSUS_ESTIMATES
from tiebout.pipeline.history.tables import (
    COUNTY_ADJUSTMENT,
    COUNTY_INDUSTRY,
    COUNTY_REGION,
    STATE_INDUSTRY,
    STATE_REGION,
)
from tiebout.pipeline.reference.geography.connecticut import COUNTIES, REGION_NAMES
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable, is_county


@step(
    outputs=[COUNTY_REGION, COUNTY_ADJUSTMENT],
    inputs=[PLACE, STATE_REGION, CENSUS_ESTIMATES],
    sources=[bea.COUNTY_INCOME, bea.COUNTY_JOBS, bea.COUNTY_GDP, bea.COUNTY_COMMUTING],
    counties=True,
)
def county_region(context: Context) -> Outputs:
    """Each county's jobs, population, income and GDP, adding up to its state."""
    income, jobs = (bea.read_source(context, s, FIRST_YEAR) for s in (bea.COUNTY_INCOME, bea.COUNTY_JOBS))
    gdp, commuting = (
        bea.read_optional(context, s, FIRST_YEAR) for s in (bea.COUNTY_GDP, bea.COUNTY_COMMUTING)
    )
    _note_gaps(context, income, jobs, gdp, commuting)
    areas, states = Areas.of(context.read(PLACE), context.vintage), context.read(STATE_REGION)
    rows, adjustments = totals.county_region(
        areas, states, income, jobs, gdp, commuting, context.read(CENSUS_ESTIMATES)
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
    _note_gaps(context, tables.earnings, tables.compensation)
    evidence = gather_evidence(tables, payroll, areas, context.note)
    states, region = context.read(STATE_INDUSTRY), context.read(COUNTY_REGION)
    rows = industries.county_industry(areas, states, region, evidence, payroll, context.note, context.check)
    return {COUNTY_INDUSTRY: rows}


def _note_gaps(context: Context, *tables: RegionalTable | None) -> None:
    for table in filter(None, tables):
        _note_table(context, table)


def _note_table(context: Context, table: RegionalTable) -> None:
    """Say which states end before the rest of a table, and where it changes to planning regions."""
    exists = table.marks.min(axis=1) < Mark.NA
    ends: dict[str, int] = {}
    for fips, end in zip(table.fips, (exists * table.years).max(axis=1).tolist(), strict=True):
        if is_county(fips):
            ends[f"{fips[:2]}000"] = max(end, ends.get(f"{fips[:2]}000", 0))
    for end in sorted({end for end in ends.values() if 0 < end < table.years[-1]}):
        states = ", ".join(state for state in ends if ends[state] == end)
        context.note(f"{table.name} ends in {end} for the counties of {states}, and is carried forward.")
    regions, counties = (
        exists[np.isin(table.fips, list(codes))].any(axis=0) for codes in (REGION_NAMES, COUNTIES)
    )
    for at in np.flatnonzero(regions & ~counties)[:1]:
        how = (
            "each county goes on from its own last year"
            if counties.any()
            else "they are shared out by residents"
        )
        context.note(f"{table.name} has Connecticut's planning regions from {table.years[at]}: {how}.")
