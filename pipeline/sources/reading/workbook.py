"""Excel workbooks, old and new, read as text."""

from collections.abc import Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.sources.reading.encoding import plain_text
from tiebout.pipeline.sources.reading.marks import unmarked
from tiebout.pipeline.sources.reading.text import HEADER_SEARCH_LINES, ROW, header_names, read_delimited


class Workbook:
    def __init__(self, file: RawFile) -> None:
        import fastexcel  # slow to import, and most commands open no workbook

        self.file = file
        try:
            self._reader = fastexcel.read_excel(file.read())
        except fastexcel.FastExcelError:
            raise InputError(file, None, "is not a whole Excel workbook; it may be cut short") from None
        self.sheets: list[str] = self._reader.sheet_names

    def grid(self, sheet: str | int = 0) -> pl.DataFrame:
        """Every cell of a sheet as trimmed text or null, in columns c0, c1, ..., from the first row."""
        import fastexcel

        if isinstance(sheet, str) and sheet not in self.sheets:
            alike = [name for name in self.sheets if unmarked(name).lower() == sheet.lower()]
            if not alike:
                raise InputError(self.file, None, f"has no sheet {sheet!r}")
            sheet = alike[0]
        try:
            cells = self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string").to_polars()
        except fastexcel.FastExcelError as error:
            raise InputError(self.file, f"sheet {sheet}", f"cannot be read ({error})") from None
        return cells.select(
            pl.col(name).cast(pl.String).str.strip_chars().replace("", None).alias(f"c{i}")
            for i, name in enumerate(cells.columns)
        )

    def table(self, required: Sequence[str], sheet: str | int | None = None) -> pl.DataFrame:
        """The rows under the header that holds all of `required`, shaped as `read_delimited` gives them."""
        sheets: Sequence[str | int] = self.sheets if sheet is None else [sheet]
        for candidate in sheets:
            grid = self.grid(candidate)
            for at, cells in enumerate(grid.head(HEADER_SEARCH_LINES).iter_rows()):
                names = header_names(cells, required)
                if any(names) and set(required) <= set(names):
                    return self._below(grid, at, names, required)
        raise InputError(self.file, "header", f"no sheet has the columns {', '.join(map(repr, required))}")

    def _below(self, grid: pl.DataFrame, at: int, names: list[str], required: Sequence[str]) -> pl.DataFrame:
        for name in required:
            if names.count(name) > 1:
                raise InputError(self.file, f"row {at + 1}", f"has more than one column {name!r}")
        columns = {name: pl.col(f"c{names.index(name)}") for name in names if name}
        rows = grid.with_row_index(ROW, 1).slice(at + 1).select(ROW, **columns)
        return rows.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))


def read_user_table(file: RawFile, required: Sequence[str]) -> pl.DataFrame:
    """A table that a user made, as delimited text or as a workbook."""
    if file.name.lower().endswith((".xlsx", ".xlsm", ".xls", ".ods")):
        cells = pl.exclude(ROW).map_elements(plain_text, pl.String)
        return Workbook(file).table(required).with_columns(cells)
    return read_delimited(file, required, first_cell_notes=False).rows
