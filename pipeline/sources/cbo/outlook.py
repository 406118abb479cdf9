"""CBO's history and ten-year projection of the national economy, by calendar year."""

import re
from collections.abc import Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.reading.cells import calendar_years, numbers, refuse, short_names
from tiebout.pipeline.sources.reading.text import read_delimited

# CBO's own site refuses many scripts. Its repository has the same series in long form.
ADDRESSES = (
    "https://www.cbo.gov/system/files/2026-02/55022-2026-02-Historical-Economic-Data.zip",
    "https://raw.githubusercontent.com/US-CBO/cbo-data/main/data/economic/historical_economic/annual_cy_2026-02.csv",
)
OUTLOOK = Source(
    "cbo_outlook",
    "CBO economic history and projections",
    r"Annual_CY_(\w+|\d{4}-\d\d)\.csv",
    lambda vintage: [Download(ADDRESSES, copies=True)],
    default="jobs follow the employed, then the labor force, with assumed productivity and inflation.",
    parse=lambda file: _read(file),
)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

REQUIRED = {"gdp": "gdp", "real_gdp": "real_gdp", "empl_payroll_nf": "jobs"}
# Editions differ in these, and the forecast has a fallback for each.
OPTIONAL = {
    "pce_price_index": "consumer_price",
    "unemployment_rate": "unemployment_rate",
    "treasury_note_rate_10yr": "interest_rate",
    "personal_income": "personal_income",
    "compensation": "compensation",
    "wages_and_salaries": "wages",
    "prop_inc_farm_adj": "farm_proprietors",
    "prop_inc_nonfarm_adj": "nonfarm_proprietors",
    "rental_inc_adj": "rent",
    "interest_inc_pers": "interest",
    "dividend_inc_pers": "dividends",
    "real_pce": "real_consumption",
    "real_res_fixed_invest": "real_residential",
    "real_nonres_fixed_invest": "real_nonresidential",
    "real_federal_government_c_gi": "real_federal",
    "real_sl_government_c_gi": "real_state_and_local",
    "real_exports": "real_exports",
}


def read_outlook(files: Sequence[RawFile]) -> tuple[RawFile, pl.DataFrame]:
    """The edition that runs latest, and its series by year under our names."""
    editions = [(file, _read(file)) for file in files]
    return max(editions, key=lambda edition: (edition[1]["year"][-1], _published(edition[0])))


def _published(file: RawFile) -> tuple[int, int]:
    """The year and month in a name that ends in February2026 or 2026-02."""
    if found := re.search(r"(\d{4})-(\d\d)", file.name):
        return int(found[1]), int(found[2])
    found = re.search(rf"({'|'.join(MONTHS)})[a-z]*(\d{{4}})", file.name.lower())
    return (int(found[2]), MONTHS.index(found[1]) + 1) if found else (0, 0)


def _read(file: RawFile) -> pl.DataFrame:
    rows = read_delimited(file, ["date"], keep=["variable", "value", *REQUIRED, *OPTIONAL]).rows
    if rows.is_empty():
        raise InputError(file, None, "has no rows")
    rows = rows.with_columns(pl.col("date").str.strip_prefix("CY"))
    frame = _long(file, rows) if {"variable", "value"} <= set(rows.columns) else _wide(file, rows)
    if missing := [name for name in REQUIRED if name not in frame]:
        raise InputError(file, "header", f"has no column {', '.join(map(repr, missing))}")
    last = max(frame.drop_nulls(list(REQUIRED))["year"], default=frame["year"][-1])
    return frame.filter(pl.col("year") <= last).select(
        "year",
        *(
            (pl.col(column) if column in frame else pl.lit(None, pl.Float64)).alias(name)
            for column, name in (REQUIRED | OPTIONAL).items()
        ),
    )


def _wide(file: RawFile, rows: pl.DataFrame) -> pl.DataFrame:
    year = calendar_years(file, rows, "date")
    refuse(file, rows, year.diff().fill_null(1) != 1, "date", "does not follow the year before")
    series = [column for column in REQUIRED | OPTIONAL if column in rows]
    return pl.DataFrame(
        {"year": year} | {c: numbers(file, rows, c, markers=["NA"], blank=True) for c in series}
    )


def _long(file: RawFile, rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_columns(short_names(rows, "variable"))
    rows = rows.filter(pl.col("variable").is_in([*REQUIRED, *OPTIONAL]))
    refuse(
        file, rows, pl.col("date").str.starts_with("FY"), "date", "is a fiscal year; use the calendar file"
    )
    cells = rows.select(
        "variable",
        year=calendar_years(file, rows, "date"),
        value=numbers(file, rows, "value", markers=["NA"], blank=True),
    )
    refuse(
        file, rows, cells.select("variable", "year").is_duplicated(), "date", "comes twice for its variable"
    )
    frame = cells.pivot("variable", index="year").sort("year")
    for year in frame.filter(pl.col("year").diff() > 1)["year"]:
        raise InputError(file, None, f"has no rows for {year - 1}")
    gaps = cells.sort("year").filter(pl.col("year").diff().over("variable") > 1)
    for variable, year, _ in gaps.filter(pl.col("variable").is_in(list(REQUIRED))).iter_rows():
        raise InputError(file, None, f"has no row for {variable} in {year - 1}")
    return frame
