"""County-to-county commuting flows from the American Community Survey."""

import re

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.reading.cells import codes, numbers, refuse
from tiebout.pipeline.sources.reading.text import ROW
from tiebout.pipeline.sources.reading.workbook import Workbook

TABLES = "https://www2.census.gov/programs-surveys/demo/tables/metro-micro"
FOLDERS = {2010: "commuting-employment-2010", 2015: "commuting-flows-2015", 2020: "commuting-flows-2020"}
# Columns of home state, home county, work state, work county and workers. The 2010 table has codes first.
NAMES_BETWEEN, CODES_FIRST = ("c0", "c1", "c4", "c5", "c8"), ("c0", "c1", "c2", "c3", "c4")


def _downloads(vintage: int) -> list[Download]:
    year = max((year for year in FOLDERS if year <= vintage), default=min(FOLDERS))
    url = f"{TABLES}/{year}/{FOLDERS[year]}/table1.xlsx"
    return [Download((url,), optional=True, name=f"commuting-flows-{year}-table1.xlsx")]


COMMUTING_FLOWS = Source(
    "census_commuting_flows",
    "Census county-to-county commuting flows",
    r"(commuting-flows-\d{4}-)?table1\.xlsx",
    _downloads,
    default="commuters are estimated from distance and BEA's commuter earnings alone",
    parse=lambda file: (survey_year(file), read_flows(file)),
)


def survey_year(file: RawFile) -> int:
    """The last year of the survey, from the file's folder or name, or else from its title."""
    if found := re.search(r"commuting-[a-z]+-(\d{4})", str(file), re.IGNORECASE):
        return int(found[1])
    words = " ".join(Workbook(file).grid()["c0"].head(8).drop_nulls())
    if found := re.search(r"\d{4}\s*[-\u2013]\s*(\d{4})", words):
        return int(found[1])
    raise InputError(
        file, "title", "does not say which years it covers; put it in a folder commuting-flows-YYYY"
    )


def read_flows(file: RawFile) -> pl.DataFrame:
    """Rows of home, work and workers. People who work abroad are left out."""
    grid = Workbook(file).grid().with_row_index(ROW, 1)
    if grid.width <= len(CODES_FIRST):
        raise InputError(file, None, "has too few columns to be a table of commuting flows")
    is_data = grid["c0"].str.contains(r"^\d+$").fill_null(False)
    if not is_data.any():
        raise InputError(file, None, "has no rows that start with a state code")
    rows = grid[is_data.arg_true()[0] : is_data.arg_true()[-1] + 1]
    layout = CODES_FIRST if (rows["c2"][0] or "").isdigit() else NAMES_BETWEEN
    if layout[-1] not in rows.columns:
        raise InputError(file, None, "has no column of workers")
    home_state, home_county, work_state, work_county, workers = layout
    # Countries have no work state, or a code from 100 up.
    rows = rows.filter(pl.col(work_state).is_not_null())
    rows = rows.filter(codes(file, rows, work_state, 3).str.starts_with("0"))
    flows = rows.select(
        home=codes(file, rows, home_state, 2) + codes(file, rows, home_county, 3),
        work=codes(file, rows, work_state, 3).str.slice(1)
        + codes(file, rows.with_columns(pl.col(work_county).fill_null("0")), work_county, 3),
        workers=numbers(file, rows, workers),
    )
    refuse(file, rows, flows["workers"] < 0, workers, "is a negative number of workers")
    return flows.filter(~pl.col("work").str.ends_with("000"))
