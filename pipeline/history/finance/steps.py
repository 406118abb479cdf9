"""Steps that build the history of state and local budgets."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.fiscal.inputs import GOVERNMENTS
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history import tables as history
from tiebout.pipeline.history.cubes import keyed_frame, to_array
from tiebout.pipeline.history.finance import drivers, published, tables
from tiebout.pipeline.history.finance.items import ITEMS
from tiebout.pipeline.history.finance.panel import TAXES, Panel
from tiebout.pipeline.history.finance.states import CARRIED, TAX_AT, BudgetYear, budget_years
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population.tables import COUNTY_POPULATION
from tiebout.pipeline.history.structural.tables import STATE_CONSUMPTION_HISTORY, TECHNOLOGY
from tiebout.pipeline.reference import parameters as registry
from tiebout.pipeline.sources.census.government_finances import FINANCES
from tiebout.pipeline.sources.census.state_taxes import STATE_TAXES

FIRST_YEAR = 2001
STATE_INPUTS = (
    PLACE,
    history.STATE_REGION,
    history.STATE_INDUSTRY,
    NATIONAL_PATH,
    TECHNOLOGY,
    STATE_CONSUMPTION_HISTORY,
)
SIDES = pl.col("item").replace_strict({name: item.side for name, item in ITEMS.items()})


@step(
    outputs=[
        tables.STATE_FINANCE,
        tables.STATE_LINES,
        tables.STATE_PROPERTY,
        tables.TAX_PANEL,
        tables.TAX_ELASTICITY,
    ],
    inputs=STATE_INPUTS,
    sources=[FINANCES, STATE_TAXES],
)
def state_finances(context: Context) -> Outputs:
    """State and local revenue and spending by state, carried to the vintage."""
    past, parameters = _States(context), registry.values()
    fips, postal = past.places["fips"].to_list(), past.places["postal"].to_list()
    surveyed = published.surveyed_budgets(context, past.places, past.years)
    calendar = drivers.past_drivers(past.accounts, past.consumption, past.ratios, parameters)
    panel = Panel(
        fips,
        np.array(past.years),
        surveyed[..., TAX_AT],
        *published.collected_taxes(context, past.places, past.years),
        drivers.over_fiscal_years(calendar["population"], postal),
        drivers.by_fiscal_year(calendar, past.accounts, postal, parameters),
    )
    budgets = list(budget_years(surveyed, panel, np.isin(postal, "DC"), parameters))
    if carried := [str(each.year) for each in budgets if (each.status == CARRIED).any()]:
        context.note(
            f"There is no survey of government finances for {', '.join(carried)}: state taxes come from "
            "their collections where published, and the other lines are carried on by their bases."
        )
    elif context.files(FINANCES) and np.isnan(surveyed).all():
        context.note(f"No survey of government finances is as early as {context.vintage}: {FINANCES.default}")
    return {
        tables.STATE_FINANCE: pl.concat(_items(fips, each) for each in budgets),
        tables.STATE_LINES: pl.concat(_lines(fips, each) for each in budgets),
        tables.STATE_PROPERTY: _property(fips, past.accounts, past.consumption, past.ratios),
        tables.TAX_PANEL: panel,
        tables.TAX_ELASTICITY: _elasticities(panel, context.vintage),
    }


@step(
    outputs=[tables.COUNTY_FINANCE, tables.COUNTY_LINES, tables.COUNTY_PROPERTY],
    inputs=[
        *STATE_INPUTS,
        tables.STATE_LINES,
        history.COUNTY_REGION,
        history.COUNTY_INDUSTRY,
        COUNTY_POPULATION,
    ],
    counties=True,
)
def county_finances(context: Context) -> Outputs:
    """Share each state's budgets among its counties by their own bases."""
    past, parameters, lines = _States(context), registry.values(), context.read(tables.STATE_LINES)
    places, years = context.read(PLACE).filter(kind="county").sort("fips"), sorted(set(lines["year"]))
    fips, state = (
        places["fips"].to_list(),
        np.searchsorted(past.places["fips"].to_list(), places["state"].to_list()),
    )
    counties = drivers.Accounts(
        fips, years, *map(context.scan, (history.COUNTY_REGION, history.COUNTY_INDUSTRY))
    )

    def share_of_state(values: Floats) -> Floats:
        totals = np.zeros((past.places.height, len(years)))
        np.add.at(totals, state, values)
        return ratio(values, totals[state])

    spending = share_of_state(np.abs(counties["disposable_income"]))
    consumption = past.consumption[state, -len(years) :] * spending[..., None]
    bases = drivers.past_drivers(counties, consumption, past.ratios, parameters)
    bases |= drivers.people_served(counties, context.scan(COUNTY_POPULATION), parameters)
    shares = {name: share_of_state(np.maximum(base, 1.0)) for name, base in bases.items()}
    local: dict[str, Floats] = {}
    latest = []
    for (government, item, driver), rows in lines.group_by(
        "government", "item", "driver", maintain_order=True
    ):
        amounts = to_array(rows, "amount", {"fips": past.places["fips"].to_list(), "year": years})
        amounts = amounts[state] * shares[driver]
        if government == "local":
            local[item] = local.get(item, 0) + amounts
        keys = {"year": years[-1:], "government": [government], "item": [item], "driver": [driver]}
        latest.append(keyed_frame({**keys, "fips": fips}, {"amount": amounts[:, -1]}))
    axes = {
        "item": list(local),
        "fips": fips,
        "year": years,
        "government": ["local"],
        "status": ["estimated"],
    }
    return {
        tables.COUNTY_FINANCE: keyed_frame(axes, {"amount": np.stack(list(local.values()))}).with_columns(
            side=SIDES
        ),
        tables.COUNTY_LINES: pl.concat(latest),
        tables.COUNTY_PROPERTY: _property(fips, counties, consumption, past.ratios),
    }


