"""The report on a vintage's data: how much is estimated, and the checks."""

from functools import partial

import polars as pl

from tiebout.pipeline.history.tables import MEASURES
from tiebout.pipeline.results import words
from tiebout.pipeline.results.reports import provenance
from tiebout.pipeline.results.reports.drawing import charts
from tiebout.pipeline.results.reports.drawing.charts import Line
from tiebout.pipeline.results.reports.drawing.page import (
    Block,
    Bullets,
    Grid,
    Page,
    Pair,
    Section,
    Text,
    Tile,
    bars,
)
from tiebout.pipeline.results.runs import Run

LEVELS = {"state": "States", "county": "Counties"}
OWN = "vintage = $vintage"
NO_FILE = "No file for "
MOST_REVISIONS = 12
STATUSES = {
    "published": "As the agency published it",
    "estimated": "Withheld, and filled to fit every published total",
    "split": "A part of a published line",
    "adjusted": "Published for the county, then moved to add up to the state",
    "qcew": "From BLS payroll records",
    "qcew_jobs": "From BLS payroll jobs, at the state's pay",
    "cbp": "From County Business Patterns",
    "interpolated": "From payroll data of other years",
    "earnings": "From the county's earnings by industry",
    "gdp": "From the county's sectors and GDP, with the state's mix of industries",
    "extended": "Carried past the end of BEA's table",
    "converted": "Converted from the SIC classification",
}
share = partial(words.percent, places=1)


def vintage_page(run: Run) -> Page:
    cells = run.frame(
        " UNION ALL ".join(
            f"SELECT kind, year, sector_name, '{name}' AS measure, {name}_status AS status, count(*) AS "
            f"cells, sum(abs({name})) AS size FROM analysis.history_industry WHERE {OWN} AND {name} IS NOT "
            "NULL GROUP BY ALL"
            for name in MEASURES
        )
    )
    checks = run.frame(f"FROM meta.checks WHERE {OWN} ORDER BY ALL")
    files = run.row(
        f"SELECT count(*) AS files, count(DISTINCT source) AS sources FROM meta.inputs WHERE {OWN}"
    )
    latest = {
        row["kind"]: row
        for row in _estimated(cells.filter(measure="jobs", year=run.vintage), "kind").to_dicts()
    }
    published = cells.filter(pl.col("status").is_in(provenance.FROM_AGENCY), measure="jobs")
    last_published = max(published["year"], default=run.vintage)
    failed = checks.filter(~pl.col("passed"))
    found = [
        f"{share(latest[kind]['cells'])} of {kind} figures, holding {share(latest[kind]['size'])} of jobs"
        for kind in LEVELS
        if kind in latest
    ]
    return Page(
        kind="Data report",
        title=f"The data to {run.vintage}: published and estimated",
        lead=f"{provenance.WHY_ESTIMATED} For jobs in {run.vintage}, that is {', and '.join(found)}."
        + f"{provenance.since_published(run, last_published)} "
        + (
            f"{failed.height} of {checks.height} checks gave a warning."
            if failed.height
            else f"All {checks.height} checks passed."
        ),
        tiles_title=f"Vintage {run.vintage}",
        tiles=[
            *(
                Tile(
                    f"{kind.title()} jobs estimated",
                    share(latest[kind]["size"]),
                    f"By industry, in {run.vintage}",
                )
                if kind in latest
                else Tile(f"{kind.title()} jobs estimated", words.NO_VALUE, "Not built")
                for kind in LEVELS
            ),
            Tile(
                "Checks passed",
                f"{checks.height - failed.height} of {checks.height}",
                "Of tables and sources",
            ),
            Tile("Agency files", words.whole(files["files"]), f"From {files['sources']} sources"),
        ],
        sections=[
            _estimates(cells, run.vintage),
            _checks(run, checks),
            _adjustments(run),
            _notes(run),
            Section("Files", [provenance.sources(run)]),
        ],
    )


def _estimated(cells: pl.DataFrame, *by: str) -> pl.DataFrame:
    """The percent of cells, and of their sum, that no agency published."""
    amounts = pl.col("cells", "size")
    return (
        cells.group_by(by)
        .agg(
            (
                amounts.filter(~pl.col("status").is_in(provenance.FROM_AGENCY)).sum() / amounts.sum() * 100
            ).fill_nan(0)
        )
        .sort(by)
    )


