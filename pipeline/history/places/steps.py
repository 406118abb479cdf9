"""The list of places."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.places.listing import build_places
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.reference.geography.metros import with_metros
from tiebout.pipeline.sources.census.centers import CENTERS, census_year, read_centers
from tiebout.pipeline.sources.census.gazetteer import (
    GAZETTEER,
    LAST_EDITION_WITH_OLD_COUNTIES,
    edition,
    read_gazetteer,
)
from tiebout.pipeline.sources.census.metro_areas import METRO_AREAS, delineation_year, read_metro_areas


@step(outputs=[PLACE], sources=[CENTERS, GAZETTEER, METRO_AREAS])
def places(context: Context) -> Outputs:
    vintage = context.vintage
    centers = min(
        context.files(CENTERS),
        key=lambda file: (census_year(file) > vintage, abs(census_year(file) - vintage)),
    )
    gazetteer = min(
        context.files(GAZETTEER),
        key=lambda file: (edition(file) > LAST_EDITION_WITH_OLD_COUNTIES, abs(edition(file) - vintage)),
    )
    context.used(centers, year=census_year(centers))
    context.used(gazetteer, year=edition(gazetteer))
    if edition(gazetteer) > LAST_EDITION_WITH_OLD_COUNTIES:
        context.note(
            f"{gazetteer.name} has planning regions, so Connecticut's land is shared out by population."
        )
    found = build_places(read_centers(centers), read_gazetteer(gazetteer), gazetteer)
    if delineation := max(context.files(METRO_AREAS), key=delineation_year, default=None):
        context.used(delineation, release=str(delineation_year(delineation)))
        found, left_out = with_metros(found, read_metro_areas(delineation))
        if left_out:
            context.note(
                f"These metropolitan areas cut county areas, and cannot be named: {'; '.join(left_out)}."
            )
    return {PLACE: found}
