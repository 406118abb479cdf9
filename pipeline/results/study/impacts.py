"""The table of direct, indirect, induced and dynamic effects, with construction apart from the rest."""

import polars as pl

from tiebout.model.projects.breakdown import DISPLACED, TOGETHER
from tiebout.model.projects.rounds import EFFECTS
from tiebout.pipeline.results import grids, words
from tiebout.pipeline.results.grids import Grid, Row
from tiebout.pipeline.results.summary import JOBS, LABOR_INCOME, OUTPUT, VALUE_ADDED, Place, Summary

COLUMNS = ("jobs", "labor_income", "value_added", "output")
SUBTOTAL, TOTAL, LOST = "Subtotal", "Total", "  net of rivals' loss"
# With other changes beside these, the total is not the direct jobs' doing.
MULTIPLIED = {"operations", "contribution", "visitors", "displaced", "export_jobs", "export_sales", "output"}
MEANINGS = (
    "Direct effects are the activity itself. Indirect effects are at its suppliers, and theirs. Induced "
    "effects come from the pay that all those workers spend. Their subtotal is what input-output models such "
    "as RIMS II and IMPLAN report. Dynamic effects are the rest: investment, government, migration, and "
    "changes in wages and prices. Value added includes labor income, and output includes value added, so the "
    "columns must not be added. A multiplier is the total over the direct effect."
)
AS_IF_NEW = (
    "A contribution is measured by adding a copy of the activity. The first years' dynamic effect is mostly "
    "the building that a new one would bring, so read it in a later year."
)
NOT_STORED = "This scenario was stored without its direct, indirect and induced parts, so these are totals."
# Jobs, labor income, value added and output, by the row's label.
Parts = dict[str, tuple[float, ...]]


def tables(summary: Summary) -> list[list[Grid]]:
    """For construction and for each year shown, a table for the place and one for its state."""
    schedule, found = summary.schedule, []
    if schedule.building and summary.place.breakdown is not None:
        title = f"Construction, {words.span(schedule.building[0], schedule.building[-1])}"
        note = f"All years together, in {summary.dollars}. A job-year is one job for one year"
        if _is_unsplit(summary):
            note += ". Dynamic effects are left out for years in which other changes run too"
        parts = [construction(summary, place) for place in summary.places]
        found.append(_beside(summary, parts, title, note, "Job-years", multiplied=True))
    for year in summary.table_years:
        if found and year in schedule.building_alone:
            continue
        title = f"{'Operations' if schedule.building else 'Effects'} in {year}"
        title = f"Supported in {year}" if schedule.is_contribution else title
        note = f"One year, in {summary.dollars}" + ", without construction" * (year in schedule.building)
        parts = [in_year(summary, place, year) for place in summary.places]
        found.append(_beside(summary, parts, title, note, "Jobs", schedule.running <= MULTIPLIED))
    return found


def meanings(summary: Summary) -> str:
    if summary.place.breakdown is None:
        return NOT_STORED
    if summary.schedule.is_contribution:
        return f"{MEANINGS} {AS_IF_NEW}"
    is_balanced = summary.run.has("fiscal.impact") and summary.state.budget["balancing"].abs().sum() >= 1
    return MEANINGS + " The spending or taxes that balance the budget count as dynamic." * is_balanced


def construction(summary: Summary, place: Place) -> Parts:
    assert place.breakdown is not None
    return _parts(place.breakdown.filter(_is_construction(summary)))


def in_year(summary: Summary, place: Place, year: int) -> Parts:
    """One year's effects, but for those of construction."""
    if place.breakdown is None:
        measures = (JOBS, LABOR_INCOME, VALUE_ADDED, OUTPUT)
        return {TOTAL: tuple(place.at(measure.variable, year)["effect"] for measure in measures)}
    return _parts(place.breakdown.filter(~_is_construction(summary), year=year))


def multipliers(parts: Parts) -> tuple[float, float] | None:
    """Jobs per direct job, without and with the dynamic effect, if they mean anything."""
    direct = parts.get("Direct", (0,))[0]
    if abs(direct) < 1 or LOST in parts or parts[SUBTOTAL][0] / direct < 1 or parts[TOTAL][0] / direct <= 0:
        return None
    return parts[SUBTOTAL][0] / direct, parts[TOTAL][0] / direct


def construction_finding(summary: Summary) -> str:
    building = summary.schedule.building
    if not building or summary.place.breakdown is None:
        return ""
    years = [(construction(summary, place)[TOTAL][0], place.name) for place in summary.places]
    where = ", and ".join(f"{words.count(jobs)} job-years in {name}" for jobs, name in years)
    when = f"in {building[0]}" if len(building) == 1 else f"from {building[0]} to {building[-1]}"
    return (
        f"Construction, {when}, brings {where}"
        + " as a whole" * (len(years) > 1)
        + ". Those jobs end with it."
    )


def _is_construction(summary: Summary) -> pl.Expr:
    """What a building leaves behind in later years counts with those years, so that they stay whole."""
    schedule, year = summary.schedule, pl.col("year")
    return year.is_in(schedule.building_alone) | (
        year.is_in(schedule.building) & pl.col("project").is_in(schedule.builders)
    )


def _is_unsplit(summary: Summary) -> bool:
    shared = set(summary.schedule.building) - set(summary.schedule.building_alone)
    rows = summary.place.breakdown
    return rows is not None and bool(shared & set(rows.filter(project=TOGETHER)["year"]))


def _parts(rows: pl.DataFrame) -> Parts:
    def total(chosen: pl.Expr) -> tuple[float, ...]:
        return rows.filter(chosen).select(pl.sum(*COLUMNS)).row(0)

    effect = pl.col("effect")
    lost = total(pl.col("project").str.ends_with(DISPLACED) & (effect == EFFECTS[0]))
    direct, *following = ({name.title(): total(effect == name)} for name in EFFECTS)
    return {
        **direct,
        **({LOST: lost} if any(lost) else {}),
        **following[0],
        **following[1],
        SUBTOTAL: total(effect != "dynamic"),
        "Dynamic": total(effect == "dynamic"),
        TOTAL: total(effect.is_not_null()),
    }


def _beside(
    summary: Summary, by_place: list[Parts], title: str, note: str, jobs: str, multiplied: bool
) -> list[Grid]:
    money = grids.millions(amount for parts in by_place for row in parts.values() for amount in row[1:])
    found = []
    for place, parts in zip(summary.places, by_place, strict=True):
        rows: list[Row] = [[name, grids.WHOLE(row[0]), *map(money, row[1:])] for name, row in parts.items()]
        if multiplied and multipliers(parts):
            pairs = zip(parts[TOTAL], parts["Direct"], strict=True)
            rows.append(["  multiplier", *(grids.RATIO(all_ / own if own else None) for all_, own in pairs)])
        where = place.name if place is summary.place else f"all of {place.name}"
        header = ["", jobs, "Labor income", "Value added", "Output"]
        found.append(Grid(header, rows, f"{title}: {where}", note, totals=(TOTAL,)))
    return found
