"""Reads what the agencies have published for the vintage and the years after it."""

import re
from collections.abc import Sequence

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.forecast.anchors.tables import KNOWN
from tiebout.pipeline.forecast.trends.series import INCOME_LINES, TOTAL_JOBS, line_on_areas
from tiebout.pipeline.reference.geography.changes import CONNECTICUT_OVERLAPS
from tiebout.pipeline.reference.geography.crosswalk import is_state, state_of, to_areas
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea.regional_sic import read_state_rows
from tiebout.pipeline.sources.bls import laus
from tiebout.pipeline.sources.census.population_totals import POPULATION_TOTALS, edition, read_series

INCOME = {name: INCOME_LINES[name] for name in ("personal_income", "jobs")}
JOBS = {"jobs": TOTAL_JOBS}
# Each BEA table with the lines that it may have.
STATE_TABLES = {bea.STATE_TOTALS: INCOME, bea.LATER_STATE_INCOME: INCOME, bea.LATER_STATE_JOBS: JOBS}
COUNTY_TABLES = {bea.COUNTY_INCOME: INCOME, bea.COUNTY_JOBS: JOBS}
STATE_SOURCES = (POPULATION_TOTALS, *STATE_TABLES, laus.STATE_LABOR_FORCE)
COUNTY_SOURCES = (POPULATION_TOTALS, *COUNTY_TABLES, laus.COUNTY_LABOR_FORCE)


def known_rows(context: Context, places: Sequence[str]) -> pl.DataFrame:
    """Rows of calibration.known_year for the states, or for the counties.

    Only shares are used, so a figure counts only if the whole nation, or the whole state, has it.
    """
    states = places[0].endswith("000")
    series = _census(context, states) | _bea(context, states) | _unemployment(context, states)
    parent = pl.lit(True) if states else state_of()
    wanted = (
        pl.DataFrame({"fips": places})
        .with_columns(parent=parent)
        .with_columns(places=pl.len().over("parent"))
    )
    parts = [empty(KNOWN)]
    for name, rows in series.items():
        rows = rows.filter(pl.col("year") >= context.vintage).drop_nulls("value").join(wanted, "fips")
        whole = rows.filter(pl.len().over("parent", "year") == pl.col("places"))
        parts.append(whole.select("fips", "year", pl.col("value").alias(name)))
    rows = pl.concat(parts, how="diagonal_relaxed").group_by("fips", "year").max()
    return rows if (rows["year"] > context.vintage).any() else rows.clear()


def _census(context: Context, states: bool) -> dict[str, pl.DataFrame]:
    """Population is of the newest series alone, since an older one lacks the last census's correction."""
    files = [file for file in context.files(POPULATION_TOTALS) if edition(file) > context.vintage]
    series = read_series(files, states_only=states)
    if not series:
        return {}
    for file in series:
        context.used(file, release=f"Vintage {edition(file)}")
    recent = [rows.filter(pl.col("year") >= context.vintage) for rows in series.values()]
    rows = to_areas(pl.concat(recent), ["population", "births", "deaths"], ["census", "year"])
    whole_years = rows.filter(pl.col("year") > pl.col("census")).sort("census")
    events = whole_years.unique(["fips", "year"], keep="last")
    newest = rows.filter(pl.col("census") == pl.col("census").max())
    return {
        name: frame.select("fips", "year", value=pl.col(name).clip(0))
        for name, frame in (("population", newest), ("births", events), ("deaths", events))
    }


def _bea(context: Context, states: bool) -> dict[str, pl.DataFrame]:
    """Each measure from the table that runs furthest."""
    found: dict[str, pl.DataFrame] = {}
    reached = dict.fromkeys(INCOME, context.vintage)
    for source, lines in (STATE_TABLES if states else COUNTY_TABLES).items():
        if _last_year(context, source) <= min(reached[name] for name in lines):
            continue
        table = (read_state_rows if states else bea.read_regional)(context.files(source))
        # Planning regions divide Connecticut's jobs and income quite unlike its people.
        kept = [fips for fips in table.fips if fips not in CONNECTICUT_OVERLAPS]
        for name, line in lines.items():
            if line in table.codes:
                rows = line_on_areas(table.select(kept, [line]).between(context.vintage, 9999), line)
                rows = rows.filter(is_state() == states)
                if (last := max(rows["year"], default=0)) > reached[name]:
                    found[name], reached[name] = rows, last
        for file, release in table.releases.items():
            context.used(file, release=release)
    return found


def _last_year(context: Context, source: Source) -> int:
    """By the files' names, which spares reading a large table that has nothing new."""
    spans = (re.search(r"\d{4}_(\d{4})", file.name) for file in context.files(source))
    return max((int(span[1]) for span in spans if span), default=0)


def _unemployment(context: Context, states: bool) -> dict[str, pl.DataFrame]:
    source = laus.STATE_LABOR_FORCE if states else laus.COUNTY_LABOR_FORCE
    files = {laus.county_file_year(file): file for file in context.files(source)}
    frames = []
    if None in files:
        context.used(files[None])
        frames.append(laus.read_states(files[None]))
    covered = {year for rows in frames for year in rows["year"]}
    for year, file in files.items():
        if year is not None and year > context.vintage and year not in covered:
            context.used(file)
            rows = laus.read_counties(file)
            frames.append(
                rows.with_columns(state_of()).group_by("fips", "year").sum()
                if states
                else to_areas(rows, ["labor_force", "unemployed"], ["year"])
            )
    if not frames:
        return {}
    rows = pl.concat(frames, how="diagonal_relaxed").filter(pl.col("labor_force") > 0)
    return {"unemployment_rate": rows.with_columns(value=100 * pl.col("unemployed") / pl.col("labor_force"))}
