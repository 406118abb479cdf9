"""Reads the user's own jobs, rates, migration and estimates, as CSV files or workbooks.

Every table comes back with `county`: a position among the state's counties, or `STATE`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from tiebout.model.demography.cohorts import AGES, SEXES
from tiebout.pipeline.engine.errors import InputError, suggestion
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.reference.geography.crosswalk import area_of
from tiebout.pipeline.sources.reading.cells import numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import ROW
from tiebout.pipeline.sources.reading.workbook import read_user_table

STATE = -1
PLACE_HEADERS = ("region", "fips", "county")
SEX_WORDS = {word: n for n, sex in enumerate(SEXES) for word in (sex, sex[0])} | {"men": 0, "women": 1}
COUNTY_SUFFIX = re.compile(r"\s+(county|parish|borough|census area|municipality|city and borough)$", re.I)


@dataclass(frozen=True)
class Places:
    """A state and its counties."""

    postal: str
    state: str
    state_name: str
    counties: tuple[str, ...]
    names: tuple[str, ...]

    def find(self, given: str) -> int:
        """The position of a place named by FIPS code or name. Raises `LookupError` with the cause."""
        text = given.strip("\"'= ").removesuffix(".0").casefold()
        if text.isdigit():
            code = text.zfill(2) + "000" if len(text) <= 2 else text.zfill(5)
            if code == self.state:
                return STATE
            if code in self.counties:
                return self.counties.index(code)
            joined = area_of(code)
            if joined in self.counties:
                raise LookupError(f"is part of the combined area {joined}; give that area's total")
            raise LookupError(f"is not {self.state_name} or one of its counties")
        full = [name.casefold().removesuffix(f", {self.postal.casefold()}") for name in self.names]
        text = text.removesuffix(f", {self.postal.casefold()}")
        is_state = text in (self.postal.casefold(), self.state_name.casefold(), "state")
        exact = [n for n, name in enumerate(full) if name == text]
        found = exact or [n for n, name in enumerate(full) if COUNTY_SUFFIX.sub("", name) == text]
        if is_state and (not found or len(self.counties) == 1):
            return STATE
        if len(found) == 1 and not is_state:
            return found[0]
        if found:
            raise LookupError(f"could be more than one place; write {self.postal} or a county's FIPS code")
        hint = suggestion(given, [COUNTY_SUFFIX.sub("", name) for name in self.names])
        raise LookupError(f"is not {self.state_name} or one of its counties.{hint}")

    def name(self, county: int) -> str:
        return self.state_name if county == STATE else self.names[county]


def read_by_year(file: RawFile, places: Places, value: str, lowest: float | None = None) -> pl.DataFrame:
    """One `value` by place and year: long, or with a column for each year. Industries are summed."""
    rows = _rows(file, places, [(header,) for header in PLACE_HEADERS] + [("year",)])
    years = [name for name in rows.columns if re.fullmatch(r"(19|2[01])\d\d", name)]
    details = ["industry"] if "industry" in rows.columns else []
    if "year" not in rows.columns and years:
        long = pl.concat(
            rows.select(
                ROW, "county", *details, numbers(file, rows, year, blank=True).alias(value), year=int(year)
            )
            for year in years
        ).drop_nulls(value)
    else:
        _require(file, rows, ["year", value])
        long = rows.with_columns(_years(file, rows), numbers(file, rows, value))
    if long.is_empty():
        raise InputError(file, None, "has no figures")
    if details:
        total = pl.col("industry").str.contains(r"(?i)^(total|all)\b")
        refuse(file, long, total, "industry", "would count every job twice; give industries or totals")
    _refuse_repeats(file, long, ["county", "year", *details])
    if lowest is not None:
        refuse(file, long, pl.col(value) < lowest, value, f"is below {lowest:g}")
    return long.group_by("county", "year").agg(pl.col(value).sum(), pl.col(ROW).min()).sort("county", "year")


def read_rates(file: RawFile, places: Places, summary: str, limits: tuple[float, float]) -> pl.DataFrame:
    """Either the `summary` measure, or a `rate` by single age; by year, and perhaps by place and sex."""
    rows = _rows(file, places, [("year",)])
    rows = rows.with_columns(_years(file, rows), _sexes(file, rows))
    if summary in rows.columns and "rate" in rows.columns:
        raise InputError(file, "header", f"has both {summary!r} and 'rate'; give one")
    if summary in rows.columns:
        rows = rows.with_columns(_within(file, rows, summary, *limits))
        _refuse_repeats(file, rows, ["county", "year", "sex"])
        return rows.select("county", "year", "sex", summary, ROW)
    if not {"age", "rate"} <= set(rows.columns):
        raise InputError(file, "header", f"needs a column {summary!r}, or columns 'age' and 'rate'")
    rates = _within(file, rows, "rate", 0, 1, "; rates are per person, not per thousand")
    rows = rows.with_columns(_ages(file, rows), rates).sort("county", "sex", "year", "age")
    _refuse_repeats(file, rows, ["county", "year", "sex", "age"])
    skipped = pl.col("age").diff().over("county", "sex", "year") > 1
    refuse(file, rows, skipped, "age", "follows a gap; give rates by single year of age")
    return rows.select("county", "year", "sex", "age", "rate", ROW)


def read_estimates(file: RawFile, places: Places) -> pl.DataFrame:
    """Births, deaths and net migration of every county in each year that the file has."""
    rows = _rows(file, places, [("year", "births", "deaths", "net_migration")])
    counts = [name for name in ("births", "deaths", "population_65_plus") if name in rows.columns]
    rows = rows.with_columns(
        _years(file, rows),
        numbers(file, rows, "net_migration"),
        *(_within(file, rows, name, 0, 1e8) for name in counts),
    )
    _refuse_repeats(file, rows, ["county", "year"])
    counties = rows if len(places.counties) == 1 else rows.filter(pl.col("county") != STATE)
    for year in rows["year"].unique().sort():
        given = set(counties.filter(year=year)["county"].clip(0))
        if missing := sorted(set(range(len(places.counties))) - given):
            raise InputError(file, f"year {year}", f"has no row for {places.names[missing[0]]}")
    return counties.with_columns(pl.col("county").clip(0)).unique(["year", "county"]).sort("year", "county")


def read_special(file: RawFile, places: Places) -> pl.DataFrame:
    """People who do not age, by county, single age and sex."""
    rows = _rows(file, places, [("age", "sex", "population")])
    refuse(file, rows, pl.col("county") == STATE, "age", "is on a row that names no county")
    rows = rows.with_columns(_ages(file, rows), _sexes(file, rows), _within(file, rows, "population", 0, 1e8))
    _refuse_repeats(file, rows, ["county", "age", "sex"])
    return rows


def _rows(file: RawFile, places: Places, headers: Sequence[Sequence[str]]) -> pl.DataFrame:
    """The table under the first of these headers that the file has. With no place, it is the state's."""
    errors = []
    for required in headers:
        try:
            rows = read_user_table(file, required)
            break
        except InputError as error:
            if error.args[1] != "header":
                raise
            errors.append(error)
    else:
        raise errors[0]
    if rows.is_empty():
        raise InputError(file, None, "has no rows")
    header = next((name for name in PLACE_HEADERS if name in rows.columns), None)
    if header is None:
        return _statewide(file, rows)
    refuse(file, rows, pl.col(header).is_null(), header, "names no place")
    positions = {}
    for given in rows[header].unique(maintain_order=True):
        try:
            positions[given] = places.find(given)
        except LookupError as error:
            refuse(file, rows, pl.col(header) == given, header, error.args[0])
    return rows.with_columns(county=pl.col(header).replace_strict(positions, return_dtype=pl.Int32))


