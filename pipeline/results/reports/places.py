"""Chooses the map that suits an area, and gives it its places."""

from collections.abc import Callable, Sequence

import polars as pl

from tiebout.pipeline.reference.geography.names import KIND_OF_COUNTY
from tiebout.pipeline.results.focus import Focus, Regions
from tiebout.pipeline.results.reports.drawing import maps
from tiebout.pipeline.results.reports.drawing.page import Figure

MOST_CIRCLES = 300
MOST_STATES_IN_CIRCLES = 5
Shading = Callable[[Sequence[float]], maps.Classes]


def local_map(
    regions: Regions, focus: Focus, title: str, values: pl.DataFrame, shading: Shading
) -> Figure | None:
    """The counties of the focus's states, each shaded as its region is in `values` (region, percent)."""
    states = regions.members.filter(pl.col("region").is_in(focus.regions))["state"].unique().to_list()
    counties = _places(regions, values).filter(pl.col("state").is_in(states), kind="county")
    if not 1 < counties.height <= MOST_CIRCLES or counties["state"].n_unique() > MOST_STATES_IN_CIRCLES:
        return None
    note = "Each circle is a county, sized by population and placed near its center"
    if (counties["region"] != counties["fips"]).any():
        note += "; it has its region's shade"
    return maps.circle_map(title, note, counties, shading(counties["percent"].to_list()))


def county_map(regions: Regions, title: str, values: pl.DataFrame, shading: Shading) -> Figure | None:
    """Every county of the nation, if the area has them all and they are too many for circles."""
    places = _places(regions, values)
    if (places["kind"] == "state").any() or places.height <= MOST_CIRCLES:
        return None
    note = "Each dot is a county, at its center of population"
    return maps.national_map(title, note, places, shading(places["percent"].to_list()))


def state_map(regions: Regions, title: str, values: pl.DataFrame, shading: Shading) -> Figure:
    """From rows of analysis.state. States that were rolled up together share a shade."""
    codes = values.select(pl.col("region").str.split("+").alias("fips"), "percent").explode("fips")
    states = regions.all_places.join(codes, on="fips", maintain_order="left")
    classes = shading(states["percent"].to_list())
    if set(states["postal"]) <= set(maps.TILES):
        return maps.tile_map(title, "Each tile is a state", states, classes)
    return maps.circle_map(title, "Each circle is a state, sized by population", states, classes)


def _places(regions: Regions, values: pl.DataFrame) -> pl.DataFrame:
    members = regions.members.select("fips", "region").join(values.select("region", "percent"), on="region")
    short = pl.col("name").str.replace(f"(?i){KIND_OF_COUNTY.pattern}", "")
    return (
        regions.all_places.join(members, on="fips")
        .with_columns(short, pl.col("percent").fill_null(0))
        .sort("fips")
    )
