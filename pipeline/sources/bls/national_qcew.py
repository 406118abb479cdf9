"""The nation's rows of the Quarterly Census of Employment and Wages, by six-digit industry."""

import polars as pl

from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.reading.cells import numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.large_text import read_blocks

NATION = "US000"
KEYS = ("area_fips", "own_code", "industry_code", "year", "annual_avg_emplvl", "total_annual_wages")
# BLS serves single areas from this year on.
FIRST_SLICE = 2014


def read_national_qcew(file: RawFile) -> pl.DataFrame:
    """year, ownership, naics, jobs and wages. Withheld cells, which the file gives as zero, are left out."""
    rows = pl.concat(
        each.filter(pl.col("area_fips") == NATION, pl.col("industry_code").str.contains(r"^\d{6}$"))
        for each in read_blocks(file, KEYS, ())
    )
    jobs, wages = (numbers(file, rows, name) for name in KEYS[4:])
    refuse(file, rows, (jobs < 0) | (wages < 0), KEYS[4], "or its wages are negative")
    cells = {"ownership": rows["own_code"], "naics": rows["industry_code"], "jobs": jobs, "wages": wages}
    return pl.DataFrame({"year": whole_numbers(file, rows, "year"), **cells}).filter(pl.col("jobs") > 0)


def _downloads(vintage: int) -> list[Download]:
    year = max(vintage, FIRST_SLICE)
    address = f"https://data.bls.gov/cew/data/api/{year}/a/area/{NATION}.csv"
    return [Download((address,), optional=True, name=f"{year}.annual {NATION}.csv")]


NATIONAL_QCEW = Source(
    "bls_qcew_nation",
    "BLS Quarterly Census of Employment and Wages, for the nation",
    rf"(\d{{4}}\.annual[. ]({NATION}.*|singlefile)|{NATION})\.csv",
    _downloads,
    default="detailed industries take the pay per job of their model industry.",
    parse=read_national_qcew,
)
