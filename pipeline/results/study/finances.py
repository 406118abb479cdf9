"""What a scenario does to state and local budgets, and whether its incentives pay."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from tiebout.model.fiscal.inputs import INCENTIVES
from tiebout.pipeline.history.finance.items import AID_PAID
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.results import budgets, grids, words
from tiebout.pipeline.results.grids import Grid, Number, Row
from tiebout.pipeline.results.summary import Summary

USUAL_YEARS = 20
LEAST_DOLLARS = 1.0
TAXES, OTHER_REVENUE, SERVICES = "Taxes", "Charges, aid and other", "Cost of services"
TAX_CHANGES, PAID, ADDED = "Tax changes and abatements", "Incentives paid", "New spending"
NET, BALANCING = "Net", "Offset by spending or taxes"
TAX_ITEMS = {
    "  Property": ["property_tax"],
    "  General sales": ["general_sales_tax"],
    "  Selective sales": ["selective_sales_tax"],
    "  Individual income": ["individual_income_tax"],
    "  Corporate income": ["corporate_income_tax"],
    "  Other taxes": ["other_tax"],
}
SERVICE_ITEMS = {
    "  Schools and colleges": ["schools", "colleges"],
    "  Health and welfare": ["hospitals", "health", "welfare"],
    "  Aid to other governments": [AID_PAID],
}
MEANINGS = (
    "A gain to a budget is positive, and a cost is negative. Taxes, charges and the cost of services are the "
    "economy's response: new residents pay taxes and bring aid, and they need schools, roads and care. Tax "
    "changes and incentives are counted before any response."
)
ASSUMED = (
    "The Census Bureau's survey of government finances was not among the data, so all lines but state taxes "
    "are assumed at the nation's usual shares of income."
)
BUT_FOR = (
    "Many projects would go ahead without an incentive. The first rows suppose that this one would not. The "
    "chance to break even is how likely that must be for the incentive to pay for itself."
)


@dataclass(frozen=True)
class Period:
    """The years that are added up, and the real rate at which they are discounted to the first."""

    first: int
    last: int
    rate: float

    def __str__(self) -> str:
        return words.span(self.first, self.last)

    @property
    def terms(self) -> str:
        return f"discounted to {self.first} at {100 * self.rate:g}% a year"

    def present_values(self, by_year: pl.DataFrame) -> dict[str, float]:
        years = by_year.filter(pl.col("year").is_between(self.first, self.last))
        factor = (1 + self.rate) ** (self.first - pl.col("year")).cast(pl.Float64)
        return years.select((pl.exclude("year") * factor).sum()).row(0, named=True)


@dataclass(frozen=True)
class Budget:
    """`by_year` has the year, and a column for each row of the table."""

    label: str
    by_year: pl.DataFrame


def usual_period(first: int, last_year: int) -> Period:
    return Period(first, min(first + USUAL_YEARS - 1, last_year), parameters.values()["fiscal_discount_rate"])


def period_of(summary: Summary) -> Period:
    """That of the incentives' account, if there is one, so that the two agree."""
    for account in accounts(summary)[:1]:
        return Period(account["first_year"], account["last_year"], account["discount_rate"])
    return usual_period(summary.changed[0], summary.last_year)


def budgets_of(summary: Summary) -> list[Budget]:
    """The state's, all its local governments', and those of the focus. Empty if none was stored."""
    if not summary.run.has("fiscal.impact"):
        return []
    lines = [place.budget for place in summary.places]
    wanted = [("State", lines[-1], "state"), ("All local" if lines[1:] else "Local", lines[-1], "local")]
    wanted += [(f"Local: {summary.focus.name}", lines[0], "local")] if lines[1:] else []
    return [Budget(label, _by_year(rows.filter(government=which))) for label, rows, which in wanted]


