"""Lays a projection out as its two tables."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import AGES, FEMALE, MALE, SEXES
from tiebout.model.projection.households import persons_per_household
from tiebout.model.projection.inputs import AGED
from tiebout.model.projection.labor import people
from tiebout.model.projection.results import Outcome, Projection
from tiebout.pipeline.forecast.projection.user_tables import Places

REGIONS_PER_CHUNK = 40


@dataclass(frozen=True)
class Projected:
    """A projection with what is worked out after it. Arrays are [year, county, ...]."""

    places: Places
    projection: Projection
    jobs: Floats
    group_quarters: Floats
    households: Floats

    def outcome(self) -> Outcome:
        """The state as the first region, and then its counties."""
        levels = self.projection.state, self.projection.counties
        names = [field.name for field in fields(Outcome)]
        joined = {n: np.concatenate([getattr(level, n) for level in levels], axis=1) for n in names}
        # The state model has participation rates of its own, but what is published must add up.
        return Outcome(**joined | {"labor_force": _with_state(self.projection.counties.labor_force)})


def region_frame(result: Projected) -> pl.DataFrame:
    projection, places, outcome = result.projection, result.places, result.outcome()
    population, migration = people(outcome.population), people(outcome.migration)
    quarters, households = (_with_state(people(x)) for x in (result.group_quarters, result.households))
    missionaries, away = np.full((2, *population.shape), np.nan)
    missionaries[:, 0], away[:, 0] = projection.missionary_migration, projection.missionaries_away
    in_households = np.maximum(population - quarters, 0.0)
    columns = {
        "population": population,
        "births": people(outcome.births),
        "deaths": people(outcome.deaths),
        "net_migration": migration,
        "labor_tied_migration": migration - outcome.retirement_migration - np.nan_to_num(missionaries),
        "retirement_migration": outcome.retirement_migration,
        "missionary_migration": missionaries,
        "missionaries_away": away,
        "households": households,
        "household_population": in_households,
        "group_quarters": quarters,
        "persons_per_household": persons_per_household(in_households, households),
        "population_65_plus": people(outcome.population, AGED),
        "median_age": median_age(outcome.population.sum(axis=-1)),
        "labor_force": people(outcome.labor_force),
        "jobs": _with_state(result.jobs),
        "resident_jobs": outcome.resident_jobs,
        "jobs_per_employed": outcome.jobs_per_employed,
        "total_fertility": outcome.total_fertility,
        "life_expectancy_male": outcome.life_expectancy[..., MALE],
        "life_expectancy_female": outcome.life_expectancy[..., FEMALE],
    }
    regions = {
        "region": [places.state, *places.counties],
        "name": [places.state_name, *places.names],
        "level": ["state", *["county"] * len(places.counties)],
    }
    years = {"year": projection.years, "regime": [regime.value for regime in projection.regimes]}
    return _laid_out([regions, years], columns).fill_nan(None)


def population_frames(result: Projected) -> Iterator[pl.DataFrame]:
    """A few regions at a time, since Texas has three million rows."""
    outcome, places = result.outcome(), result.places
    births = np.zeros_like(outcome.births)
    births[:, :, 0] = outcome.births.sum(axis=2)
    columns = {
        "population": outcome.population,
        "births": births,
        "deaths": outcome.deaths,
        "net_migration": outcome.migration,
        "households": _with_state(result.households),
        "group_quarters": _with_state(result.group_quarters),
        "labor_force": outcome.labor_force,
    }
    regions = [places.state, *places.counties]
    for first in range(0, len(regions), REGIONS_PER_CHUNK):
        some = slice(first, first + REGIONS_PER_CHUNK)
        axes = [
            {"region": regions[some]},
            {"year": result.projection.years},
            {"age": range(AGES)},
            {"sex": SEXES},
        ]
        yield _laid_out(axes, {name: values[:, some] for name, values in columns.items()})


def median_age(by_age: Floats) -> Floats:
    """With birthdays spread evenly through the year."""
    cumulative = by_age.cumsum(axis=-1)
    half = cumulative[..., -1:] / 2
    age = (cumulative < half).sum(axis=-1, keepdims=True)
    beyond = np.take_along_axis(cumulative, age, axis=-1) - half
    median: Floats = age + 1 - ratio(beyond, np.take_along_axis(by_age, age, axis=-1))
    return median[..., 0]


def _with_state(counties: Floats) -> Floats:
    return np.concatenate([counties.sum(axis=1, keepdims=True), counties], axis=1)


def _laid_out(axes: list, columns: dict[str, Floats]) -> pl.DataFrame:
    """Arrays [year, region, ...] as rows in the order of `axes`, where the region comes first."""
    keys = pl.DataFrame(axes[0])
    for axis in axes[1:]:
        keys = keys.join(pl.DataFrame(axis), how="cross", maintain_order="left_right")
    return keys.with_columns(pl.Series(name, x.swapaxes(0, 1).ravel()) for name, x in columns.items())
