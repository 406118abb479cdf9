"""The Census Bureau's Gazetteer of counties."""

import polars as pl

from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import codes, numbers, refuse
from tiebout.pipeline.sources.reading.text import read_delimited

# Later editions replace Connecticut's counties, which the model keeps, by planning regions.
LAST_EDITION_WITH_OLD_COUNTIES = 2021
URL = "https://www2.census.gov/geo/docs/maps-data/data/gazetteer/{0}_Gazetteer/{0}_Gaz_counties_national.zip"

GAZETTEER = Source(
    "census_gazetteer",
    "Census Gazetteer of counties",
    r"\d{4}_Gaz_counties_national\.(txt|csv)",
    fixed(URL.format(LAST_EDITION_WITH_OLD_COUNTIES)),
    parse=lambda file: read_gazetteer(file),
)


def edition(file: RawFile) -> int:
    return int(file.name[:4])


def read_gazetteer(file: RawFile) -> pl.DataFrame:
    """fips, name, postal and land_area (square miles) of each county."""
    rows = read_delimited(file, ["usps", "geoid", "name", "aland_sqmi"]).rows
    counties = pl.DataFrame(
        {
            "fips": codes(file, rows, "geoid"),
            "name": rows["name"],
            "postal": rows["usps"],
            "land_area": numbers(file, rows, "aland_sqmi"),
        }
    )
    refuse(file, rows, counties["fips"].is_duplicated(), "geoid", "is listed twice")
    refuse(file, rows, counties["land_area"] <= 0, "aland_sqmi", "is not a positive area")
    return counties
