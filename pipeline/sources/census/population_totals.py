"""Census population estimates: county and state totals, with their components of change."""

import re
from collections.abc import Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.reading.cells import codes, numbers, refuse
from tiebout.pipeline.sources.reading.text import read_delimited

DATASETS = "https://www2.census.gov/programs-surveys/popest/datasets"
# The editions of this decade that a download tries, newest first.
EDITIONS = (2026, 2025, 2024)
COLUMNS = {
    "population": "popestimate",
    "births": "births",
    "deaths": "deaths",
    "international_migration": "internationalmig",
    "domestic_migration": "domesticmig",
    "residual": "residual",
}
VALUES = (*COLUMNS, "base_population", "group_quarters")


def newest(path: str) -> Download:
    """The latest edition of a file of this decade; `path` holds {edition}."""
    return Download(tuple(f"{DATASETS}/2020-{year}/{path.format(edition=year)}" for year in EDITIONS))


POPULATION_TOTALS = Source(
    "census_population_totals",
    "Census county and state population estimates, with components of change",
    r"co-est\d{4}-alldata\.csv",
    lambda vintage: [
        Download((f"{DATASETS}/2010/2010-eval-estimates/co-est2010-alldata.csv",)),
        Download((f"{DATASETS}/2010-2020/counties/totals/co-est2020-alldata.csv",)),
        newest("counties/totals/co-est{edition}-alldata.csv"),
    ],
    parse=lambda file: read_totals(file),
)


def edition(file: RawFile) -> int:
    """The four-digit year in a file's name."""
    found = re.search(r"\d{4}", file.name)
    return int(found[0]) if found else 2010  # the 2000s intercensal files say "00int"


def place_codes(file: RawFile, rows: pl.DataFrame) -> pl.Series:
    county = codes(file, rows, "county", 3) if "county" in rows.columns else "000"
    return (codes(file, rows, "state", 2) + county).alias("fips")


def read_totals(file: RawFile, *, states_only: bool = False) -> pl.DataFrame:
    """Rows of fips, census, year and VALUES.

    `census` is the year in which the series starts. In that year `base_population` is the April
    count and the components cover April to June; later ones cover the year to 1 July.
    """
    years = range(2000, edition(file) + 1)
    keep = [f"{stem}{year}" for stem in (*COLUMNS.values(), "estimatesbase", "gqestimates") for year in years]
    rows = read_delimited(file, ["sumlev", "state", "county"], keep=keep).rows
    rows = rows.with_columns(place_codes(file, rows))
    refuse(file, rows, ~rows["fips"].is_first_distinct(), "county", "is a place that came before")
    if states_only:
        rows = rows.filter(pl.col("fips").str.ends_with("000"))
    present = [year for year in years if f"popestimate{year}" in rows.columns]
    if not present or rows.is_empty():
        raise InputError(file, "header", "has no POPESTIMATE columns with rows under them")
    needed = [f"{stem}{year}" for stem in COLUMNS.values() for year in present]
    for column in (*needed, f"estimatesbase{present[0]}"):
        if column not in rows.columns:
            raise InputError(file, "header", f"has no column {column.upper()!r}")
    if len(present) > 1 and any(rows[f"{stem}{present[-1]}"].is_null().all() for stem in COLUMNS.values()):
        present.pop()  # the newest year is not filled in yet
    return pl.concat(_one_year(file, rows, year, present[0]) for year in present)


def _one_year(file: RawFile, rows: pl.DataFrame, year: int, census: int) -> pl.DataFrame:
    values = {name: numbers(file, rows, f"{stem}{year}") for name, stem in COLUMNS.items()}
    if (values["population"] < 0).any():
        refuse(file, rows, values["population"] < 0, f"popestimate{year}", "is a negative population")
    base = numbers(file, rows, f"estimatesbase{year}") if year == census else pl.lit(None, pl.Float64)
    quarters = f"gqestimates{year}"
    is_given = quarters in rows.columns and rows[quarters].is_not_null().any()
    values["group_quarters"] = (
        numbers(file, rows, quarters) if is_given else values["births"].clear(len(rows))
    )
    return rows.select("fips", census=pl.lit(census), year=pl.lit(year), **values, base_population=base)


def read_series(files: Sequence[RawFile], *, states_only: bool = False) -> dict[RawFile, pl.DataFrame]:
    """The newest edition of each decade's series, oldest decade first."""
    by_census = {}
    for file in sorted(files, key=edition):
        frame = read_totals(file, states_only=states_only)
        by_census[frame["census"][0]] = (file, frame)
    return dict(by_census[census] for census in sorted(by_census))
