"""The Census Bureau's county centres of population."""

import polars as pl

from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.reading.cells import codes, numbers, refuse
from tiebout.pipeline.sources.reading.text import read_delimited

URL = "https://www2.census.gov/geo/docs/reference/cenpop{0}/county/CenPop{0}_Mean_CO.txt"

CENTERS = Source(
    "census_centers",
    "Census county centres of population",
    r"CenPop\d{4}_Mean_CO\.(txt|csv)",
    lambda vintage: [Download((URL.format(2020 if vintage >= 2020 else 2010),))],
    parse=lambda file: read_centers(file),
)


def census_year(file: RawFile) -> int:
    return int(file.name[len("CenPop") :][:4])


def read_centers(file: RawFile) -> pl.DataFrame:
    """fips, state_name, population, latitude and longitude of each county."""
    rows = read_delimited(file, ["statefp", "countyfp", "stname", "population", "latitude", "longitude"]).rows
    centers = pl.DataFrame(
        {
            "fips": codes(file, rows, "statefp", 2) + codes(file, rows, "countyfp", 3),
            "state_name": rows["stname"],
            **{name: numbers(file, rows, name) for name in ("population", "latitude", "longitude")},
        }
    )
    refuse(file, rows, centers["fips"].is_duplicated(), "countyfp", "is listed twice")
    refuse(file, rows, centers["population"] <= 0, "population", "is not a positive count")
    refuse(file, rows, centers["latitude"].abs() > 90, "latitude", "is not a latitude")
    refuse(file, rows, centers["longitude"].abs() > 180, "longitude", "is not a longitude")
    return centers
