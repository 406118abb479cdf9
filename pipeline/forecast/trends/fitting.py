"""Expected shares of jobs, people and income: states in the nation, and counties in their state."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, shares
from tiebout.model.national.path import NationalPath
from tiebout.model.trends.course import Course
from tiebout.model.trends.persistence import LONGEST_HORIZON, PREDICTORS, SETTINGS, VARIABLES, Panel, expect
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.history.cubes import keyed_frame, to_array
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, SECTORS
from tiebout.pipeline.reference.geography.crosswalk import is_state, to_areas
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

FIRST_YEAR = 1969
INCOME_LINES = {"personal_income": 10, "population": 20}
# Small counties' growth is mostly noise, so they get coefficients of their own.
SIZE_LIMITS = (10_000, 100_000)
LEAST_IN_CLASS = 100


@dataclass(frozen=True)
class Places:
    """The states or the counties: their history, and the nation's later jobs in the same industries."""

    level: str
    fips: list[str]
    years: range
    panel: Panel
    national_jobs: Floats


def states(
    jobs: pl.DataFrame,
    totals: pl.DataFrame,
    older: RegionalTable | None,
    prices: pl.DataFrame,
    nation: NationalPath,
) -> Places:
    places = _gather("state", jobs, {"industry": INDUSTRY_CODES}, nation.jobs, totals, older)
    houses = to_array(prices, "house_price_index", {"year": places.years, "fips": places.fips})
    return replace(places, panel=replace(places.panel, house_price=houses))


def counties(jobs: pl.DataFrame, totals: pl.DataFrame, older: RegionalTable, nation: NationalPath) -> Places:
    sectors = [sector.code for sector in SECTORS]
    member = np.array([[industry.sector == code for code in sectors] for industry in INDUSTRIES])
    return _gather("county", jobs, {"sector": sectors}, nation.jobs @ member, totals, older)


def _gather(
    level: str,
    jobs: pl.DataFrame,
    industries: dict,
    national_jobs: Floats,
    totals: pl.DataFrame,
    older: RegionalTable | None,
) -> Places:
    fips = sorted(set(totals["fips"]))
    years = range(FIRST_YEAR, totals.select(pl.col("year").max()).item() + 1)
    axes = {"year": years, "fips": fips}
    population, income = (
        _long_series(totals, older, name, axes) for name in ("population", "personal_income")
    )
    by_industry = to_array(jobs, "jobs", axes | industries)
    usable = np.isfinite(population).any(axis=1) & np.isfinite(by_industry).any(axis=(1, 2))
    kept = slice(int(np.flatnonzero(~usable).max(initial=-1)) + 1, None)
    size_class = np.searchsorted(SIZE_LIMITS, population[-1])
    if np.bincount(size_class, minlength=len(SIZE_LIMITS) + 1).min() < LEAST_IN_CLASS:
        size_class = np.zeros(len(fips), int)
    parent = np.unique([code[:2] if level == "county" else "" for code in fips], return_inverse=True)[1]
    no_prices = np.full(income[kept].shape, np.nan)
    panel = Panel(by_industry[kept], population[kept], income[kept], no_prices, parent, size_class)
    return Places(level, fips, years[kept], panel, national_jobs)


def fit(places: Places) -> tuple[pl.DataFrame, ...]:
    """The rows of calibration.trend, of calibration.trend_coefficient, and of the long series."""
    panel, vintage = places.panel, places.years[-1]
    growth = places.national_jobs[1 : LONGEST_HORIZON + 1] / places.national_jobs[0]
    found = expect(panel, growth, SETTINGS[places.level])
    horizons, _, classes, _ = found.coefficients.shape
    changes = {name: found.change[:, v] for v, name in enumerate(VARIABLES)}
    jobs = np.where(np.isfinite(panel.jobs).any(axis=2), np.nansum(panel.jobs, axis=2), np.nan)
    totals = dict(zip(VARIABLES, (jobs, panel.population, panel.income), strict=True))
    labels = {
        "level": [places.level],
        "horizon": range(1, horizons + 1),
        "variable": VARIABLES,
        "smallest_population": (0, *SIZE_LIMITS)[:classes],
        "predictor": PREDICTORS,
    }
    return (
        keyed_frame({"year": range(vintage + 1, vintage + horizons + 1), "fips": places.fips}, changes),
        keyed_frame(labels, {"coefficient": found.coefficients}),
        keyed_frame({"year": places.years, "fips": places.fips}, totals),
    )


def _long_series(totals: pl.DataFrame, older: RegionalTable | None, name: str, axes: dict) -> Floats:
    """The vintage's own series, carried back by the growth of BEA's longer table."""
    series = to_array(totals, name, axes)
    if older is None:
        return series
    long = to_array(on_areas(older, name), "value", axes)
    first = int(np.isfinite(series).any(axis=1).argmax())
    with np.errstate(divide="ignore", invalid="ignore"):
        series[:first] = long[:first] * (series[first] / long[first])
    return np.where(np.isfinite(series), series, np.nan)


def on_areas(table: RegionalTable, name: str) -> pl.DataFrame:
    """fips, year and value of population or income in a BEA income table, for states and county areas."""
    rows = table.select(lines=[INCOME_LINES[name]]).frame().drop_nulls("value")
    counties = to_areas(rows.filter(~is_state()), ["value"], ["year"])
    return pl.concat(part.select("fips", "year", "value") for part in (rows.filter(is_state()), counties))


def trend_course(regions: Regions, vintage_totals: pl.DataFrame) -> Course:
    """With no year firm. A region that crosses a state line counts in the state of most of its people."""
    people = regions.by_member(vintage_totals, "population")
    largest = regions.total(np.eye(len(regions.states))[regions.state_of] * people[:, None]).argmax(axis=1)
    return Course(np.unique(largest, return_inverse=True)[1], np.zeros((0, len(VARIABLES)), bool))


def expected_shares(regions: Regions, vintage_totals: pl.DataFrame, trends: pl.DataFrame) -> Floats:
    """(years, 3, R) each region's expected log change in its shares of the nation."""
    years = trends.group_by(is_state()).agg(pl.col("year").max())["year"].min()
    axes = (
        {"year": sorted(set(trends.filter(pl.col("year") <= years)["year"]))} if len(trends) else {"year": []}
    )
    is_county = np.array([not fips.endswith("000") for fips in regions.fips])
    expected = []
    for name in VARIABLES:
        change = regions.from_states(trends, name, **axes)
        change[is_county] += regions.by_member(trends, name, **axes)[is_county]
        level = np.abs(regions.by_member(vintage_totals, name))
        reached = shares(regions.total(level[:, None] * np.exp(change)), axis=0)
        expected.append(np.log(reached / shares(regions.total(level))[:, None]).T)
    return np.stack(expected, axis=1)
