"""The report on a scenario: what it changes, by how much, where, for whom, and at what cost."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from tiebout.pipeline.results import words
from tiebout.pipeline.results.ranges import Ranges, effect_ranges
from tiebout.pipeline.results.reports import appendix, places
from tiebout.pipeline.results.reports.drawing import charts, maps
from tiebout.pipeline.results.reports.drawing.charts import Line
from tiebout.pipeline.results.reports.drawing.page import (
    Bar,
    Bars,
    Block,
    Figure,
    Page,
    Pair,
    Section,
    Text,
    Tile,
    bars,
)
from tiebout.pipeline.results.reports.who_gains import who_gains
from tiebout.pipeline.results.runs import Run
from tiebout.pipeline.results.study import finances, headline, impacts, rankings, timeline
from tiebout.pipeline.results.study.finances import Budget
from tiebout.pipeline.results.summary import (
    JOBS,
    LABOR_INCOME,
    POPULATION,
    REAL_INCOME,
    VALUE_ADDED,
    Measure,
    Summary,
)

MOST_BARS, MOST_REGIONS = 12, 10


def scenario_page(run: Run, regions: Sequence[str], year: int | None, dollars: int | None = None) -> Page:
    summary = Summary(run, regions, year, dollars)
    ranges = effect_ranges(summary.regions, summary.focus)
    ranges = replace(ranges, bands=summary.dollars.by_variable(ranges.bands, "low", "high"))
    supports = summary.schedule.is_contribution
    return Page(
        kind="Economic contribution" if supports else "Economic and fiscal effects",
        title=summary.about["title"],
        lead=headline.headline(summary),
        tiles_title=f"Supported in {summary.focus.name} in {summary.table_years[0]}, before dynamic effects"
        if supports
        else f"Effects on {summary.focus.name}, against the baseline, in {summary.dollars}",
        tiles=_supported_tiles(summary) if supports else _tiles(summary, ranges),
        findings=headline.findings(summary) + appendix.notice([summary]),
        sections=[
            _impacts(summary),
            _over_time(summary, ranges),
            _budgets(summary),
            _industries(summary),
            _where(summary),
            who_gains(summary),
        ],
        appendix=appendix.of_scenarios([summary], summary.year, regions, ranges.remedy),
    )


def _tiles(summary: Summary, ranges: Ranges) -> list[Tile]:
    def tile(measure: Measure, year: int, label: str = "") -> Tile:
        found, ends = summary.place.at(measure.variable, year), ranges.at(measure.variable, year)
        others = [f"{words.capital(each.name)}: {each.cell(measure, year)}" for each in summary.places[1:]]
        if measure is not JOBS:
            others += [
                f"In {each}: {summary.place.cell(measure, each)}"
                for each in summary.table_years
                if each != year
            ]
        return Tile(
            f"{label or measure.label}, {year}",
            str(measure.unit(found["effect"])),
            f"{words.percent(found['percent'], signed=True)} of the baseline",
            words.between(partial(measure.unit.say, signed=False), *ends) if ends else "",
            "; ".join(others),
        )

    course, lasting = summary.place.course, summary.lasting
    peak = course.first_peak(lasting) if course.spells else None
    later = summary.year if summary.is_year_chosen else lasting
    # Where nothing is produced directly, as with a tax, pay before taxes misses the point.
    income, label = (LABOR_INCOME, "") if summary.direct else (REAL_INCOME, "Income after tax")
    money = [tile(income, summary.year, label), tile(VALUE_ADDED, summary.year, "Value added")]
    if peak is None or peak == later:
        return [tile(JOBS, later), *money, tile(POPULATION, summary.year)]
    is_lasting = later == lasting and summary.schedule.is_permanent and summary.has_settled
    return [
        tile(JOBS, peak, f"Jobs at {course.name_of(peak)}"),
        tile(JOBS, later, "Lasting jobs" * is_lasting),
        *money,
    ]


def _supported_tiles(summary: Summary) -> list[Tile]:
    parts = impacts.in_year(summary, summary.place, summary.table_years[0])
    labels = {"Jobs": words.count} | dict.fromkeys(("Labor income", "Value added", "Output"), words.dollars)
    return [
        Tile(label, say(total), f"{say(direct)} direct")
        for (label, say), total, direct in zip(
            labels.items(), parts[impacts.SUBTOTAL], parts["Direct"], strict=True
        )
    ]


def _impacts(summary: Summary) -> Section:
    tables = [table for row in impacts.tables(summary) for table in row]
    meanings = impacts.meanings(summary)
    others = [Text(line) for line in [headline.other_states(summary)] if line]
    return Section(
        "Jobs, income and output",
        [Pair(tables) if tables[1:] else tables[0], Text(meanings, "note"), *others],
    )


def _over_time(summary: Summary, ranges: Ranges) -> Section:
    figures = []
    for measure in (JOBS, POPULATION, VALUE_ADDED, REAL_INCOME):
        lines = [Line(words.capital(summary.focus.name), summary.place.path(measure.variable))]
        lines += [
            Line(f"All of {each.name}", each.path(measure.variable), charts.GREEN)
            for each in summary.places[1:]
        ]
        if measure is JOBS and summary.direct:
            direct = pl.DataFrame(sorted(summary.direct.items()), ["year", "jobs"], orient="row")
            lines.append(Line("Direct jobs", direct, charts.GREY, dashed=True))
        unit = {"jobs": "jobs", "population": "residents"}.get(measure.variable, str(summary.dollars))
        band = ranges.bands.filter(variable=measure.variable)
        figures.append(charts.paths(measure.label, f"{unit}, above or below the baseline", lines, band))
    tables = [timeline.year_by_year(summary), timeline.cumulative(summary)]
    return Section("Over time", [Pair(figures), Text(ranges.meaning, "note"), *tables])


def _budgets(summary: Summary) -> Section:
    def chart(budget: Budget, title: str) -> Figure:
        revenue = pl.col(finances.TAXES) + pl.col(finances.OTHER_REVENUE)
        lines = [
            Line("Revenue", budget.by_year.select("year", revenue), charts.GREEN),
            Line("Services", budget.by_year.select("year", finances.SERVICES), charts.ORANGE),
            Line("Net, with tax changes and incentives", budget.by_year.select("year", finances.NET)),
        ]
        return charts.paths(title, f"{summary.dollars} a year; a gain is positive", lines)

    if not (found := finances.budgets_of(summary)):
        return Section("Taxes and services", [])
    figures = [
        chart(found[0], "The state's budget"),
        chart(found[1], f"Local budgets in {summary.state.name}"),
    ]
    blocks: list[Block] = [Pair(finances.budget_tables(summary)), Text(finances.meanings(summary), "note")]
    blocks.append(Pair(figures))
    if accounts := finances.incentive_tables(summary):
        blocks += [*accounts, Text(finances.BUT_FOR, "note")]
    return Section("Taxes and services", blocks)


def _largest(title: str, note: str, ranked: pl.DataFrame, others: str) -> Bars:
    """The largest effects on jobs of either sign, then all the rest as one."""
    shown = ranked.head(MOST_BARS).sort("effect", descending=sum(ranked["effect"]) >= 0)
    chart = bars(title, note, shown.select("name", "effect").rows(), partial(words.whole, signed=True))
    rest = ranked["effect"][MOST_BARS:]
    # A bar for the rest would dwarf the others.
    return replace(
        chart, rows=[*chart.rows, Bar(f"All {len(rest)} other {others}", words.whole(sum(rest), signed=True))]
    )


def _industries(summary: Summary) -> Section:
    note = f"Jobs in {summary.focus.name} in {summary.year}, against the baseline"
    figures = [
        _largest("By industry", note, rankings.by_industry(summary, summary.place), "industries"),
        _largest("By occupation", note, rankings.by_occupation(summary, summary.place), "occupations"),
    ]
    return Section("Which jobs", [Pair(figures)])


def _where(summary: Summary) -> Section:
    """While the nation's jobs are held, other states only share an offset, which is not worth a map."""
    regions, title, shading = summary.regions, f"Effect on jobs in {summary.year}", maps.by_powers_of_ten
    every = rankings.by_region(summary)
    near = every.filter(pl.col("region").is_in(summary.state.focus.regions))
    blocks: list[Block] = []
    if (within := near.filter(pl.col("kind") != "state")).height > 1:
        ranking = rankings.table("Region", within, "The largest effects", MOST_REGIONS)
        if local := places.local_map(regions, summary.focus, title, near, shading):
            blocks.append(Pair([local, ranking]))
        else:
            blocks += filter(None, [places.county_map(regions, title, near, shading), ranking])
    states = rankings.by_state(summary, near if summary.about["national"] == "closed" else every)
    if states.height > 1:
        figure = places.state_map(regions, f"{title}, by state", states, shading)
        blocks.append(Pair([figure, rankings.table("State", states, "The largest effects", MOST_REGIONS)]))
    return Section("Where", blocks)
