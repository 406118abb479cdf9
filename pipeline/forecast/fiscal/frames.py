"""The model's budgets as rows."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.economy.results import YearResult
from tiebout.model.economy.simulation import Model
from tiebout.model.fiscal.inputs import GOVERNMENTS
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.yearly import Yearly
from tiebout.pipeline.forecast.fiscal.tables import BUDGET, TAX_BASE
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.history.finance.items import side_of


def budget_tables(model: Model, years: Sequence[YearResult]) -> dict[Table, pl.DataFrame | Yearly]:
    axes = {"year": [each.year for each in years], "region": model.inputs.regions}
    bases = {c.name: np.stack([each.budget[c.name] for each in years]) for c in TAX_BASE.values}
    return {BUDGET: _budgets(model, years), TAX_BASE: keyed_frame(axes, bases)}


def budget_rows(model: Model, years: Sequence[YearResult]) -> Iterator[pl.DataFrame]:
    """A few years at a time."""
    return _budgets(model, years).chunks()


def _budgets(model: Model, years: Sequence[YearResult]) -> Yearly:
    """Lines summed to items."""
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

    def by_item(result: YearResult, name: str) -> Floats:
        found = result.budget.get(name)
        return np.zeros(cells.height) if found is None else (found @ to_items)[region, item]

    values = {c.name: np.stack([by_item(result, c.name) for result in years]) for c in BUDGET.numbers}
    return Yearly(cells, [result.year for result in years], values)
