"""The short table of effects that ends a simulation."""

import sys
from collections.abc import Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.operations.commands._budgets import budget_tables
from tiebout.pipeline.results import grids, words
from tiebout.pipeline.results.runs import HERE, Run
from tiebout.pipeline.results.study import finances, impacts, timeline
from tiebout.pipeline.results.study.headline import headline
from tiebout.pipeline.results.summary import HEADLINES, JOBS, MORE, Summary
from tiebout.pipeline.warehouse import reading

SHOWN = (*HEADLINES, *(measure for measure in MORE if measure.variable in ("wage_rate", "price_index")))
PIPED_WIDTH = 110


def print_effects(home: Path, partitions: Sequence[Partition]) -> None:
    console = _console()
    with reading.connect(home) as warehouse:
        for partition in partitions:
            _print_one(
                console, Summary(Run(warehouse, partition.vintage, partition.area, partition.scenario))
            )
        if reading.is_synthetic(warehouse):
            console.print(reading.SYNTHETIC_NOTICE)


def print_study(home: Path, vintage: int, scenario: str) -> None:
    """One screen of a scenario for states: its headline, its standard table and its taxes."""
    console = _console()
    with reading.connect(home) as warehouse:
        summary = Summary(Run(warehouse, vintage, scenario=scenario))
        _print_headline(console, summary)
        for [table] in impacts.tables(summary)[-1:]:
            console.print(_table([[table.title, *table.header[1:]], *table.rows]))
        console.print()
        for finding in filter(None, [impacts.construction_finding(summary), *finances.findings(summary)]):
            console.print(_printable(finding))
        console.print(f"Money is in {summary.dollars}. {reading.SYNTHETIC_NOTICE}", style="dim")


def _console() -> Console:
    return Console(
        markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else PIPED_WIDTH
    )


def _print_headline(console: Console, summary: Summary) -> None:
    console.print()
    console.print(_printable(summary.about["title"]), style="bold")
    console.print(_printable(headline(summary)))
    console.print()


def _print_one(console: Console, summary: Summary) -> None:
    run, is_contribution = summary.run, summary.schedule.is_contribution
    title = f"{'Contribution to' if is_contribution else 'Effect on'} {summary.focus.name}"
    body = [*summary.rows([JOBS]), *timeline.jobs_by_kind(summary), *summary.rows(SHOWN[1:])]
    body += timeline.statewide(summary)
    if (elsewhere := summary.jobs_in_other_states) and not is_contribution:
        body.append(["Jobs in other states", *(grids.MORE_COUNT(elsewhere[year]) for year in summary.years)])
    _print_headline(console, summary)
    console.print(_table([[title, *map(str, summary.years)], *body]))
    reading_of_it = (
        f"What it supports, in {run.vintage} dollars: not what would be lost without it."
        if is_contribution
        else f"Differences from the baseline, in {run.vintage} dollars. {summary.closure()}"
    )
    console.print(reading_of_it, style="dim")
    for rows, footer in budget_tables(summary):
        console.print()
        console.print(_table(rows))
        console.print(_printable(footer), style="dim")
    warnings = run.frame(
        f"SELECT project, warning FROM forecast.project_warning WHERE {HERE} ORDER BY 1, number"
    )
    for project, warning in warnings.rows():
        console.print(_printable(f"Warning: {project}: {warning}"), style="yellow")
    for note in run.notes():
        console.print(f"Note: {note}", style="yellow")
    command = (
        f"tiebout report {run.scenario} --vintage {run.vintage} --area {run.area} --out {run.scenario}.html"
    )
    console.print(f"Report: {command}", style="dim", soft_wrap=True)


def _table(rows: Sequence[grids.Row]) -> Table:
    """The first row is the header."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for at, name in enumerate(rows[0]):
        table.add_column(_printable(str(name)), justify="right" if at else "left", no_wrap=at > 0)
    for row in rows[1:]:
        table.add_row(_printable(str(row[0])), *(_short(str(cell)) for cell in row[1:]))
    return table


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
    text = text.replace(words.MINUS, "-")
    encoding = sys.stdout.encoding or "utf-8"
    return "".join(c if c.isprintable() else " " for c in text).encode(encoding, "replace").decode(encoding)
