"""The short table of effects that ends a simulation."""

import sys
from collections.abc import Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.results import words
from tiebout.pipeline.results.runs import Run
from tiebout.pipeline.results.summary import HEADLINES, MORE, Summary
from tiebout.pipeline.warehouse import reading

SHOWN = (*HEADLINES, *(measure for measure in MORE if measure.variable in ("wage_rate", "price_index")))
PIPED_WIDTH = 110


def print_effects(home: Path, partitions: Sequence[Partition]) -> None:
    console = Console(
        markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else PIPED_WIDTH
    )
    with reading.connect(home) as warehouse:
        for partition in partitions:
            _print_one(
                console, Summary(Run(warehouse, partition.vintage, partition.area, partition.scenario))
            )
        if reading.is_synthetic(warehouse):
            console.print(reading.SYNTHETIC_NOTICE)


def _print_one(console: Console, summary: Summary) -> None:
    run = summary.run
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    table.add_column(f"Effect on {summary.focus.name}")
    for year in summary.years:
        table.add_column(str(year), justify="right", no_wrap=True)
    for row in [*summary.rows(SHOWN), *summary.elsewhere()]:
        table.add_row(row[0], *map(_short, row[1:]))
    console.print()
    console.print(_printable(summary.about["title"]), style="bold")
    console.print(table)
    console.print(
        f"Differences from the baseline, in {run.vintage} dollars. {summary.closure()}", style="dim"
    )
    for note in run.notes():
        console.print(f"Note: {note}", style="yellow")
    command = (
        f"tiebout report {run.scenario} --vintage {run.vintage} --area {run.area} --out {run.scenario}.html"
    )
    console.print(f"Report: {command}", style="dim", soft_wrap=True)


def _short(cell: str) -> str:
    """Plain enough for any terminal's code page, and narrow enough for 80 columns."""
    for long, short in (
        (words.MINUS, "-"),
        (words.NO_VALUE, ""),
        (" million", "M"),
        (" billion", "B"),
        (" trillion", "T"),
    ):
        cell = cell.replace(long, short)
    return cell


def _printable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return "".join(c if c.isprintable() else " " for c in text).encode(encoding, "replace").decode(encoding)
