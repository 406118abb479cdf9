"""The two Census surveys as arrays of states and fiscal years, NaN where they have no figure."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.fiscal.inputs import GOVERNMENTS
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.finance.items import ITEMS, SEVERANCE_CODE, TAX_CODES
from tiebout.pipeline.sources.census.government_finances import FINANCES, is_table, read_finances, survey_year
from tiebout.pipeline.sources.census.state_taxes import STATE_TAXES, read_editions


def surveyed_budgets(context: Context, states: pl.DataFrame, years: Sequence[int]) -> Floats:
    """(states, years, 2, items). A year's table is preferred to its public-use file."""
    budgets = np.full((states.height, len(years), len(GOVERNMENTS), len(ITEMS)), np.nan)
    editions: dict[int, list[RawFile]] = defaultdict(list)
    for file in context.files(FINANCES):
        editions[survey_year(file)].append(file)
    fips = pl.col("place").replace(states["name"], states["fips"])
    for year in sorted(editions.keys() & set(years)):
        files = [file for file in editions[year] if is_table(file)] or editions[year]
        rows = pl.concat(map(read_finances, files)).with_columns(fips=fips)
        for at, item in enumerate(ITEMS.values()):
            total = pl.sum_horizontal(pl.col(str(abs(line))) * np.sign(line) for line in item.lines)
            axes = {"fips": states["fips"].to_list(), "government": GOVERNMENTS}
            budgets[:, years.index(year), :, at] = to_array(rows, total, axes)
        for name in states["name"].filter(np.isnan(budgets[:, years.index(year)]).any(axis=(1, 2))):
            raise InputError(
                files[-1], None, f"has no budget for {name}; it is cut short, or lacks its other half"
            )
        for file in files:
            context.used(file, year=year)
    return budgets


def collected_taxes(context: Context, states: pl.DataFrame, years: Sequence[int]) -> tuple[Floats, Floats]:
    """(states, years, taxes), and the (states, years) severance taxes that are among the other taxes."""
    taxes = np.full((states.height, len(years), len(TAX_CODES) + 1), np.nan)
    if files := context.files(STATE_TAXES):
        rows = read_editions(files).with_columns(pl.col("dollars").fill_null(np.nan))
        for at, codes in enumerate([*TAX_CODES.values(), SEVERANCE_CODE]):
            named = rows.filter(pl.col("code").str.contains(codes)).sort("code")
            sums = named.group_by("postal", "year").agg(pl.col("dollars").sum())
            taxes[..., at] = to_array(sums, "dollars", {"postal": states["postal"].to_list(), "year": years})
    return taxes[..., :-1], taxes[..., -1]
