"""Reads whichever SIC tables are there, with the NAICS years that they overlap."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.history.cubes import Status, industry_axes, keyed_frame, to_array
from tiebout.pipeline.history.sic.lines import FIRST_YEAR, LAST_YEAR
from tiebout.pipeline.history.sic.pattern import starting_pattern
from tiebout.pipeline.history.sic.published import SicTable, fill, industry_part, sic_table
from tiebout.pipeline.history.sic.states import (
    FIRST_NAICS_YEAR,
    GDP_COMPENSATION,
    GDP_OVERLAP_YEAR,
    YEARS,
    Evidence,
)
from tiebout.pipeline.history.sic.user_tables import UserTables
from tiebout.pipeline.history.state.industries import split_gdp
from tiebout.pipeline.history.tables import MEASURES
from tiebout.pipeline.history.withheld.filling import FilledTable, aligned, fill_regional
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea import regional_sic as sic
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable
from tiebout.pipeline.sources.census.concordances import SIC_CONCORDANCE, read_sic_concordance

# Each measure's tables, the better first.
INCOME_TABLES = {
    "jobs": (sic.STATE_JOBS, sic.STATE_ROWS_OF_JOBS),
    "wage_salary_jobs": (sic.STATE_WAGE_SALARY_JOBS,),
    "wages": (sic.STATE_WAGES,),
    "compensation": (sic.STATE_COMPENSATION,),
    "earnings": (sic.STATE_EARNINGS, sic.STATE_ROWS_OF_EARNINGS),
}
COUNTY_TABLES = (sic.STATE_ROWS_OF_JOBS, sic.STATE_ROWS_OF_EARNINGS)
GDP_TABLES = {
    "value_added": (sic.STATE_GDP, bea.STATE_GDP),
    GDP_COMPENSATION: (sic.STATE_GDP_COMPENSATION, bea.STATE_GDP_COMPENSATION),
}
SOURCES = (
    *(source for sources in (*INCOME_TABLES.values(), *GDP_TABLES.values()) for source in sources),
    sic.STATE_INCOME_TOTALS,
    SIC_CONCORDANCE,
)
TOTAL_LINES = {"earnings": 35, "wages": 50, "supplements": 60, "farm_income": 71}
EMPLOYEES_LINE = 20


def gather(context: Context, history: pl.DataFrame, own: UserTables) -> Evidence | None:
    """`history` holds the NAICS years of `history.industry`. None if SIC jobs do not cover the states."""
    states = sorted(history["fips"].unique())
    history = history.filter(pl.col("year") <= LAST_YEAR)
    naics = {name: history.select("fips", "industry", "year", value=name) for name in MEASURES}
    jobs = _first_usable(context, INCOME_TABLES["jobs"], FIRST_NAICS_YEAR, states)
    if jobs is None:
        context.note(f"No SIC job table covers every state, so history starts in {FIRST_NAICS_YEAR}.")
        return None
    tables: dict[str, SicTable] = {}
    guide: FilledTable | None = None
    for name, sources in INCOME_TABLES.items():
        table = jobs if name == "jobs" else _first_usable(context, sources, FIRST_NAICS_YEAR)
        if table is not None and set(states) & set(table.fips):
            guide = fill(industry_part(table), guide)
            context.note(guide.summary())
            tables[name] = sic_table(guide, states)
    for name, (old, new) in GDP_TABLES.items():
        table = _first_usable(context, [old], GDP_OVERLAP_YEAR, states)
        later = _read(context, new) if table and context.files(new) else None
        if table and later and GDP_OVERLAP_YEAR in later.years:
            tables[name] = sic_table(fill(industry_part(table).between(FIRST_YEAR, GDP_OVERLAP_YEAR)), states)
            naics[name] = _naics_gdp(later, states, history)
        elif table:
            context.note(f"{table.name} is not used: its NAICS table lacks {GDP_OVERLAP_YEAR}.")
    if "value_added" in tables:
        naics["value_added"] = naics["value_added"].filter(year=GDP_OVERLAP_YEAR)
    files = context.files(SIC_CONCORDANCE)
    pattern = starting_pattern(read_sic_concordance(files[-1]) if files else None, own.naics)
    return Evidence(states, tables, naics, _totals(context, jobs, states), pattern, own.overlap)


def _read(context: Context, source: Source) -> RegionalTable:
    """Only years up to 2000 are wanted here, so it is no news if the table ends before the vintage."""
    read = sic.read_state_rows if source in COUNTY_TABLES else bea.read_regional
    table = read(context.files(source))
    for file, release in table.releases.items():
        context.used(file, release=release)
    return table


def _first_usable(
    context: Context, sources: Sequence[Source], overlap: int, states: Sequence[str] = ()
) -> RegionalTable | None:
    """The first table that has these states and every year from 1969 to the overlap."""
    for source in sources:
        if not context.files(source):
            continue
        table = _read(context, source)
        lacks = [*(y for y in range(FIRST_YEAR, overlap + 1) if y not in table.years)]
        absent = [*map(str, lacks), *(fips for fips in states if fips not in table.fips)]
        if not absent:
            return table
        context.note(f"{table.origin} is not used: it lacks {absent[0]}.")
    return None


def _naics_gdp(table: RegionalTable, states: Sequence[str], history: pl.DataFrame) -> pl.DataFrame:
    """A GDP table by model industry, from the year before state history starts."""
    filled = fill_regional(table.between(GDP_OVERLAP_YEAR, LAST_YEAR), passes=1)
    axes = industry_axes(states, filled.table.years)
    measure = split_gdp(filled, states, to_array(history, "compensation", axes))
    status = pl.Series([status.name for status in Status]).gather(measure.status.ravel())
    return keyed_frame(axes, {"value": measure.values, "status": status})


def _totals(context: Context, jobs: RegionalTable, states: Sequence[str]) -> dict[str, Floats]:
    def line(table: RegionalTable | None, code: int) -> Floats:
        if table is None or code not in table.codes:
            return np.full((len(states), len(YEARS)), np.nan)
        values = np.where(table.marks == Mark.L, 0.0, table.values)  # under $50,000
        return aligned(table, values, jobs.select(states, jobs.codes[:1], YEARS), [code])[:, 0]

    income = _read(context, sic.STATE_INCOME_TOTALS) if context.files(sic.STATE_INCOME_TOTALS) else None
    totals = {name: line(income, code) for name, code in TOTAL_LINES.items()}
    compensation = totals["wages"] + totals["supplements"]
    return totals | {"compensation": compensation, "wage_salary_jobs": line(jobs, EMPLOYEES_LINE)}
