"""Who spends how much on each of the thirteen kinds of consumption: states, and income groups."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.national.path import CONSUMPTION
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.reference.classifications.demand import (
    ABROAD_LINES,
    CONSUMPTION_LINES,
    HOME_ENERGY_ITEMS,
    SURVEY_ITEMS,
)
from tiebout.pipeline.sources.bea.regional import read_optional
from tiebout.pipeline.sources.bea.regional_table import Mark
from tiebout.pipeline.sources.bea.state_prices import STATE_SPENDING
from tiebout.pipeline.sources.bls.consumer_expenditure import (
    BY_QUINTILE,
    BY_RANGE,
    BY_REGION,
    Survey,
    read_survey,
)
from tiebout.pipeline.sources.reading.blocks import nearest_year

SOURCES = (STATE_SPENDING, BY_QUINTILE, BY_RANGE, BY_REGION)
# The least income in each of the eight ranges of the socioeconomic indicators.
RANGE_FLOORS = (0, 15_000, 30_000, 40_000, 50_000, 70_000, 100_000, 150_000)
RANGE_NAMES = (
    *(f"${low:,} to ${high - 1:,}" for low, high in pairwise(RANGE_FLOORS)),
    f"${RANGE_FLOORS[-1]:,} and more",
)
QUINTILE_NAMES = tuple(f"{name} 20 percent" for name in ("Lowest", "Second", "Third", "Fourth", "Highest"))
CENSUS_REGIONS = {
    "Northeast": "09 23 25 33 34 36 42 44 50",
    "Midwest": "17 18 19 20 26 27 29 31 38 39 46 55",
    "South": "01 05 10 11 12 13 21 22 24 28 37 40 45 47 48 51 54",
    "West": "02 04 06 08 15 16 30 32 35 41 49 53 56",
}
HISTORY_SCHEMA = {"fips": pl.String, "year": pl.Int64, "category": pl.String, "spending": pl.Float64}
BUDGET_SCHEMA = {
    "grouping": pl.String,
    "group": pl.Int64,
    "name": pl.String,
    "category": pl.String,
    "share": pl.Float64,
    "home_energy_share": pl.Float64,
}


def state_history(context: Context, states: list[str]) -> pl.DataFrame:
    table = read_optional(context, STATE_SPENDING)
    if table is None:
        return pl.DataFrame(schema=HISTORY_SCHEMA)
    table = table.select(states)
    table = replace(table, values=np.where(table.marks == Mark.L, 0.0, table.values))  # under $50,000
    lines = {name: [n for n in each if n not in ABROAD_LINES] for name, each in CONSUMPTION_LINES.items()}
    spending = np.stack([table.select(lines=lines[name]).values.sum(axis=1) for name in CONSUMPTION], 2)
    for state, year, category in np.argwhere(~(spending >= 0))[:1]:
        where = f"place {states[state]}, {table.years[year]}"
        raise InputError(
            table.origin, where, f"has no figure for some of the lines of {CONSUMPTION[category]}"
        )
    state, year, category = np.indices(spending.shape).reshape(3, -1)
    keys = np.array(states)[state], np.array(table.years)[year], np.array(CONSUMPTION)[category]
    return pl.DataFrame(dict(zip(HISTORY_SCHEMA, (*keys, spending.ravel()), strict=True)))


def state_shares(context: Context, history: pl.DataFrame, region: pl.DataFrame) -> pl.DataFrame:
    """BEA's state consumption, or without it disposable income spent as the state's Census region spends.

    Shares of an earlier year than the vintage move with each state's income since then.
    """
    if history.is_empty():
        history = _by_region(context, region.filter(pl.col("year") == context.vintage))
    latest = history.filter(pl.col("year") == pl.col("year").max()).sort("fips", maintain_order=True)
    # Relief payments are left out, since most of those of 2020 and 2021 were saved.
    income = pl.col("disposable_income") - pl.col("unemployment_transfers") - pl.col("other_transfers")
    then, now = (
        income.filter(pl.col("year") == year).first() for year in (latest["year"][0], context.vintage)
    )
    growth = dict(region.group_by("fips").agg(now / then).iter_rows())
    carried = pl.col("spending") * pl.col("fips").replace_strict(growth)
    return latest.with_columns(share=carried / carried.sum().over("category"))


def budgets_by_income(context: Context) -> pl.DataFrame:
    """Each income group's shares of spending, for the groupings that have a table."""
    frames = [pl.DataFrame(schema=BUDGET_SCHEMA)]
    if survey := _nearest(context, BY_QUINTILE):
        if tuple(survey.groups) != QUINTILE_NAMES:
            raise InputError(survey.file, "header", "does not list the five quintiles in order")
        frames.append(_budget_frame("quintile", QUINTILE_NAMES, survey, np.eye(len(QUINTILE_NAMES))))
    if survey := _nearest(context, BY_RANGE):
        member = np.equal.outer(range(len(RANGE_FLOORS)), _ranges(survey))
        frames.append(_budget_frame("range", RANGE_NAMES, survey, member * survey.units))
    return pl.concat(frames)


