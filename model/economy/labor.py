"""Block 2, labor demand: Treyz, Rickman and Shao (1992), eq. 17-21."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio, within
from tiebout.model.economy.inputs import Accounts, Parameters
from tiebout.model.economy.margins import Ratios, national_ratios
from tiebout.model.economy.margins import credible_rate as credible_rate
from tiebout.model.economy.year import Year, adjust


def relative_productivity(value_added: Floats, jobs: Floats, labor_intensity: Floats) -> Floats:
    """RFPROD, under eq. 50."""
    return ratio(ratio(value_added, jobs), ratio(value_added.sum(axis=0), jobs.sum(axis=0))) * labor_intensity


@dataclass(frozen=True)
class Employment:
    jobs: Floats  # (R, I), as are the rest
    intensity: Floats
    per_output: Floats  # jobs per real dollar of existing output
    added_output: Floats | None  # real output that a scenario adds or removes directly
    added_jobs: Floats | None  # and the jobs that go with it
    project_jobs: Floats | float = 0.0  # the part of `jobs` that projects pay on their own terms


class LaborDemand:
    def __init__(
        self, accounts: Accounts, output: Floats, parameters: Parameters, new: Ratios | None = None
    ) -> None:
        self.speed = parameters["labor_intensity_speed"]
        self.new_rate = (new or national_ratios(accounts, output)).jobs
        self.rate = ratio(accounts.jobs, output, self.new_rate)
        self.intensity = np.ones(output.shape)

    def evaluate(
        self,
        year: Year,
        output: Floats,
        best_intensity: Floats,
        productivity: Floats,
        added: "AddedOutput | None",
    ) -> Employment:
        """Eq. 20 and 21. National productivity growth enters through the control."""
        intensity = adjust(self.intensity, best_intensity, self.speed)
        need = intensity / productivity
        per_output = self.rate * need
        if year.control.is_baseline:
            unscaled = np.einsum("ri,ri->i", per_output, output)
            year.control.fixed("jobs", ratio(year.nation.jobs[year.t], unscaled, 1.0))
        per_output *= year.control.values["jobs"]
        jobs = per_output * output
        added_output = added_jobs = None
        if added is not None:
            per_new_output = self.new_rate * need * year.control.values["jobs"]
            added_output = added.total(per_output, per_new_output)
            added_jobs = added_output * np.where(added_output > 0, per_new_output, per_output)
            jobs += (per_new_output - per_output) * within(added_output, 0, output)
        if "employment" in year.levers:
            jobs = year.levers.bounded("employment", year.levers.apply("employment", jobs), 0)
        own = year.levers.projects.added_jobs(jobs)
        if year.levers.projects:
            jobs = jobs + own
        return Employment(jobs, intensity, per_output, added_output, added_jobs, own)

    def close_year(self, result: Employment) -> None:
        self.intensity = result.intensity


@dataclass(frozen=True)
class AddedOutput:
    """Output that a scenario adds or removes directly, given in real dollars and in jobs, each (R, I)."""

    dollars: Floats
    jobs: Floats

    def total(self, per_output: Floats, per_new_output: Floats) -> Floats:
        return self.dollars + ratio(self.jobs, np.where(self.jobs > 0, per_new_output, per_output))
