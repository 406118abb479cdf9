"""The list of states and county areas, with their centres and land."""

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.reference.geography import changes
from tiebout.pipeline.reference.geography.crosswalk import area_of, require_places, state_of, to_areas

FIRST_TERRITORY = "60"
COLUMNS = ("fips", "name", "kind", "state", "postal", "latitude", "longitude", "land_area", "population")


def build_places(centers: pl.DataFrame, gazetteer: pl.DataFrame, gazetteer_file: object) -> pl.DataFrame:
    """One row for each state and county area. The two files must cover the same ground."""
    centers, gazetteer = (frame.filter(pl.col("fips") < FIRST_TERRITORY) for frame in (centers, gazetteer))
    counties = to_areas(_moments(centers), ["population", "north", "east", "parallel"])
    land = require_places(to_areas(gazetteer, ["land_area"]), counties["fips"].to_list(), gazetteer_file)
    counties = counties.join(land, on="fips", how="left").with_columns(state=state_of())
    for fips in counties.filter(pl.col("land_area").is_null())["fips"]:
        raise InputError(gazetteer_file, f"county {fips}", "is missing, but has a centre of population")

    state_names = centers.group_by(state=state_of()).agg(name=pl.col("state_name").first())
    states = counties.drop("fips").group_by("state").sum().join(state_names, on="state")
    names = _area_names(gazetteer) | changes.AREA_NAMES
    places = pl.concat(
        [
            states.with_columns(fips="state", kind=pl.lit("state")),
            counties.with_columns(name=pl.col("fips").replace(names), kind=pl.lit("county")),
        ],
        how="diagonal",
    )
    postal = gazetteer.group_by(state=state_of()).agg(pl.col("postal").first())
    return (
        places.join(postal, on="state")
        .with_columns(
            latitude=pl.col("north") / pl.col("population"), longitude=pl.col("east") / pl.col("parallel")
        )
        .select(COLUMNS)
        .sort("fips")
    )


def _moments(centers: pl.DataFrame) -> pl.DataFrame:
    """Sums whose ratios give a mean centre; a degree of longitude shrinks with the latitude."""
    parallel = pl.col("population") * pl.col("latitude").radians().cos()
    return centers.with_columns(
        north=pl.col("population") * pl.col("latitude"),
        east=parallel * pl.col("longitude"),
        parallel=parallel,
    )


def _area_names(gazetteer: pl.DataFrame) -> dict[str, str]:
    own = dict(gazetteer.select("fips", "name").iter_rows())
    names = {area_of(fips): name for fips, name in own.items()} | own
    for area, members in changes.COMBINATIONS.items():
        names[area] = " + ".join(own[member] for member in members if member in own)
    return names
