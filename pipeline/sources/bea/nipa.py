"""Annual series of the national income and product accounts."""

from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.blocks import block, numbered, year_header
from tiebout.pipeline.sources.reading.workbook import Workbook

URL = "https://apps.bea.gov/national/Release/XLS/Survey/Section{}All_xls.xlsx"
NOT_AVAILABLE = (".....", "...")


def _section(number: int, title: str, default: str) -> Source:
    name = f"bea_nipa_{number}"
    pattern = rf"Section{number}All_xls\.xlsx"

    def parse(file: RawFile) -> object:
        return read_series([file], PRODUCT_SERIES | PROFITS if number == 1 else PERSONAL_SERIES)

    return Source(name, f"BEA national accounts, {title}", pattern, fixed(URL.format(number)), default, parse)


PRODUCT = _section(
    1,
    "product and income",
    "CBO's history gives GDP and prices, and stocks of structures are at a steady state.",
)
PERSONAL = _section(
    2, "personal income", "transfers and taxes follow their drivers once the state income tables end."
)

# Our name for each series, by sheet, with BEA's series code.
PRODUCT_SERIES = {
    "T10103-A": {"real_gdp": "A191RA", "real_residential": "A011RA", "real_structures": "B009RA"},
    "T10104-A": {"consumer_price": "DPCERG"},
}
PROFITS = {"T11200-A": {"profits": "A051RC"}}
PERSONAL_SERIES = {
    "T20100-A": {
        "personal_income": "A065RC",
        "dividends": "B703RC",
        "interest": "A064RC",
        "rent": "A048RC",
        "transfers": "A577RC",
        "social_security": "W823RC",
        "medicare": "W824RC",
        "medicaid": "W729RC",
        "unemployment_transfers": "W825RC",
        "contributions": "A061RC",
        "employer_contributions": "B039RC",
        "personal_taxes": "W055RC",
    }
}


def read_series(
    files: Sequence[RawFile], series: Mapping[str, Mapping[str, str]]
) -> tuple[RawFile, pl.DataFrame]:
    """The edition that runs latest, and its series by year. Money is in millions of dollars."""
    editions = [(file, _read(Workbook(file), series.items())) for file in reversed(files)]
    return max(editions, key=lambda edition: edition[1]["year"][-1])


def _read(book: Workbook, series: Iterable[tuple[str, Mapping[str, str]]]) -> pl.DataFrame:
    return pl.concat([_sheet(book, sheet, codes) for sheet, codes in series], how="align")


def _sheet(book: Workbook, sheet: str, codes: Mapping[str, str]) -> pl.DataFrame:
    where, grid = f"{book.file}, sheet {sheet}", book.grid(sheet)
    _, years = year_header(where, grid)
    present = grid["c2"].to_list()
    for code in set(codes.values()) - set(present):
        raise InputError(where, None, f"has no series {code}")
    rows = numbered(grid)[[present.index(code) for code in codes.values()]]
    values = block(where, rows, years, NOT_AVAILABLE)
    columns = {"year": [int(year) for year in years], **dict(zip(codes, values, strict=True))}
    frame = pl.DataFrame(columns).fill_nan(None).filter(pl.any_horizontal(pl.col(*codes).is_not_null()))
    if frame.is_empty():
        raise InputError(where, None, "has no figures")
    return frame