def _estimates(cells: pl.DataFrame, vintage: int) -> Section:
    kinds = [kind for kind in LEVELS if kind in set(cells["kind"])]
    jobs = cells.filter(measure="jobs")
    by_year = _estimated(jobs, "kind", "year")
    figures = [
        charts.paths(
            title,
            unit,
            [
                Line(LEVELS[kind], by_year.filter(kind=kind).select("year", column), colour)
                for kind, colour in zip(kinds, (charts.BLUE, charts.ORANGE), strict=False)
            ],
        )
        for title, unit, column in (
            ("Job figures that are estimates", "percent of figures by place and industry", "cells"),
            ("Jobs in those figures", "percent of all jobs", "size"),
        )
    ]
    by_sector = _estimated(jobs.filter(year=vintage), "kind", "sector_name").sort("size", descending=True)
    sectors = [
        bars(
            f"By sector: {LEVELS[kind].lower()}",
            f"Percent of jobs in {vintage} that are in estimated figures",
            rows,
            share,
        )
        for kind in kinds
        if (rows := by_sector.filter(pl.col("size") > 0, kind=kind).select("sector_name", "size").rows())
    ]
    by_measure = _estimated(cells.filter(year=vintage), "measure", "kind")
    shares = {(measure, kind): (count, size) for measure, kind, count, size in by_measure.rows()}
    measures = Grid(
        ["", *(f"{kind.title()} {part}" for kind in kinds for part in ("figures", "total"))],
        [
            [
                words.label(name),
                *(share(value) for kind in kinds for value in shares.get((name, kind), (None, None))),
            ]
            for name in MEASURES
        ],
        f"The estimated share of each measure in {vintage}",
        "Of the number of figures by place and industry, and of their total",
    )
    return Section("How much is estimated", [Pair(figures), measures, _methods(jobs, kinds), Pair(sectors)])


def _methods(jobs: pl.DataFrame, kinds: list[str]) -> Grid:
    counts = (
        jobs.group_by("status", "kind").agg(pl.col("cells").sum()).sort("cells", "status", descending=True)
    )
    found = {(status, kind): cells for status, kind, cells in counts.rows()}
    rows = [
        [
            words.label(status),
            STATUSES.get(status, ""),
            *(words.whole(found.get((status, kind), 0)) for kind in kinds),
        ]
        for status in counts["status"].unique(maintain_order=True)
    ]
    return Grid(
        ["Status", "Meaning", *(LEVELS[k] for k in kinds)],
        rows,
        "Where job figures come from",
        "All years",
        labels=2,
    )


def _checks(run: Run, checks: pl.DataFrame) -> Section:
    meanings = {
        "schema": "Types, ranges and keys of every table. A table that fails is never published",
        "freshness": "Whether each source's release is recent",
        "revision": "Whether history moved more than its limit since the last edition",
    }
    totals = checks.group_by("check_name").agg(pl.col("passed").sum(), pl.len()).sort("len", descending=True)
    rows = [
        [words.label(name), meanings.get(name, ""), f"{passed} of {count}"]
        for name, passed, count in totals.rows()
    ]
    blocks: list[Block] = [Grid(["Check", "What it tests", "Passed"], rows, labels=2)]
    if failed := checks.filter(~pl.col("passed")).select("subject", "detail").rows():
        blocks.append(Grid(["Subject", "Finding"], failed, "Warnings", labels=2, small=True))
    revised = run.frame(
        "SELECT table_name || ': ' || column_name, from_vintage, rows_revised, revision_percent FROM "
        "meta.changes WHERE to_vintage = $vintage AND rows_revised > 0 AND NOT regexp_matches(column_name, "
        "'_(low|high|variance)$') ORDER BY revision_percent DESC, 1, 2 LIMIT $most",
        most=MOST_REVISIONS,
    )
    if rows := [
        [
            name,
            "Last build" if against == run.vintage else str(against),
            words.whole(count),
            words.percent(size),
        ]
        for name, against, count, size in revised.rows()
    ]:
        blocks.append(
            Grid(["Column", "Against", "Rows", "Size"], rows, "The largest revisions", labels=2, small=True)
        )
    return Section("Checks", blocks)


def _adjustments(run: Run) -> Section:
    moved = run.frame(
        "SELECT measure, 100 * sum(abs(adjustment)) / nullif(sum(abs(state_value)), 0) AS overall, "
        "100 * max(abs(adjustment) / nullif(abs(state_value), 0)) AS most FROM history.county_adjustment "
        f"WHERE {OWN} AND year = vintage GROUP BY measure ORDER BY overall DESC, measure"
    )
    rows = [
        [words.label(name), words.percent(overall), words.percent(most)]
        for name, overall, most in moved.rows()
    ]
    blocks: list[Block] = [
        Text(
            "County and state tables come from different releases. Where they disagree the state table "
            "governs, and the counties are moved to add up to it. This is how far they moved in "
            f"{run.vintage}."
        ),
        Grid(["Measure", "All states", "The state moved most"], rows, small=True),
    ]
    return Section("Where releases disagree", blocks if rows else [])


def _notes(run: Run) -> Section:
    notes = run.frame(
        f"SELECT min(step) AS step, note FROM meta.notes WHERE {OWN} AND scenario IS NULL AND launch IS NULL "
        "GROUP BY note ORDER BY ALL"
    ).rows()
    defaults = [words.capital(note.removeprefix(NO_FILE)) for _, note in notes if note.startswith(NO_FILE)]
    others = [f"{words.label(step)}. {note}" for step, note in notes if not note.startswith(NO_FILE)]
    lists = (
        Bullets(sorted(defaults), "Optional files that were missing, and what took their place"),
        Bullets(others, "Notes from each step", compact=True),
    )
    return Section("Defaults and substitutions", [each for each in lists if each.items])
