"""Each place's fertility and mortality, as ratios to the nation's rates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import AGES, FEMALE, SEXES, by_age, grow_older
from tiebout.model.demography.special import SpecialYear
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.population.special import room_for

POOLED_YEARS = 5
LOWEST_FACTOR, HIGHEST_FACTOR = 0.4, 2.5


@dataclass(frozen=True)
class Exposure:
    """A place's history by age, (H, P, 101). Last year's people are filed under this year's age."""

    entering: Floats  # last year's residents
    leaving: Floats  # those of them in special populations
    residents: Floats
    present: Floats  # this year's special populations
    deaths: Floats  # expected at the state's rates
    births: Floats  # (H, P), likewise

    @classmethod
    def empty(cls, years: int, places: int) -> "Exposure":
        entering, leaving, residents, present, deaths = np.empty((5, years, places, AGES))
        return cls(entering, leaving, residents, present, deaths, np.empty((years, places)))


def age_pattern(
    vital: pl.DataFrame, states: Sequence[str], people: Floats, events: Floats, half_weight: float
) -> Floats:
    """States' rates over the nation's, (states, 101), less the part that their mix of groups explains.

    `vital` holds WONDER's counts of one kind and sex. `events` are those that `people`, both
    (states, 101), would have at national rates.
    """
    pattern = np.ones((len(states), AGES))
    for (first, last), rows in vital.partition_by("age", "last_age", as_dict=True).items():
        counted, exposed = (
            np.nan_to_num(to_array(rows, n, {"fips": states})) for n in ("events", "population")
        )
        ages = slice(first, last + 1)
        expected = exposed * ratio(events[:, ages].sum(axis=1), people[:, ages].sum(axis=1))
        expected *= ratio(counted.sum(), expected.sum())
        pattern[:, ages] = ((counted + half_weight) / (expected + half_weight))[:, None]
    return pattern


def state_patterns(
    vital: pl.DataFrame,
    states: Sequence[str],
    cohorts: Floats,
    special: SpecialYear,
    fertility: Floats,
    mortality: Floats,
    half_weight: float,
) -> tuple[Floats, Floats]:
    """The age patterns of fertility (states, 101) and of mortality (states, 101, sex)."""
    women = cohorts[:, :, FEMALE]
    births = ((women - special.childless) * fertility).sum(axis=-1)
    mothers = age_pattern(vital.filter(kind="births"), states, women.sum(axis=-1), births, half_weight)
    people, deaths = cohorts.sum(axis=-1), (cohorts * mortality).sum(axis=-1)
    sexes = [
        age_pattern(
            vital.filter(kind="deaths", sex=sex), states, people[..., at], deaths[..., at], half_weight
        )
        for at, sex in enumerate(SEXES)
    ]
    return mothers, np.stack(sexes, axis=-1)


def exposure(cubes: Floats, special: SpecialYear, fertility: Floats, mortality: Floats) -> Exposure:
    """Special populations keep the vintage's share of all these places' people in earlier years."""
    size = cubes.sum(axis=(1, 2, 3, 4)) / cubes[-1].sum()
    residents, present, deaths, births = [], [], [], []
    for at, cube in enumerate(cubes):
        room = size[at] * room_for(size[at] * special.present, cube)
        residents.append(by_age(cube))
        present.append(by_age(special.present * room))
        entering = grow_older(cubes[max(at - 1, 0)])
        entering[:, 0] = cube[:, 0]
        deaths.append(by_age(entering * mortality))
        mothers = cube[:, :, FEMALE] - special.childless * room[:, :, FEMALE]
        births.append(np.einsum("...ag,...ag->...", mothers, fertility))
    before = np.maximum(np.arange(len(cubes)) - 1, 0)
    return Exposure(
        entering=grow_older(np.array(residents)[before], axis=-1),
        leaving=grow_older(np.array(present)[before], axis=-1),
        residents=np.array(residents),
        present=np.array(present),
        deaths=np.array(deaths),
        births=np.array(births),
    )


def level_factors(counted: Floats, expected: Floats, half_weight: float) -> Floats:
    """Each place's events over those expected, relative to all these places together, from (H, P).

    A large place takes its last year's ratio. A small one leans on its earlier years, and those on
    the average.
    """
    expected = expected * ratio(counted.sum(axis=1), expected.sum(axis=1))[:, None]
    earlier = slice(-POOLED_YEARS, -1)
    prior = (counted[earlier].sum(axis=0) + half_weight) / (expected[earlier].sum(axis=0) + half_weight)
    weight = POOLED_YEARS * half_weight
    return np.clip((counted[-1] + weight * prior) / (expected[-1] + weight), LOWEST_FACTOR, HIGHEST_FACTOR)
