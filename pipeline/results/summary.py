"""The short table of a scenario's effects, for the terminal and the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results import effects, words
from tiebout.pipeline.results.focus import Regions
from tiebout.pipeline.results.runs import HERE, Run


@dataclass(frozen=True)
class Measure:
    variable: str
    label: str
    say: Callable[..., str]
    column: str = "effect"


JOBS = Measure("jobs", "Jobs", words.count)
POPULATION = Measure("population", "Population", words.count)
REAL_GDP = Measure("real_gdp", "Real GDP", words.dollars)
REAL_INCOME = Measure("real_disposable_income", "Real disposable income", words.dollars)
HEADLINES = (JOBS, POPULATION, REAL_GDP, REAL_INCOME)
MORE = (
    Measure("real_disposable_income_per_head", "Real disposable income a head", words.dollars),
    Measure("labor_force", "Labor force", words.count),
    Measure("unemployment_rate", "Unemployment rate", words.points),
    Measure("wage_rate", "Wages per job", words.percent, "percent"),
    Measure("price_index", "Consumer prices", words.percent, "percent"),
    Measure("housing_price_index", "Housing prices", words.percent, "percent"),
)


def require_effects(run: Run) -> None:
    if not run.about()["compared_with"]:
        raise TieboutError(f"{run.scenario} is a baseline, so it has no effects.")
    run.require_current()


class Summary:
    """A scenario's effects on the regions that it changes, or on those named."""

    def __init__(self, run: Run, regions: Sequence[str] = (), year: int | None = None) -> None:
        self.run, self.about, self.regions = run, run.about(), Regions(run)
        require_effects(run)
        changed = self.regions.default()
        self.focus = self.regions.named(regions) if regions else changed
        self.effects = effects.effects(run, self.focus)
        # Direct jobs are known only in total, so they are shown only for the regions that hold them all.
        direct = effects.direct_jobs(run)
        self.direct = (
            direct if set(changed.regions) <= set(self.focus.regions) and any(direct.values()) else {}
        )
        self.changed, last_year = effects.changed_years(run), self.about["last_year"]
        if year is not None and not run.vintage < year <= last_year:
            raise TieboutError(f"--year must lie between {run.vintage + 1} and {last_year}.")
        jobs = dict(self.path("jobs").select("year", "effect").rows())
        self.year = year or effects.headline_year(self.changed, jobs, last_year)
        self.years = effects.milestones(self.changed[0], self.year, last_year)

    def path(self, variable: str) -> pl.DataFrame:
        return self.effects.filter(variable=variable)

    def at(self, variable: str, year: int | None = None) -> dict[str, Any]:
        return self.path(variable).filter(year=year or self.year).row(0, named=True)

    def rows(self, measures: Sequence[Measure]) -> list[list[str]]:
        """A label, then the effect in each of the table's years."""
        rows = []
        for measure in measures:
            found = [self.at(measure.variable, year) for year in self.years]
            rows.append([measure.label, *(measure.say(row[measure.column], signed=True) for row in found)])
            if measure is JOBS:
                rows.append(["  in percent", *(words.percent(row["percent"], signed=True) for row in found)])
            if measure is JOBS and self.direct:
                rows.append(
                    ["  direct", *(words.count(self.direct[year], signed=True) for year in self.years)]
                )
        return rows

    def elsewhere(self) -> list[list[str]]:
        """Rows of the effect on jobs outside the focus."""
        rows = []
        for group in self.regions.around(self.focus):
            jobs = dict(
                self.run.frame(
                    f"SELECT year, sum(jobs) FROM forecast.impact WHERE {HERE} AND {effects.IN_FOCUS} GROUP "
                    "BY 1",
                    regions=group.regions,
                ).rows()
            )
            name = "Jobs in " + group.name.replace("The ", "the ", 1)
            rows.append([name, *(words.count(jobs[year], signed=True) for year in self.years)])
        return rows

    def closure(self) -> str:
        if self.about["national"] == "closed":
            return "The nation's jobs are held at the baseline, so one region's gain is the others' loss."
        return "The nation's jobs are free to change and nothing cools demand, so effects are an upper bound."
