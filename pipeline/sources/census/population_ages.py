"""Census population estimates by age, sex, race and origin, in the several layouts that exist."""

import re

import polars as pl

from tiebout.model.demography.interface import GROUPS, SEXES
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.census.population_totals import DATASETS, edition, newest, place_codes
from tiebout.pipeline.sources.reading.cells import numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited

OLDEST_AGE = 85
SINGLE_AGES = tuple(range(OLDEST_AGE + 1))
FIVE_YEAR_AGES = tuple(range(0, OLDEST_AGE + 1, 5))
BY_SEX_AND_GROUP = tuple(f"{sex}_{group}" for sex in SEXES for group in GROUPS)

CIVILIANS = r"sc-est\d{4}-agesex-civ\.csv"
STATE_RACES = r"sc-est\d{4}-alldata6\.csv|st-est00int-alldata\.csv"
STATES_IN_COUNTY_LAYOUT = r"cc-est\d{4}-alldata-states\.csv"
COUNTY_RACES = r"(cc-est\d{4}(int)?|co-est00int)-alldata6?(-\d\d)?\.csv"
COUNTY_SINGLE_AGES = r"cc-est\d{4}-syasex(-\d\d)?\.csv"
# The Bureau splits its older county files by state.
STATE_CODES = [code for code in range(1, 57) if code not in (3, 7, 14, 43, 52)]


def _state_downloads(vintage: int) -> list[Download]:
    return [
        Download((f"{DATASETS}/2000-2010/intercensal/state/st-est00int-alldata.csv",), optional=True),
        Download((f"{DATASETS}/2010-2020/state/asrh/SC-EST2020-ALLDATA6.csv",), optional=True),
        newest("state/asrh/sc-est{edition}-alldata6.csv"),
    ]


def _county_downloads(vintage: int) -> list[Download]:
    def by_state(path: str) -> list[Download]:
        return [Download((f"{DATASETS}/{path}-{code:02}.csv",), optional=True) for code in STATE_CODES]

    files = by_state("2000-2010/intercensal/county/co-est00int-alldata")
    if vintage >= 2010:
        files += by_state("2010-2020/intercensal/county/asrh/cc-est2020int-alldata")
    if vintage >= 2020:
        files.append(newest("counties/asrh/cc-est{edition}-alldata.csv"))
    single = (newest(f"counties/asrh/cc-est{{edition}}-syasex-{code:02}.csv") for code in STATE_CODES)
    return [*files, *(Download(download.urls, optional=True) for download in single)]


STATE_AGES = Source(
    "census_state_ages",
    "Census state population estimates by age, sex and race",
    "|".join([CIVILIANS, STATE_RACES, STATES_IN_COUNTY_LAYOUT, COUNTY_RACES]),
    _state_downloads,
    parse=lambda file: read_any(file),
)
COUNTY_AGES = Source(
    "census_county_ages",
    "Census county population estimates by age, sex and race",
    "|".join([COUNTY_RACES, COUNTY_SINGLE_AGES]),
    _county_downloads,
    default="counties take their state's mix of groups and, unless there are estimates by age band, "
    "its ages, tilted by their deaths",
    parse=lambda file: read_any(file),
)


def is_a(pattern: str, file: RawFile) -> bool:
    return re.fullmatch(pattern, file.name, re.IGNORECASE) is not None


def read_any(file: RawFile) -> object:
    """A file of any of the layouts, by its name."""
    readers = {
        CIVILIANS: read_civilians,
        STATE_RACES: read_state_races,
        COUNTY_SINGLE_AGES: read_county_single_ages,
    }
    return next((read for pattern, read in readers.items() if is_a(pattern, file)), read_county_races)(file)


def read_civilians(file: RawFile) -> pl.DataFrame:
    """States' civilians: fips, year, age (0 to 85), male, female."""
    rows = read_delimited(file, ["state", "sex", "age"]).rows
    people = _years_down(file, rows, r"popest(\d{4})_civ", ["sex", "age"])
    people = people.filter(pl.col("sex") > 0, pl.col("age") <= OLDEST_AGE, pl.col("fips") != "00000")
    return _whole(file, _across(people, {sex: pl.col("sex") == at for at, sex in enumerate(SEXES, 1)}), 86)


