"""The population block's inputs for any regions made of states and counties."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from importlib import resources

import numpy as np
import polars as pl
import scipy

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.cohorts import (
    FEMALE,
    GROUPS,
    RETIREMENT_AGE,
    SEXES,
    by_age,
    in_work_bands,
    spread_bands,
    sum_bands,
)
from tiebout.model.demography.inputs import (
    MIGRATION_KINDS,
    SPECIAL_KINDS,
    WORK_BANDS,
    DemographicInputs,
    Elasticities,
    MigrationInputs,
)
from tiebout.model.demography.migration import smoothing_matrix
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.population.records import PlacePeople
from tiebout.pipeline.history.population.tables import COUNTY_PEOPLE, NATIONAL_COHORTS, STATE_PEOPLE

STATE_INPUTS = (NATIONAL_COHORTS, STATE_PEOPLE)
COUNTY_INPUTS = (COUNTY_PEOPLE,)

RETIRED_BANDS = (RETIREMENT_AGE, 70, 75, 80)
# The people in a band of retirees at which half of its net migration is taken as noise.
RETIRED_HALF_WEIGHT = 50.0
RETIRED_RATE_RANGE = (-0.1, 0.25)


class Regions:
    """Adds up the member states' and counties' arrays by region."""

    def __init__(self, members: pl.DataFrame, levels: list[PlacePeople]) -> None:
        self.levels = levels
        region_of = dict(members.select("fips", "region").iter_rows())
        self.count = max(region_of.values()) + 1
        if unknown := set(region_of).difference(*(level.fips for level in levels)):
            raise TieboutError(f"There is no population history for {', '.join(sorted(unknown)[:10])}.")
        self._matrices = []
        for level in levels:
            cells = [(region_of[fips], at) for at, fips in enumerate(level.fips) if fips in region_of]
            rows, columns = np.array(cells, dtype=int).reshape(-1, 2).T
            shape = (self.count, len(level.fips))
            self._matrices.append(scipy.sparse.csr_array((np.ones(len(cells)), (rows, columns)), shape=shape))

    def total(self, values: Callable[[PlacePeople], Floats]) -> Floats:
        """The sum by region of an array whose first axis is places."""
        arrays = [values(level) for level in self.levels]
        total = np.zeros((self.count, arrays[0][0].size))
        for matrix, array in zip(self._matrices, arrays, strict=True):
            total += np.asarray(matrix @ array.reshape(len(array), -1))
        return total.reshape(self.count, *arrays[0].shape[1:])

    def mean(
        self, values: Callable[[PlacePeople], Floats], weights: Callable[[PlacePeople], Floats]
    ) -> Floats:
        return ratio(self.total(lambda level: values(level) * weights(level)), self.total(weights), 1.0)


def calibrate_people(context: Reader, members: pl.DataFrame) -> DemographicInputs:
    """`members` has a row for each state or county (`fips`) with the index of its `region`."""
    levels = [context.load(STATE_PEOPLE)]
    if not members["fips"].str.ends_with("000").all():
        levels.append(context.load(COUNTY_PEOPLE))
    regions = Regions(members, levels)
    labor_force = regions.total(lambda p: p.labor_force[-1])
    return DemographicInputs(
        names=_names(members),
        nation=context.load(NATIONAL_COHORTS),
        cohorts=regions.total(lambda p: p.cohorts),
        special=np.array([regions.total(partial(_special, kind)) for kind in range(len(SPECIAL_KINDS))]),
        catchment=_catchments(regions),
        fertility_ratio=regions.mean(
            lambda p: p.fertility_ratio, lambda p: p.cohorts[:, :, FEMALE].sum(axis=-1)
        ),
        mortality_ratio=regions.mean(lambda p: p.mortality_ratio, lambda p: p.cohorts.sum(axis=-1)),
        migration=_migration(regions),
        elasticities=participation_elasticities(),
        participation_ratio=regions.mean(
            lambda p: p.participation_ratio, lambda p: in_work_bands(p.cohorts).sum(axis=-1)
        ),
        labor_force=labor_force,
        unemployment_rate=100 * ratio(regions.total(lambda p: p.unemployed[-1]), labor_force),
        components={name: _history(regions, name)[-1] for name in ("births", "deaths", *MIGRATION_KINDS)},
    )


def _names(members: pl.DataFrame) -> list[str]:
    codes = members.group_by("region").agg(pl.col("fips").sort()).sort("region")["fips"].to_list()
    return [first if not others else f"the region that holds {first}" for first, *others in codes]


def _special(kind: int, places: PlacePeople) -> Floats:
    return np.asarray(places.special[kind])


def _history(regions: Regions, component: str) -> Floats:
    """(H - 1, R): the first year has no unexplained growth, and is left out."""
    return regions.total(lambda p: p.components[component][1:].T).T


def _catchments(regions: Regions) -> Ints:
    """The state in which most of each region's people live, as a position."""
    states = np.array([fips[:2] for fips in regions.levels[0].fips])

    def residents(places: PlacePeople) -> Floats:
        is_in = np.array([fips[:2] for fips in places.fips])[:, None] == states
        return np.asarray(is_in * places.population[-1][:, None])

    return regions.total(residents).argmax(axis=1)


def _migration(regions: Regions) -> MigrationInputs:
    population = regions.total(lambda p: p.population[:-1].T).T
    return MigrationInputs(
        immigrant_share=regions.total(lambda p: p.immigrant_share),
        mobility=regions.mean(lambda p: p.mobility, lambda p: by_age(p.cohorts)),
        net_rate=net_rates(regions.total(lambda p: p.net_migrants), regions.total(lambda p: p.at_risk)),
        economic_history=ratio(_history(regions, "economic_migration"), population),
        unexplained_history=ratio(_history(regions, "unexplained"), population),
    )


def net_rates(net: Floats, at_risk: Floats) -> Floats:
    """Net migrants per person, (R, 101): smoothed over the ages under 65, and in bands above."""
    smooth = smoothing_matrix()
    rates = ratio(net @ smooth, at_risk @ smooth)
    retired = sum_bands(net, RETIRED_BANDS, 1) / (sum_bands(at_risk, RETIRED_BANDS, 1) + RETIRED_HALF_WEIGHT)
    by_single_age = spread_bands(np.clip(retired, *RETIRED_RATE_RANGE), RETIRED_BANDS, 1)
    rates[:, RETIREMENT_AGE:] = by_single_age[:, RETIREMENT_AGE:]
    return rates


def participation_elasticities() -> Elasticities:
    table = (
        resources.files("tiebout.pipeline.reference.parameters") / "data" / "participation_elasticities.csv"
    )
    rows = pl.read_csv(table.read_bytes())
    axes: dict[str, Sequence[object]] = {"age": WORK_BANDS, "sex": SEXES, "group": GROUPS}
    return Elasticities(**{field.name: to_array(rows, field.name, axes) for field in fields(Elasticities)})