def budget_tables(summary: Summary) -> list[Grid]:
    """In the year of the tables, and over the period."""
    if not (found := budgets_of(summary)):
        return []
    period = period_of(summary)
    in_year = [each.by_year.filter(year=summary.year).drop("year").row(0, named=True) for each in found]
    in_all = [period.present_values(each.by_year) for each in found]
    shown = [
        label
        for label in in_year[0]
        if label in (TAXES, SERVICES, NET)
        or any(abs(each[label]) > LEAST_DOLLARS for each in in_year + in_all)
    ]

    def table(columns: list[dict[str, float]], title: str, note: str) -> Grid:
        money = grids.millions(amount for column in columns for amount in column.values())
        rows: list[Row] = [[label, *(money(column[label]) for column in columns)] for label in shown]
        note += f". Here is {summary.focus.name}" * len(found[2:])
        return Grid(
            ["", *(each.label for each in found[:2]), *["Local here"] * len(found[2:])],
            rows,
            title,
            note,
            small=True,
            totals=(NET,),
        )

    where = f"Budgets in {summary.state.name}"
    return [
        table(in_year, f"{where} in {summary.year}", f"One year, in {summary.dollars}"),
        table(in_all, f"{where}, {period}", f"In {summary.dollars}, {period.terms}"),
    ]


def accounts(summary: Summary) -> list[dict[str, Any]]:
    """The rows of fiscal.incentive_summary, in the chosen dollars."""
    if not summary.run.has("fiscal.incentive_summary"):
        return []
    money = pl.col("^(expected_)?(cost|net|revenue|service_costs|cost_per_job|cost_per_direct_job)$")
    return budgets.incentives(summary.run).with_columns(money * summary.dollars.from_vintage).to_dicts()


def incentive_tables(summary: Summary) -> list[Grid]:
    """One for each state that gives any."""
    found = accounts(summary)
    states = dict.fromkeys(account["state"] for account in found)
    return [_incentive(summary, [each for each in found if each["state"] == state]) for state in states]


def findings(summary: Summary) -> list[str]:
    if not (found := budgets_of(summary)):
        return []
    if summary.schedule.is_contribution:
        taxes = [words.dollars(each.by_year.filter(year=summary.year)[TAXES].item()) for each in found]
        return [f"In {summary.year} it supports {taxes[0]} of state taxes and {taxes[1]} of local taxes."]
    period = period_of(summary)
    state, local = (period.present_values(each.by_year) for each in found[:2])
    subject, main, other, others = "the state", state, local, "Local governments'"
    if abs(state[NET]) < LEAST_DOLLARS:
        subject, main, other, others = "local government", local, state, "The state's"
    given = {"tax changes": main[TAX_CHANGES], "incentives": main[PAID], "new spending": main[ADDED]}
    before = [
        f"{'gain' if amount > 0 else 'lose'} {words.dollars(abs(amount))} through {name}"
        for name, amount in given.items()
        if abs(amount) > LEAST_DOLLARS
    ]
    text = (
        f"From {period.first} to {period.last}, in present value, {subject} would "
        + f"{words.listed(before)}. As the economy responds, it would " * bool(before)
        + f"collect {_more(main[TAXES])} in taxes and {_more(main[OTHER_REVENUE])} in charges and aid, and "
        + f"spend {_more(-main[SERVICES])} on services. Its net is {_gain(main[NET])}"
        + ", before the budget is balanced" * (abs(main[BALANCING]) > LEAST_DOLLARS)
        + f". {others} net is {_gain(other[NET])}."
    )
    every = accounts(summary)
    together = {each["state"]: each for each in every if each["government"] == "combined"}
    payers = [each for each in every if each["cost"] and each["government"] != "combined"]
    return [text, *(_verdict(each, together[each["state"]]) for each in payers)]


def meanings(summary: Summary) -> str:
    return MEANINGS + f" {ASSUMED}" * budgets.is_assumed(summary.run)


def break_even(account: dict[str, Any]) -> str | Number:
    chance = account["break_even_but_for"]
    return "never" if chance is None or chance > 1 else grids.SHARE(chance)


def payback(year: int | None) -> str | Number:
    return grids.YEAR(year) if year else "none"


def _more(amount: float) -> str:
    return f"{words.dollars(abs(amount))} {'more' if amount >= 0 else 'less'}"


def _gain(amount: float) -> str:
    return f"a {'gain' if amount >= 0 else 'loss'} of {words.dollars(abs(amount))}"


