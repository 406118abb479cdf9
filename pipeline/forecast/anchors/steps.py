"""Steps that gather what is known of the years after the vintage. No backtest depends on them."""

import polars as pl

from tiebout.model.trends.persistence import VARIABLES
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.forecast.anchors import plan, published, stored, tables
from tiebout.pipeline.forecast.trends import steps as trend_steps
from tiebout.pipeline.forecast.trends import tables as trends
from tiebout.pipeline.history.tables import COUNTY_REGION, STATE_REGION


def _known_years(context: Context, states: pl.DataFrame) -> int:
    return max(plan.last_known(states, name, context.vintage) for name in VARIABLES)


@step(
    outputs=[tables.STATE_KNOWN, tables.STATE_COURSE],
    inputs=[*trend_steps.STATE_INPUTS, trends.STATE_TOTALS, trends.STATE_TREND],
    sources=published.STATE_SOURCES,
)
def state_known_years(context: Context) -> Outputs:
    """The states' totals that are published past the vintage, and their trends from the last of them."""
    places = trend_steps.state_places(context, None, context.read(trends.STATE_TOTALS))
    known = published.known_rows(context, places.fips)
    history, trend = context.read(STATE_REGION), context.read(trends.STATE_TREND)
    course = plan.course_rows(places, history, known, trend, _known_years(context, known))
    return {tables.STATE_KNOWN: known, tables.STATE_COURSE: course}


@step(
    outputs=[tables.COUNTY_KNOWN, tables.COUNTY_COURSE],
    inputs=[*trend_steps.COUNTY_INPUTS, trends.COUNTY_TOTALS, trends.COUNTY_TREND, tables.STATE_KNOWN],
    sources=published.COUNTY_SOURCES,
    counties=True,
)
def county_known_years(context: Context) -> Outputs:
    """The counties' totals that are published past the vintage, and their trends from the last of them."""
    places = trend_steps.county_places(context, None, context.read(trends.COUNTY_TOTALS))
    known, years = (
        published.known_rows(context, places.fips),
        _known_years(context, context.read(tables.STATE_KNOWN)),
    )
    course = plan.course_rows(
        places, context.read(COUNTY_REGION), known, context.read(trends.COUNTY_TREND), years
    )
    return {tables.COUNTY_KNOWN: known, tables.COUNTY_COURSE: course}


@step(
    outputs=[tables.ANCHORS, tables.ANCHOR],
    inputs=plan.STATE_INPUTS,
    county_inputs=plan.COUNTY_INPUTS,
    definitions=stored.definitions,
)
def anchors(context: Context) -> Outputs:
    """Lay the published totals and the user's controls on the area's regions."""
    return dict(zip((tables.ANCHORS, tables.ANCHOR), plan.area_anchors(context), strict=True))
