"""Population arrays as rows of the published tables."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import AGES, GROUPS, RETIREMENT_AGE, SEXES, headcount
from tiebout.model.demography.inputs import MIGRATION_KINDS, SPECIAL_KINDS, NationalPeople
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.history.population.records import CohortHistory, PlacePeople
from tiebout.pipeline.sources.census.population_ages import BY_SEX_AND_GROUP, FIVE_YEAR_AGES


def components_frame(people: PlacePeople) -> pl.DataFrame:
    return keyed_frame(
        {"year": people.years.tolist(), "fips": people.fips},
        {
            "population": people.population,
            **people.components,
            "net_migration": np.sum([people.components[kind] for kind in MIGRATION_KINDS], axis=0),
            "labor_force": people.labor_force,
            "employed": people.labor_force - people.unemployed,
            "unemployment_rate": 100 * ratio(people.unemployed, people.labor_force),
        },
    )


def special_frame(people: PlacePeople) -> pl.DataFrame:
    return keyed_frame(
        {"fips": people.fips}, dict(zip(SPECIAL_KINDS, headcount(people.special), strict=True))
    )


def cohort_frame(people: PlacePeople, cubes: Floats) -> pl.DataFrame:
    axes: dict[str, Sequence[object]] = {
        "year": people.years.tolist(),
        "fips": people.fips,
        "age": range(AGES),
    }
    return keyed_frame(axes | {"sex": SEXES, "group": GROUPS}, {"population": cubes})


def five_year_frames(history: CohortHistory) -> Iterator[pl.DataFrame]:
    """Counties of like size are together, so that their figures are stored in few bits."""
    years, order = history.years.tolist(), np.argsort(history.population[-1], kind="stable")
    bands = np.empty((len(BY_SEX_AND_GROUP), len(order), len(FIVE_YEAR_AGES), len(years)))
    for at, year in enumerate(years):
        bands[..., at] = np.moveaxis(history.bands(year)[order].reshape(*bands.shape[1:3], -1), -1, 0)
    axes: dict[str, Sequence[object]] = {"fips": [history.fips[at] for at in order], "age": FIVE_YEAR_AGES}
    yield keyed_frame(axes | {"year": years}, dict(zip(BY_SEX_AND_GROUP, bands, strict=True)))


def national_frame(nation: NationalPeople) -> pl.DataFrame:
    def after_vintage(values: Floats) -> Floats:
        return np.concatenate([[np.nan], values[1:]])

    return keyed_frame(
        {"year": nation.years.tolist()},
        {
            "population": headcount(nation.population),
            "over_65": headcount(nation.population[:, RETIREMENT_AGE:]),
            "labor_force": nation.labor_force,
            "births": after_vintage(nation.births.sum(axis=(1, 2))),
            "deaths": after_vintage(headcount(nation.deaths)),
            "net_immigration": after_vintage(headcount(nation.immigrants)),
        },
    )
