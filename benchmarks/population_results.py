"""The people of the states' baseline in 2060, and their response to new jobs in Utah.

Run `tiebout run` first, then `python benchmarks/population_results.py HOME VINTAGE`.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from tiebout.model.demography.cohorts import by_age, in_work_bands
from tiebout.model.economy.results import YearResult
from tiebout.model.economy.simulation import Policy, Solution
from tiebout.model.policy.levers import Levers, Shock
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.anchors.tables import ANCHORS
from tiebout.pipeline.forecast.solving import load_model
from tiebout.pipeline.history.population.tables import NATIONAL_COHORTS, STATE_PEOPLE
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX

SHOWN = {"49000": "Utah", "12000": "Florida", "23000": "Maine", "11000": "District of Columbia"}
AGES = {"under 18": slice(0, 18), "25 to 34": slice(25, 35), "65 and over": slice(65, None)}


def describe_baseline(years: list[YearResult], fips: list[str], last_growth: np.ndarray) -> None:
    population = np.array([year.region["population"] for year in years])
    growth = 100 * (population[-1] / population[0] - 1)
    for state, name in SHOWN.items():
        at = fips.index(state)
        first, last = (100 * by_age(years[t].cohorts[at]) / population[t, at] for t in (0, -1))
        ages = ", ".join(
            f"{band} {first[span].sum():.0f} to {last[span].sum():.0f}%" for band, span in AGES.items()
        )
        print(f"{name}: {growth[at]:+.0f}%; {ages}")
    ends = np.argsort(growth)[[0, 1, 2, -3, -2, -1]]
    print("Slowest and fastest:", ", ".join(f"{fips[at]} {growth[at]:+.0f}%" for at in ends))
    turn = 100 * np.abs(population[1] / population[0] - last_growth)
    print(f"Change of growth in the first year: median {np.median(turn):.2f}, most {turn.max():.2f} points")


def describe_response(
    baseline: list[YearResult], scenario: list[YearResult], at: int, rates: np.ndarray
) -> None:
    """`joined` is the gain in the labor force beyond what the new people bring at national `rates`."""
    for t in (1, 2, 3, 5, 10, 20):
        base, new = baseline[t], scenario[t]
        jobs, workers, people = (
            new.region[n][at] - base.region[n][at] for n in ("jobs", "labor_force", "population")
        )
        before, after = ((in_work_bands(year.cohorts[at]) * rates[t]).sum() for year in (base, new))
        joined = workers - base.region["labor_force"][at] * (after / before - 1)
        print(f"Year {t}: {jobs=:.0f} {workers=:.0f} {joined=:.0f} {people=:.0f}")


def main(home: str, vintage: str) -> None:
    reader = Reader(Home(Path(home)), Partition(int(vintage)))
    model, states, values, solution = (
        load_model(reader),
        reader.load(STATE_PEOPLE),
        parameters.values(),
        Solution(),
    )
    anchors = reader.load(ANCHORS)
    model = replace(
        model, inputs=replace(model.inputs, expected_shares=anchors.expected_shares, course=anchors.course)
    )
    baseline = list(model.baseline(values, 2060, solution))
    describe_baseline(baseline, states.fips, states.population[-1] / states.population[-2])
    utah = states.fips.index("49000")
    plant = Levers([Shock("export_jobs", (np.array([utah]), np.array([INDUSTRY_INDEX["332"]])), add=1000)])
    scenario = list(model.scenario(values, solution, Policy(lambda year: plant)))
    describe_response(baseline, scenario, utah, reader.load(NATIONAL_COHORTS).participation)


if __name__ == "__main__":
    main(*sys.argv[1:])
