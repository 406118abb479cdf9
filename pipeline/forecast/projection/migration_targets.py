"""A variant's own postcensal estimates and net migration."""

from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.projection.inputs import Estimate
from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.forecast.projection.state_data import Postcensal
from tiebout.pipeline.forecast.projection.user_tables import STATE, Places, read_by_year, read_estimates
from tiebout.pipeline.forecast.projection.variants import Migration


def estimates_by_year(postcensal: Postcensal, file: RawFile | None, places: Places) -> dict[int, Estimate]:
    """The Census Bureau's estimates, with the user's in their place and after them."""
    estimates = dict(enumerate(postcensal.estimates, start=postcensal.census_year))
    if file is None:
        return estimates
    for (year,), rows in read_estimates(file, places).partition_by("year", as_dict=True).items():
        if not postcensal.census_year <= year <= max(estimates) + 1:
            span = f"{postcensal.census_year} to {max(estimates)}"
            raise InputError(file, f"year {year}", f"neither falls in nor follows the estimates of {span}")
        given = Estimate(*(rows[name].to_numpy() for name in ("births", "deaths", "net_migration")))
        if "population_65_plus" in rows.columns:
            given = replace(given, aged=rows["population_65_plus"].to_numpy())
        elif year in estimates:
            given = replace(given, cohorts=estimates[year].cohorts)
        estimates[year] = given
    return estimates


def targets(given: Migration, file: RawFile | None, places: Places, years: range) -> tuple[Floats, Floats]:
    """Net migration of the state [year] and the counties [year, county]; NaN leaves it to jobs.

    `years` follow the estimates. Straight lines join the years given, and jobs take over outside them.
    """
    state, counties = np.full(len(years), np.nan), np.full((len(years), len(places.counties)), np.nan)
    if isinstance(given.target, dict):
        state = _between(given.target, years)
    elif given.target is not None:
        state[:] = given.target
    elif file is not None:
        rows = read_by_year(file, places, "net_migration")
        for (county,), own in rows.partition_by("county", as_dict=True).items():
            path = _between(dict(own.select("year", "net_migration").iter_rows()), years)
            (state if county == STATE else counties[:, county])[:] = path
        state = _agreed(state, counties.sum(axis=1), file, years)
    if (file is not None or given.target is not None) and np.isnan(state).all() and np.isnan(counties).all():
        raise TieboutError(f"The net migration given has no year from {years.start}, when the estimates end.")
    return state, counties


def _between(by_year: dict[int, float], years: range) -> Floats:
    known = sorted(by_year)
    if not known:
        return np.full(len(years), np.nan)
    return np.interp(years, known, [by_year[year] for year in known], left=np.nan, right=np.nan)


def _agreed(state: Floats, county_sum: Floats, file: RawFile, years: range) -> Floats:
    """Where every county is given, the state is their sum. Its own row may differ by rounding."""
    for at in np.flatnonzero(np.abs(state - county_sum) > np.maximum(50, 0.005 * np.abs(state))):
        cause = f"the counties add to {county_sum[at]:,.0f}, but the state has {state[at]:,.0f}"
        raise InputError(file, f"year {years[at]}", cause)
    return np.where(np.isnan(county_sum), state, county_sum)
