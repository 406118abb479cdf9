"""Census county estimates by age band and sex: one small file that holds every county."""

import polars as pl

from tiebout.model.demography.interface import SEXES
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.census.population_ages import FIVE_YEAR_AGES, OLDEST_AGE, july_years, residents
from tiebout.pipeline.sources.census.population_totals import newest, place_codes
from tiebout.pipeline.sources.reading.cells import refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited

# The file's overlapping groups, such as 18 to 24, divide two of its five-year bands further.
BAND_AGES = tuple(sorted({*FIVE_YEAR_AGES, 14, 16, 18}))
_FIVE_YEARS = {age: f"age{age}{age + 4 if age < OLDEST_AGE else 'plus'}" for age in FIVE_YEAR_AGES}
_STEMS = (*_FIVE_YEARS.values(), "age513", "age16plus", "age1824", "popest")
_SUFFIXES = dict(zip(SEXES, ("male", "fem"), strict=True))


COUNTY_AGE_BANDS = Source(
    "census_county_age_bands",
    "Census county population estimates by age band and sex",
    r"cc-est\d{4}-agesex-(all|\d\d)\.csv",
    lambda vintage: [Download(newest("counties/asrh/cc-est{edition}-agesex-all.csv").urls, optional=True)],
    default="counties take their ages from the estimates by single age or by race, or else from their state",
    parse=lambda file: read_county_bands(file),
    stand_in=True,
)


def read_county_bands(file: RawFile) -> pl.DataFrame:
    """Residents on 1 July: fips, year, age (the first of its band, in BAND_AGES), male, female."""
    counts = [f"{stem}_{suffix}" for stem in _STEMS for suffix in _SUFFIXES.values()]
    rows = read_delimited(file, ["state", "county", "year", *counts], keep=()).rows
    if rows.is_empty():
        raise InputError(file, "header", "has no rows under it")
    dates = pl.DataFrame([place_codes(file, rows), whole_numbers(file, rows, "year")])
    first = dates.select(pl.struct(pl.all()).is_first_distinct()).to_series()
    refuse(file, rows, ~first, "year", "repeats an earlier row of this county")
    keys = pl.DataFrame({"fips": dates["fips"], "year": july_years(file, rows)})
    _require_last_date(file, dates)
    by_sex = {sex: _bands(file, rows, suffix) for sex, suffix in _SUFFIXES.items()}
    return pl.concat(
        keys.with_columns(age=pl.lit(age), **{sex: bands[age] for sex, bands in by_sex.items()})
        for age in BAND_AGES
    ).drop_nulls("year")


def _bands(file: RawFile, rows: pl.DataFrame, suffix: str) -> dict[int, pl.Series]:
    people = {stem: residents(file, rows, f"{stem}_{suffix}") for stem in _STEMS}
    bands = {age: people[stem] for age, stem in _FIVE_YEARS.items()}
    total = pl.DataFrame(list(bands.values())).sum_horizontal()
    refuse(file, rows, total != people["popest"], f"popest_{suffix}", "is not the sum of its five-year ages")
    # Each group gives the part of a band that lies below an age.
    for band, age, stem, below in (
        (10, 14, "age513", people["age513"] - bands[5]),
        (15, 18, "age1824", bands[15] + bands[20] - people["age1824"]),
        (15, 16, "age16plus", total - people["age16plus"] - bands[0] - bands[5] - bands[10]),
    ):
        impossible = (below < 0) | (below > bands[band])
        refuse(file, rows, impossible, f"{stem}_{suffix}", "disagrees with the other age groups")
        bands[band], bands[age] = below, bands[band] - below
    return bands


def _require_last_date(file: RawFile, dates: pl.DataFrame) -> None:
    """A county that lacks its last year would quietly keep the ages of an earlier one."""
    last = dates.group_by("fips").agg(pl.col("year").max()).sort("fips")
    for fips, code in last.filter(pl.col("year") < pl.col("year").max()).iter_rows():
        cause = f"ends at YEAR {code}, before the other counties do; the file may be cut short"
        raise InputError(file, f"place {fips}", cause)
