"""The long series of jobs, people and income that the trends are learned from."""

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.trends.persistence import VARIABLES
from tiebout.pipeline.history.cubes import keyed_frame, to_array
from tiebout.pipeline.reference.geography.crosswalk import is_state, to_areas
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

FIRST_YEAR = 1969
INCOME_LINES = {"personal_income": 10, "population": 20, "wages": 50, "jobs": 7010}
TOTAL_JOBS = 10  # the line of a job table


def long_totals(
    totals: pl.DataFrame,
    income: RegionalTable | None,
    older_jobs: RegionalTable | None = None,
    estimates: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """Rows of history.region, carried back by the growth in BEA's longer tables.

    With `estimates` (history.census_estimates), people since the last census are as then estimated.
    """
    fips, years = sorted(set(totals["fips"])), range(FIRST_YEAR, totals["year"].to_numpy().max() + 1)
    axes = {"year": years, "fips": fips}
    series = {name: to_array(totals, name, axes) for name in VARIABLES}
    if older_jobs is not None:
        # That table ends the year before history starts, on another classification but the same total.
        older = to_array(line_on_areas(older_jobs, TOTAL_JOBS), "value", axes)
        series["jobs"] = np.where(np.isnan(series["jobs"]), older, series["jobs"])
    if income is not None:
        names = [name for name, line in INCOME_LINES.items() if line in income.codes]
        long = {name: to_array(on_areas(income, name), "value", axes) for name in names}
        if "jobs" not in long:
            # Only shares matter, and a place's share of jobs moves between its shares of pay and people.
            long["jobs"] = np.sqrt(np.abs(long["wages"] * long["population"]))
        series = {name: _carried_back(values, long[name]) for name, values in series.items()}
    if estimates is not None:
        census = estimates["census"].to_numpy().max()
        then, at = to_array(estimates.filter(census=census), "population", axes), years.index(census)
        series["population"][at:] = np.where(then[at:] > 0, then[at:], series["population"][at:])
    return keyed_frame(axes, series)


def _carried_back(series: Floats, long: Floats) -> Floats:
    first = int(np.isfinite(series).any(axis=1).argmax())
    with np.errstate(divide="ignore", invalid="ignore"):
        series[:first] = long[:first] * (series[first] / long[first])
    return np.where(np.isfinite(series), series, np.nan)


def on_areas(table: RegionalTable, name: str) -> pl.DataFrame:
    """fips, year and value of a line of a BEA income table, for states and county areas."""
    return line_on_areas(table, INCOME_LINES[name])


def line_on_areas(table: RegionalTable, line: int) -> pl.DataFrame:
    rows = table.select(lines=[line]).frame().drop_nulls("value")
    counties = to_areas(rows.filter(~is_state()), ["value"], ["year"])
    return pl.concat(part.select("fips", "year", "value") for part in (rows.filter(is_state()), counties))
