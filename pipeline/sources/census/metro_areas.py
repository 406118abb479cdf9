"""The counties of each metropolitan and micropolitan area, from the Census Bureau's delineation file."""

import polars as pl

from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import codes, refuse
from tiebout.pipeline.sources.reading.workbook import read_user_table

URL = (
    "https://www2.census.gov/programs-surveys/metro-micro/geographies/reference-files/2023/"
    "delineation-files/list1_2023.xlsx"
)
CODE, TITLE, KIND = "cbsa code", "cbsa title", "metropolitan/micropolitan statistical area"
STATE, COUNTY = "fips state code", "fips county code"

METRO_AREAS = Source(
    "census_metro_areas",
    "Census delineation of metropolitan areas",
    r"list1_(sep_)?\d{4}\.(xlsx?|csv)",
    fixed(URL),
    "metropolitan areas cannot be named; list their counties in an area file",
    parse=lambda file: read_metro_areas(file),
)


def delineation_year(file: RawFile) -> int:
    return int(file.name.rpartition(".")[0][-4:])


def read_metro_areas(file: RawFile) -> pl.DataFrame:
    """fips, metro_code, metro and metro_kind of each county that is in an area."""
    rows = read_user_table(file, [CODE, TITLE, KIND, STATE, COUNTY])
    # The notes at the foot fill the first column alone.
    rows = rows.filter(pl.any_horizontal(pl.col(TITLE, STATE, COUNTY).is_not_null()))
    kind = rows[KIND].str.to_lowercase().str.extract(r"^(metropolitan|micropolitan)")
    fips = codes(file, rows, STATE, 2) + codes(file, rows, COUNTY, 3)
    refuse(file, rows, kind.is_null(), KIND, "is neither metropolitan nor micropolitan")
    refuse(file, rows, rows[TITLE].is_null(), TITLE, "names no area")
    refuse(file, rows, fips.is_duplicated(), COUNTY, "is a county that is listed twice")
    return pl.DataFrame(
        {"fips": fips, "metro_code": codes(file, rows, CODE), "metro": rows[TITLE], "metro_kind": kind}
    )