class _States:
    def __init__(self, context: Context) -> None:
        nation = context.load(NATIONAL_PATH)
        self.places = context.read(PLACE).filter(kind="state").sort("fips")
        self.years = list(range(FIRST_YEAR, context.vintage + 1))
        rows = map(context.scan, (history.STATE_REGION, history.STATE_INDUSTRY))
        self.accounts = drivers.Accounts(self.places["fips"].to_list(), self.years, *rows)
        self.consumption = drivers.state_consumption(
            self.accounts, context.read(STATE_CONSUMPTION_HISTORY), nation
        )
        self.ratios = drivers.national_ratios(nation, context.read(TECHNOLOGY), registry.values())


def _items(fips: Sequence[str], budget: BudgetYear) -> pl.DataFrame:
    axes = {"year": [budget.year], "fips": fips, "government": GOVERNMENTS, "item": list(ITEMS)}
    status = pl.Series(tables.STATUSES).gather(budget.status.ravel())
    return keyed_frame(axes, {"amount": budget.amounts, "status": status}).with_columns(side=SIDES)


def _lines(fips: Sequence[str], budget: BudgetYear) -> pl.DataFrame:
    keys = [(budget.year, GOVERNMENTS[government], item, driver) for government, item, driver in budget.lines]
    lines = pl.DataFrame(keys, ["year", "government", "item", "driver"], orient="row")
    rows = lines.join(pl.DataFrame({"fips": fips}), how="cross", maintain_order="left_right")
    return rows.with_columns(amount=np.concatenate(list(budget.lines.values())))


def _property(
    fips: Sequence[str], accounts: drivers.Accounts, consumption: Floats, ratios: drivers.Ratios
) -> pl.DataFrame:
    values = drivers.property_values(accounts, consumption, ratios)[:, -1]
    names = [column.name for column in tables.STATE_PROPERTY.values]
    return keyed_frame({"fips": fips}, dict(zip(names, values.T, strict=True)))


def _elasticities(panel: Panel, vintage: int) -> pl.DataFrame:
    rows: list[Mapping[str, object]] = []
    for tax in TAXES:
        base = ITEMS[tax].driver
        used = registry.registry().get(f"{base}_tax_elasticity")
        found = panel.elasticity(tax, vintage) if used else None
        row = {"item": tax, "base": base, "used": used.value if used else 1.0}
        row["basis"] = used.basis if used else "assumed"
        rows.append(row | ({**asdict(found), "estimate": found.value} if found else {}))
    return pl.DataFrame(rows, schema=empty(tables.TAX_ELASTICITY).schema)
