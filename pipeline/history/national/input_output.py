"""BEA's commodity-by-industry tables as one industry-by-industry table on the model's industries."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, shares
from tiebout.model.national.flows import Flows, market_shares
from tiebout.model.national.path import CONSUMPTION, GOVERNMENT, INVESTMENT
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.reference.classifications import demand
from tiebout.pipeline.reference.classifications.industries import (
    FEDERAL_CIVILIAN,
    INDUSTRIES,
    INDUSTRY_INDEX,
    MILITARY,
)
from tiebout.pipeline.sources.bea.input_output import Matrix

IO_CODES = [code for industry in INDUSTRIES for code in industry.io_codes]
COMMODITIES = [*IO_CODES, demand.USED, demand.OTHER]
AT = {code: position for position, code in enumerate(COMMODITIES)}
VALUE_ADDED_ROWS = ["V001", "V002", "V003"]
# (model industries, BEA's industries)
MEMBERSHIP = np.array(
    [[code in industry.io_codes for code in IO_CODES] for industry in INDUSTRIES], dtype=float
)
# Cells are rounded to millions, so a hundred of them can miss their total by about this much.
ROUNDING = 60e6


@dataclass(frozen=True)
class Published:
    """One year's tables as BEA gives them."""

    make: Matrix
    use: Matrix
    imports: Matrix | None
    bridge: pl.DataFrame
    bridge_file: str


def grouping(use: Matrix, value_added: Floats) -> Floats:
    """(model industries, BEA's industries) weights.

    The tables count the Defense Department's civilians in national defense, and the state accounts count
    them as federal civilians. Enough of defense moves over to give the two the states' proportions.
    """
    military, civilian = INDUSTRY_INDEX[MILITARY], INDUSTRY_INDEX[FEDERAL_CIVILIAN]
    ours = MEMBERSHIP @ use.cells(VALUE_ADDED_ROWS, IO_CODES).sum(axis=0)
    wanted = (
        value_added[military] / value_added[[military, civilian]].sum() * ours[[military, civilian]].sum()
    )
    kept = min(wanted / ours[military], 1.0)
    weights = MEMBERSHIP.copy()
    weights[[military, civilian], AT[MILITARY]] = kept, 1 - kept
    return weights


def model_flows(tables: Published, weights: Floats, parameters: Mapping[str, float]) -> Flows:
    """Each commodity's sales go to the industries that make it, by their shares of its output."""
    make, use = tables.make.cells(IO_CODES, COMMODITIES), tables.use
    _check_balance(tables)
    # The two commodities that no industry is named for: used goods pass through wholesalers, as in the
    # data procedures, and the rest-of-the-world adjustment is travellers' spending.
    supply = weights @ market_shares(make)
    supply[:, AT[demand.USED]] = supply[:, AT[demand.WHOLESALE]]
    supply[:, AT[demand.OTHER]] = sum(w * supply[:, AT[code]] for code, w in demand.TRAVEL_BASKET.items())

    def column(*codes: str) -> Floats:
        return use.cells(COMMODITIES, codes).sum(axis=1)

    inputs = use.cells(COMMODITIES, IO_CODES).copy()
    imports, exports = _gross_trade(tables, -column(demand.IMPORTS), column(demand.EXPORTS))
    # An industry's noncomparable imports count as imports of its own product.
    noncomparable = weights @ inputs[AT[demand.OTHER]]
    imports[AT[demand.OTHER]] -= noncomparable.sum()
    inputs[AT[demand.OTHER]] = 0

    consumption = (supply @ column(demand.CONSUMPTION_COLUMN))[:, None] * _categories(tables, supply)
    bought = {name: supply @ column(*codes) for name, codes in demand.FINAL_COLUMNS.items()}
    bought |= _state_and_local(
        {kind: supply @ column(*codes) for kind, codes in demand.STATE_AND_LOCAL_COLUMNS.items()}, parameters
    )
    return _closed(
        Flows(
            supply @ inputs @ weights.T + np.diag(noncomparable),
            np.column_stack([consumption, *(bought[name] for name in (*INVESTMENT, *GOVERNMENT))]),
            supply @ column(demand.INVENTORIES),
            supply @ exports,
            supply @ imports + noncomparable,
        ),
        weights @ make.sum(axis=1),
    )


