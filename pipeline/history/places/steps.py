"""The list of places."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.places.listing import build_places
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.sources.census.centers import CENTERS, census_year, read_centers
from tiebout.pipeline.sources.census.gazetteer import (
    GAZETTEER,
    LAST_EDITION_WITH_OLD_COUNTIES,
    edition,
    read_gazetteer,
)


@step(outputs=[PLACE], sources=[CENTERS, GAZETTEER])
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
    return {PLACE: build_places(read_centers(centers), read_gazetteer(gazetteer), gazetteer)}
