"""CBO's history and ten-year projection of the national economy, by calendar year."""

from collections.abc import Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited

OUTLOOK = Source(
    "cbo_outlook",
    "CBO economic history and projections",
    r"Annual_CY_\w+\.csv",
    fixed("https://www.cbo.gov/system/files/2026-02/55022-2026-02-Historical-Economic-Data.zip"),
    default="jobs follow the labor force after the actual years, with assumed productivity and inflation.",
)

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
    return max(((file, _read(file)) for file in files), key=lambda edition: edition[1]["year"][-1])


def _read(file: RawFile) -> pl.DataFrame:
    rows = read_delimited(file, ["date", *REQUIRED], keep=list(OPTIONAL)).rows
    if rows.is_empty():
        raise InputError(file, None, "has no rows")
    year = whole_numbers(file, rows, "date")
    refuse(file, rows, year.diff().fill_null(1) != 1, "date", "does not follow the year before")
    return pl.DataFrame({"year": year}).with_columns(
        (
            numbers(file, rows, column, markers=["NA"], blank=True)
            if column in rows
            else pl.lit(None, pl.Float64)
        ).alias(name)
        for column, name in (REQUIRED | OPTIONAL).items()
    )
