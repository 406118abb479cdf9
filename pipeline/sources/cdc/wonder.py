"""CDC WONDER exports: states' births by age of mother, and deaths by age and sex."""

import re

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.sources.reading.cells import codes, numbers, refuse
from tiebout.pipeline.sources.reading.text import read_delimited

MARKERS = ("Suppressed", "Not Applicable", "Not Available", "Missing", "Unreliable")
POOLED = ("fips", "kind", "sex", "age", "last_age")

# WONDER answers state queries only through its web form, so there is nothing to download.
VITAL_RATES = Source(
    "cdc_wonder",
    "CDC WONDER births and deaths by state and age",
    r"(natality|underlying cause of death).*\.(csv|txt|tsv)",
    lambda vintage: [],
    default="every state has the nation's ages of mothers and of deaths, scaled to its own totals",
    parse=lambda file: read_wonder(file),
)


def read_wonder(file: RawFile) -> pl.DataFrame:
    """Rows of fips, kind (births or deaths), sex, age, last_age, events, population and year.

    `year` is the last that the export covers. Totals and cells without both counts are left out.
    """
    table = read_delimited(file, ["notes"])
    rows = table.rows.filter(pl.col("notes").is_null())
    kind = "births" if "births" in rows.columns else "deaths"
    events, population = _column(file, rows, kind), _column(file, rows, "(female )?population")
    state = _column(file, rows, "state( of residence)? code")
    age = _column(file, rows, r"(age of mother.*|.*age groups) code")
    rows = rows.filter(pl.col(age) != "NS")
    refuse(file, rows, ~rows[age].str.contains(r"^\d+(-\d+|\+)?$"), age, "is not an age group")
    bounds = rows[age].str.extract_groups(r"^(\d+)-?(\d+)?").struct.unnest().cast(pl.Int32)
    # A bare number is the open group below it: "1" is under one year, and "15" under fifteen.
    under = rows[age].str.contains(r"^\d+$")
    frame = rows.select(
        fips=codes(file, rows, state, 2) + "000",
        kind=pl.lit(kind),
        sex=pl.lit("female") if kind == "births" else _sex(file, rows, table.notes),
        age=pl.when(under).then(0).otherwise(bounds["1"]),
        last_age=pl.when(under).then(bounds["1"] - 1).otherwise(bounds["2"].fill_null(100)),
        events=numbers(file, rows, events, markers=MARKERS),
        population=numbers(file, rows, population, markers=MARKERS),
    )
    pooled = frame.drop_nulls().group_by(POOLED).sum().sort(POOLED)
    return pooled.with_columns(year=pl.lit(_last_year(file, table.notes)))


def _column(file: RawFile, rows: pl.DataFrame, pattern: str) -> str:
    for name in rows.columns:
        if re.fullmatch(pattern, name):
            return name
    raise InputError(
        file, "header", f"has no column like {pattern!r}; group the query by state and age group"
    )


def _sex(file: RawFile, rows: pl.DataFrame, notes: list[str]) -> pl.Expr:
    for column in ("sex", "gender"):
        if column in rows.columns:
            refuse(file, rows, ~rows[column].is_in(["Male", "Female"]), column, "is not a sex")
            return pl.col(column).str.to_lowercase()
    for note in notes:
        if found := re.fullmatch(r"(?:Sex|Gender): (Male|Female)", note):
            return pl.lit(found[1].lower())
    raise InputError(file, "notes", "does not say which sex it covers; group or filter the query by sex")


def _last_year(file: RawFile, notes: list[str]) -> int:
    """From the query's years, or else from its data set's."""
    for start in ("Year", "Dataset"):
        for note in notes:
            if note.startswith(start) and (years := re.findall(r"\b(?:19|20)\d\d\b", note)):
                return max(map(int, years))
    raise InputError(file, "notes", "does not say which years it covers; the file may be cut short")
