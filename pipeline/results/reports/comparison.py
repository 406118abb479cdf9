"""The report that sets several scenarios side by side."""

from collections.abc import Callable, Sequence

import polars as pl

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results import words
from tiebout.pipeline.results.reports import appendix
from tiebout.pipeline.results.reports.drawing import charts
from tiebout.pipeline.results.reports.drawing.charts import Line
from tiebout.pipeline.results.reports.drawing.page import Bullets, Figure, Page, Pair, Section, Tile
from tiebout.pipeline.results.runs import Run
from tiebout.pipeline.results.study import finances, headline
from tiebout.pipeline.results.study.comparison import Comparison
from tiebout.pipeline.results.summary import JOBS, Summary

COLOURS = (charts.BLUE, *charts.OTHER_COLOURS)


def comparison_page(
    runs: Sequence[Run], regions: Sequence[str], year: int | None, dollars: int | None
) -> Page:
    if len(runs) > len(COLOURS):
        raise TieboutError(f"A report compares up to {len(COLOURS)} scenarios. For more, export a workbook.")
    comparison = Comparison(runs, regions, year, dollars)
    summaries = comparison.summaries
    stories = [f"{each.run.scenario}. {each.about['title']}. {headline.headline(each)}" for each in summaries]
    return Page(
        kind="Comparison of scenarios",
        title=words.capital(words.listed(comparison.names)) + ", side by side",
        lead=comparison.lead(),
        tiles_title=f"Jobs in {comparison.year}, against the baseline",
        tiles=[_tile(each, comparison.year) for each in summaries],
        sections=[
            Section("Side by side", comparison.tables()),
            Section("Over time", [Pair(_figures(comparison))]),
            Section("Each scenario", [Bullets(stories)]),
        ],
        warnings=comparison.differences(),
        findings=appendix.notice(summaries),
        appendix=appendix.of_scenarios(summaries, comparison.year, regions),
    )


def _tile(summary: Summary, year: int) -> Tile:
    local = "".join(f"{words.capital(each.name)}: {each.cell(JOBS, year)}" for each in summary.places[:-1])
    return Tile(
        summary.run.scenario, str(summary.state.cell(JOBS, year)), f"In {summary.state.name}", beside=local
    )


def _figures(comparison: Comparison) -> list[Figure]:
    def chart(title: str, unit: str, path: Callable[[Summary], pl.DataFrame]) -> Figure:
        # Every second line is dashed, so that two which coincide can both be seen.
        lines = [
            Line(each.run.scenario, path(each), COLOURS[at], dashed=at % 2 == 1)
            for at, each in enumerate(comparison.summaries)
        ]
        return charts.paths(title, f"{unit}, above or below the baseline", lines)

    money = str(comparison.dollars)
    figures = [chart("Jobs in the whole state", "jobs", lambda each: each.state.path("jobs"))]
    if comparison.has_local_places:
        figures.append(chart("Jobs where the change is made", "jobs", lambda each: each.place.path("jobs")))
    else:
        figures.append(chart("Population", "residents", lambda each: each.state.path("population")))
    figures.append(chart("Value added in the whole state", money, lambda each: each.state.path("gdp")))
    if all(finances.budgets_of(each) for each in comparison.summaries):
        net = ["year", finances.NET]
        figures.append(
            chart("The state budget's net", money, lambda each: finances.budgets_of(each)[0].by_year[net])
        )
    return figures
