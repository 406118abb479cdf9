"""Small results, as a table on a terminal and as CSV when piped."""

import csv
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.sources.acquisition.listing import is_synthetic_home
from tiebout.pipeline.warehouse.reading import SYNTHETIC_NOTICE

YEARS = ("year", "vintage", "launch")


def print_rows(
    header: Sequence[str], rows: Sequence[Sequence[object]], title: str, not_on_terminal: Collection[str] = ()
) -> None:
    if not sys.stdout.isatty():
        flat = ([" ".join(cell) if isinstance(cell, list) else cell for cell in row] for row in rows)
        csv.writer(sys.stdout, lineterminator="\n").writerows([header, *flat])
    else:
        print_table(header, rows, title, not_on_terminal)


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[object]], title: str, not_on_terminal: Collection[str] = ()
) -> None:
    shown = [at for at, name in enumerate(header) if name not in not_on_terminal]
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for at in shown:
        numeric = any(isinstance(row[at], int | float) for row in rows)
        table.add_column(
            header[at].replace("_", " "), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(str(row[at]) if header[at] in YEARS else _text(row[at]) for at in shown))
    Console(markup=False).print(table)


def announce_synthetic(home: Path) -> None:
    if is_synthetic_home(as_home(home)):
        print(SYNTHETIC_NOTICE, file=sys.stderr)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell:.3g}"
    if isinstance(cell, int):
        return f"{cell:,}"
    return "" if cell is None else str(cell)
