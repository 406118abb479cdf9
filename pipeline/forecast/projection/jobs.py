"""The jobs that drive a projection, as [year, county] from the vintage on."""

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.demography.raking import rake_proportional
from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.forecast.projection.user_tables import STATE, Places, read_by_year
from tiebout.pipeline.sources.reading.cells import refuse

TREND_YEARS = 10
# A series that starts after the vintage this far from the forecast must count other jobs than BEA does.
LARGEST_UNLINKED_GAP = 0.15


def forecast_jobs(forecast: pl.DataFrame, places: Places, column: str = "jobs") -> Floats:
    """The counties' rows of `forecast.region`. A state of one county may be named by either code."""
    regions = list(places.counties)
    wide = forecast.filter(pl.col("region").is_in([*regions, places.state])).sort("year")
    wide = wide.pivot("region", index="year", values=column)
    if len(regions) == 1 and places.state in wide.columns:
        regions = [places.state]
    if missing := sorted(set(regions) - set(wide.columns)):
        raise TieboutError(f"The forecast for {places.postal} has no jobs for county {missing[0]}.")
    return wide.select(regions).to_numpy().astype(float)


def extended(path: Floats, years: int, trend: Floats | None = None) -> Floats:
    """The first `years` rows of a path, continued at the growth of the last ten years of `trend`.

    A scenario takes the baseline's trend, so that a late policy change is not compounded for ever.
    """
    trend = path if trend is None else trend
    span = min(TREND_YEARS, len(trend) - 1)
    growth = (trend[-1] / trend[-1 - span]) ** (1 / max(span, 1))
    later = [path[-1] * growth**step for step in range(1, years - len(path) + 1)]
    return np.array([*path[:years], *later])


def with_user_jobs(jobs: Floats, vintage: int, file: RawFile, places: Places) -> Floats:
    """Put the user's jobs in place of the forecast's.

    Counties that the file leaves out keep the forecast, scaled to the state's row if there is one.
    """
    rows = read_by_year(file, places, "jobs", lowest=0)
    refuse(file, rows, pl.col("jobs") == 0, "jobs", "leaves a place without jobs")
    paths = {}
    for (county,), own in rows.partition_by("county", as_dict=True).items():
        forecast = jobs.sum(axis=1) if county == STATE else jobs[:, county]
        paths[county] = _joined(own, forecast, vintage, file, places.name(county))
    state, result = paths.pop(STATE, None), jobs.copy()
    for county, path in paths.items():
        result[:, county] = path
    if state is None:
        return result
    free = np.array([county not in paths for county in range(jobs.shape[1])])
    if not free.any():
        return rake_proportional(result, state, axis=1)
    left = state - result[:, ~free].sum(axis=1)
    if (left <= 0).any():
        year = vintage + int(np.argmax(left <= 0))
        raise InputError(file, f"year {year}", "the counties given hold more jobs than the state")
    result[:, free] = rake_proportional(result[:, free], left, axis=1)
    return result


def _joined(own: pl.DataFrame, forecast: Floats, vintage: int, file: RawFile, name: str) -> Floats:
    """One place's path: steady growth between the years given, and the forecast's after them."""
    steps, levels = own["year"].to_numpy() - vintage, np.log(own["jobs"].to_numpy())
    if steps[-1] <= 0:
        raise InputError(file, name, f"has no jobs after {vintage}")
    start = np.log(forecast[0])
    if steps[0] <= 0:
        # Only growth matters, so payroll jobs will do as well as BEA's wider count.
        levels = levels - np.interp(0, steps, levels) + start
    else:
        gap = np.exp(levels[0]) / forecast[min(steps[0], len(forecast) - 1)] - 1
        if abs(gap) > LARGEST_UNLINKED_GAP:
            raise InputError(
                file,
                f"{name}, {vintage + steps[0]}",
                f"is {gap:+.0%} from the forecast, which counts jobs as BEA does, proprietors included; "
                f"add the jobs of {vintage}, and only growth from then will be used",
            )
        steps, levels = np.append(0, steps), np.append(start, levels)
    path: Floats = np.exp(np.interp(np.arange(len(forecast)), steps, levels))
    if steps[-1] < len(forecast):
        path[steps[-1] :] *= forecast[steps[-1] :] / forecast[steps[-1]]
    return path
