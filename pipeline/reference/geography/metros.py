"""Metropolitan and micropolitan areas: which county areas they hold, and finding one by name."""

import re
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.reference.geography.changes import CONNECTICUT_OVERLAPS
from tiebout.pipeline.reference.geography.crosswalk import area_of
from tiebout.pipeline.reference.geography.names import AmbiguousName, fold

KIND_WORDS = re.compile(r" (metro|metropolitan|micropolitan|msa)( statistical)?( area)?$")


@dataclass(frozen=True)
class Metro:
    title: str
    is_metropolitan: bool
    counties: tuple[str, ...]


def with_metros(places: pl.DataFrame, delineation: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """The places with their areas, and the titles of areas that whole county areas cannot make up."""
    members = delineation.with_columns(area=pl.col("fips").map_elements(area_of, pl.String))
    cut = pl.col("fips").is_in(list(CONNECTICUT_OVERLAPS)) | (pl.col("metro").n_unique().over("area") > 1)
    left_out = members.filter(cut)["metro"].unique().sort().to_list()
    whole = members.filter(~pl.col("metro").is_in(left_out)).drop("fips").rename({"area": "fips"}).unique()
    return places.join(whole, on="fips", how="left", maintain_order="left"), left_out


def find_metro(places: pl.DataFrame, text: str) -> Metro | None:
    """By "CBSA 28140", title or principal city, with or without a state."""
    if "metro" not in places.columns:
        return None
    wanted, ranked = KIND_WORDS.sub("", fold(text)), defaultdict(list)
    states = dict(places.filter(kind="state").select("postal", "name").rows())
    areas = (
        places.drop_nulls("metro").group_by("metro_code", "metro", "metro_kind").agg(pl.col("fips").sort())
    )
    for code, title, kind, counties in areas.sort("metro").rows():
        cities, _, postal = title.rpartition(", ")
        endings = [
            "",
            postal,
            *(name for each in postal.split("-") for name in (each, states.get(each, each))),
        ]
        names = re.split(r"[-/]+", cities)
        # A run of the title's names, since a city such as Winston-Salem has a hyphen of its own.
        starts = [
            first
            for first in range(len(names))
            for last in range(first, len(names))
            for ending in endings
            if wanted == fold(" ".join([*names[first : last + 1], ending])) or fold(text) == f"cbsa {code}"
        ]
        if starts:
            metro = Metro(title, kind == "metropolitan", tuple(counties))
            ranked[not metro.is_metropolitan, min(starts) > 0].append(metro)
    best = ranked[min(ranked)] if ranked else [None]
    if len(best) > 1:
        raise AmbiguousName(f"Which {text.strip()!r}? Write one of: {'; '.join(m.title for m in best if m)}.")
    return best[0]


def why_no_metro(places: pl.DataFrame) -> str:
    """What to add to a message about a name that is no place."""
    if "metro" not in places.columns or places["metro"].is_null().all():
        return " Metropolitan areas need the Census Bureau's delineation file, which this vintage lacks."
    return " history.place lists the metropolitan areas; those of Connecticut need an area file of counties."


def metro_regions(metro: Metro, region_of: dict[str, str]) -> list[str]:
    """The regions of an area that make up a metropolitan area exactly."""
    regions = {region_of.get(county) for county in metro.counties}
    if None in regions or {fips for fips, region in region_of.items() if region in regions} - {
        *metro.counties
    }:
        raise TieboutError(
            f'{metro.title} is not made of whole regions of this area. Use --area "{metro.title}".'
        )
    return sorted(map(str, regions))
