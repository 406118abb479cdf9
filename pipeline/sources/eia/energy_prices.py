"""Fuel prices by state, from EIA's State Energy Data System."""

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.blocks import nearest_year
from tiebout.pipeline.sources.reading.cells import numbers, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited

ENERGY_PRICES = Source(
    "eia_energy_prices",
    "EIA state energy prices",
    r"(pr_all|Complete_SEDS)\.csv",
    fixed("https://www.eia.gov/state/seds/sep_prices/total/csv/pr_all.csv"),
    default="every state pays the same assumed prices for fuel.",
)
# Distillate stands for petroleum: most states no longer burn residual oil, the fuel of the papers.
SERIES = {
    "ESCCD": "electricity_commercial",
    "ESICD": "electricity_industrial",
    "NGCCD": "natural_gas_commercial",
    "NGICD": "natural_gas_industrial",
    "DFCCD": "petroleum_commercial",
    "DFICD": "petroleum_industrial",
}


def read_prices(file: RawFile, vintage: int) -> tuple[int, pl.DataFrame]:
    """The year nearest the vintage, and postal with each of SERIES in dollars per million Btu.

    A price of zero means that nothing was bought, and becomes null.
    """
    rows = read_delimited(file, ["msn"]).rows.filter(pl.col("msn").is_in(list(SERIES)))
    for series in set(SERIES) - set(rows["msn"]):
        raise InputError(file, None, f"has no series {series}")
    years = [int(name) for name in rows.columns if name.isdigit()]
    if {"statecode", "year", "data"} <= set(rows.columns):
        year = nearest_year(whole_numbers(file, rows, "year").unique(), vintage)
        rows, state, column = rows.filter(pl.col("year") == str(year)), "statecode", "data"
    elif years and "state" in rows:
        year = nearest_year(years, vintage)
        state, column = "state", str(year)
    else:
        raise InputError(file, "header", "needs the column State and years, or StateCode, Year and Data")
    price = numbers(file, rows, column, blank=True)
    prices = rows.select(
        postal=state, series=pl.col("msn").replace(SERIES), price=pl.when(price > 0).then(price)
    )
    return year, prices.pivot("series", index="postal")
