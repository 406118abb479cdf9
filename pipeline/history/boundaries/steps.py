"""The step that joins counties' shapes into the outlines of county areas and states."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.boundaries.tables import BOUNDARY
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.reference.geography.changes import CONNECTICUT_OVERLAPS
from tiebout.pipeline.reference.geography.crosswalk import area_of
from tiebout.pipeline.sources.census.boundaries import (
    BOUNDARIES,
    boundary_year,
    is_shapes,
    read_codes,
    read_shapes,
)

LAST_EDITION_WITH_OLD_COUNTIES = 2021
# A thousandth of a degree is about 100 meters.
DECIMALS = 3
MOST_NAMED = 10


@step(outputs=[BOUNDARY], inputs=[PLACE], sources=[BOUNDARIES])
def boundaries(context: Context) -> Outputs:
    """The outlines that reports draw."""
    pair = _edition(context.files(BOUNDARIES))
    if pair is None:
        if context.files(BOUNDARIES):
            context.note(f"A boundary file needs both its .shp and its .dbf, so {BOUNDARIES.default}.")
        return {BOUNDARY: empty(BOUNDARY)}
    for file in pair:
        context.used(file, release=str(boundary_year(file)))
    shapes, codes = read_shapes(pair[0]), read_codes(pair[1])
    if len(shapes) != len(codes):
        raise InputError(
            pair[0], None, f"has {len(shapes)} shapes, but {pair[1].name} has {len(codes)} codes"
        )
    places = set(context.read(PLACE)["fips"])
    found = outlines(codes, shapes, places)
    if missing := sorted(places - set(found["fips"])):
        context.note(
            f"{pair[0].name} has no outline for {len(missing)} of the places, such as "
            f"{', '.join(missing[:MOST_NAMED])}. A map that needs one of them shows circles."
        )
    return {BOUNDARY: found}


def outlines(codes: Sequence[str], shapes: Sequence[Any], places: Collection[str]) -> pl.DataFrame:
    """Counties that BEA combines become one shape, and so do the counties of a state."""
    import shapely

    parts = defaultdict(list)
    for code, shape in zip(codes, shapely.make_valid(shapes, method="structure"), strict=True):
        parts[f"{code[:2]}000"].append(shape)
        # A planning region is not the shape of any county.
        if code not in CONNECTICUT_OVERLAPS:
            parts[area_of(code)].append(shape)
    kept = sorted(parts.keys() & set(places))
    joined = [shapely.union_all(parts[fips]) if parts[fips][1:] else parts[fips][0] for fips in kept]
    texts = [shapely.to_wkt(shape, rounding_precision=DECIMALS) for shape in joined]
    return pl.DataFrame({"fips": kept, "outline": texts}, empty(BOUNDARY).schema)


def _edition(files: Sequence[RawFile]) -> tuple[RawFile, RawFile] | None:
    """The shapes and codes of the newest edition that has Connecticut's counties, best at 1:5 million."""
    tables = {str(file)[: -len(".dbf")]: file for file in files if not is_shapes(file)}
    pairs = [(file, tables[stem]) for file in filter(is_shapes, files) if (stem := str(file)[:-4]) in tables]

    def merit(pair: tuple[RawFile, RawFile]) -> tuple[bool, int, bool]:
        year = boundary_year(pair[0])
        return year <= LAST_EDITION_WITH_OLD_COUNTIES, year, "_5m." in pair[0].name

    return max(pairs, key=merit, default=None)
