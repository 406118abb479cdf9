"""The report on a scenario: what it changes, by how much, where, and for whom."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from tiebout.pipeline.results import effects, words
from tiebout.pipeline.results.ranges import Ranges, effect_ranges
from tiebout.pipeline.results.reports import places, provenance
from tiebout.pipeline.results.reports.changes import changes_table
from tiebout.pipeline.results.reports.drawing import charts, maps
from tiebout.pipeline.results.reports.drawing.charts import Line
from tiebout.pipeline.results.reports.drawing.page import (
    Bar,
    Bars,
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
from tiebout.pipeline.results.reports.who_gains import who_gains
from tiebout.pipeline.results.runs import HERE, Run
from tiebout.pipeline.results.summary import HEADLINES, JOBS, MORE, Measure, Summary

DISCOUNT_RATES = (0.03, 0.07)
DIRECT_VARIABLES = {"export_jobs", "export_sales", "output"}
MOST_BARS, MOST_REGIONS = 12, 10


def scenario_page(run: Run, regions: Sequence[str], year: int | None) -> Page:
    summary = Summary(run, regions, year)
    ranges = effect_ranges(summary.regions, summary.focus)
    return Page(
        kind="Economic and demographic effects",
        title=summary.about["title"],
        lead=_lead(summary),
        tiles_title=f"Effects on {summary.focus.name} in {summary.year}, against the baseline",
        tiles=[_tile(summary, measure, ranges) for measure in HEADLINES],
        sections=[
            _over_time(summary, ranges),
            _industries(summary),
            _where(summary),
            who_gains(summary),
            _assumptions(summary),
            provenance.data_section(run, summary.focus),
        ],
        warnings=run.notes(),
    )


def _lead(summary: Summary) -> str:
    jobs, people, product, income = (summary.at(measure.variable)["effect"] for measure in HEADLINES)
    opening = f"In {summary.year}, {summary.focus.name} would have"
    if max(abs(jobs), abs(people)) < 0.5 and max(abs(product), abs(income)) < 1000:
        return f"{opening} the same jobs, people and incomes with this change as without it."

    def more(value: float, things: str) -> str:
        if abs(value) < 0.5:
            return f"no more {things}"
        return f"about {words.count(abs(value))} {'more' if value > 0 else 'fewer'} {things}"

    def higher(value: float) -> str:
        return f"{words.dollars(abs(value))} {'higher' if value >= 0 else 'lower'}"

    text = f"{opening} {more(jobs, 'jobs')} and {more(people, 'residents')} than without this change."
    direct = summary.direct.get(summary.year, 0)
    if abs(direct) >= 1 and jobs / direct > 1:
        text += f" Of those jobs, {words.count(abs(direct))} are direct"
        # With other changes beside them, the rest are not the direct jobs' doing.
        variables = summary.run.frame(f"SELECT DISTINCT variable FROM forecast.change WHERE {HERE}")
        if set(variables["variable"]) <= DIRECT_VARIABLES:
            text += f"; each {'brings' if direct > 0 else 'takes with it'} {jobs / direct - 1:.1f} more"
        text += "."
    return (
        f"{text} Its GDP would be {higher(product)}, and its residents' income after taxes "
        f"{higher(income)}, in {summary.run.vintage} dollars."
    )


def _tile(summary: Summary, measure: Measure, ranges: Ranges) -> Tile:
    found = summary.at(measure.variable)
    ends = ranges.at(measure.variable, summary.year)
    return Tile(
        measure.label,
        measure.say(found["effect"], signed=True),
        f"{words.percent(found['percent'], signed=True)} of the baseline",
        words.between(measure.say, *ends) if ends else "",
    )


def _over_time(summary: Summary, ranges: Ranges) -> Section:
    run, figures = summary.run, []
    for measure in HEADLINES:
        lines = [
            Line(
                "All jobs" if measure is JOBS else "Effect",
                summary.path(measure.variable).select("year", "effect"),
            )
        ]
        if measure is JOBS and summary.direct:
            direct = pl.DataFrame(sorted(summary.direct.items()), ["year", "jobs"], orient="row")
            lines.append(Line("Direct jobs", direct, charts.GREY, dashed=True))
        unit = {"jobs": "jobs", "population": "residents"}.get(measure.variable, f"{run.vintage} dollars")
        band = ranges.bands.filter(variable=measure.variable)
        figures.append(charts.paths(measure.label, f"{unit}, above or below the baseline", lines, band))
    table = Grid(
        ["", *map(str, summary.years)],
        [*summary.rows(HEADLINES + MORE), *summary.elsewhere()],
        f"Effects on {summary.focus.name}, year by year",
        f"Each is that year's whole difference from the baseline, in {run.vintage} dollars",
    )
    return Section("Over time", [Pair(figures), Text(ranges.meaning, "command"), table, _cumulative(summary)])


def _cumulative(summary: Summary) -> Grid:
    run = summary.run
    totals = [
        run.row(
            "SELECT sum(COLUMNS(* EXCLUDE (region, region_name))) FROM "
            "cumulative_effects($vintage, $scenario, of_area := $area, rate := $rate) WHERE "
            f"{effects.IN_FOCUS}",
            rate=rate,
            regions=summary.focus.regions,
        )
        for rate in DISCOUNT_RATES
    ]
    rows = [["Job-years", words.count(totals[0]["job_years"], signed=True), "", ""]]
    for measure in HEADLINES[2:]:
        sums = [
            totals[0][measure.variable],
            *(total[f"{measure.variable}_present_value"] for total in totals),
        ]
        rows.append([measure.label, *(words.dollars(value, signed=True) for value in sums)])
    return Grid(
        ["", "Sum", *(f"Discounted at {rate:.0%}" for rate in DISCOUNT_RATES)],
        rows,
        f"All years together, to {summary.about['last_year']}",
        f"In {run.vintage} dollars, discounted to that year. Income and GDP overlap, so they do not add",
    )


def _largest(title: str, note: str, rows: pl.DataFrame, name: str, others: str) -> Bars:
    """The largest effects on jobs of either sign, then all the rest as one."""
    ranked = rows.sort(pl.col("jobs").abs(), name, descending=True)
    values = (
        ranked.head(MOST_BARS).sort("jobs", descending=sum(rows["jobs"]) >= 0).select(name, "jobs").rows()
    )
    chart, rest = bars(title, note, values, partial(words.whole, signed=True)), ranked["jobs"][MOST_BARS:]
    # A bar for the rest would dwarf the others.
    return replace(
        chart, rows=[*chart.rows, Bar(f"All {len(rest)} other {others}", words.whole(sum(rest), signed=True))]
    )


def _industries(summary: Summary) -> Section:
    industries = effects.industry_effects(summary.run, summary.focus).filter(year=summary.year)
    occupations = effects.occupation_effects(summary.run, summary.focus).filter(year=summary.year)
    note = f"Jobs in {summary.focus.name} in {summary.year}, against the baseline"
    return Section(
        "Which jobs",
        [
            Pair(
                [
                    _largest("By industry", note, industries, "industry_name", "industries"),
                    _largest("By occupation", note, occupations, "occupation_name", "occupations"),
                ]
            )
        ],
    )


def _where(summary: Summary) -> Section:
    def read(view: str) -> pl.DataFrame:
        sql = f"FROM analysis.{view} WHERE {HERE} AND year = $year AND variable = 'jobs'"
        return summary.run.frame(f"{sql} ORDER BY abs(effect) DESC, region", year=summary.year)

    regions, title = summary.regions, f"Effect on jobs in {summary.year}"
    by_region, by_state = read("effect"), read("state_effect")
    blocks: list[Block] = [Text(summary.closure())]
    if local := places.local_map(regions, summary.focus, title, by_region, maps.by_powers_of_ten):
        below_states = regions.places.filter(pl.col("kind") != "state")["region"].to_list()
        blocks.append(
            Pair([local, _ranking("Region", by_region.filter(pl.col("region").is_in(below_states)))])
        )
    if nation := places.county_map(regions, title, by_region, maps.by_powers_of_ten):
        blocks.append(nation)
    states = places.state_map(regions, f"{title}, by state", by_state, maps.by_powers_of_ten)
    return Section("Where", [*blocks, Pair([states, _ranking("State", by_state)])])


def _ranking(kind: str, ranked: pl.DataFrame) -> Grid:
    rows = [
        [name, words.whole(effect, signed=True), words.percent(percent, signed=True)]
        for name, effect, percent in ranked.head(MOST_REGIONS)
        .select("region_name", "effect", "percent")
        .rows()
    ]
    if (rest := ranked.slice(MOST_REGIONS)).height:
        effect, baseline = sum(rest["effect"]), sum(rest["baseline"])
        rows.append(
            [
                f"All {rest.height:,} others",
                words.whole(effect, signed=True),
                words.percent(100 * effect / baseline, signed=True),
            ]
        )
    return Grid([kind, "Jobs", "Percent"], rows, "The largest effects")


def _assumptions(summary: Summary) -> Section:
    points = [
        "The baseline is the forecast without the change. An effect is the scenario less the baseline.",
        provenance.JOBS_DEFINED,
        "Only the changes above are made. The model does not balance a budget: a cost, a tax or a cut in "
        "services that is not listed is not counted.",
        "These are effects on the economy and population, not a comparison of benefits with costs.",
    ]
    if overrides := json.loads(summary.about["parameters"]):
        settings = words.listed([f"{name} = {value:g}" for name, value in overrides.items()])
        points.append(f"Both the scenario and its baseline were run with {settings}.")
    return Section("What was assumed", [changes_table(summary.run, summary.regions), Bullets(points)])
