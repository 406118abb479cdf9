"""BEA's summary make, use and import tables before redefinitions, and its consumption bridge."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.blocks import block, numbered
from tiebout.pipeline.sources.reading.cells import whole_numbers
from tiebout.pipeline.sources.reading.code_lists import parts_of
from tiebout.pipeline.sources.reading.marks import year_of
from tiebout.pipeline.sources.reading.text import ROW
from tiebout.pipeline.sources.reading.workbook import Workbook

BASE = "https://apps.bea.gov/industry/"
ARCHIVE = BASE + "release/zip/MAKE-USE-IMPORTS%20(BEFORE%20REDEFINITIONS).zip"
OLD_ARCHIVE = BASE + "iTables%20Static%20Files/AllTablesIO.zip"
SPAN = r"(_\d{4}-\d{4})?"
FIRST_CODE = "111CA"
MILLION = 1e6

MAKE = Source(
    "bea_make",
    "BEA summary make tables before redefinitions",
    rf"IOMake_Before_Redefinitions(_PRO)?{SPAN}_Summary ?\.xlsx",
    fixed(ARCHIVE, OLD_ARCHIVE),
    parse=lambda file: _every_year(file, YearBook.matrix),
)
USE = Source(
    "bea_use",
    "BEA summary use tables before redefinitions",
    rf"IOUse_Before_Redefinitions_PRO{SPAN}_Summary ?\.xlsx",
    fixed(ARCHIVE, OLD_ARCHIVE),
    parse=lambda file: _every_year(file, YearBook.matrix),
)
IMPORT_MATRIX = Source(
    "bea_imports",
    "BEA summary import matrices before redefinitions",
    rf"ImportMatrices_Before_Redefinitions_SUM(mary)?{SPAN} ?\.xlsx",
    fixed(ARCHIVE, BASE + "xls/io-annual/ImportMatrices_Before_Redefinitions_SUM_1997-2023.xlsx"),
    default="imports come from the use table, net of the duties and freight charged on them.",
    parse=lambda file: _every_year(file, YearBook.matrix),
)
BRIDGE = Source(
    "bea_consumption_bridge",
    "BEA summary consumption bridge",
    rf"PCEBridge{SPAN}_Summary\.xlsx",
    fixed(BASE + "release/xlsx/PCEBridge_Summary.xlsx"),
    parse=lambda file: _every_year(file, YearBook.bridge),
)


@dataclass(frozen=True)
class Matrix:
    """One sheet's coded rows and columns, in dollars. Totals have no code and are left out."""

    where: str
    rows: list[str]
    columns: list[str]
    values: Floats

    def cells(self, rows: Sequence[str], columns: Sequence[str]) -> Floats:
        """A code that BEA has split into longer ones is their sum."""
        down, across = self._picks("row", rows, self.rows), self._picks("column", columns, self.columns)
        return np.asarray(down @ self.values @ across.T)

    def _picks(self, kind: str, wanted: Sequence[str], present: list[str]) -> Floats:
        picks = np.zeros((len(wanted), len(present)))
        for at, code in enumerate(wanted):
            if not (parts := parts_of(code, present)):
                raise InputError(self.where, None, f"has no {kind} {code}")
            picks[at, [present.index(part) for part in parts]] = 1
        return picks


class YearBook:
    """A workbook with one sheet a year. Of several editions, the one that runs latest."""

    def __init__(self, files: Sequence[RawFile]) -> None:
        books = [Workbook(file) for file in reversed(files)]
        self.book = max(books, key=lambda book: max(_years(book), default=0))
        self.file, self.years = self.book.file, _years(self.book)
        if not self.years:
            raise InputError(self.file, None, "has no sheet named for a year")
        if len(self.years) > 1 and not _has_figures(self.book.grid(str(self.years[-1]))):
            self.years.pop()

    def matrix(self, year: int) -> Matrix:
        where, grid = f"{self.file}, sheet {year}", self.book.grid(str(year))
        heads = grid.head(12).rows()
        at = next((at for at, cells in enumerate(heads) if FIRST_CODE in cells[2:]), None)
        if at is None:
            raise InputError(where, "header", f"has no row of codes starting with {FIRST_CODE}")
        columns = {code: f"c{i}" for i, code in enumerate(heads[at]) if i >= 2 and code}
        rows = numbered(grid).slice(at + 2).filter(pl.col("c0").is_not_null() & pl.col("c1").is_not_null())
        if rows["c0"].is_duplicated().any():
            raise InputError(where, None, "lists a row code twice")
        values = np.nan_to_num(block(where, rows, columns, markers=["..."]))
        return Matrix(where, rows["c0"].to_list(), list(columns), values * MILLION)

    def bridge(self, year: int) -> pl.DataFrame:
        """line, commodity, and dollars of producers' value, transport, wholesale and retail margins."""
        where, grid = f"{self.file}, sheet {year}", numbered(self.book.grid(str(year)))
        header = grid.filter(pl.col("c0").str.to_lowercase() == "nipa line")
        if header.is_empty() or grid.width < 10:
            raise InputError(where, "header", "is not a bridge table that starts with the column 'NIPA Line'")
        rows = grid.slice(header[ROW][0]).filter(pl.col("c2").is_not_null())
        names = ("producer", "transport", "wholesale", "retail", "purchaser")
        values = block(where, rows, {name: f"c{i}" for i, name in enumerate(names, 4)}, ["..."])
        values = np.nan_to_num(values)
        for row in np.flatnonzero(np.abs(values[:, :4].sum(axis=1) - values[:, 4]) > 5)[:1]:
            raise InputError(
                where, f"row {rows[ROW][int(row)]}", "its parts do not add to the purchasers' value"
            )
        return pl.DataFrame(values * MILLION, schema=names, orient="row").with_columns(
            line=whole_numbers(where, rows, "c0"), commodity=rows["c2"]
        )


def _years(book: Workbook) -> list[int]:
    return sorted(year for name in book.sheets if (year := year_of(name)))


def _has_figures(grid: pl.DataFrame) -> bool:
    """Whether a sheet has numbers below its header and beside its labels. A year not yet filled has none."""
    body = grid.tail(max(grid.height // 2, 1))[:, 4:]
    return body.width > 0 and bool(np.isfinite(body.cast(pl.Float64, strict=False).to_numpy()).any())


def _every_year(file: RawFile, read: Callable[[YearBook, int], object]) -> None:
    book = YearBook([file])
    for year in book.years:
        read(book, year)
