"""States and county areas."""

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, amount, number, text
from tiebout.pipeline.reference.columns import FIPS

PLACE = Table(
    "history.place",
    "The states, and the county areas whose boundaries hold from 2001",
    Scope.VINTAGE,
    key=(FIPS,),
    values=(
        text("name", "The name; a combined area lists its members"),
        text("kind", "Whether the place is a state or a county area", allowed=("state", "county")),
        text("state", "The FIPS code of the state, as five digits", pattern=r"^\d{2}000$"),
        text("postal", "The state's postal code", pattern=r"^[A-Z]{2}$"),
        number("latitude", "degrees north", "The centre of population", minimum=-90, maximum=90),
        number("longitude", "degrees east", "The centre of population", minimum=-180, maximum=180),
        amount("land_area", "square miles", "Land, without water"),
        amount("population", "persons", "Residents at the census that gave the centres"),
        text("metro", "The county's metropolitan or micropolitan area, by its title", nullable=True),
        text("metro_code", "That area's CBSA code", nullable=True),
        text("metro_kind", "Which kind it is", allowed=("metropolitan", "micropolitan"), nullable=True),
    ),
)
