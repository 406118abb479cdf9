"""One state's part of the county population history."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, Ints
from tiebout.model.demography.raking import rake_proportional
from tiebout.pipeline.history.population.records import CohortHistory, PlacePeople


@dataclass(frozen=True)
class CountyHistory:
    """H counts the history years. Arrays without H are of the vintage year."""

    years: Ints
    cohorts: Floats  # [H, county, age, sex]
    births: Floats  # [H, county], as are the next three
    deaths: Floats
    labor_force: Floats
    unemployed: Floats
    by_group: Floats  # [county, age, sex, group]
    special: Floats  # [kind, county, age, sex]
    fertility_ratio: Floats
    mortality_ratio: Floats
    participation_ratio: Floats

    def position(self, year: int) -> int:
        """Of the nearest year that the history has."""
        return int(np.clip(year - self.years[0], 0, len(self.years) - 1))


def county_history(people: PlacePeople, cohorts: CohortHistory, counties: tuple[str, ...]) -> CountyHistory:
    at = [people.fips.index(fips) for fips in counties]
    shares = cohorts.per_thousand[:, at].sum(axis=-1, dtype=float)
    shares[-1] = people.cohorts[at].sum(axis=-1)
    return CountyHistory(
        years=people.years,
        cohorts=rake_proportional(shares, people.population[:, at], axis=(2, 3)),
        births=np.maximum(people.components["births"][:, at], 0.0),
        deaths=np.maximum(people.components["deaths"][:, at], 0.0),
        labor_force=people.labor_force[:, at],
        unemployed=people.unemployed[:, at],
        by_group=people.cohorts[at],
        special=people.special[:, at].sum(axis=-1),
        fertility_ratio=people.fertility_ratio[at],
        mortality_ratio=people.mortality_ratio[at],
        participation_ratio=people.participation_ratio[at],
    )
