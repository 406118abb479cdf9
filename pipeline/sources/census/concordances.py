"""The Census Bureau's unweighted concordances: 1987 SIC to NAICS, and one NAICS edition to the last."""

import re

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import refuse
from tiebout.pipeline.sources.reading.workbook import Workbook, read_user_table

SIC_CONCORDANCE = Source(
    "census_sic_concordance",
    "the Census concordance from 1987 SIC to 1997 NAICS",
    r"1987_SIC_to_1997_NAICS\.(xlsx?|csv)",
    fixed("https://www.census.gov/naics/concordances/1987_SIC_to_1997_NAICS.xls"),
    default="each SIC line goes only to its main industries, from a built-in list",
    parse=lambda file: read_sic_concordance(file),
)


def read_sic_concordance(file: RawFile) -> pl.DataFrame:
    """sic and naics for each piece of a four-digit industry. Headings have no NAICS code."""
    rows = read_user_table(file, ["sic", "1997 naics"]).drop_nulls("1997 naics")
    for column, digits in (("sic", "3,4"), ("1997 naics", "2,6")):
        is_code = pl.col(column).str.contains(rf"^\d{{{digits}}}$").fill_null(False)
        refuse(file, rows, ~is_code, column, "is not an industry code")
    if rows.is_empty():
        raise InputError(file, None, "has no rows")
    return rows.select(pl.col("sic").str.zfill(4), naics="1997 naics")


def read_naics_concordance(file: RawFile) -> tuple[int, int, pl.DataFrame]:
    """The two editions that a file's name gives, the later first, and its pairs as `new` and `old`."""
    editions = sorted(map(int, re.findall(r"(?:19|20)\d\d", file.name)), reverse=True)
    if len(editions) != 2:
        raise InputError(file, None, "must keep a name with both editions, like 2017_to_2012_NAICS.xlsx")
    # The file of 2002 heads its columns NAICS02 and NAICS97.
    names = [f"naics{year % 100:02}" if 1997 in editions else f"{year} naics code" for year in editions]
    rows = Workbook(file).table(names).drop_nulls(names)
    for name in names:
        refuse(file, rows, ~pl.col(name).str.contains(r"^\d{6}$"), name, "is not a six-digit code")
    return editions[0], editions[1], rows.select(new=names[0], old=names[1]).unique(maintain_order=True)
