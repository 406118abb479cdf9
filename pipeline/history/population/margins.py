"""The published counts by age, sex and group, and which year's count stands for each place and year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.cohorts import GROUPS, SEXES, band_of_age
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.cubes import to_arrays
from tiebout.pipeline.reference.geography.crosswalk import is_state, require_places, state_of, to_areas
from tiebout.pipeline.sources.census import population_ages as ages
from tiebout.pipeline.sources.census.population_bands import BAND_AGES, COUNTY_AGE_BANDS, read_county_bands
from tiebout.pipeline.sources.census.population_totals import edition

NEVER = 9999
# Counties whose sum is within this share of their state's population are taken to be all of them.
WHOLE_STATE = 0.03


def all_groups(cube: Floats) -> Floats:
    """Sum over the groups. One long product is several times as fast as a sum over so short an axis."""
    return (cube.reshape(-1, len(GROUPS)) @ np.ones(len(GROUPS))).reshape(cube.shape[:-1])


def in_bands(cube: Floats, starts: Sequence[int]) -> Floats:
    """`sum_bands` of cubes that hold no NaN, as a product."""
    sums = _is_in_band(tuple(starts)) @ cube.reshape(*cube.shape[:-2], -1)
    return sums.reshape(*cube.shape[:-3], -1, *cube.shape[-2:])


@cache
def _is_in_band(starts: tuple[int, ...]) -> Floats:
    return (band_of_age(starts) == np.arange(len(starts))[:, None]).astype(float)


@dataclass(frozen=True)
class Margin:
    """Counts of (years, places, age bands, sex) or (..., group). NaN where a place has none in a year."""

    starts: Sequence[int]
    years: Ints
    counts: Floats

    def of(self, cube: Floats) -> Floats:
        """A cube's own counts in this margin's shape."""
        if self.counts.ndim == 5:
            return in_bands(cube, self.starts)
        return in_bands(all_groups(cube)[..., None], self.starts)[..., 0]

    def part(self, places: Ints) -> "Margin":
        return Margin(self.starts, self.years, self.counts[:, places])

    def nearest(self, year: int) -> tuple[Floats, Ints]:
        """Each place's counts from the year nearest to `year`, and that year; NEVER if it has none."""
        places = self.counts.shape[1]
        if not len(self.years):
            return np.full(self.counts.shape[1:], np.nan), np.full(places, NEVER)
        present = ~np.isnan(self.counts.reshape(len(self.years), places, -1)[..., 0])
        best = np.where(present, np.abs(self.years - year)[:, None], NEVER).argmin(axis=0)
        return self.counts[best, np.arange(places)], np.where(present.any(axis=0), self.years[best], NEVER)

    def moved(self, year: int, reference: Floats, first_year: int) -> tuple[Floats, Ints]:
        """`nearest`, with each cell grown from its own year to `year` as it grows in the reference cubes."""
        counts, found = self.nearest(year)
        then = self.of(reference[np.where(found == NEVER, year, found) - first_year])
        return counts * ratio(self.of(reference[year - first_year]), then, 1.0), found


@dataclass(frozen=True)
class Margins:
    single_ages: Margin
    races: Margin
    bands: Margin | None = None

    def part(self, places: Ints) -> "Margins":
        bands = self.bands and self.bands.part(places)
        return Margins(self.single_ages.part(places), self.races.part(places), bands)


def state_margins(context: Context, states: Sequence[str], population: Floats, military: Floats) -> Margins:
    """`military` is (states, 101, sex), and turns counts of civilians into counts of residents."""
    single: dict[RawFile, pl.DataFrame] = {}
    races: dict[RawFile, pl.DataFrame] = {}
    files = sorted(context.files(ages.STATE_AGES), key=edition)
    for file in files:
        if ages.is_a(ages.CIVILIANS, file):
            single[file] = _with_military(ages.read_civilians(file), states, military)
    for file in files:
        if ages.is_a(ages.STATE_RACES, file):
            by_age, races[file] = ages.read_state_races(file)
            single |= {} if by_age is None else {file: by_age}
        elif ages.is_a(ages.STATES_IN_COUNTY_LAYOUT, file):
            races[file] = ages.read_county_races(file).filter(is_state())
    if not any((rows["year"] == context.vintage).any() for rows in races.values()):
        # County files are large, so they are opened only when no state file has the vintage.
        counties = [file for file in files if ages.is_a(ages.COUNTY_RACES, file)]
        sums = {file: _whole_states(ages.read_county_races(file), states, population) for file in counties}
        races = sums | races
    return _margins(context, states, single, races)