def read_state_races(file: RawFile) -> tuple[pl.DataFrame | None, pl.DataFrame]:
    """States' residents by single age and sex, if the file has them, and by five-year age, sex and group."""
    rows = read_delimited(file, ["state", "sex", "origin", "race"]).rows
    single = "age" in rows.columns
    if not single and "agegrp" not in rows.columns:
        raise InputError(file, "header", "has neither a column 'AGE' nor 'AGEGRP'")
    people = _years_down(
        file, rows, r"popestimate(\d{4})", ["sex", "origin", "race", "age" if single else "agegrp"]
    )
    if not single:
        people = people.with_columns(age=5 * (pl.col("agegrp") - 1))
    sex, origin, race, age = (pl.col(name) for name in ("sex", "origin", "race", "age"))
    people = people.filter(
        sex > 0, origin > 0, race > 0, age.is_between(0, OLDEST_AGE), pl.col("fips") != "00000"
    )
    groups = [
        (origin == 1) & (race == 1),
        (origin == 1) & (race == 2),
        (origin == 1) & (race > 2),
        origin == 2,
    ]
    cells = dict(
        zip(BY_SEX_AND_GROUP, [(sex == at) & group for at in (1, 2) for group in groups], strict=True)
    )
    races = _whole(file, _across(people.with_columns(age // 5 * 5), cells), len(FIVE_YEAR_AGES))
    if not single:
        return None, races
    return _whole(file, _across(people, {name: sex == at for at, name in enumerate(SEXES, 1)}), 86), races


def read_county_races(file: RawFile) -> pl.DataFrame:
    """Residents: fips, year, age (0, 5, ... 85) and BY_SEX_AND_GROUP."""
    counts = [f"{kind}_{sex}" for kind in ("tot", "nhwa", "nhba", "h") for sex in SEXES]
    rows = read_delimited(file, ["state", "county", "year", "agegrp", *counts], keep=()).rows
    band = whole_numbers(file, rows, "agegrp")
    # In the 2000s 99 is the total and 0 the infants; later, 0 is the total.
    total = 99 if "00int" in file.name.lower() else 0
    refuse(
        file, rows, (band != total) & ~band.is_between(0, 18), "agegrp", "is not an age group of this series"
    )
    people = {name: residents(file, rows, name) for name in counts}
    columns: dict[str, pl.Series] = {}
    for sex in SEXES:
        white, black, hispanic = (people[f"{kind}_{sex}"] for kind in ("nhwa", "nhba", "h"))
        other = people[f"tot_{sex}"] - white - black - hispanic
        refuse(file, rows, other < 0, f"tot_{sex}", "is less than the sum of its races")
        columns |= dict(zip((f"{sex}_{g}" for g in GROUPS), (white, black, other, hispanic), strict=True))
    frame = rows.select(
        place_codes(file, rows), year=july_years(file, rows), age=5 * (band - 1).clip(0), **columns
    )
    frame = frame.filter(band != total).drop_nulls("year").group_by("fips", "year", "age").sum()
    return _whole(file, frame, len(FIVE_YEAR_AGES))


def read_county_single_ages(file: RawFile) -> pl.DataFrame:
    """Residents: fips, year, age (0 to 85), male, female."""
    rows = read_delimited(file, ["state", "county", "year", "age", "tot_male", "tot_female"], keep=()).rows
    ages = whole_numbers(file, rows, "age")
    refuse(file, rows, ~ages.is_between(0, OLDEST_AGE), "age", f"is not an age from 0 to {OLDEST_AGE}")
    people = {sex: residents(file, rows, f"tot_{sex}") for sex in SEXES}
    frame = rows.select(place_codes(file, rows), year=july_years(file, rows), age=ages, **people)
    return _whole(file, frame.drop_nulls("year"), len(SINGLE_AGES))


def july_codes(file: RawFile) -> dict[int, int | None]:
    """What each YEAR code means in this file's series: a year's 1 July, or None for an April count."""
    last, name = edition(file), file.name.lower()
    if "00int" in name:
        return {1: None, **{code: 1998 + code for code in range(2, 12)}, 12: None, 13: 2010}
    if "2020int" in name:
        return {1: None, **{code: 2008 + code for code in range(2, 12)}, 12: None}
    if last > 2020:
        return {1: None, **{year - 2018: year for year in range(2020, last + 1)}}
    julys: dict[int, int | None] = {year - 2007: year for year in range(2010, min(last, 2019) + 1)}
    return {1: None, 2: None, **julys, **({13: None, 14: 2020} if last == 2020 else {})}


def july_years(file: RawFile, rows: pl.DataFrame) -> pl.Series:
    code, meanings = whole_numbers(file, rows, "year"), july_codes(file)
    refuse(
        file,
        rows,
        ~code.is_in(list(meanings)),
        "year",
        "is not a date code of the edition in the file's name",
    )
    return code.replace_strict(meanings, return_dtype=pl.Int32)


def residents(file: RawFile, rows: pl.DataFrame, column: str) -> pl.Series:
    values = numbers(file, rows, column)
    if (values < 0).any():
        refuse(file, rows, values < 0, column, "is a negative population")
    return values


def _years_down(file: RawFile, rows: pl.DataFrame, pattern: str, keys: list[str]) -> pl.DataFrame:
    """From one column a year to rows of fips, the keys, year and people."""
    years = {int(found[1]): name for name in rows.columns if (found := re.fullmatch(pattern, name))}
    if years and rows[years[max(years)]].is_null().all():
        del years[max(years)]
    if not years:
        raise InputError(file, "header", "has no column of population estimates")
    index = rows.select(place_codes(file, rows), *(whole_numbers(file, rows, key) for key in keys))
    if index.is_duplicated().any():
        refuse(
            file,
            rows,
            ~index.select(pl.struct(pl.all()).is_first_distinct()).to_series(),
            keys[-1],
            "repeats an earlier row",
        )
    return pl.concat(
        index.with_columns(year=pl.lit(year), people=residents(file, rows, name))
        for year, name in years.items()
    )


def _across(people: pl.DataFrame, cells: dict[str, pl.Expr]) -> pl.DataFrame:
    spread = people.select("fips", "year", "age", **{n: pl.col("people") * cell for n, cell in cells.items()})
    return spread.group_by("fips", "year", "age").sum()


def _whole(file: RawFile, frame: pl.DataFrame, ages: int) -> pl.DataFrame:
    """A missing age would be taken for nobody, so every place and year must have each once."""
    found = frame.group_by("fips", "year").agg(pl.len(), pl.col("age").n_unique()).sort("fips", "year")
    for fips, year, rows, _ in found.filter((pl.col("len") != ages) | (pl.col("age") != ages)).iter_rows():
        cause = f"has {rows} rows of ages, where each of {ages} should come once; the file may be cut short"
        raise InputError(file, f"place {fips}, {year}", cause)
    return frame
