"""Gross output and its prices by detailed industry, from BEA's underlying detail or a table by code."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.reference.detail.industries import DETAILED, DETAILED_CODES, DETAILED_INDEX
from tiebout.pipeline.reference.geography.names import fold
from tiebout.pipeline.sources.bea.input_output import MILLION
from tiebout.pipeline.sources.reading.blocks import block, numbered, year_header
from tiebout.pipeline.sources.reading.workbook import Workbook

PRICES, SALES = "UGO304-A", "UGO305-A"
# The workbook has titles and no codes. These are its lines that are finer than the benchmark's industries.
FINER = {
    "221100": ("power generation", "electric bulk power", "electric power distribution"),
    "4B0000": (
        "furniture and home furnishings stores",
        "electronics and appliance stores",
        "sporting goods hobby book",
        "miscellaneous store retailers",
    ),
}
# Its other titles differ from the benchmark's by a word or two at most.
LEAST_LIKENESS = 0.75
TITLES = {fold(each.name): each.code for each in DETAILED}


@dataclass(frozen=True)
class DetailOutput:
    years: list[int]
    sales: Floats  # (years, detailed industries) dollars, NaN for an industry with no line
    real: Floats  # at the prices of the index's base year
    unmatched: list[str]  # the titles of lines that are no known industry


def read_detail_output(file: RawFile) -> DetailOutput | None:
    """None for the summary workbook, which has the same name and other sheets."""
    book = Workbook(file)
    if SALES not in book.sheets:
        return None
    (years, labels, sales), (price_years, price_labels, prices) = (_sheet(book, s) for s in (SALES, PRICES))
    if (years, labels) != (price_years, price_labels):
        raise InputError(file, f"sheet {PRICES}", f"does not have the lines and years of {SALES}")
    codes = _codes(labels)
    if not any(codes):
        raise InputError(file, f"sheet {SALES}", "has no detailed industry in its second column")
    totals = np.full((2, len(years), len(DETAILED_CODES)), np.nan)
    for code in set(filter(None, codes)):
        rows = [at for at, each in enumerate(codes) if each == code]
        real = ratio(sales[rows], prices[rows] / 100, np.nan)
        totals[:, :, DETAILED_INDEX[code]] = sales[rows].sum(axis=0) * MILLION, real.sum(axis=0) * MILLION
    unmatched = [label for label, code in zip(labels, codes, strict=True) if not code]
    return DetailOutput(years, totals[0], totals[1], unmatched)


def _sheet(book: Workbook, sheet: str) -> tuple[list[int], list[str], Floats]:
    where, grid = f"{book.file}, sheet {sheet}", book.grid(sheet)
    at, years = year_header(where, grid)
    rows = (
        numbered(grid).slice(at + 1).filter(pl.col("c0").str.contains(r"^\d+$"), pl.col("c1").is_not_null())
    )
    return [int(year) for year in years], rows["c1"].to_list(), block(where, rows, years, ["...", "....."])


def _codes(labels: Sequence[str]) -> list[str | None]:
    codes = [label if label in DETAILED_INDEX else _by_title(fold(label)) for label in labels]
    left = {title: code for title, code in TITLES.items() if code not in codes}
    for at, label in enumerate(labels):
        if not codes[at] and (near := difflib.get_close_matches(fold(label), left, 1, LEAST_LIKENESS)):
            codes[at] = left.pop(near[0])
    return codes


def _by_title(title: str) -> str | None:
    finer = (code for code, parts in FINER.items() if any(part in title for part in parts))
    return TITLES.get(title) or next(finer, None)


DETAIL_OUTPUT = Source(
    "bea_detail_output",
    "BEA gross output by detailed industry",
    r"GrossOutput(_Detail.*)?\.xlsx",
    fixed("https://apps.bea.gov/industry/Release/ZIP/UGdpByInd.zip"),
    default="detailed industries keep their benchmark shares of their model industry.",
    parse=read_detail_output,
)
