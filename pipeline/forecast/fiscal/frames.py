"""The model's budgets as rows."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tiebout.model.economy.results import YearResult
from tiebout.model.economy.simulation import Model
from tiebout.model.fiscal.inputs import GOVERNMENTS
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.forecast.fiscal.tables import BUDGET, TAX_BASE
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.history.finance.items import side_of

ROWS_PER_CHUNK = 1_000_000


def budget_tables(
    model: Model, years: Sequence[YearResult]
) -> dict[Table, pl.DataFrame | Iterator[pl.DataFrame]]:
    axes = {"year": [each.year for each in years], "region": model.inputs.regions}
    bases = {c.name: np.stack([each.budget[c.name] for each in years]) for c in TAX_BASE.values}
    return {BUDGET: budget_rows(model, years), TAX_BASE: keyed_frame(axes, bases)}


def budget_rows(model: Model, years: Sequence[YearResult]) -> Iterator[pl.DataFrame]:
    """Lines summed to items, a few years at a time."""
    assert model.finances is not None
    lines = model.finances.lines
    keys = [
        (GOVERNMENTS[government], item, side_of(kind))
        for government, item, kind in zip(lines.government, lines.item, lines.kind, strict=True)
    ]
    items = sorted(set(keys))
    to_items = np.eye(len(items))[[items.index(key) for key in keys]]
    region, item = np.nonzero(model.finances.present @ to_items)
    cells = pl.DataFrame(items, ["government", "item", "side"], orient="row")[item]
    cells = cells.with_columns(region=pl.Series(model.inputs.regions).gather(region))

    def rows(result: YearResult) -> pl.DataFrame:
        found = {c.name: result.budget.get(c.name) for c in BUDGET.values if c.type == "number"}
        values = {
            name: 0.0 if each is None else (each @ to_items)[region, item] for name, each in found.items()
        }
        return cells.with_columns(year=result.year, **values)

    span = max(ROWS_PER_CHUNK // cells.height, 1)
    for start in range(0, len(years), span):
        yield pl.concat(map(rows, years[start : start + span]))