def _verdict(account: dict[str, Any], together: dict[str, Any]) -> str:
    whose = "The state's" if account["government"] == "state" else "The local"
    if not account["payback_year"]:
        last = account["last_year"]
        text = f"{whose} incentive does not pay for itself by {last}, even if it decides the project."
        if year := together["payback_year"]:
            text += f" If it does decide it, state and local government together recover it by {year}."
        return text
    text = (
        f"{whose} incentive pays for itself by {account['payback_year']} if it decides the project, and "
        f"breaks even if the chance of that is {break_even(account)}."
    )
    if account["but_for"] is not None:
        chance = grids.SHARE(account["but_for"])
        text += f" At the assumed chance of {chance}, it comes to {_gain(account['expected_net'])}."
    if together["net"] < 0:
        text += " For state and local government together, it does not pay at any chance."
    return text


def _by_year(lines: pl.DataFrame) -> pl.DataFrame:
    """From the rows of `budgets.budget`, with a gain to the budget positive."""
    item, is_revenue = pl.col("item"), pl.col("side") == "revenue"
    lines = lines.with_columns(
        pl.col("effect", "policy", "balancing") * pl.when(is_revenue).then(1).otherwise(-1)
    )
    policy, feedback = pl.col("policy"), pl.col("effect") - pl.col("policy") - pl.col("balancing")
    is_tax, is_named = (
        item.is_in([i for row in rows.values() for i in row]) for rows in (TAX_ITEMS, SERVICE_ITEMS)
    )
    columns = {
        TAXES: feedback.filter(is_tax),
        **{label: feedback.filter(item.is_in(items)) for label, items in TAX_ITEMS.items()},
        OTHER_REVENUE: feedback.filter(is_revenue & ~is_tax),
        SERVICES: feedback.filter(~is_revenue),
        **{label: feedback.filter(item.is_in(items)) for label, items in SERVICE_ITEMS.items()},
        "  Other services": feedback.filter(~is_revenue & ~is_named),
        TAX_CHANGES: policy.filter(is_revenue),
        PAID: policy.filter(item == INCENTIVES),
        ADDED: policy.filter(~is_revenue & (item != INCENTIVES)),
        NET: feedback + policy,
        BALANCING: pl.col("balancing"),
    }
    return lines.group_by("year").agg(**{label: each.sum() for label, each in columns.items()}).sort("year")


def _incentive(summary: Summary, found: list[dict[str, Any]]) -> Grid:
    def row(label: str, column: str, say: Any, if_paying: bool = False) -> Row:
        return [label, *(say(each[column]) if each["cost"] or not if_paying else "" for each in found)]

    first, whole, net = found[0], found[-1]["place"], "Net, if it decides the project"
    rows = [
        row("Cost", "cost", grids.DOLLARS),
        row("New revenue", "revenue", grids.DOLLARS),
        row("New service costs", "service_costs", grids.DOLLARS),
        row(net, "net", grids.MORE_DOLLARS),
        row("  Payback year", "payback_year", payback, if_paying=True),
        row("  Jobs, on average", "jobs", grids.COUNT),
        row("  Taken by people already there", "resident_share", grids.SHARE),
        row("  Cost per job", "cost_per_job", grids.DOLLARS, if_paying=True),
        row("  Cost per direct job", "cost_per_direct_job", grids.DOLLARS, if_paying=True),
        ["Chance needed to break even", *(break_even(each) if each["cost"] else "" for each in found)],
    ]
    expected = f"Net at a chance of {grids.SHARE(first['but_for'])}"
    if first["but_for"] is not None:
        rows += [
            row(expected, "expected_net", grids.MORE_DOLLARS),
            row("  Payback year", "expected_payback_year", payback, if_paying=True),
            row("  Cost per job", "expected_cost_per_job", grids.DOLLARS, if_paying=True),
        ]
    period = Period(first["first_year"], first["last_year"], first["discount_rate"])
    note = f"{period}, in {summary.dollars}, {period.terms}. Combined leaves out aid between the two"
    note += "".join(f". Local is {each['place']}" for each in found if each["place"] != whole)
    header = ["", *(each["government"].title() for each in found)]
    return Grid(header, rows, f"The return on incentives in {whole}", note, totals=(net, expected))