def county_margins(context: Context, counties: Sequence[str]) -> Margins:
    single: dict[RawFile, pl.DataFrame] = {}
    races: dict[RawFile, pl.DataFrame] = {}
    for file in sorted(context.files(ages.COUNTY_AGES), key=edition):
        is_races = ages.is_a(ages.COUNTY_RACES, file)
        rows = ages.read_county_races(file) if is_races else ages.read_county_single_ages(file)
        # Of the years after the vintage, only the first can be needed.
        wanted = (pl.col("year") <= context.vintage) | (pl.col("year") == pl.col("year").min())
        rows = to_areas(rows.filter(wanted, ~is_state()), rows.columns[3:], ["year", "age"])
        (races if is_races else single)[file] = require_places(rows, counties, str(file))
    bands = _county_bands(context, counties, single | races)
    return replace(_margins(context, counties, single, races), bands=bands)


def _county_bands(
    context: Context, counties: Sequence[str], finer: Mapping[RawFile, pl.DataFrame]
) -> Margin | None:
    """The counts by age band up to the vintage, less those that a `finer` file revises or repeats."""
    frames: dict[RawFile, pl.DataFrame] = {}
    for file in sorted(context.files(COUNTY_AGE_BANDS), key=edition):
        rows = read_county_bands(file).filter(pl.col("year") <= context.vintage, ~is_state())
        if rows.is_empty():
            continue
        rows = require_places(to_areas(rows, SEXES, ["year", "age"]), counties, str(file))
        if better := [counts for other, counts in finer.items() if edition(other) >= edition(file)]:
            covered = pl.concat(counts.select("fips", "year").unique() for counts in better)
            rows = rows.join(covered, on=["fips", "year"], how="anti")
        frames[file] = rows
    bands = _usable(context, counties, frames, BAND_AGES, SEXES)
    if not len(bands.years):
        return None
    found = bands.nearest(context.vintage)[1]
    for year in np.unique(found[found != NEVER]):
        context.note(f"{(found == year).sum():,} counties have counts by age band up to {year}.")
    return bands


def _with_military(civilians: pl.DataFrame, states: Sequence[str], military: Floats) -> pl.DataFrame:
    rows = civilians.filter(pl.col("fips").is_in(list(states)))
    place = rows["fips"].replace_strict(list(states), range(len(states)), return_dtype=pl.Int64).to_numpy()
    extra = military[place, rows["age"].to_numpy()]
    return rows.with_columns(pl.col(sex) + extra[:, at] for at, sex in enumerate(SEXES))


def _whole_states(counties: pl.DataFrame, states: Sequence[str], population: Floats) -> pl.DataFrame:
    """Sums of counties, for the states whose counties are all there. `population` is (years, states)."""
    sums = counties.filter(~is_state()).with_columns(state_of()).group_by("fips", "year", "age").sum()
    total = pl.sum_horizontal(ages.BY_SEX_AND_GROUP).sum().over("fips", "year")
    least = pl.col("fips").replace_strict(list(states), population.min(axis=0), default=None)
    return sums.filter(total >= (1.0 - WHOLE_STATE) * least)


def _margins(
    context: Context,
    places: Sequence[str],
    single: Mapping[RawFile, pl.DataFrame],
    races: Mapping[RawFile, pl.DataFrame],
) -> Margins:
    by_age = _usable(context, places, single, ages.SINGLE_AGES, SEXES)
    by_race = _usable(context, places, races, ages.FIVE_YEAR_AGES, ages.BY_SEX_AND_GROUP)
    counts = by_race.counts.reshape(*by_race.counts.shape[:3], len(SEXES), len(GROUPS))
    for what, margin in (("single age", by_age), ("race", by_race)):
        found = margin.nearest(context.vintage)[1]
        for year in np.unique(found[(found != context.vintage) & (found != NEVER)]):
            context.note(
                f"Counts by {what} of {year} stand in for the vintage in {(found == year).sum():,} places."
            )
    return Margins(by_age, Margin(by_race.starts, by_race.years, counts))


def _usable(
    context: Context,
    places: Sequence[str],
    frames: Mapping[RawFile, pl.DataFrame],
    starts: Sequence[int],
    columns: Sequence[str],
) -> Margin:
    """The years up to the vintage; a place that has none takes its first later one. Later files win."""
    if not frames:
        return Margin(
            starts, np.zeros(0, dtype=np.int64), np.zeros((0, len(places), len(starts), len(columns)))
        )
    keys = pl.col("fips"), pl.col("year").cast(pl.Int32), pl.col("age").cast(pl.Int32)
    rows = pl.concat(
        frame.select(*keys, *columns, file=pl.lit(at)) for at, frame in enumerate(frames.values())
    ).filter(pl.col("fips").is_in(list(places)))
    year = pl.col("year")
    rows = rows.filter((year <= context.vintage) | (year == year.min().over("fips")))
    rows = rows.filter(pl.col("file") == pl.col("file").max().over("fips", "year"))
    for at, last in rows.group_by("file").agg(year.max()).iter_rows():
        context.used(list(frames)[at], year=last)
    years = sorted(rows["year"].unique())
    axes: dict[str, Sequence[object]] = {"year": years, "fips": places, "age": starts}
    counts = np.stack(to_arrays(rows, columns, axes), axis=-1)
    return Margin(starts, np.array(years, dtype=np.int64), counts)
