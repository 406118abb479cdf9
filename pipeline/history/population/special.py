"""How many of the military, dependents, students and prisoners each place has, and of what ages."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.demography.cohorts import by_age
from tiebout.model.demography.inputs import STUDENTS, WORK_BANDS
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.population.survey import MILITARY_BANDS, Survey, graduate
from tiebout.pipeline.sources.census.acs import NATION

# Assumed percentages by age band, as (male, female), with the bands' edges. The survey's replace
# those of the military and of prisoners.
MILITARY_EDGES = (18, *WORK_BANDS[1 : MILITARY_BANDS + 1])
MILITARY_AGES = np.outer([9, 14, 19, 21, 14, 17, 5, 0.7, 0.2, 0.1], [0.85, 0.15])
PRISONER_EDGES = (17, 18, 25, 35, 45, 55, 65, 75, 85, 90)
PRISONER_AGES = np.outer([0.2, 13, 33, 27, 16, 8, 2.3, 0.4, 0.1], [0.9, 0.1])
STUDENT_EDGES = (18, 19, 20, 21, 22, 23, 24, 25)
STUDENT_AGES = np.outer([13, 21, 21, 19, 13, 8, 5], [0.47, 0.53])
DEPENDENT_EDGES = (1, 6, 12, 19, 23, 26, 31, 36, 41, 56)
DEPENDENT_AGES = np.array(
    [[12, 12], [10, 10], [7, 7], [1, 4], [0.6, 5], [1, 8], [0.8, 7], [0.5, 5], [0.5, 5]], dtype=float
)
# Assumed chances of being in each kind, by group, relative to others of the same age and sex.
GROUP_RISKS = np.array(
    [[1.0, 1.15, 0.85, 0.85], [1.0, 1.15, 0.85, 0.85], [1.15, 0.8, 1.3, 0.6], [0.6, 2.7, 0.5, 1.1]]
)
LARGEST_SHARE_OF_COHORT = 0.9
# BEA counts reservists, about this many per resident, as military jobs where they live.
RESERVISTS_PER_RESIDENT = 0.0025
STUDENT_AGE_RANGE, SCHOOL_AGE_RANGE = slice(18, 25), slice(10, 17)
USUAL_ENROLMENT = 0.42
# Even a county that its young people leave keeps this many at 18 to 24 for each school child.
YOUNG_ADULTS_WHO_STAY = 0.6


def age_profiles(survey: Survey) -> Floats:
    """Shares of each kind by age and sex, (4, 101, 2)."""
    military = survey.armed_forces([NATION])[0]
    prisoners = survey.national("B26201", np.array([range(111, 120), range(121, 130)]).T)
    profiles = np.array(
        [
            graduate(MILITARY_AGES if np.isnan(military).any() else military, MILITARY_EDGES),
            graduate(DEPENDENT_AGES, DEPENDENT_EDGES),
            graduate(STUDENT_AGES, STUDENT_EDGES),
            graduate(PRISONER_AGES if prisoners is None else prisoners, PRISONER_EDGES),
        ]
    )
    return np.asarray(profiles / profiles.sum(axis=(1, 2), keepdims=True))


def quartered(quarters: pl.DataFrame, places: Sequence[str], kind: str) -> Floats:
    return np.nan_to_num(to_array(quarters, kind, {"fips": places}))


def active_duty(military_jobs: Floats, population: Floats) -> Floats:
    return np.maximum(military_jobs - RESERVISTS_PER_RESIDENT * population, 0.0)


def state_military(
    survey: Survey, states: Sequence[str], military_jobs: Floats, population: Floats
) -> Floats:
    surveyed = survey.armed_forces(states).sum(axis=(1, 2))
    return np.where(np.isnan(surveyed), active_duty(military_jobs, population), surveyed)


def state_students(survey: Survey, states: Sequence[str], cohorts: Floats, away_share: float) -> Floats:
    enrolled = survey.college_students(states)
    usual = USUAL_ENROLMENT * by_age(cohorts)[:, STUDENT_AGE_RANGE].sum(axis=1)
    return away_share * np.where(np.isnan(enrolled), usual, enrolled)


def allocate(total: float, *weights: Floats) -> Floats:
    """Share a state's total among its counties by the first weights that are whole and not all zero."""
    usable = (values for values in weights if np.isfinite(values).all() and values.any())
    return total * shares(next(usable, np.ones_like(weights[0])))


def special_counts(
    military: Floats,
    students: Floats,
    quarters: pl.DataFrame,
    places: Sequence[str],
    parameters: Mapping[str, float],
) -> Floats:
    """(4, places), in the order of SPECIAL_KINDS."""
    with_families = np.maximum(military - quartered(quarters, places, "military"), 0.0)
    dependents = parameters["military_dependents"] * with_families
    return np.array([military, dependents, students, quartered(quarters, places, "correctional")])


def within_the_bulge(counts: Floats, cohorts: Floats, in_college_housing: Floats) -> Floats:
    """Limit a county's students to those who show in its ages: small colleges house nearly all of theirs."""
    people = by_age(cohorts)
    stayers = YOUNG_ADULTS_WHO_STAY * people[:, SCHOOL_AGE_RANGE].sum(axis=1)
    room = np.maximum(people[:, STUDENT_AGE_RANGE].sum(axis=1) - stayers, in_college_housing)
    limited = counts.copy()
    limited[STUDENTS] = np.minimum(counts[STUDENTS], room)
    return limited


def special_cubes(counts: Floats, profiles: Floats, mix: Floats) -> Floats:
    """(4, places, cube), with groups drawn from `mix`: the places' own cubes, or one for them all."""
    groups = shares(mix * GROUP_RISKS[:, None, None, None, :])
    return np.asarray(counts[..., None, None, None] * profiles[:, None, :, :, None] * groups)


def room_for(present: Floats, cohorts: Floats) -> Floats:
    """The factor by cohort that keeps the special populations within the people who are there."""
    return np.minimum(ratio(LARGEST_SHARE_OF_COHORT * cohorts, present, 1.0), 1.0)
