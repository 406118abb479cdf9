"""A stand-in economy that drives the population block alone."""

import numpy as np
import polars as pl

from tiebout.model.demography.block import Block
from tiebout.model.demography.interface import LaborSignals
from tiebout.model.policy.levers import Levers, Shock
from tiebout.model.solving.control import Control
from tiebout.pipeline.reference import parameters

JOBS_PER_WORKER = 1.2


def one_region_each(fips):
    return pl.DataFrame({"fips": fips, "region": range(len(fips))})


def shock(variable, region, *axes, **size):
    return Shock(variable, tuple(np.atleast_1d(cells) for cells in (region, *axes)), **size)


class Run:
    """Baseline jobs keep pace with last year's workers. A scenario has the baseline's jobs, times `jobs`."""

    def __init__(self, inputs, years, baseline=None, shocks=(), jobs=1.0, military=0.0, overrides=None):
        block = Block(inputs, parameters.values(overrides))
        people = block.vintage_people()
        ones, soldiers = np.ones_like(people.population), people.population / 200
        per_worker = JOBS_PER_WORKER * people.labor_force / people.potential_labor_force
        self.jobs, self.controls = [per_worker * people.potential_labor_force], []
        self.years = [block.start(LaborSignals(self.jobs[0], ones, ones, self.jobs[0]), soldiers)]
        for at in range(years):
            control = Control(baseline.controls[at].values if baseline else None)
            block.open_year(inputs.nation.years[at + 1], soldiers + military, 4.5, control, Levers(shocks))
            last = self.years[-1].people.potential_labor_force
            self.jobs.append(baseline.jobs[at + 1] * jobs if baseline else per_worker * last)
            signals = LaborSignals(self.jobs[-1], ones, ones, self.jobs[-1])
            self.responded = block.respond(signals)
            self.years.append(block.close_year(signals))
            self.controls.append(control)

    def series(self, name):
        if name in self.years[0].components:
            return np.array([year.components[name] for year in self.years])
        return np.array([getattr(year.people, name) for year in self.years])
