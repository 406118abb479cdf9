"""Fuel prices by state, from EIA's State Energy Data System."""

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.blocks import nearest_year
from tiebout.pipeline.sources.reading.cells import calendar_years, numbers, refuse, short_names
from tiebout.pipeline.sources.reading.text import read_delimited

ENERGY_PRICES = Source(
    "eia_energy_prices",
    "EIA state energy prices",
    r"(pr_all|Complete_SEDS)\.csv",
    fixed("https://www.eia.gov/state/seds/sep_prices/total/csv/pr_all.csv"),
    default="every state pays the same assumed prices for fuel.",
    parse=lambda file: read_prices(file, 9999),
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
# X3 and X5 are offshore areas.
PLACE_CODE = r"^([A-Z]{2}|X\d)$"


def read_prices(file: RawFile, vintage: int) -> tuple[int, pl.DataFrame]:
    """The nearest year that has all of SERIES, and postal with each in dollars per million Btu.

    EIA adds a year one fuel at a time. A price of zero means that nothing was bought, and becomes null.
    """
    rows = read_delimited(file, ["msn"]).rows
    rows = rows.with_columns(short_names(rows, "msn").str.to_uppercase())
    rows = rows.filter(pl.col("msn").is_in(list(SERIES)))
    for series in set(SERIES) - set(rows["msn"]):
        raise InputError(file, None, f"has no series {series}")
    if {"statecode", "year", "data"} <= set(rows.columns):
        dates = calendar_years(file, rows, "year")
        years = {year: (rows.filter(dates == year), "statecode", "data") for year in dates.unique()}
    elif "state" in rows and any(name.isdigit() for name in rows.columns):
        years = {int(name): (rows, "state", name) for name in rows.columns if name.isdigit()}
    else:
        raise InputError(file, "header", "needs the column State and years, or StateCode, Year and Data")
    while years:
        year = nearest_year(years, vintage)
        cells, state, column = years.pop(year)
        price = numbers(file, cells, column, markers=["NA"], blank=True)
        postal = short_names(cells, state).str.to_uppercase()
        refuse(
            file,
            cells,
            ~postal.str.contains(PLACE_CODE).fill_null(False),
            state,
            "is not a state's postal code",
        )
        prices = cells.select(
            postal=postal,
            series=pl.col("msn").replace(SERIES),
            price=pl.when(price > 0).then(price),
        )
        refuse(
            file, cells, prices.select("postal", "series").is_duplicated(), "msn", "comes twice for its state"
        )
        if prices.filter(price.is_not_null())["series"].n_unique() == len(SERIES):
            return year, prices.pivot("series", index="postal")
    raise InputError(file, None, f"has no year with prices for all of {', '.join(SERIES)}")
