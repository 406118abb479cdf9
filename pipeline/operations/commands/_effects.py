"""The short table of effects that ends a simulation."""

import sys
from collections.abc import Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from tiebout.model.projects.rounds import EFFECTS
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.operations.commands._budgets import budget_tables
from tiebout.pipeline.results import effects, words
from tiebout.pipeline.results.runs import HERE, Run
from tiebout.pipeline.results.summary import HEADLINES, JOBS, MORE, Summary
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
    kinds = set(run.frame(f"SELECT kind FROM forecast.project_assumption WHERE {HERE}")["kind"])
    is_contribution = kinds == {"contribution"} and not run.has("forecast.change")
    title = f"{'Contribution to' if is_contribution else 'Effect on'} {summary.focus.name}"
    jobs = [row for row in summary.rows([JOBS]) if row[0].strip() != "direct"]
    others = summary.rows([measure for measure in SHOWN if measure is not JOBS])
    body = [*jobs, *_parts(summary), *others, *([] if is_contribution else summary.elsewhere())]
    console.print()
    console.print(_printable(summary.about["title"]), style="bold")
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


def _table(rows: Sequence[Sequence[str]]) -> Table:
    """The first row is the header."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for at, name in enumerate(rows[0]):
        table.add_column(name, justify="right" if at else "left", no_wrap=at > 0)
    for row in rows[1:]:
        table.add_row(row[0], *map(_short, row[1:]))
    return table


def _parts(summary: Summary) -> list[list[str]]:
    """The effect on jobs by kind, leaving out a kind that the scenario does not have."""
    rows, found = [], effects.breakdown(summary.run, summary.focus)
    for effect in (*EFFECTS, "dynamic"):
        jobs = [float(found.filter(effect=effect, year=year)["jobs"].sum()) for year in summary.years]
        if any(jobs):
            rows.append([f"  {effect}", *(words.count(each, signed=True) for each in jobs)])
    return rows if len(rows) > 1 else []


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
