"""The data behind a report."""

from collections import Counter

import polars as pl

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.results.effects import IN_FOCUS
from tiebout.pipeline.results.focus import Focus
from tiebout.pipeline.results.reports.drawing.page import Block, Bullets, Section, Text
from tiebout.pipeline.results.runs import Run
from tiebout.pipeline.results.words import capital

JOBS_DEFINED = (
    "Jobs are full-time and part-time, count the self-employed, and are placed where the work is done."
)
# A published figure that was only moved to add up to its state is not an estimate.
FROM_AGENCY = ("published", "adjusted")
WHY_ESTIMATED = (
    "Agencies withhold figures that could reveal a single employer, and give counties' jobs only by broad "
    "sector, so Tiebout estimates some figures by industry."
)


def data_section(run: Run, focus: Focus) -> Section:
    estimated = run.row(
        "SELECT 100 * sum(jobs * (NOT list_contains($known, jobs_status))::INT) / sum(jobs) AS share "
        f"FROM history.industry SEMI JOIN (FROM forecast.member WHERE area = $area AND {IN_FOCUS}) "
        "USING (vintage, fips) WHERE vintage = $vintage AND year = $vintage",
        regions=focus.regions,
        known=FROM_AGENCY,
    )["share"]
    basis = Counter(parameter.basis for parameter in parameters.registry().values())
    blocks: list[Block] = [
        Text(
            f"History ends in {run.vintage}. {WHY_ESTIMATED} In {focus.name}, {estimated or 0:.1f}% of that "
            f"year's jobs are in such estimates. Of the model's {basis.total()} parameters, "
            f"{basis['published']} come from published studies, {basis['estimated']} are estimated from the "
            f"data and {basis['assumed']} are assumed."
        ),
        sources(run),
        Text(
            "For every substitution, default and check, see `tiebout report --kind vintage --vintage "
            f"{run.vintage}`.",
            "command",
        ),
    ]
    return Section("The data behind it", blocks)


def sources(run: Run) -> Bullets:
    """Each with its release, and the year that stands in for the vintage if that is another."""
    titles = {name: capital(source.title) for name, source in catalog.sources().items()}
    used = run.frame(
        "SELECT source, max(release) AS release, min(year_used) AS first, max(year_used) AS last "
        "FROM meta.inputs WHERE vintage = $vintage GROUP BY source"
    ).with_columns(pl.col("source").replace(titles))
    items = [
        title
        + (f", for {span(first, last)}" if first and {first, last} != {run.vintage} else "")
        + (f"; release {release}" if release else "")
        for title, release, first, last in used.sort("source").rows()
    ]
    title = "Invented files, in the layouts of these sources" if run.is_synthetic() else "Sources"
    return Bullets(items, title, compact=True)


def run_notes(notes: list[str]) -> list[Block]:
    return [Bullets(notes, "Notes from the run")] if notes else []


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"
