"""Workbooks of plain rows, for the sample's writers."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

import xlsxwriter

Rows = Iterable[Sequence[object]]


def write_sheets(path: Path, sheets: Mapping[str, Rows]) -> Path:
    """The same rows always give the same bytes, so that a second run finds nothing new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2019, 1, 1)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return path
