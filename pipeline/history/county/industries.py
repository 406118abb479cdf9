"""County history by industry, one state at a time."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.history.county import agreement
from tiebout.pipeline.history.county.areas import Areas
from tiebout.pipeline.history.county.evidence import Evidence
from tiebout.pipeline.history.county.jobs import StateProblem, county_jobs
from tiebout.pipeline.history.county.money import (
    county_compensation,
    county_earnings,
    county_value_added,
    county_wages,
)
from tiebout.pipeline.history.county.payroll_rules import merge_payroll
from tiebout.pipeline.history.cubes import Measure, industry_axes, industry_frame_by_size, to_array
from tiebout.pipeline.history.tables import MEASURES
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES

TOTALS = ("jobs", "wages", "compensation", "proprietors_income", "gdp")
LARGEST_MISS = 0.01
# Checking a frame against its schema has a fixed cost, so small states are handed on together.
ROWS_AT_ONCE = 300_000


def state_problems(
    areas: Areas,
    state_industry: pl.DataFrame,
    region: pl.DataFrame,
    evidence: Evidence,
    payroll: pl.DataFrame,
) -> Iterator[tuple[tuple[str, ...], StateProblem]]:
    """Each state's counties, with all that is known of them."""
    states = {
        name: to_array(state_industry, name, industry_axes(areas.states, areas.years)) for name in MEASURES
    }
    totals = {name: to_array(region, name, {"fips": areas.fips, "year": areas.years}) for name in TOTALS}
    for at, rows in areas.each_state():
        counties = areas.fips[rows]
        state = {name: np.nan_to_num(values[at]) for name, values in states.items()}
        reports = payroll.filter(pl.col("fips").str.starts_with(areas.states[at][:2]))
        yield (
            counties,
            StateProblem(
                state,
                {name: values[rows] for name, values in totals.items()},
                evidence.part(rows),
                merge_payroll(reports, counties, areas.years, state["wage_salary_jobs"]),
            ),
        )


def solve_state(problem: StateProblem) -> dict[str, Measure]:
    jobs, employees = county_jobs(problem)
    wages = county_wages(problem, employees)
    compensation = county_compensation(problem, wages)
    earnings = county_earnings(problem, jobs, employees, compensation)
    value_added = county_value_added(problem, jobs, compensation, earnings)
    return dict(zip(MEASURES, (jobs, employees, wages, compensation, earnings, value_added), strict=True))


def county_industry(
    areas: Areas,
    state_industry: pl.DataFrame,
    region: pl.DataFrame,
    evidence: Evidence,
    payroll: pl.DataFrame,
    note: Callable[[str], None],
    check: agreement.Check = lambda *_: None,
) -> Iterator[pl.DataFrame]:
    """Rows of `history.industry`, a few states at a time."""
    places: list[str] = []
    waiting: list[dict[str, Measure]] = []
    worst, reports, compared = (0.0, ""), agreement.published_reports(payroll), []
    for counties, problem in state_problems(areas, state_industry, region, evidence, payroll):
        measures = solve_state(problem)
        worst = max(worst, *_misses(problem, measures, counties, areas.years))
        places += counties
        waiting.append(measures)
        if len(places) * measures["jobs"].values[0].size >= ROWS_AT_ONCE or counties[-1] == areas.fips[-1]:
            rows = industry_frame_by_size(places, areas.years, waiting)
            compared.append(agreement.beside_reports(rows, reports.filter(pl.col("fips").is_in(places))))
            yield rows
            places, waiting = [], []
    agreement.check_agreement(pl.concat(compared), check)
    if worst[0] > LARGEST_MISS:
        raise TieboutError(f"County history does not add up: {worst[1]} is missed by {worst[0]:.1%}.")
    note(f"Counties add to states and industries to county totals, to {worst[0]:.0e} at worst ({worst[1]})")


def _misses(
    problem: StateProblem, measures: dict[str, Measure], counties: Sequence[str], years: Sequence[int]
) -> Iterator[tuple[float, str]]:
    """The largest relative gap in each set of sums, and where it is."""
    totals = problem.totals
    totals = totals | {
        "earnings": totals["compensation"] + totals["proprietors_income"],
        "value_added": totals["gdp"],
    }
    for name, measure in measures.items():
        unit = 1.0 if name.endswith("jobs") else 1e3
        sums = [
            (0, problem.state[name], [f"state {counties[0][:2]}, industry {code}" for code in INDUSTRY_CODES])
        ]
        sums += [(1, totals[name], [f"county {fips}" for fips in counties])] if name in totals else []
        for axis, wanted, labels in sums:
            gap = np.abs(measure.values.sum(axis) - wanted) / (np.abs(measure.values).sum(axis) + 100 * unit)
            row, year = np.unravel_index(gap.argmax(), gap.shape)
            yield float(gap[row, year]), f"{name} of {labels[row]} in {years[year]}"
