"""FHFA's all-transactions house price index by state."""

import csv

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import calendar_years, numbers, refuse
from tiebout.pipeline.sources.reading.text import ROW, SEPARATORS, decode

STATE_HOUSE_PRICES = Source(
    "fhfa_state_house_prices",
    "FHFA state house price index",
    r"hpi_at_state\.csv",
    fixed("https://www.fhfa.gov/hpi/download/quarterly_datasets/hpi_at_state.csv"),
    default="history has no index of house prices.",
    parse=lambda file: read_house_prices(file),
    last_year=lambda file: max(read_house_prices(file)["year"], default=0),
)
COLUMNS = ("postal", "year", "quarter", "index")


def read_house_prices(file: RawFile) -> pl.DataFrame:
    """postal, year and house_price_index, for years with all four quarters. The file has no header."""
    records, content = [], decode(file)
    for line, written in enumerate(
        csv.reader(content.splitlines(), delimiter=max(SEPARATORS, key=content.count)), 1
    ):
        cells = [cell.strip() for cell in written]
        if any(cells) and len(cells) < len(COLUMNS):
            raise InputError(
                file, f"line {line}", "needs a state, year, quarter and index; it may be cut short"
            )
        if any(cells):
            records.append((line, *(cell or None for cell in cells[: len(COLUMNS)])))
    if not records:
        raise InputError(file, None, "is empty")
    rows = pl.DataFrame(records, schema={ROW: pl.Int64} | dict.fromkeys(COLUMNS, pl.String), orient="row")
    rows = rows.with_columns(pl.col("postal").str.to_uppercase())
    refuse(
        file,
        rows,
        ~rows["postal"].str.contains("^[A-Z]{2}$").fill_null(False),
        "postal",
        "is not a postal code",
    )
    refuse(file, rows, rows.select("postal", "year", "quarter").is_duplicated(), "quarter", "is listed twice")
    quarters = rows.select(
        "postal",
        year=calendar_years(file, rows, "year"),
        house_price_index=numbers(file, rows, "index", markers=[".", "-"], blank=True),
    ).drop_nulls()
    return quarters.filter(pl.len().over("postal", "year") == 4).group_by("postal", "year").mean()
