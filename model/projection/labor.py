"""The link from jobs to people: sections 9.3.1, 9.4, 9.5.3 and 9.6."""

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.projection.inputs import ADULTS, AGED, CHILDREN, TRACE, WORKING_AGES, Rates


def people(cohorts: Floats, ages: slice = slice(None)) -> Floats:
    """Each region's total over these ages and both sexes."""
    total: Floats = cohorts[..., ages, :].sum(axis=(-2, -1))
    return total


def labor_force(population: Floats, participation: Floats) -> Floats:
    """Eq. 9.3, 9.4: by age and sex, zero outside ages 16 to 80."""
    force = np.zeros_like(population)
    force[:, WORKING_AGES] = (participation * population)[:, WORKING_AGES]
    return force


def employed(population: Floats, rates: Rates, aged_adjustment: Floats | float = 1.0) -> Floats:
    """Eq. 9.5, 9.40, and with the aged labor force adjustment eq. 9.62-9.64."""
    force = labor_force(population, rates.participation)
    return rates.employment * (people(force) + (aged_adjustment - 1) * people(force, AGED))


def jobs_per_employed(jobs: Floats, population: Floats, rates: Rates) -> Floats:
    """Eq. 9.6."""
    return jobs / np.maximum(employed(population, rates), TRACE)


def aged_labor_force_adjustment(before: Floats, after: Floats, participation: Floats) -> Floats:
    """Eq. 9.7-9.9: the labor force of 65 and over before retirees move, over that after."""
    without = people(labor_force(before, participation), AGED)
    including = people(labor_force(after, participation), AGED)
    return ratio(without, including, otherwise=1.0)


def aged_dependency(general: Floats) -> Floats:
    """Eq. 9.15: ages 65 and over per person of 18 to 64."""
    return people(general, AGED) / np.maximum(people(general, ADULTS), TRACE)


def child_dependency(general: Floats) -> Floats:
    """Eq. 9.16: ages 0 to 17 per person of 18 to 64."""
    return people(general, CHILDREN) / np.maximum(people(general, ADULTS), TRACE)


def laboring_migrants(jobs: Floats, employed_residents: Floats, jobs_each: Floats) -> Floats:
    """Eq. 9.41-9.43, 9.65-9.67: workers needed for the jobs beyond maintenance employment."""
    maintenance = jobs_each * employed_residents
    return (jobs - maintenance) / jobs_each


def commuting_adjusted_jobs(reverse_commuting: Floats, jobs: Floats) -> Floats:
    """Eq. 9.44: jobs by the county where their holders live."""
    return reverse_commuting @ jobs
