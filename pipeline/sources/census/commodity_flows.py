"""The Commodity Flow Survey's shipments by industry and commodity."""

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import numbers, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited

COMMODITY_FLOWS = Source(
    "census_commodity_flows",
    "Census Commodity Flow Survey by industry and commodity",
    r"(CFSAREA\d{4}\.)?CF\d\d00A19([-_]data[\w-]*\.csv|\.dat|\.csv)",
    fixed("https://www2.census.gov/programs-surveys/cfs/data/2017/CF1700A19.zip"),
    default="goods take the assumed decay of trade with distance.",
    parse=lambda file: read_shipments(file),
)
NATION = "0100000US"
# Withheld for poor quality or for confidentiality, rounded to zero, and not applicable.
MARKERS = ("S", "D", "Z", "X", "N")


def read_shipments(file: RawFile) -> tuple[int, pl.DataFrame]:
    """The survey's year, and the nation's naics, commodity, value and miles (ton-miles per ton, or null)."""
    rows = read_delimited(file, ["geo_id", "comm", "year", "val", "ton", "tmile"]).rows
    naics = next((name for name in rows.columns if name[:5] == "naics" and name[5:].isdigit()), None)
    if naics is None:
        raise InputError(file, "header", "has no column of NAICS codes")
    rows = rows.filter(pl.col("geo_id") == NATION)
    if rows.is_empty():
        raise InputError(file, None, "has no rows for the United States")
    value, tons, ton_miles = (numbers(file, rows, name, markers=MARKERS) for name in ("val", "ton", "tmile"))
    shipments = rows.select(
        naics=pl.col(naics).str.replace(r"\(.*", ""),
        commodity=pl.col("comm").str.strip_chars_start("0"),  # empty for all commodities
        value=value,
        # Tons are in thousands and ton-miles in millions. The bulk file writes a withheld figure as zero.
        miles=pl.when((tons > 0) & (ton_miles > 0)).then(1000 * ton_miles / tons),
    )
    return whole_numbers(file, rows, "year")[0], shipments
