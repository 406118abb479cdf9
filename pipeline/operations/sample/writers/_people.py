"""The sample economy's people: their cohorts, vital rates, group quarters and work."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.demography.cohorts import AGES, death_probabilities, headcount
from tiebout.pipeline.operations.sample.economy import SampleEconomy

AGE = np.arange(AGES)
FERTILITY = np.where((AGE >= 14) & (AGE <= 54), 0.118 * np.exp(-0.5 * ((AGE - 29) / 6) ** 2), 0.0).round(4)
# By age, sex, and the Census Bureau's three mortality groups.
DEATH_RATES = (
    (0.005 * (AGE == 0) + 0.0003 + 3e-5 * np.exp(0.094 * AGE))[:, None, None]
    * np.outer([1.2, 0.8], [1, 1.2, 0.85])
).round(4)
MORTALITY = death_probabilities(DEATH_RATES[..., [0, 1, 0, 2]])
IMMIGRANT_AGES = np.exp(-0.5 * ((AGE - 26) / 12) ** 2)
IMMIGRATION_RATE = 0.003
PARTICIPATION = np.interp(
    AGE, [15, 16, 20, 25, 50, 60, 67, 80], [0, 0.25, 0.65, 0.83, 0.82, 0.66, 0.33, 0.05]
)
# Each state's Lake County has a college, and its Prairie County a prison: shares of their people.
STUDENTS = np.array([0.0, 0.08, 0.0, 0.0])
PRISONERS = np.array([0.002, 0.002, 0.002, 0.1])


def of_each_county(economy: SampleEconomy, by_rank: Floats) -> Floats:
    return np.tile(by_rank, len(economy.states))


def sample_cohorts(economy: SampleEconomy) -> Floats:
    """(counties, years, cube): stable populations that are older in small counties, and whiter with age."""
    random = np.random.default_rng(808)
    count = len(economy.counties)
    growth = of_each_county(economy, np.array([0.007, 0.004, 0.0, -0.004])) + random.normal(0, 0.001, count)
    mix = random.dirichlet([24, 5, 4, 7], count)[:, None, :] * np.exp(np.outer(AGE, [0.01, 0, 0, -0.005]))
    mix /= mix.sum(axis=-1, keepdims=True)
    regular = (
        np.cumprod(1 - MORTALITY, axis=0) * (np.exp(-np.outer(growth, AGE))[..., None] * mix)[:, :, None]
    )
    students = regular * ((AGE >= 18) & (AGE <= 23))[:, None, None]
    prisoners = regular * np.outer((AGE >= 18) * np.exp(-0.5 * ((AGE - 34) / 12) ** 2), [0.9, 0.1])[..., None]
    special = of_each_county(economy, STUDENTS), of_each_county(economy, PRISONERS)
    parts = zip((regular, students, prisoners), (1 - sum(special), *special), strict=True)
    shares = np.sum([cube * (share / headcount(cube))[:, None, None, None] for cube, share in parts], axis=0)
    return np.asarray(economy.population[..., None, None, None] * shares[:, None])


def write_rows(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="latin-1") as file:
        csv.writer(file).writerows([header, *rows])
