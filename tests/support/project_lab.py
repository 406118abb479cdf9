"""A few years of a calibrated model, on which to solve scenarios with projects."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.economy.simulation import Solution
from tiebout.model.projects.breakdown import Breakdown, watched
from tiebout.pipeline.forecast.frames import ForecastFrames, impact
from tiebout.pipeline.forecast.projects.assumptions import assumption_rows
from tiebout.pipeline.forecast.projects.frames import breakdown_rows, project_rows
from tiebout.pipeline.forecast.projects.planning import plan_projects
from tiebout.pipeline.forecast.projects.review import warning_rows
from tiebout.pipeline.forecast.scenarios.shocks import resolve
from tiebout.pipeline.forecast.scenarios.specification import Scenario, parse_scenario
from tiebout.pipeline.forecast.solving import MODEL_INPUTS, area_cells, load_model
from tiebout.pipeline.history.detail.tables import DETAIL
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX


class ProjectLab:
    def __init__(self, built, through, **where):
        self.reader = built.reader(*MODEL_INPUTS, DETAIL, **where)
        self.model, self.detail = load_model(self.reader), self.reader.load(DETAIL)
        self.through, self.solution, self.parameters = through, Solution(), parameters.values()
        self.regions = self.model.inputs.regions
        self.baseline = {r.year: r for r in self.model.baseline(self.parameters, through, self.solution)}

    def industries(self, year):
        return self.baseline[year].industry

    def resolve(self, *projects, **settings):
        scenario = projects[0] if projects and isinstance(projects[0], Scenario) else None
        scenario = scenario or parse_scenario({"name": "test", "project": list(projects), **settings})
        cells, model = area_cells(self.reader, self.model), self.model
        plans = plan_projects(
            scenario, cells, model, self.detail, self.industries, self.parameters, self.through
        )
        return resolve(scenario, cells, model.nation, self.through, plans)

    def rows(self, *projects):
        return project_rows(self.resolve(*projects).plans, self.regions)

    def assumed(self, *projects):
        return assumption_rows(self.resolve(*projects).plans, self.model.nation).to_dicts()

    def warnings(self, *projects, **settings):
        resolved = self.resolve(*projects, **settings)
        return warning_rows(resolved.plans, resolved.shocks, self.model.nation, self.through)[
            "warning"
        ].to_list()

    def solve(self, *projects, watch=None, **settings):
        resolved, breakdown = self.resolve(*projects, **settings), Breakdown(self.industries)
        policy = watched(watched(resolved.policy, breakdown.watch), watch)
        years = {r.year: r for r in self.model.scenario(self.parameters, self.solution, policy)}
        effects = impact(
            *(ForecastFrames(self.regions, each.values()).region() for each in (years, self.baseline))
        )
        return Solved(
            self, years, effects, breakdown_rows(breakdown, effects, self.regions, bool(resolved.shocks))
        )


@dataclass
class Solved:
    lab: ProjectLab
    years: dict
    impact: pl.DataFrame
    breakdown: pl.DataFrame

    def part(self, column, **where):
        return self.breakdown.filter(**where)[column].sum()

    def total(self, column, **where):
        return self.impact.filter(**where)[column].sum()

    def industry(self, column, region, industry, year):
        """The change from the baseline in one cell."""
        cell = self.lab.regions.index(region), INDUSTRY_INDEX[industry]
        return self.years[year].industry[column][cell] - self.lab.industries(year)[column][cell]

    def assert_adds_up(self):
        sums = self.breakdown.group_by("region", "year").agg(pl.selectors.float().sum().name.prefix("sum_"))
        both = self.impact.join(sums, on=["region", "year"], how="left").fill_null(0)
        for own, total in {
            "jobs": "jobs",
            "labor_income": "earnings",
            "value_added": "gdp",
            "output": "output",
        }.items():
            size = self.breakdown[own].abs().max() or 0
            np.testing.assert_allclose(both[f"sum_{own}"], both[total], rtol=0, atol=1e-12 * size)
        for year in self.years.values():
            assert all(year.industry[name].min() >= 0 for name in ("jobs", "output", "real_output", "wages"))
