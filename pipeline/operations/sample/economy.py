"""The truth of the sample economy: five invented states, drawn from a seed."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tiebout.model.arrays import Floats, Ints
from tiebout.pipeline.reference.classifications.industries import GOVERNMENT, INDUSTRIES

VINTAGE = 2018
FIRST_YEAR = 1998
# FIPS codes that no state has.
STATES = {"03": "Alder", "07": "Birch", "14": "Cedar", "43": "Dogwood", "52": "Elm"}
COUNTIES = {"Central": 900_000, "Lake": 240_000, "Ridge": 70_000, "Prairie": 15_000}
JOBS_PER_THOUSAND = {"23": 34, "42": 20, "4A0": 30, "531": 28, "54": 44, "561": 36, "61": 15, "621": 27}
JOBS_PER_THOUSAND |= {"622": 16, "722": 40, "81": 36, "GFGN": 9, "GFGD": 6, "GSL": 62}
TRADED_SECTORS = ("111CA", "113FF", "21", "31G")


@dataclass(frozen=True)
class Place:
    fips: str
    name: str
    postal: str
    latitude: float
    longitude: float

    @property
    def state(self) -> str:
        return f"{self.fips[:2]}000"


@dataclass(frozen=True)
class SampleEconomy:
    """Arrays are (counties, years) or (counties, years, industries). Dollars come in whole thousands."""

    years: Ints
    states: tuple[Place, ...]
    counties: tuple[Place, ...]
    population: Floats
    jobs: Floats
    wage_salary_jobs: Floats
    wages: Floats
    compensation: Floats
    earnings: Floats
    value_added: Floats

    def by_state(self, values: Floats) -> Floats:
        """County values summed to (states, ...)."""
        return values.reshape(len(self.states), -1, *values.shape[1:]).sum(axis=1)


@cache
def sample_economy(seed: int = 1956) -> SampleEconomy:
    random = np.random.default_rng(seed)
    states, counties = _places()
    years = np.arange(FIRST_YEAR, VINTAGE + 1)
    elapsed = (years - VINTAGE)[None, :, None]
    size = np.tile(list(COUNTIES.values()), len(states)) * random.uniform(0.6, 1.6, len(counties))
    growth = random.normal(0.008, 0.004, (len(counties), 1))
    population = np.round(size[:, None] * np.exp(growth * elapsed[..., 0]))

    cells = (len(counties), 1, len(INDUSTRIES))
    traded = np.array([industry.sector in TRADED_SECTORS for industry in INDUSTRIES])
    density = np.array([JOBS_PER_THOUSAND.get(industry.code, 3.8) for industry in INDUSTRIES]) / 1000
    mix = np.exp(random.normal(0, np.where(traded, 0.5, 0.12), cells))
    mix *= ~(traded & (size < 30_000)[:, None, None] & (random.random(cells) < 0.3))
    drift = np.cumsum(random.normal(0, 0.012, (len(counties), len(years), len(INDUSTRIES))), axis=1)
    trend = random.normal(np.where(traded, -0.008, 0.004), 0.004) * elapsed
    jobs = np.round(population[..., None] * density * mix * np.exp(trend + drift - drift[:, -1:]))

    public = np.array([industry.code in GOVERNMENT for industry in INDUSTRIES])
    employees = np.round(jobs * np.where(public, 1, random.uniform(0.7, 0.95, len(INDUSTRIES))))
    pay = 52_000 * np.exp(random.normal(0, 0.3, len(INDUSTRIES)) + random.normal(0, 0.06, cells))
    pay = pay * (size[:, None, None] / 500_000) ** 0.05 * 1.03**elapsed
    wages = np.round(employees * pay, -3)
    compensation = np.round(wages * np.where(public, 1.4, 1.2), -3)
    earnings = compensation + np.round((jobs - employees) * pay * 0.7, -3)
    markup = np.where(public, 1.2, random.uniform(1.25, 1.9, len(INDUSTRIES)))
    markup[[industry.code for industry in INDUSTRIES].index("531")] = 4.5
    value_added = np.round(earnings * markup, -5)
    return SampleEconomy(
        years, states, counties, population, jobs, employees, wages, compensation, earnings, value_added
    )


def _places() -> tuple[tuple[Place, ...], tuple[Place, ...]]:
    states, counties = [], []
    for position, (code, name) in enumerate(STATES.items()):
        latitude, longitude = 36.0 + 3.0 * (position % 2), -108.0 + 3.5 * position
        postal = f"X{name[0]}"
        states.append(Place(f"{code}000", name, postal, latitude, longitude))
        for rank, county in enumerate(COUNTIES):
            north, east = ((0, 0), (0.3, 0.25), (-0.7, 0.6), (0.9, -1.1))[rank]
            fips = f"{code}{2 * rank + 1:03}"
            counties.append(Place(fips, f"{county} County", postal, latitude + north, longitude + east))
    return tuple(states), tuple(counties)
