"""Puts a variant's fertility and mortality in place of the defaults.

Rates are [year, county, age, sex] from the vintage on; birth rates have one sex. What is given for
the state scales all counties alike, and what is given for a county then replaces its own.
"""

from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import AGES, FEMALE
from tiebout.model.projection.natural_increase import life_expectancy
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.forecast.projection.user_tables import STATE, Places, read_rates
from tiebout.pipeline.forecast.projection.variants import Fertility, Mortality
from tiebout.pipeline.sources.reading.cells import refuse

HIGHEST_DEATH_RATE = 0.95
# The rows of one place and the place's default rates [year, age, sex] give its new rates.
Replace = Callable[[pl.DataFrame, Floats], Floats]


def state_rates(county_rates: Floats, weights: Floats) -> Floats:
    """The counties' average, [year, 1, ...], with weights [county, ...]."""
    shares = ratio(weights, weights.sum(axis=0), otherwise=1 / len(weights))
    average: Floats = (county_rates * shares).sum(axis=1, keepdims=True)
    return average


def ramp(percent: float, count: int, ramp_years: float) -> Floats:
    """A factor for each year that moves from one in the vintage to its full size."""
    return 1 + percent / 100 * np.minimum(np.arange(count) / ramp_years, 1.0)


def birth_rates(
    default: Floats, population: Floats, vintage: int, given: Fertility, file: RawFile | None, places: Places
) -> Floats:
    """[year, county, age] with the variant's total fertility or age-specific rates."""
    rows = _statewide(given.total, "total_fertility")
    if file is not None:
        rows = read_rates(file, places, "total_fertility", (0.1, 8))
        if "age" in rows.columns:
            refuse(
                file,
                rows,
                (pl.col("rate") > 0) & ~pl.col("age").is_between(10, 59),
                "age",
                "bears no children",
            )

    def replace(own: pl.DataFrame, rates: Floats) -> Floats:
        if "rate" in own.columns:
            return _through_schedules(own, rates, vintage, lambda step: np.zeros((AGES, 1)), _as_given)
        totals = rates.sum(axis=(1, 2))
        return rates * (_through(own, "total_fertility", totals, vintage) / totals)[:, None, None]

    women = population[..., [FEMALE]]
    rows = rows.with_columns(sex=pl.lit(None, pl.Int32))
    return _replaced(default[..., None], women, rows, replace, vintage, file)[..., 0]


def death_rates(
    default: Floats, population: Floats, vintage: int, given: Mortality, file: RawFile | None, places: Places
) -> Floats:
    """[year, county, age, sex] with the variant's life expectancy or age-specific rates."""
    rows = _statewide(given.life_expectancy, "life_expectancy")
    if file is not None:
        rows = read_rates(file, places, "life_expectancy", (40, 100))

    def replace(own: pl.DataFrame, rates: Floats) -> Floats:
        if "rate" in own.columns:
            return _through_schedules(own, rates, vintage, lambda step: rates[step].copy(), _share_dying)
        wanted = _through(own, "life_expectancy", life_expectancy(rates).mean(axis=1), vintage)
        return np.array([_with_life_expectancy(*pair) for pair in zip(rates, wanted, strict=True)])

    return np.minimum(_replaced(default, population, rows, replace, vintage, file), HIGHEST_DEATH_RATE)


def _statewide(by_year: dict[int, float] | None, name: str) -> pl.DataFrame:
    rows = [(STATE, year, None, value) for year, value in (by_year or {}).items()]
    schema = pl.Schema({"county": pl.Int32, "year": pl.Int32, "sex": pl.Int32, name: pl.Float64})
    return pl.DataFrame(rows, schema, orient="row")


def _replaced(
    default: Floats, weights: Floats, rows: pl.DataFrame, replace: Replace, vintage: int, file: RawFile | None
) -> Floats:
    rates = default.copy()
    for county, sexes, own in _parts(rows):
        own = own.filter(pl.col("year") > vintage)
        if own.is_empty():
            raise InputError(
                file or "the variant", None, f"gives a place no rates for a year after {vintage}"
            )
        if county == STATE:
            before = state_rates(rates, weights)[:, 0, :, sexes]
            after = replace(own, before)[:, None]
            scaled = rates[..., sexes] * ratio(after, before[:, None])
            rates[..., sexes] = np.where(before[:, None] > 0, scaled, after)
        else:
            rates[:, county, :, sexes] = replace(own, rates[:, county, :, sexes])
    return rates


def _parts(rows: pl.DataFrame) -> Iterator[tuple[int, slice, pl.DataFrame]]:
    """The rows of each place and sex, the state's first."""
    for (county, sex), own in rows.sort("county", "year").partition_by("county", "sex", as_dict=True).items():
        yield county, slice(None) if sex is None else slice(sex, sex + 1), own


def _through(own: pl.DataFrame, name: str, default: Floats, vintage: int) -> Floats:
    """Straight lines from the vintage's level through the years given; the last is held."""
    years, levels = [vintage, *own["year"]], [default[0], *own[name]]
    return np.interp(vintage + np.arange(len(default)), years, levels)


def _through_schedules(
    own: pl.DataFrame,
    default: Floats,
    vintage: int,
    unlisted: Callable[[int], Floats],
    convert: Callable[[Floats], Floats],
) -> Floats:
    """As `_through`, for whole age schedules. `unlisted` gives the ages that a year leaves out."""
    steps, schedules = [0], [default[0]]
    for (year,), rows in own.sort("year", "age").partition_by("year", as_dict=True).items():
        schedule = unlisted(min(year - vintage, len(default) - 1))
        schedule[rows["age"].to_numpy()] = convert(rows["rate"].to_numpy())[:, None]
        steps.append(year - vintage)
        schedules.append(schedule)
    weights = np.array([np.interp(np.arange(len(default)), steps, one) for one in np.eye(len(steps))])
    return np.tensordot(weights.T, np.array(schedules), axes=1)


def _as_given(rates: Floats) -> Floats:
    return rates


def _share_dying(rates: Floats) -> Floats:
    """From death rates by age to the model's: people spend half the year at their next age."""
    hazard = (rates + np.append(rates[1:], rates[-1])) / 2
    return -np.expm1(-hazard)


def _with_life_expectancy(rates: Floats, years: float) -> Floats:
    from scipy.optimize import brentq

    def scaled(log_factor: float) -> Floats:
        return np.minimum(rates * np.exp(log_factor), HIGHEST_DEATH_RATE)

    return scaled(brentq(lambda factor: float(life_expectancy(scaled(factor)).mean()) - years, -6, 6))
