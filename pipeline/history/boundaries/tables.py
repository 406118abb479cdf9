"""The outlines of places."""

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, text
from tiebout.pipeline.reference.columns import FIPS

BOUNDARY = Table(
    "history.boundary",
    "The outline of each state and county area, for maps; empty without the boundary file",
    Scope.VINTAGE,
    key=(FIPS,),
    values=(text("outline", "Polygons as well-known text, in degrees of longitude and latitude (NAD83)"),),
)
