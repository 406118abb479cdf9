"""The launch population and the Census Bureau's estimates from the last census to the vintage."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.raking import rake_proportional
from tiebout.model.projection.inputs import Estimate
from tiebout.model.projection.labor import labor_force, people
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.forecast.projection.defaults.history import CountyHistory
from tiebout.pipeline.forecast.projection.state_data import Postcensal
from tiebout.pipeline.forecast.projection.user_tables import Places
from tiebout.pipeline.history.cubes import to_array


def postcensal(
    published: pl.DataFrame,
    regions: pl.DataFrame,
    history: CountyHistory,
    participation: Floats,
    places: Places,
) -> Postcensal:
    """`published` and `regions` are history.census_estimates and history.region.

    The Bureau's residual belongs to no component. It goes into the launch population, so that the
    components and the vintage's population are all as published.
    """
    census = int(published["census"].to_numpy().max())
    years = list(range(census, int(history.years[-1]) + 1))
    series = published.filter(census=census)
    axes: dict[str, Sequence[object]] = {"year": years, "fips": places.counties}
    births, deaths = (np.maximum(to_array(series, name, axes), 0.0) for name in ("births", "deaths"))
    migration = to_array(series, pl.col("international_migration") + pl.col("domestic_migration"), axes)
    change = births - deaths + migration
    launch = to_array(series, "population", axes)[-1] - change.sum(axis=0)
    totals = launch + change.cumsum(axis=0)
    for county in np.flatnonzero(~((launch > 0) & (totals > 0).all(axis=0))):
        raise TieboutError(
            f"The Census estimates of {census}-{years[-1]} give no population for {places.names[county]}."
        )
    at = [history.position(year) for year in years]
    cohorts = rake_proportional(history.cohorts[at], totals, axis=(2, 3))
    at_vintage_rates = np.array([people(labor_force(cube, participation)) for cube in cohorts])
    force = history.labor_force[at]
    level = ratio(force, at_vintage_rates, 1.0)
    return Postcensal(
        census_year=census,
        launch=rake_proportional(cohorts[0], launch, axis=(1, 2)),
        estimates=tuple(
            Estimate(births[n], deaths[n], migration[n], cohorts=cohorts[n]) for n in range(len(years))
        ),
        jobs=to_array(regions, "jobs", {"year": history.years.tolist(), "fips": places.counties})[at],
        participation=level / level[-1],
        employment=1 - ratio(history.unemployed[at], force),
    )