def _statewide(file: RawFile, rows: pl.DataFrame) -> pl.DataFrame:
    # A place under a header that we do not know would pass one county's figures off as the state's.
    for name in rows.columns:
        if re.search(r"county|fips|region|area|place|geo|name", name):
            raise InputError(file, "header", f"has a column {name!r}; call the column of places 'region'")
    return rows.with_columns(county=pl.lit(STATE, pl.Int32))


def _require(file: RawFile, rows: pl.DataFrame, columns: Sequence[str]) -> None:
    for name in columns:
        if name not in rows.columns:
            raise InputError(file, "header", f"has no column {name!r}, and no columns named by year")


def _years(file: RawFile, rows: pl.DataFrame) -> pl.Series:
    years = whole_numbers(file, rows, "year")
    refuse(file, rows, ~years.is_between(1900, 2200), "year", "is not a year")
    return years


def _ages(file: RawFile, rows: pl.DataFrame) -> pl.Series:
    ages = whole_numbers(file, rows.with_columns(pl.col("age").replace("100+", "100")), "age")
    refuse(file, rows, ~ages.is_between(0, AGES - 1), "age", f"is not an age from 0 to {AGES - 1}")
    return ages


def _sexes(file: RawFile, rows: pl.DataFrame) -> pl.Series:
    """Positions in `SEXES`; null when the file does not tell them apart."""
    if "sex" not in rows.columns:
        return pl.Series("sex", [None] * rows.height, pl.Int32)
    sexes = rows["sex"].str.to_lowercase().replace_strict(SEX_WORDS, default=None, return_dtype=pl.Int32)
    refuse(file, rows, sexes.is_null(), "sex", "is neither male nor female")
    return sexes


def _within(
    file: RawFile, rows: pl.DataFrame, name: str, low: float, high: float, hint: str = ""
) -> pl.Series:
    values = numbers(file, rows, name)
    refuse(file, rows, ~values.is_between(low, high), name, f"is not between {low:g} and {high:g}{hint}")
    return values


def _refuse_repeats(file: RawFile, rows: pl.DataFrame, key: list[str]) -> None:
    repeats = rows.sort(ROW).filter(~pl.struct(key).is_first_distinct())
    if not repeats.is_empty():
        same = ", ".join(name for name in key if rows[name].is_not_null().any()).replace("county", "place")
        raise InputError(file, f"line {repeats[ROW][0]}", f"repeats an earlier row's {same}")
