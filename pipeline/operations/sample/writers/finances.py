"""The sample's state and local finances. As in real life, tax collections run a year ahead of them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.fiscal.inputs import LOCAL, STATE
from tiebout.pipeline.history.finance.items import AT, ITEMS
from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.writers._sheets import Rows, write_sheets
from tiebout.pipeline.sources.census.government_finances import FIRST_YEAR, LINES, TOTALS

INCOME_PER_EARNINGS = 1.35
# Dogwood has no income tax and Elm no sales tax.
NOT_LEVIED = {"Dogwood": "individual_income_tax", "Elm": "general_sales_tax"}
CODES = {"T01": 9, "T09": 11, "T13": 12, "T24": 20, "T40": 18, "T41": 19, "T53": 21}


def write(folder: Path, economy: SampleEconomy) -> None:
    lines, folder = census_lines(budgets(economy)), folder / "census" / "finance"
    names = [state.name for state in economy.states]
    for at, year in enumerate(economy.years[:-1]):
        if year >= FIRST_YEAR:
            rows = finance_table(year, names, {line: amounts[:, at] for line, amounts in lines.items()})
            write_sheets(folder / f"{year % 100}slsstab1.xlsx", {"Table 1": rows})
    collections: list[Sequence[object]] = [["Year", "State", "Name", *CODES]]
    for number, state in enumerate(economy.states):
        for at, year in enumerate(economy.years.tolist()):
            amounts = [lines[line][number, at, STATE] or "X" for line in CODES.values()]
            collections.append([year, number + 1, f"{state.postal} STATE GOVT", *amounts])
    write_sheets(folder / f"STC_Historical_DB ({economy.years[-1]}).xlsx", {"Collections": collections})


def budgets(economy: SampleEconomy) -> Floats:
    """(states, years, 2, items) in thousands of dollars."""
    random = np.random.default_rng(20)
    income = INCOME_PER_EARNINGS * economy.by_state(economy.earnings).sum(axis=2) / 1e3
    usual = np.transpose([item.usual for item in ITEMS.values()])
    rates = usual * random.lognormal(0, 0.08, (len(income), 1, *usual.shape))
    amounts = income[..., None, None] * rates * random.lognormal(0, 0.015, (*income.shape, *usual.shape))
    for at, state in enumerate(economy.states):
        if tax := NOT_LEVIED.get(state.name):
            amounts[at, :, LOCAL, AT["property_tax"]] += amounts[at, ..., AT[tax]].sum(axis=-1) / 2
            amounts[at, :, STATE, AT["other_tax"]] += amounts[at, ..., AT[tax]].sum(axis=-1) / 2
            amounts[at, ..., AT[tax]] = 0
    return amounts.round()


def census_lines(amounts: Floats) -> dict[int, Floats]:
    """From (..., items) to the lines of the Census table, some of which hold others."""
    lines = {item.lines[0]: amounts[..., AT[name]] for name, item in ITEMS.items()}
    for item in ITEMS.values():
        lines[item.lines[0]] = lines[item.lines[0]] + sum(lines[-line] for line in item.lines if line < 0)
    lines[21] = (0.15 * lines[20]).round()
    lines[20] = lines[20] - lines[21]
    for total, parts in TOTALS.items():
        lines[total] = np.sum([lines[line] for line in parts], axis=0)
    return lines


def finance_table(year: int, names: Sequence[str], lines: dict[int, Floats]) -> Rows:
    """`lines` are (states, 2)."""
    count = len(names)
    yield ["", f"Table 1.  Synthetic State and Local Government Finances by State: {year}"]
    yield ["", "Description", *(cell for name in names for cell in (name, "", ""))]
    yield ["", "", *["State & local", "State", "Local"] * count]
    yield ["", "", *["government"] * 3 * count]
    yield ["", "", *["amount1", "amount", "amount1"] * count]
    for line, (label, _) in LINES.items():
        yield [line, label.capitalize(), *np.column_stack([lines[line].sum(axis=1), lines[line]]).ravel()]
