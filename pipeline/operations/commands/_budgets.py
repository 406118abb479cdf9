"""What a simulation does to budgets, and whether its incentives pay, as short tables."""

from collections.abc import Callable, Iterator
from typing import Any

import polars as pl

from tiebout.pipeline.results import budgets, words
from tiebout.pipeline.results.summary import Summary

# A table's rows, with its header first.
Rows = list[list[str]]
LEAST_DOLLARS = 1.0
STATIC = {
    "static_revenue": "Tax changes, before any response",
    "static_spending": "Incentives and new spending",
}
RESPONSES = {
    "tax_feedback": "Feedback: taxes",
    "other_feedback": "Feedback: charges and aid",
    "spending_feedback": "Feedback: cost of services",
    "net": "Net",
}


def _share(value: float | None) -> str:
    return words.percent(None if value is None else 100 * value, places=0)


def _break_even(value: float | None) -> str:
    return "never" if value is None or value > 1 else _share(value)


def _payback(year: int | None) -> str:
    return str(year or "none")


def _signed(value: float | None) -> str:
    return words.dollars(value, signed=True)


ACCOUNT: dict[str, tuple[str, Callable[[Any], str]]] = {
    "cost": ("Cost", words.dollars),
    "revenue": ("New revenue", words.dollars),
    "service_costs": ("New service costs", words.dollars),
    "net": ("Net, if it decided the project", _signed),
    "payback_year": ("Payback year", _payback),
    "jobs": ("Jobs, on average", words.count),
    "resident_share": ("  taken by people already there", _share),
    "cost_per_job": ("Cost per job", words.dollars),
    "break_even_but_for": ("Chance needed to break even", _break_even),
}
EXPECTED = {"net": "Net", "payback_year": "Payback year", "cost_per_job": "Cost per job"}


def budget_tables(summary: Summary) -> Iterator[tuple[Rows, str]]:
    """Each table, with the line that goes under it."""
    run = summary.run
    if run.has("fiscal.impact"):
        footer = "In each year's dollars; a gain to the budget is positive."
        if budgets.is_assumed(run):
            footer += " Without the Census survey of finances, all lines but state taxes are assumed."
        yield _impact(summary), footer
    if run.has("fiscal.incentive_summary"):
        for rows in budgets.incentives(run).partition_by("state"):
            yield incentive_table(rows.rows(named=True))


def _impact(summary: Summary) -> Rows:
    """The state's budget in full, unless it is local government that the scenario changes."""
    states = summary.regions.group(summary.regions.in_states_of(summary.focus))
    rows = budgets.fiscal_impact(summary.run, states).with_columns(
        -pl.col("static_spending", "spending_feedback"),
        other_feedback=pl.col("revenue_feedback") - pl.col("tax_feedback"),
    )
    state, local = (rows.filter(government=name) for name in ("state", "local"))

    def moves(budget: pl.DataFrame, *columns: str) -> bool:
        return any((budget[column].abs() > LEAST_DOLLARS).any() for column in columns)

    def line(label: str, budget: pl.DataFrame, column: str) -> list[str]:
        by_year = dict(budget.select("year", pl.col(column).round()).rows())
        return [label, *(_signed(by_year[year]) for year in summary.years)]

    is_local = not moves(state, "net") or (moves(local, *STATIC) and not moves(state, *STATIC))
    main, name, other = (local, "Local budgets", state) if is_local else (state, "State budget", local)
    shown = {column: label for column, label in STATIC.items() if moves(main, column)} | RESPONSES
    shown |= {"balancing": "Balancing"} if moves(main, "balancing") else {}
    table = [[f"{name}, {states.name}", *map(str, summary.years)]]
    table += [line(label, main, column) for column, label in shown.items()]
    if moves(other, "net"):
        table.append(line(f"Net for {'the state' if is_local else 'local government'}", other, "net"))
    return table


def _cell(account: dict[str, Any], column: str, prefix: str = "") -> str:
    if not account["cost"] and column in ("payback_year", "cost_per_job", "break_even_but_for"):
        return ""
    return ACCOUNT[column][1](account[prefix + column])


def incentive_table(accounts: list[dict[str, Any]]) -> tuple[Rows, str]:
    first, whole = accounts[0], accounts[-1]["place"]
    table = [[f"Incentives, {whole}", *(each["government"].capitalize() for each in accounts)]]
    table += [[label, *(_cell(each, column) for each in accounts)] for column, (label, _) in ACCOUNT.items()]
    if first["but_for"] is not None:
        for column, label in EXPECTED.items():
            cells = (_cell(each, column, "expected_") for each in accounts)
            table.append([f"{label} at a chance of {_share(first['but_for'])}", *cells])
    footer = (
        f"Present values for {first['first_year']} to {first['last_year']}, at "
        f"{100 * first['discount_rate']:g}% real. The chance is that the project depends on the incentive."
    )
    return table, footer + "".join(
        f" Local is {each['place']}." for each in accounts if each["place"] != whole
    )
