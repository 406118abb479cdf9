"""Expected shares of jobs, people and income: states in the nation, and counties in their state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, shares
from tiebout.model.national.path import NationalPath
from tiebout.model.trends.course import Course
from tiebout.model.trends.persistence import LONGEST_HORIZON, PREDICTORS, SETTINGS, VARIABLES, Panel, expect
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.forecast.trends.series import FIRST_YEAR, long_totals, on_areas
from tiebout.pipeline.history.cubes import keyed_frame, to_array
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, SECTORS
from tiebout.pipeline.reference.geography.crosswalk import is_state
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

__all__ = ["FIRST_YEAR", "on_areas"]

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

    def expected(self) -> tuple[Floats, Floats]:
        """The changes in share from the last year, and the coefficients behind them."""
        growth = self.national_jobs[1 : LONGEST_HORIZON + 1] / self.national_jobs[0]
        found = expect(self.panel, growth, SETTINGS[self.level])
        return found.change, found.coefficients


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


def counties(
    jobs: pl.DataFrame, totals: pl.DataFrame, older: RegionalTable | None, nation: NationalPath
) -> Places:
    sectors = [sector.code for sector in SECTORS]
    member = np.array([[industry.sector == code for code in sectors] for industry in INDUSTRIES])
    return _gather("county", jobs, {"sector": sectors}, nation.jobs @ member, totals, older)


def _gather(
    level: str,
    jobs: pl.DataFrame,
    industries: dict[str, Sequence[object]],
    national_jobs: Floats,
    totals: pl.DataFrame,
    older: RegionalTable | None,
) -> Places:
    totals = totals if older is None else long_totals(totals, older)
    fips, known = sorted(set(totals["fips"])), totals.drop_nulls(list(VARIABLES))["year"].to_numpy()
    years = range(known.min(), known.max() + 1)
    total_jobs, people, income = (to_array(totals, v, {"year": years, "fips": fips}) for v in VARIABLES)
    by_industry = to_array(jobs, "jobs", {"year": years[-1:], "fips": fips} | industries)
    size_class = np.searchsorted(SIZE_LIMITS, people[-1])
    if np.bincount(size_class, minlength=len(SIZE_LIMITS) + 1).min() < LEAST_IN_CLASS:
        size_class = np.zeros(len(fips), int)
    parent = np.unique([code[:2] if level == "county" else "" for code in fips], return_inverse=True)[1]
    panel = Panel(by_industry, people, income, np.full(income.shape, np.nan), parent, size_class, total_jobs)
    return Places(level, fips, years, panel, national_jobs)


def fit(places: Places) -> tuple[pl.DataFrame, ...]:
    """The rows of calibration.trend, of calibration.trend_coefficient, and of the long series."""
    change, coefficients = places.expected()
    horizons, _, classes, _ = coefficients.shape
    totals = dict(zip(VARIABLES, places.panel.levels, strict=True))
    labels = {
        "level": [places.level],
        "horizon": range(1, horizons + 1),
        "variable": VARIABLES,
        "smallest_population": (0, *SIZE_LIMITS)[:classes],
        "predictor": PREDICTORS,
    }
    return (
        change_rows(places, change),
        keyed_frame(labels, {"coefficient": coefficients}),
        keyed_frame({"year": places.years, "fips": places.fips}, totals),
    )


def change_rows(places: Places, change: Floats) -> pl.DataFrame:
    """From (years after the places' last, variables, N)."""
    years = range(places.years.stop, places.years.stop + len(change))
    columns = {name: change[:, v] for v, name in enumerate(VARIABLES)}
    return keyed_frame({"year": years, "fips": places.fips}, columns)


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
