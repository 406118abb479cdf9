"""What a projection returns, and the identities that it must satisfy."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Floats
from tiebout.model.projection.inputs import TRACE, Launch, ProjectionError, Regime
from tiebout.model.projection.labor import people


@dataclass(frozen=True)
class Outcome:
    """One interval for the state or its counties; in a `Projection`, a year axis comes first."""

    population: Floats  # [region, age, sex] at the end, special populations included
    deaths: Floats  # [region, age at the start, sex]
    births: Floats  # [region, mother's age at the start, child's sex]
    migration: Floats  # [region, age at the end, sex], with the turnover of special populations
    labor_force: Floats  # [region, age, sex]
    retirement_migration: Floats  # [region], as is all that follows
    resident_jobs: Floats
    jobs_per_employed: Floats
    total_fertility: Floats
    life_expectancy: Floats  # [region, sex]


@dataclass(frozen=True)
class Projection:
    """The state and its counties at the end of each interval."""

    years: tuple[int, ...]
    regimes: tuple[Regime, ...]
    state: Outcome
    counties: Outcome
    missionary_migration: Floats  # [year], for the state
    missionaries_away: Floats  # [year]
    aged_adjustment: Floats  # [county], eq. 9.60
    extra_migration: Floats | None = None  # [year, county] net migrants beyond those that jobs bring


def stacked(outcomes: Sequence[Outcome]) -> Outcome:
    """Yearly outcomes along a leading year axis."""
    names = [field.name for field in fields(Outcome)]
    return Outcome(**{name: np.stack([getattr(o, name) for o in outcomes]) for name in names})


def check_identities(projection: Projection, launch: Launch) -> None:
    """Raise unless no cell is negative, counties add to the state and eq. 3.1 balances."""
    counties, state = projection.counties, projection.state
    for name in ("population", "deaths", "births"):
        cells = getattr(counties, name)
        sound = np.isfinite(cells) & (cells >= 0)
        _require(sound.all(axis=(2, 3)), projection, launch.names, f"{name} is negative or missing")
    for name in ("population", "deaths", "births", "migration"):
        gap = np.abs(getattr(counties, name).sum(axis=1, keepdims=True) - getattr(state, name))
        adds_up = (gap <= 1e-9 * state.population + 100 * TRACE).all(axis=(2, 3))
        _require(adds_up, projection, ("the state",), f"{name} is not the sum of the counties")
    end = people(counties.population)
    start = np.concatenate([people(launch.population)[None], end[:-1]])
    change = people(counties.births) - people(counties.deaths) + people(counties.migration)
    balances = np.isclose(start + change, end, rtol=1e-9, atol=TRACE)
    _require(balances, projection, launch.names, "the components do not add to the change")


def _require(holds: ArrayLike, projection: Projection, names: Sequence[str], problem: str) -> None:
    if not np.all(holds):
        year, region = np.argwhere(np.logical_not(holds))[0]
        raise ProjectionError(f"{projection.years[year]}, {names[region]}: {problem}")
