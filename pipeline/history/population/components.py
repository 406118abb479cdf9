"""Components of change: the Census Bureau's totals, with its domestic migrants divided by kind and age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints, ratio, shares
from tiebout.model.demography.cohorts import RETIREMENT_AGE, by_age
from tiebout.model.demography.raking import fit
from tiebout.model.demography.special import exchange_with_home
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.population.vital import Exposure

PUBLISHED = ("births", "deaths", "international_migration", "domestic_migration")
# A group's immigrants settle where its young adults already live.
SETTLER_AGES = slice(20, 45)


@dataclass(frozen=True)
class Migrants:
    """Domestic migrants, as arrays of (H, P, 101), and net special migrants as (H, P)."""

    net: Floats
    at_risk: Floats
    special: Floats


def published_components(estimates: pl.DataFrame, places: Sequence[str], years: Ints) -> dict[str, Floats]:
    """(H, P) each, from the series in which each year is whole.

    `moves_into_quarters` is the growth of group quarters beyond the nation's, as when a prison opens.
    """
    rows = estimates.sort("census", "year").with_columns(
        growth=pl.col("group_quarters").diff().over("fips", "census")
    )
    rows = rows.filter(pl.col("year") > pl.col("census")).unique(["fips", "year"], keep="last")
    axes: dict[str, Sequence[object]] = {"year": years.tolist(), "fips": places}
    found = {name: to_array(rows, name, axes) for name in PUBLISHED}
    quarters, growth = (np.nan_to_num(to_array(rows, name, axes)) for name in ("group_quarters", "growth"))
    found["moves_into_quarters"] = growth - growth.sum(axis=1, keepdims=True) * shares(quarters)
    for year, place in np.argwhere(np.isnan(found["births"])):
        raise TieboutError(
            f"The Census population estimates have no components of change for {places[place]} in "
            f"{years[year]}. Each decade from 2000 to the vintage needs its file co-estYYYY-alldata.csv."
        )
    return found


def unexplained_growth(population: Floats, published: dict[str, Floats]) -> Floats:
    """Growth in BEA's totals less the components; NaN in the first year, which has no year before it."""
    explained = published["births"] - published["deaths"]
    explained += published["international_migration"] + published["domestic_migration"]
    return np.asarray(np.diff(population, axis=0, prepend=np.nan) - explained)


def migrants_by_age(exposure: Exposure, published: dict[str, Floats], immigrants: Floats) -> Migrants:
    """Net domestic migrants as what the cohort algorithm leaves over, for places that cover the nation.

    `immigrants` is the national cube of their shares. Errors common to an age are removed, since the
    nation has no domestic migration, and each place's total is the published one.
    """
    net, at_risk = np.empty((2, *exposure.residents.shape))
    special = published["moves_into_quarters"].astype(float)
    # A year at a time stays in the processor's cache.
    for year, (entering, present) in enumerate(zip(exposure.entering, exposure.present, strict=True)):
        deaths = shares(exposure.deaths[year]) * published["deaths"][year, :, None]
        survival = np.clip(1.0 - ratio(deaths, entering), 0.0, 1.0)
        leaving = exposure.leaving[year] * survival
        survivors = (entering - exposure.leaving[year]) * survival
        at_home = exchange_with_home(survivors, leaving, present)
        special[year] += (present + at_home - leaving - survivors).sum(axis=-1)
        expected = at_home + published["international_migration"][year, :, None] * by_age(immigrants)
        net[year], at_risk[year] = exposure.residents[year] - present - expected, np.maximum(expected, 0.0)
    at_risk[..., 0] = net[..., 0] = 0.0
    # The first year has no cohorts before it, and takes the second's pattern.
    net[0] = net[1]
    for moved, people, total in zip(net, at_risk, published["domestic_migration"] - special, strict=True):
        moved -= moved.sum(axis=0) * shares(people, axis=0)
        moved += (total - moved.sum(axis=-1))[:, None] * shares(people)
    return Migrants(net, at_risk, special)


def all_components(population: Floats, published: dict[str, Floats], migrants: Migrants) -> dict[str, Floats]:
    retired = migrants.net[..., RETIREMENT_AGE:].sum(axis=-1)
    retired -= retired.sum(axis=1, keepdims=True) * shares(
        migrants.at_risk[..., RETIREMENT_AGE:].sum(axis=-1)
    )
    return {
        "births": published["births"],
        "deaths": published["deaths"],
        "international_migration": published["international_migration"],
        "retired_migration": retired,
        "economic_migration": published["domestic_migration"] - migrants.special - retired,
        "special_migration": migrants.special,
        "unexplained": unexplained_growth(population, published),
    }


def immigrant_shares(recent: Floats, cohorts: Floats, immigrants: Floats) -> Floats:
    """Each place's share (P, 4) of each group's immigrants, given its recent ones of all groups."""
    settlers = cohorts[:, SETTLER_AGES].sum(axis=(1, 2))
    totals = np.maximum(recent, 0.0) if (recent > 0).any() else settlers.sum(axis=1)
    groups = np.maximum(immigrants.sum(axis=(0, 1)), 1e-9)
    return shares(fit(settlers, [((1,), shares(groups)), ((0,), shares(totals))], strict=False), axis=0)
