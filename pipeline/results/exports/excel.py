"""An Excel workbook, written a row at a time so that its size does not matter to memory."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
import xlsxwriter

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results.exports.selection import Part

ROWS_PER_SHEET = 1_048_576 - 1
MOST_CELLS = 50_000_000
LONGEST_TEXT = 32_767
LONGEST_SHEET_NAME = 31
ROWS_FOR_LAYOUT = 500
# Years and codes take no thousands separator.
PLAIN = re.compile(r"vintage|launch|.*year(_used)?")


def write_workbook(
    connection: duckdb.DuckDBPyConnection,
    path: Path,
    parts: Sequence[Part],
    companions: Mapping[str, pl.DataFrame],
) -> None:
    """A table longer than a sheet continues on further sheets."""
    cells = sum(part.rows * len(part.comments) for part in parts)
    if cells > MOST_CELLS:
        raise TieboutError(
            f"That is {cells:,} cells, more than Excel handles well. "
            "Narrow it with --region or --table, or export Parquet or DuckDB."
        )
    with xlsxwriter.Workbook(path, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        sheets = Sheets(book)
        sheets.add("About", companions["about"].columns, companions["about"].iter_rows())
        for part in parts:
            rows = _streamed(connection.execute(part.sql))
            for page in range(max(-(-part.rows // ROWS_PER_SHEET), 1)):
                sheets.add(part.name, list(part.comments), itertools.islice(rows, ROWS_PER_SHEET), page)
        for name in ("columns", "sources"):
            sheets.add(name.title(), companions[name].columns, companions[name].iter_rows())


class Sheets:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        self.numbers = {
            code: book.add_format({"num_format": code}) for code in ("#,##0", "#,##0.00", "0.0000")
        }

    def add(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], page: int = 0) -> None:
        suffix = f" ({page + 1})" if page else ""
        sheet = self.book.add_worksheet(name[: LONGEST_SHEET_NAME - len(suffix)] + suffix)
        rows = iter(rows)
        first = list(itertools.islice(rows, ROWS_FOR_LAYOUT))
        for at, column in enumerate(columns):
            sheet.set_column(at, at, *self._layout(column, [row[at] for row in first if row[at] is not None]))
            write_text(sheet, 0, at, column, self.header)
        line = 0
        for line, row in enumerate(itertools.chain(first, rows), 1):
            for at, value in enumerate(row):
                if isinstance(value, bool):
                    sheet.write_boolean(line, at, value)
                elif isinstance(value, int | float | Decimal):
                    sheet.write_number(line, at, value)
                elif value is not None:
                    write_text(sheet, line, at, str(value))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, line, len(columns) - 1)

    def _layout(self, column: str, values: Sequence[Any]) -> tuple[int, Any]:
        """A width and a number format that suit the column's first values."""
        sizes = [abs(value) for value in values if isinstance(value, float)]
        if not sizes or PLAIN.fullmatch(column):
            return min(max([len(column) + 2, *(len(str(value)) for value in values)]) + 2, 110), None
        code = "#,##0" if max(sizes) >= 10_000 else "#,##0.00" if max(sizes) >= 10 else "0.0000"
        return max(len(column) + 4, len(f"{max(sizes):,.0f}") + 5), self.numbers[code]


def write_text(sheet: Any, line: int, at: int, text: str, *style: Any) -> None:
    """Never as a formula or a link."""
    if len(text) > LONGEST_TEXT:
        raise TieboutError(f"A cell of {sheet.name} has more text than Excel holds; export CSV or Parquet.")
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(line, at, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(line, at, text, *style)


def _streamed(result: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while batch := result.fetchmany(10_000):
        yield from batch
