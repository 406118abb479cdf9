"""From published figures and the user's controls to the course of an area's baseline."""

from dataclasses import replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio, sum_by
from tiebout.model.trends import known as known_years
from tiebout.model.trends.controls import Figures
from tiebout.model.trends.persistence import VARIABLES
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.partition import STATES
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.forecast.anchors import stored, tables
from tiebout.pipeline.forecast.anchors.control import area_figures
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.forecast.tables import AREA_MEMBER
from tiebout.pipeline.forecast.trends.fitting import Places, change_rows, expected_shares, trend_course
from tiebout.pipeline.forecast.trends.tables import COUNTY_TREND, STATE_TREND
from tiebout.pipeline.history.cubes import keyed_frame, to_array
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population.tables import COUNTY_COMPONENTS, STATE_COMPONENTS
from tiebout.pipeline.history.tables import COUNTY_REGION, STATE_REGION
from tiebout.pipeline.reference.geography.crosswalk import is_state
from tiebout.pipeline.reference.geography.names import PlaceNames

STATE_INPUTS = (
    AREA_MEMBER,
    PLACE,
    STATE_REGION,
    STATE_COMPONENTS,
    STATE_TREND,
    tables.STATE_KNOWN,
    tables.STATE_COURSE,
)
COUNTY_INPUTS = (COUNTY_REGION, COUNTY_COMPONENTS, COUNTY_TREND, tables.COUNTY_KNOWN, tables.COUNTY_COURSE)
RATE = "unemployment_rate"
LARGE_REVISION, NEVER = 0.005, 9999


def last_known(known: pl.DataFrame, name: str, vintage: int) -> int:
    """How many years after the vintage a measure's last figure is."""
    return int(max(known.drop_nulls(name)["year"], default=vintage)) - vintage


def course_rows(
    places: Places, history: pl.DataFrame, known: pl.DataFrame, trend: pl.DataFrame, years: int
) -> pl.DataFrame:
    """Changes in share through `years` known years, and the trends launched again from the last of them."""
    if not years:
        return trend

    def cube(rows: pl.DataFrame, span: range) -> Floats:
        return np.stack([to_array(rows, v, {"year": span, "fips": places.fips}) for v in VARIABLES], axis=1)

    vintage, panel, nation = places.years[-1], places.panel, places.national_jobs
    start, published = (
        cube(history, range(vintage, vintage + 1))[0],
        cube(known, range(vintage, vintage + years + 1)),
    )
    expected = cube(trend, range(vintage + 1, max(trend["year"]) + 1))
    revision = known_years.revisions(published[0], start, panel)
    change = known_years.known_changes(published[1:], start, expected, revision, panel)
    longer = known_years.extended(panel, change - revision, nation[years] / nation[0])
    later, _ = replace(places, panel=longer, national_jobs=nation[years:]).expected()
    return change_rows(places, np.concatenate([change, change[-1] + later]))


def area_anchors(context: Context) -> tuple[tables.Anchors, pl.DataFrame]:
    """The artifact, and the rows of forecast.anchor."""
    vintage, regions = context.vintage, Regions(context.read(AREA_MEMBER))
    history = _both(context, STATE_REGION, COUNTY_REGION).filter(year=vintage).collect()
    known = _both(context, tables.STATE_KNOWN, tables.COUNTY_KNOWN).filter(pl.col("year") > vintage).collect()
    changes = _both(context, tables.STATE_COURSE, tables.COUNTY_COURSE)
    if not stored.uses_known_years(context.home, vintage):
        context.note("Figures published after the vintage are left out; --known-years brings them back.")
        known, changes = known.clear(), _both(context, STATE_TREND, COUNTY_TREND)
    last = {name: last_known(known.filter(is_state()), name, vintage) for name in (*VARIABLES, RATE)}
    if spans := [f"{name.replace('_', ' ')} to {vintage + years}" for name, years in last.items() if years]:
        context.note(f"The baseline passes through published {', '.join(spans)}.")
    if last["population"]:
        _note_revision(context, history)
    counts = [last[name] for name in VARIABLES]
    labor = _both(context, STATE_COMPONENTS, COUNTY_COMPONENTS).filter(year=vintage).collect()
    unemployment = _unemployment(regions, labor, known, range(vintage + 1, vintage + last[RATE] + 1))
    rows = _published_rows(regions, known, unemployment, vintage)
    figures: list[Figures] = []
    if control := stored.load_control(context.home, vintage):
        figures, own = area_figures(context, control, regions, PlaceNames(context.read(PLACE)))
        context.note(f"The baseline is held to the figures of {control['file']}; --control none drops them.")
        rows = pl.concat(
            [_not_overruled(rows, figures, regions, vintage), own.with_columns(basis=pl.lit(tables.CONTROL))],
            how="diagonal_relaxed",
        )
    anchors = tables.Anchors(
        expected_shares(regions, history, changes.collect()),
        replace(trend_course(regions, history), firm=np.arange(max(counts))[:, None] < counts),
        counts,
        unemployment,
        figures,
        control["file"] if control else "",
    )
    return anchors, rows.unique(["region", "year", "variable"], keep="last")


