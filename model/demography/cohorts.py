"""Cohort arithmetic (Treyz, Rickman and Shao 1992, eq. 22 and 23).

A cube of people ends in the axes (age, sex, group), after any axes of places or years. Population
is counted on 1 July, and a year's events are filed under the age reached at its end.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tiebout.model.arrays import Floats, across, down, ratio
from tiebout.model.demography.inputs import WORK_BANDS
from tiebout.model.demography.interface import AGES, GROUPS, SEXES

MALE, FEMALE = 0, 1
COHORT_SHAPE = (AGES, len(SEXES), len(GROUPS))
RETIREMENT_AGE = 65
BOYS_PER_GIRL = 1.048
SEX_AT_BIRTH = np.array([BOYS_PER_GIRL, 1.0]) / (1.0 + BOYS_PER_GIRL)
# Most infant deaths fall in the first weeks, so before the child's first 1 July.
INFANT_DEATHS_BEFORE_JULY = 0.88


def headcount(cube: Floats) -> Floats:
    """Sum over age, sex and group."""
    return across(cube.reshape(*cube.shape[:-3], -1))


def all_regions(values: Floats) -> Floats:
    """Sum over the first axis."""
    return down(values)


def by_age(cube: Floats) -> Floats:
    """Sum over sex and group."""
    return across(cube.reshape(-1, cube.shape[-2] * cube.shape[-1])).reshape(cube.shape[:-2])


def grow_older(people: Floats, axis: int = -3) -> Floats:
    """Move everyone up a year of age (eq. 23): the last age is open, and age 0 is left empty."""
    older = np.empty_like(people)
    before, after = people.swapaxes(axis, 0), older.swapaxes(axis, 0)
    after[0] = 0.0
    after[1:] = before[:-1]
    after[-1] += before[-1]
    return older


def death_probabilities(death_rates: Floats, axis: int = -3) -> Floats:
    """Turn death rates by age into the chance of dying in the year that ends at each age."""
    rates = np.moveaxis(death_rates, axis, 0)
    hazard = np.empty_like(rates)
    hazard[0] = INFANT_DEATHS_BEFORE_JULY * rates[0]
    hazard[1] = (1.0 - INFANT_DEATHS_BEFORE_JULY) * rates[0] + rates[1] / 2.0
    hazard[2:] = (rates[1:-1] + rates[2:]) / 2.0
    hazard[-1] = rates[-1]
    return np.moveaxis(-np.expm1(-hazard), 0, axis)


def life_expectancy(probabilities: Floats, axis: int = -3) -> Floats:
    """Years of life at birth: the stationary population that one birth a year keeps up."""
    dying = np.moveaxis(probabilities, axis, 0)
    alive = np.cumprod(1.0 - dying, axis=0)
    return np.asarray(alive[:-1].sum(axis=0) + ratio(alive[-1], dying[-1]))


def count_deaths(probabilities: Floats, entering: Floats, migrants: Floats | float = 0.0) -> Floats:
    """Deaths by cohort (eq. 23). Migrants are at risk for half of the year."""
    at_risk = 0.5 * migrants + entering
    at_risk *= probabilities
    return at_risk


def count_births(fertility: Floats, women_before: Floats, women_after: Floats) -> Floats:
    """Births (..., sex, group) to the year's average women (..., age, group) (eq. 22).

    Averaging the two ends of the year gives migrants half a year's births.
    """
    mothers = 0.5 * np.einsum("...ag,...ag->...g", fertility, women_before + women_after)
    return np.asarray(SEX_AT_BIRTH[:, None] * mothers[..., None, :])


def sum_bands(values: Floats, starts: Sequence[int], axis: int = -3) -> Floats:
    """Sum single ages into bands, given each band's first age. The last band is open."""
    return np.add.reduceat(values, np.asarray(starts), axis=axis)


def in_work_bands(cube: Floats, first_age: int = 0) -> Floats:
    """The people of working age, as (..., 13, 2, 4). The cube may hold only some ages, from `first_age`."""
    is_in = IN_WORK_BAND[:, first_age : first_age + cube.shape[-3]]
    return (is_in @ cube.reshape(*cube.shape[:-2], -1)).reshape(*cube.shape[:-3], -1, *cube.shape[-2:])


def band_of_age(starts: Sequence[int]) -> NDArray[np.intp]:
    """Each single age's band, or -1 below the first."""
    return np.searchsorted(np.asarray(starts), np.arange(AGES), side="right") - 1


IN_WORK_BAND = (band_of_age(WORK_BANDS) == np.arange(len(WORK_BANDS))[:, None]).astype(float)


def spread_bands(values: Floats, starts: Sequence[int], axis: int = -3) -> Floats:
    """Repeat each band's value for its single ages; ages below the first band get zero."""
    spread = np.take(values, band_of_age(starts), axis=axis)
    np.moveaxis(spread, axis, 0)[: starts[0]] = 0.0
    return spread
