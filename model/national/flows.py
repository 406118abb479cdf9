"""Input-output tables: from commodities to industries, and from flows to coefficients.

Shapes: I industries, C commodities, K categories of final demand.
"""

from dataclasses import dataclass, replace

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.errors import ModelError
from tiebout.model.national.path import CONSUMPTION, GOVERNMENT, INVESTMENT

CATEGORIES = (*CONSUMPTION, *INVESTMENT, *GOVERNMENT)
CONSUMERS = slice(0, len(CONSUMPTION))
INVESTORS = slice(CONSUMERS.stop, CONSUMERS.stop + len(INVESTMENT))
GOVERNMENTS = slice(INVESTORS.stop, len(CATEGORIES))
BALANCING_STEPS, TOLERANCE = 2000, 1e-11
COLLAPSE = 1e-9  # totals that cannot be met drive some row's factor toward zero


@dataclass(frozen=True)
class Flows:
    """One year's sales by the industry of the row, at home or abroad. Only inventories can be negative."""

    intermediate: Floats  # (I, I)
    final: Floats  # (I, K) in the order of CATEGORIES
    inventories: Floats  # (I,)
    exports: Floats  # (I,)
    imports: Floats  # (I,)

    @property
    def use(self) -> Floats:
        return self.intermediate.sum(axis=1) + self.final.sum(axis=1) + self.inventories

    @property
    def output(self) -> Floats:
        return self.use - self.imports + self.exports

    @property
    def value_added(self) -> Floats:
        return self.output - self.intermediate.sum(axis=0)


def market_shares(make: Floats) -> Floats:
    """(I, C) each industry's share in the output of each commodity: the industry technology assumption."""
    return shares(make, axis=0)


def total_requirements(make: Floats, use: Floats, output: Floats) -> Floats:
    """(I, I) output of the row per dollar delivered by the column, from make (I, C) and use (C, I)."""
    direct = market_shares(make) @ ratio(use, output)
    return np.linalg.inv(np.eye(len(output)) - direct).astype(float)


def deflate(flows: Flows, price: Floats) -> Flows:
    """Each row at its own price, so that rows still balance (double deflation)."""
    return Flows(
        flows.intermediate / price[:, None],
        flows.final / price[:, None],
        flows.inventories / price,
        flows.exports / price,
        flows.imports / price,
    )


def with_output(flows: Flows, output: Floats, inputs: Floats | None = None) -> Flows:
    """The nearest table with this output and these purchases of inputs, by biproportional scaling (RAS).

    Inputs, imports and inventories keep their ratio to output. Final demand and exports have no totals
    to meet, so they take up whatever the change does to GDP.
    """
    growth = output / flows.output
    inputs = flows.intermediate.sum(axis=0) * growth if inputs is None else inputs
    imports, inventories = flows.imports * growth, flows.inventories * growth
    sales = output + imports - inventories
    outside = flows.final.sum(axis=1) + flows.exports
    rows = growth
    for _ in range(BALANCING_STEPS):
        columns = ratio(inputs, rows @ flows.intermediate)
        rows, before = ratio(sales, flows.intermediate @ columns + outside), rows
        change = np.abs(rows / before - 1).max()
        if change < TOLERANCE or rows.min() < COLLAPSE:
            break
    if not change < TOLERANCE:
        raise ModelError("The national input-output table cannot be balanced to the given output.")
    columns = ratio(inputs, rows @ flows.intermediate)
    scaled = Flows(
        rows[:, None] * flows.intermediate * columns,
        rows[:, None] * flows.final,
        inventories,
        rows * flows.exports,
        imports,
    )
    return replace(scaled, inventories=inventories + output - scaled.output)


def with_value_added(flows: Flows, value_added: Floats) -> Flows:
    """The table fitted to another release's value added. Purchases of inputs keep their ratio to GDP."""
    scaled = deflate(flows, np.full(len(value_added), flows.value_added.sum() / value_added.sum()))
    inputs = scaled.intermediate.sum(axis=0)
    return with_output(scaled, inputs + value_added, inputs)
