"""The data behind a report."""

from collections import Counter

import polars as pl

from tiebout.pipeline import parameters
from tiebout.pipeline.engine import catalog
from tiebout.pipeline.reports.drawing.page import Block, Bullets, Grid, Section, Text
from tiebout.pipeline.results.runs import Run
from tiebout.pipeline.results.words import NO_VALUE

JOBS_DEFINED = (
    "Jobs are full-time and part-time, count the self-employed, and are placed where the work is done."
)


def data_section(run: Run) -> Section:
    estimated = run.row(
        "SELECT 100 * sum(jobs * (jobs_status != 'published')::INT) / sum(jobs) AS share FROM history.industry "
        "SEMI JOIN (FROM forecast.member WHERE area = $area) USING (vintage, fips) "
        "WHERE vintage = $vintage AND year = $vintage"
    )["share"]
    basis = Counter(parameter.basis for parameter in parameters.registry().values())
    blocks: list[Block] = [
        Text(
            f"History ends in {run.vintage}. Agencies withhold some figures by industry and place, and Tiebout "
            f"estimates them: they hold {estimated or 0:.1f}% of that year's jobs in this area. Of the model's "
            f"{basis.total()} parameters, {basis['published']} come from published studies, "
            f"{basis['estimated']} are estimated from the data and {basis['assumed']} are assumed."
        ),
        sources(run),
        Text(
            f"For every substitution, default and check, see `tiebout report --kind vintage --vintage {run.vintage}`.",
            "command",
        ),
    ]
    return Section("The data behind it", blocks)


def sources(run: Run) -> Grid:
    titles = {name: source.title for name, source in catalog.sources().items()}
    used = run.frame(
        "SELECT source, max(release) AS release, min(year_used) AS first, max(year_used) AS last "
        "FROM meta.inputs WHERE vintage = $vintage GROUP BY source"
    ).with_columns(pl.col("source").replace(titles))
    rows = [
        [title, release or NO_VALUE, span(first, last) if first else NO_VALUE]
        for title, release, first, last in used.sort("source").rows()
    ]
    note = f"A year is shown where one year's table stands in for {run.vintage}"
    if run.row("SELECT synthetic FROM meta.warehouse")["synthetic"]:
        note = f"Invented files in these agencies' layouts. {note}"
    return Grid(["Source", "Release", "Year"], rows, "Sources", note, small=True)


def run_notes(run: Run) -> list[Block]:
    notes = run.notes()
    return [Bullets(notes, "Notes from the run")] if notes else []


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"
