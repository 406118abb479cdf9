"""The Census Bureau's history of state tax collections."""

import polars as pl

from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import numbers, whole_numbers
from tiebout.pipeline.sources.reading.workbook import Workbook

STATE_TAXES = Source(
    "census_state_taxes",
    "Census state tax collections",
    r"STC_Historical(_DB.*)?\.xlsx?",
    fixed(
        "https://www2.census.gov/programs-surveys/stc/datasets/historical/State-Government-Tax-Collections.zip"
    ),
    default="every state has the assumed corporate tax rate.",
)
CORPORATE_INCOME = "t41"


def read_corporate_tax(file: RawFile) -> pl.DataFrame:
    """postal, year (fiscal) and dollars. The state codes are not FIPS, so names identify the states."""
    rows = Workbook(file).table(["year", "name", CORPORATE_INCOME])
    rows = rows.filter(pl.col("name").str.contains(r"^[A-Z]{2} "))
    # X marks a tax that the state does not levy.
    thousands = numbers(file, rows, CORPORATE_INCOME, markers=["X"], blank=True).fill_null(0)
    return rows.select(
        postal=pl.col("name").str.head(2), year=whole_numbers(file, rows, "year"), dollars=thousands * 1e3
    )