def _check_balance(tables: Published) -> None:
    """A lost row or a shifted column shows as uses that do not add to what was made."""
    use, make = tables.use, tables.make.cells(IO_CODES, COMMODITIES)
    buyers = [*IO_CODES, *(code for code in use.columns if code.startswith("F"))]
    sides = (
        ("row", COMMODITIES, use.cells(COMMODITIES, buyers).sum(axis=1), make.sum(axis=0)),
        (
            "column",
            IO_CODES,
            use.cells([*COMMODITIES, *VALUE_ADDED_ROWS], IO_CODES).sum(axis=0),
            make.sum(axis=1),
        ),
    )
    for kind, codes, used, made in sides:
        for at in np.flatnonzero(np.abs(used - made) > ROUNDING)[:1]:
            cause = f"adds to {used[at] / 1e6:,.0f} where the make table has {made[at] / 1e6:,.0f}"
            raise InputError(use.where, f"{kind} {codes[at]}", f"{cause}; are the two of one release?")


def _gross_trade(tables: Published, net_imports: Floats, exports: Floats) -> tuple[Floats, Floats]:
    """The use table nets duties and US carriers' freight out of imports. They are sales, like exports."""
    gross = (
        net_imports if tables.imports is None else -tables.imports.cells(COMMODITIES, [demand.IMPORTS])[:, 0]
    )
    imports = np.maximum(np.maximum(gross, net_imports), 0)
    imports[AT[demand.OTHER]] = net_imports[AT[demand.OTHER]]
    return imports, exports + imports - net_imports


def _categories(tables: Published, supply: Floats) -> Floats:
    """(I, 13) how consumers' purchases from each industry divide among the categories."""
    bridge = tables.bridge
    for line in set(bridge["line"]) - set(demand.CATEGORY_OF_LINE):
        raise InputError(tables.bridge_file, f"NIPA line {line}", "is not a known line of table 2.4.5")
    for code in set(bridge["commodity"]) - set(AT):
        raise InputError(tables.bridge_file, f"commodity {code}", "is not in the summary use table")
    row = np.array([AT[code] for code in bridge["commodity"]])
    category = np.array([CONSUMPTION.index(demand.CATEGORY_OF_LINE[line]) for line in bridge["line"]])
    cells = np.zeros((len(COMMODITIES), len(CONSUMPTION)))
    np.add.at(cells, (row, category), bridge["producer"].to_numpy())
    margin = {
        name: np.bincount(category, bridge[name].to_numpy(), len(CONSUMPTION)).clip(0)
        for name in ("transport", "wholesale", "retail")
    }
    # What the use table shows beyond direct sales is each carrier's or trader's margin.
    earned = (tables.use.cells(COMMODITIES, [demand.CONSUMPTION_COLUMN])[:, 0] - cells.sum(axis=1)).clip(0)
    for code, name in demand.SPECIALIST_RETAIL.items():
        at = CONSUMPTION.index(name)
        taken = min(earned[AT[code]], margin["retail"][at])
        cells[AT[code], at] += taken
        margin["retail"][at] -= taken
        earned[AT[code]] -= taken
    sellers = {
        "transport": demand.CARRIERS,
        "wholesale": (demand.WHOLESALE,),
        "retail": (*demand.SPECIALIST_RETAIL, *demand.GENERAL_RETAIL),
    }
    for name, codes in sellers.items():
        rows = [AT[code] for code in codes]
        cells[rows] += np.outer(earned[rows], shares(margin[name]))
    cells[AT[demand.OTHER]] = 0
    by_industry = supply @ cells.clip(0)
    by_industry[by_industry.sum(axis=1) == 0, CONSUMPTION.index("other_services")] = 1
    return shares(by_industry, axis=1)


def _state_and_local(bought: Mapping[str, Floats], parameters: Mapping[str, float]) -> dict[str, Floats]:
    *named, rest = GOVERNMENT[2:]
    parts = {
        function: np.sum(
            [each * parameters[f"{function}_share_of_state_{kind}"] for kind, each in bought.items()], 0
        )
        for function in named
    }
    return parts | {rest: sum(bought.values()) - np.sum(list(parts.values()), axis=0)}


def _closed(flows: Flows, output: Floats) -> Flows:
    """Negative cells, which are mostly sales of used assets, go to inventories along with rounding."""
    cells = flows.intermediate.clip(0), flows.final.clip(0)
    trade = flows.exports.clip(0), flows.imports.clip(0)
    without = Flows(*cells, np.zeros_like(output), *trade)
    return Flows(*cells, output - without.output, *trade)
