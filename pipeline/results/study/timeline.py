"""A scenario's effects in chosen years, and over all of them."""

from tiebout.model.projects.rounds import EFFECTS
from tiebout.pipeline.results import grids
from tiebout.pipeline.results.grids import Grid, Row
from tiebout.pipeline.results.study.finances import Period
from tiebout.pipeline.results.summary import (
    EVERY_MEASURE,
    JOBS,
    LABOR_INCOME,
    POPULATION,
    REAL_INCOME,
    VALUE_ADDED,
    Summary,
)

DISCOUNT_RATES = (0.03, 0.07)
REAL_OR_NOT = (
    "Labor income, value added and output count changes in local wages and in each industry's prices; real "
    "GDP leaves them out"
)


def year_by_year(summary: Summary) -> Grid:
    rows = [*summary.rows([JOBS]), *jobs_by_kind(summary), *summary.rows(EVERY_MEASURE[1:])]
    rows += statewide(summary)
    note = f"Each is that year's whole difference from the baseline, in {summary.dollars}. {REAL_OR_NOT}"
    return Grid(["", *map(str, summary.years)], rows, f"Effects on {summary.focus.name}, year by year", note)


def jobs_by_kind(summary: Summary) -> list[Row]:
    """Leaves out a kind of effect that the scenario does not have."""
    if (found := summary.place.breakdown) is None:
        direct = [grids.MORE_COUNT(summary.direct.get(year)) for year in summary.years]
        return [["  direct", *direct]] if summary.direct else []
    rows: list[Row] = []
    for effect in (*EFFECTS, "dynamic"):
        jobs = [float(found.filter(effect=effect, year=year)["jobs"].sum()) for year in summary.years]
        if any(jobs):
            rows.append([f"  {effect}", *map(grids.MORE_COUNT, jobs)])
    return rows if len(rows) > 1 else []


def statewide(summary: Summary) -> list[Row]:
    """Rows for the whole state, if the focus is a part of it."""
    return [
        [f"{measure.label} in all of {state.name}", *(state.cell(measure, year) for year in summary.years)]
        for state in summary.places[1:]
        for measure in (JOBS, POPULATION)
    ]


def cumulative(summary: Summary) -> Grid:
    state, first, last = summary.state, summary.changed[0], summary.last_year
    rows: list[Row] = [["Job-years", grids.MORE_COUNT(sum(state.course.jobs.values())), "", ""]]
    for measure in (LABOR_INCOME, VALUE_ADDED, REAL_INCOME):
        path = state.path(measure.variable)
        sums = (Period(first, last, rate).present_values(path)["effect"] for rate in (0, *DISCOUNT_RATES))
        rows.append([measure.label, *map(grids.MORE_DOLLARS, sums)])
    return Grid(
        ["", "Sum", *(f"Discounted at {rate:.0%}" for rate in DISCOUNT_RATES)],
        rows,
        f"{first} to {last} together, in {state.name}",
        f"In {summary.dollars}, discounted to {first}. The rows overlap, so they do not add",
    )
