"""BEA's detailed benchmark tables before redefinitions: make, use, imports, margins and consumption."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.bea.input_output import ARCHIVE, BASE, MILLION, OLD_ARCHIVE, Matrix
from tiebout.pipeline.sources.reading.blocks import block, numbered
from tiebout.pipeline.sources.reading.text import ROW
from tiebout.pipeline.sources.reading.workbook import Workbook

# A later benchmark will have other industries, so only this one is read.
BENCHMARK = 2017
DETAIL = rf"(_{BENCHMARK})?_DET(ail)?(_{BENCHMARK})? ?\.xlsx"
MARGIN_PARTS = ("producer", "transport", "wholesale", "retail")
CODE = r"^[0-9A-Z]{5,6}$"
# Each cell is rounded to millions.
PARTS_ROUNDING = 5


def read_matrix(file: RawFile) -> Matrix:
    """The benchmark's coded rows and columns. A blank cell is zero."""
    where, grid = _sheet(file)
    header = grid.head(12).filter(pl.col("c0").str.to_lowercase().is_in(["code", "iocode"]))
    if header.is_empty():
        raise InputError(where, "header", "has no row of codes that starts with 'Code'")
    columns = {
        code: name
        for name, code in header.drop(ROW, "c0", "c1").row(0, named=True).items()
        if re.match(CODE, code or "")
    }
    rows = grid.slice(header[ROW][0]).filter(pl.col("c0").str.contains(CODE))
    if rows.is_empty() or not columns:
        raise InputError(where, None, "has no detailed industries")
    if rows["c0"].is_duplicated().any():
        raise InputError(where, None, "lists a row code twice")
    values = np.nan_to_num(block(where, rows, columns, markers=["..."]))
    return Matrix(where, rows["c0"].to_list(), list(columns), values * MILLION)


def read_margins(file: RawFile) -> pl.DataFrame:
    """buyer, commodity, and dollars of each of MARGIN_PARTS. The bridge's buyers are lines of spending."""
    where, grid = _sheet(file)
    if grid.width < 10:
        raise InputError(where, "header", "lacks the nine columns from the buyer to the purchasers' value")
    rows = grid.filter(pl.col("c2").str.contains(CODE))
    if rows.is_empty():
        raise InputError(where, None, "has no detailed commodities in its third column")
    columns = {name: f"c{at}" for at, name in enumerate((*MARGIN_PARTS, "purchaser"), 4)}
    values = np.nan_to_num(block(where, rows, columns, ["..."]))
    # A trader's or carrier's own row holds the margins on other rows, and has no purchasers' value.
    is_margin = rows["c2"].str.contains("^4[2-8AB]").to_numpy()
    gaps = np.abs(values[:, :4].sum(axis=1) - values[:, 4]) > PARTS_ROUNDING
    for row in np.flatnonzero(gaps & ~is_margin)[:1]:
        raise InputError(where, f"row {rows[ROW][int(row)]}", "its parts do not add to the purchasers' value")
    parts = pl.DataFrame(values[:, :4] * MILLION, schema=MARGIN_PARTS, orient="row")
    return parts.with_columns(buyer=rows["c0"], commodity=rows["c2"])


def of_benchmark(files: Sequence[RawFile]) -> RawFile | None:
    """Of several editions, the last by name that has the benchmark's sheet."""
    usable = [file for file in files if len(files) == 1 or str(BENCHMARK) in Workbook(file).sheets]
    return next(reversed(usable or files), None)


def _sheet(file: RawFile) -> tuple[str, pl.DataFrame]:
    return f"{file}, sheet {BENCHMARK}", numbered(Workbook(file).grid(str(BENCHMARK)))


def _addresses(name: str) -> tuple[str, ...]:
    return f"{BASE}xls/io-annual/{name}.xlsx", ARCHIVE, OLD_ARCHIVE


WITHOUT_DETAIL = "a project takes the purchases and pay of its model industry."
DETAIL_MAKE = Source(
    "bea_detail_make",
    "BEA detail make table before redefinitions",
    rf"IOMake_Before_Redefinitions(_PRO)?{DETAIL}",
    fixed(*_addresses(f"IOMake_Before_Redefinitions_{BENCHMARK}_Detail")),
    default="each detailed commodity is made by the industry of its name.",
    parse=read_matrix,
)
DETAIL_USE = Source(
    "bea_detail_use",
    "BEA detail use table before redefinitions",
    rf"IOUse_Before_Redefinitions_PRO{DETAIL}",
    fixed(*_addresses(f"IOUse_Before_Redefinitions_PRO_{BENCHMARK}_Detail")),
    default=WITHOUT_DETAIL,
    parse=read_matrix,
)
DETAIL_IMPORTS = Source(
    "bea_detail_imports",
    "BEA detail import matrix before redefinitions",
    rf"ImportMatrices_Before_Redefinitions{DETAIL}",
    fixed(*_addresses(f"ImportMatrices_Before_Redefinitions_DET_{BENCHMARK}")),
    default="a project imports the nation's share of each model industry's product.",
    parse=read_matrix,
)
DETAIL_MARGINS = Source(
    "bea_detail_margins",
    "BEA detail margins before redefinitions",
    rf"Margins_Before_Redefinitions{DETAIL}",
    fixed(f"{BASE}xls/underlying-estimates/Margins_Before_Redefinitions_{BENCHMARK}_DET.xlsx"),
    default="every kind of equipment carries the average margins.",
    parse=read_margins,
)
DETAIL_BRIDGE = Source(
    "bea_detail_bridge",
    "BEA detail consumption bridge",
    rf"PCEBridge{DETAIL}",
    fixed(
        f"{BASE}release/xlsx/PCEBridge_Detail.xlsx",
        f"{BASE}xls/underlying-estimates/PCEBridge_{BENCHMARK}_DET.xlsx",
    ),
    default="visitors' goods carry the margins of their model industry.",
    parse=read_margins,
)