def _not_overruled(
    rows: pl.DataFrame, figures: list[Figures], regions: Regions, vintage: int
) -> pl.DataFrame:
    """From a place's first control on, it and its state leave the published jobs, people and income."""
    first: dict[str, int] = {}
    for each in figures:
        states = (regions.states[at] for at in regions.state_of[np.isin(regions.region_of, each.regions)])
        for code in {*(regions.codes[at] for at in each.regions), *states}:
            first[code] = min(first.get(code, NEVER), vintage + int(each.years[0]))
    until = pl.col("region").replace_strict(first, default=NEVER, return_dtype=pl.Int32)
    return rows.filter((pl.col("year") < until) | (pl.col("variable") == RATE))


def _note_revision(context: Context, history: pl.DataFrame) -> None:
    revised = context.read(tables.STATE_KNOWN).filter(year=context.vintage).drop_nulls("population")
    gaps = revised.join(history, "fips").select(
        "fips", gap=pl.col("population") / pl.col("population_right") - 1
    )
    large = gaps.filter(pl.col("gap").abs() > LARGE_REVISION).sort("fips")
    if len(large):
        names = PlaceNames(context.read(PLACE))
        listed = ", ".join(f"{names.label(fips)} ({gap:+.1%})" for fips, gap in large.rows())
        context.note(
            f"The Census Bureau has revised the population of {context.vintage}, "
            f"and the next year's growth includes that: {listed}."
        )


def _both(context: Context, states: Table, counties: Table) -> pl.LazyFrame:
    return pl.concat(map(context.scan, [states] if context.partition.area == STATES else [states, counties]))


def _unemployment(regions: Regions, labor: pl.DataFrame, known: pl.DataFrame, years: range) -> Floats:
    """(years, R). Counties are scaled to their state, from their last figures if they have none so late."""
    weights, rate = np.maximum(regions.by_member(labor, "labor_force"), 1.0), regions.by_member(labor, RATE)
    own, states = (
        to_array(known, RATE, {"year": years, "fips": fips}) for fips in (regions.fips, regions.states)
    )
    rates = np.full((len(years), len(regions.codes)), np.nan)
    for at in np.flatnonzero(np.isfinite(states).all(axis=1)):
        rate = np.where(np.isfinite(own[at]), own[at], rate)
        mean = sum_by(regions.state_of, rate * weights) / sum_by(regions.state_of, weights)
        rates[at] = regions.mean(rate * ratio(states[at], mean, 1.0)[regions.state_of], weights)
    return rates


def _published_rows(
    regions: Regions, known: pl.DataFrame, unemployment: Floats, vintage: int
) -> pl.DataFrame:
    """For each region whose members all have a figure, and each state that is divided."""
    years = range(vintage + 1, max(known["year"], default=vintage) + 1)
    divided = [state for state in regions.states if state not in regions.fips]
    parts = [empty(tables.ANCHOR)]
    for name in (*VARIABLES, RATE) if years else ():
        own = regions.total(to_array(known, name, {"fips": regions.fips, "year": years}))
        if name == RATE:
            rates = np.vstack([unemployment, np.full((len(years), len(own)), np.nan)])[: len(years)]
            own = np.where(np.isfinite(own), rates.T, np.nan)
        values = np.vstack([own, to_array(known, name, {"fips": divided, "year": years})])
        rows = keyed_frame({"region": [*regions.codes, *divided], "year": years}, {"value": values})
        parts.append(rows.drop_nulls().with_columns(variable=pl.lit(name), basis=pl.lit(tables.PUBLISHED)))
    return pl.concat(parts, how="diagonal_relaxed")