def category_spending(survey: Survey) -> Floats:
    """(groups, 13) dollars per consumer unit."""
    return np.stack(
        [sum(_item(survey, start) for start in SURVEY_ITEMS[name]) for name in CONSUMPTION], axis=1
    )


def _item(survey: Survey, start: str) -> Floats:
    """Withheld groups share what the published ones leave of the total, by their whole spending."""
    label = start if start in survey.items else next((k for k in survey.items if k.startswith(start)), None)
    if label is None:
        raise InputError(survey.file, None, f"has no item {start!r}")
    overall, means = survey.items[label]
    withheld = np.isnan(means)
    left = np.nan_to_num(overall * survey.units.sum() - np.nansum(means * survey.units)).clip(0)
    return np.where(
        withheld, survey.total * ratio(left, (survey.total * survey.units)[withheld].sum()), means
    )


def _ranges(survey: Survey) -> list[int]:
    """Which of the eight ranges each of the table's falls in."""
    floors = []
    for name in survey.groups:
        figure = re.match(r"\$([\d,]+) (to|and more)", name)
        if not figure and not name.startswith("Less than"):
            raise InputError(survey.file, "header", f"{name!r} is not a range of income")
        floors.append(int(figure[1].replace(",", "")) if figure else 0)
    for floor in sorted(set(RANGE_FLOORS) - set(floors)):
        raise InputError(
            survey.file, "header", f"has no range that starts at ${floor:,}; use a table from 2015 on"
        )
    return [int(np.searchsorted(RANGE_FLOORS, floor, side="right")) - 1 for floor in floors]


def _nearest(context: Context, source: Source) -> Survey | None:
    """Most files carry their year in the name, which spares reading the rest."""
    years = {}
    for file in context.files(source):
        named = re.search(r"\d{4}", file.name)
        years[int(named[0]) if named else read_survey(file).year] = file
    if not years:
        return None
    survey = read_survey(years[nearest_year(years, context.vintage)])
    context.used(survey.file, year=survey.year)
    return survey


def _budget_frame(grouping: str, names: tuple[str, ...], survey: Survey, weights: Floats) -> pl.DataFrame:
    """`weights` is (our groups, the survey's)."""
    spending = weights @ category_spending(survey)
    energy = weights @ sum(_item(survey, start) for start in HOME_ENERGY_ITEMS) / spending.sum(axis=1)
    rows = [
        (grouping, group + 1, name, category, share, energy[group] * (category == "household_operation"))
        for group, name in enumerate(names)
        for category, share in zip(CONSUMPTION, shares(spending[group]), strict=True)
    ]
    return pl.DataFrame(rows, schema=BUDGET_SCHEMA, orient="row")


def _by_region(context: Context, states: pl.DataFrame) -> pl.DataFrame:
    usual = np.ones(len(CONSUMPTION))
    budgets: dict[str, Floats] = {}
    if survey := _nearest(context, BY_REGION):
        spending = category_spending(survey)
        usual = shares(survey.units @ spending)
        for name, budget in zip(survey.groups, shares(spending), strict=True):
            budgets |= dict.fromkeys(CENSUS_REGIONS.get(name, "").split(), budget)
    rows = [
        (fips, context.vintage, category, income * share)
        for fips, income in states.select("fips", "disposable_income").iter_rows()
        for category, share in zip(CONSUMPTION, budgets.get(fips[:2], usual), strict=True)
    ]
    return pl.DataFrame(rows, schema=HISTORY_SCHEMA, orient="row")
