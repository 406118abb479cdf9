"""The ten-year Treasury yield, as FRED exports it."""

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.reading.cells import numbers, refuse
from tiebout.pipeline.sources.reading.text import ROW, read_delimited

TREASURY_YIELD = Source(
    "frb_ten_year_yield",
    "Federal Reserve ten-year Treasury yield",
    r"GS10\.csv",
    lambda vintage: [Download(("https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS10",), name="GS10.csv")],
    default="the long rate of interest is CBO's, or else assumed.",
    parse=lambda file: read_yield(file),
    last_year=lambda file: max(read_yield(file)["year"], default=0),
)


def read_yield(file: RawFile) -> pl.DataFrame:
    """year and interest_rate in percent, for the years that have all twelve months."""
    rows = read_delimited(file, []).rows
    columns = [name for name in rows.columns if name != ROW]
    if len(columns) != 2 or columns[1] not in ("gs10", "value"):
        raise InputError(file, "header", "must have a column of dates and the column GS10")
    date, value = columns
    # A spreadsheet may have put the year last; the order of day and month does not matter here.
    parts = rows[date].str.extract_groups(
        r"^(?:(?P<first>\d{4})[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?P<last>\d{4}))$"
    )
    year = parts.struct["first"].fill_null(parts.struct["last"])
    refuse(file, rows, year.is_null(), date, "is not a date with a four-digit year")
    months = pl.DataFrame(
        {
            "year": year.cast(int),
            "interest_rate": numbers(file, rows, value, markers=["."], blank=True),
        }
    ).drop_nulls()
    return months.filter(pl.len().over("year") == 12).group_by("year").mean().sort("year")
