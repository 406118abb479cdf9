"""Group quarters and households: chapter 10. Populations may have a leading year axis."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio


@dataclass(frozen=True)
class Quarters:
    """People in the three kinds of group quarters at one date, each [county, age, sex]."""

    population: Floats  # everyone at that date
    constant: Floats
    share: Floats
    middle: Floats


def group_quarters(population: Floats, base: Quarters) -> Floats:
    """Eq. 10.1-10.6, never more than the cohort itself."""
    growth = ratio(population, base.population)
    total = base.constant + base.share * growth + base.middle * (1 + growth) / 2
    return np.minimum(total, population)


def households(population: Floats, in_quarters: Floats, headship: Floats) -> Floats:
    """Eq. 10.7, 10.8: by age and sex of the head, from `headship` [county, age]."""
    return headship[..., None] * (population - in_quarters)


def persons_per_household(household_population: Floats, household_count: Floats) -> Floats:
    """Eq. 10.9, from totals: a state's is not the average of its counties'."""
    return ratio(household_population, household_count)
