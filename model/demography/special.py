"""Special populations: the military, their dependents, students away from home, and prisoners.

They do not age where they live. Each year they go home, grow older with everyone else, and new
ones of the same ages take their place (REMI socioeconomic indicators, "Special Populations").
"""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import COHORT_SHAPE, FEMALE, headcount
from tiebout.model.demography.inputs import DEPENDENTS, MILITARY, PRISONERS, STUDENTS, DemographicInputs
from tiebout.model.policy.levers import Levers

# The ages of students, prisoners and the military in a nation that has none to copy.
YOUNG_ADULTS = slice(18, 30)


@dataclass(frozen=True)
class SpecialYear:
    """The special populations present in one year."""

    present: Floats  # (R, cube) all kinds
    not_civilian: Floats  # (R, cube) the military and prisoners
    students: Floats  # (R, cube)
    childless: Floats  # (R, 101, 4) female students and prisoners


def special_year(kinds: Floats) -> SpecialYear:
    """From the cubes of each kind, (4, R, cube)."""
    return SpecialYear(
        present=kinds.sum(axis=0),
        not_civilian=kinds[MILITARY] + kinds[PRISONERS],
        students=kinds[STUDENTS],
        childless=kinds[STUDENTS, :, :, FEMALE] + kinds[PRISONERS, :, :, FEMALE],
    )


def exchange_with_home(regular: Floats, leaving: Floats, arriving: Floats) -> Floats:
    """The regular population once `leaving` have gone home and `arriving` have left home.

    Homes are spread over the nation as each cohort's regular population is. Regions come first.
    """
    returning = leaving.sum(axis=0) - arriving.sum(axis=0)
    return regular * (1.0 + ratio(returning, regular.sum(axis=0)))


class SpecialPopulations:
    """Moves the vintage's special populations with military jobs, cohort sizes and their state."""

    def __init__(self, inputs: DemographicInputs, military_jobs: Floats) -> None:
        self._nation = inputs.nation.population[0]
        self._base = inputs.special.reshape(*inputs.special.shape[:2], -1)
        self._counts = self._base.sum(axis=-1)
        self._military_jobs = military_jobs
        self._catchment = inputs.catchment
        self._base_shares = self._catchment_shares(headcount(inputs.cohorts))
        young = np.zeros(COHORT_SHAPE)
        young[YOUNG_ADULTS] = self._nation[YOUNG_ADULTS]
        totals = self._base.sum(axis=1)
        self._profiles = ratio(totals, totals.sum(axis=1, keepdims=True), young.ravel() / young.sum())
        self._dependents_each = float(ratio(totals[DEPENDENTS].sum(), totals[MILITARY].sum()))

    def present(
        self,
        nation: Floats,
        last_population: Floats,
        military_jobs: Floats,
        baseline_military_jobs: Floats,
        levers: Levers,
    ) -> SpecialYear:
        """Those present in a year in which the nation's cohorts are `nation`."""
        cohort_growth = ratio(nation, self._nation, 1.0).ravel()
        at_base_rates = self._base @ cohort_growth
        counts = at_base_rates * ratio(self._catchment_shares(last_population), self._base_shares, 1.0)
        counts[STUDENTS] = levers.apply("students", counts[STUDENTS])
        counts[PRISONERS] = levers.apply("prisoners", counts[PRISONERS])
        # BEA's military jobs include reservists; those that a scenario adds are all on active duty.
        strength = ratio(baseline_military_jobs, self._military_jobs, 1.0)
        added = military_jobs - baseline_military_jobs
        counts[MILITARY] = self._counts[MILITARY] * strength + added
        counts[DEPENDENTS] = self._counts[DEPENDENTS] * strength + added * self._dependents_each
        counts = np.maximum(counts, 0.0)

        kinds = self._base * ratio(counts, at_base_rates)[..., None]
        kinds *= cohort_growth
        for kind, region in zip(*np.nonzero((at_base_rates == 0) & (counts > 0)), strict=True):
            kinds[kind, region] = counts[kind, region] * self._profiles[kind]
        return special_year(kinds.reshape(*counts.shape, *COHORT_SHAPE))

    def _catchment_shares(self, population: Floats) -> Floats:
        totals = np.bincount(self._catchment, weights=population)
        return np.asarray(totals[self._catchment] / population.sum())
