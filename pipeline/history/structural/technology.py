"""Each industry's labor, fuel and capital. The mappings are model-labelled."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.history.national.input_output import COMMODITIES, IO_CODES, MEMBERSHIP, VALUE_ADDED_ROWS
from tiebout.pipeline.history.national.state_totals import industry_totals
from tiebout.pipeline.reference.classifications.industries import (
    FARMS,
    GOVERNMENT,
    INDUSTRIES,
    INDUSTRY_CODES,
)
from tiebout.pipeline.sources.bea.fixed_assets import ASSET_CODES, FIXED_ASSETS, membership, read_stocks
from tiebout.pipeline.sources.bea.input_output import USE, YearBook
from tiebout.pipeline.sources.reading.blocks import nearest_year

__all__ = ["ASSET_CODES", "labor_share", "technology"]

UTILITIES, OIL_AND_GAS, REFINING, CHEMICALS, WHOLESALE = "22", "211", "324", "325", "42"
# Who buys these commodities as raw material or for resale, not to burn.
FEEDSTOCK = {OIL_AND_GAS: (OIL_AND_GAS, REFINING, CHEMICALS, WHOLESALE), REFINING: (REFINING, CHEMICALS)}
LABOR_SHARE_RANGE = (0.05, 0.95)
ASSUMED_STRUCTURES = 0.55  # of fixed capital, without the fixed asset tables
IS_PRIVATE = np.array([code not in GOVERNMENT for code in INDUSTRY_CODES])


def technology(
    context: Context, history: pl.DataFrame, output: Floats, parameters: Mapping[str, float]
) -> pl.DataFrame:
    totals = industry_totals(history, context.vintage)
    labor = labor_share(totals)
    capital_income = (1 - labor) * totals["value_added"].to_numpy()
    structures, equipment = _fixed_capital(context, history, capital_income, parameters)
    sector = np.array([industry.sector for industry in INDUSTRIES])
    inventory = output * np.select(
        [np.isin(sector, (FARMS, "42", "44RT")), np.isin(sector, ("21", "31G"))],
        [parameters["trade_inventory_per_sales"], parameters["goods_inventory_per_sales"]],
    )
    land = np.where(
        sector == FARMS,
        parameters["farmland_per_dollar_of_capital"] * (structures + equipment),
        parameters["land_per_dollar_of_structures"] * structures,
    )
    assets = {"structures": structures, "equipment": equipment, "inventory": inventory, "land": land}
    mix = shares(np.stack(list(assets.values())), axis=0)
    # Government pays no tax on capital, and takes the private average so that its shares add to one.
    mix[:, ~IS_PRIVATE] = shares([each[IS_PRIVATE].sum() for each in assets.values()])[:, None]
    return pl.DataFrame(
        {
            "industry": INDUSTRY_CODES,
            "labor_share": labor,
            **_fuel_costs(context, parameters),
            "capital": (structures + equipment) * IS_PRIVATE,
            **{f"{name}_share": share for name, share in zip(assets, mix, strict=True)},
        }
    )


def labor_share(totals: pl.DataFrame) -> Floats:
    """Proprietors' income counts as labor up to what as many employees would be paid."""
    jobs, employees, compensation, earnings, value_added = (
        totals[name].to_numpy()
        for name in ("jobs", "wage_salary_jobs", "compensation", "earnings", "value_added")
    )
    own_labor = np.clip(
        earnings - compensation, 0, np.maximum(jobs - employees, 0) * ratio(compensation, employees)
    )
    return np.clip(ratio(compensation + own_labor, value_added), *LABOR_SHARE_RANGE)


def _fuel_costs(context: Context, parameters: Mapping[str, float]) -> dict[str, Floats]:
    book = YearBook(context.files(USE))
    year = nearest_year(book.years, context.vintage)
    context.used(book.file, year=year)
    use = book.matrix(year)
    output = MEMBERSHIP @ use.cells([*COMMODITIES, *VALUE_ADDED_ROWS], IO_CODES).sum(axis=0)

    def burnt(commodity: str) -> Floats:
        bought = (MEMBERSHIP @ use.cells([commodity], IO_CODES)[0]).clip(0) / output
        return np.where(np.isin(INDUSTRY_CODES, FEEDSTOCK.get(commodity, ())), 0, bought)

    return {
        "electricity_cost": burnt(UTILITIES) * parameters["electricity_share_of_utilities"],
        "natural_gas_cost": burnt(UTILITIES) * parameters["natural_gas_share_of_utilities"]
        + burnt(OIL_AND_GAS),
        "petroleum_cost": burnt(REFINING),
    }


def _fixed_capital(
    context: Context, history: pl.DataFrame, capital_income: Floats, parameters: Mapping[str, float]
) -> tuple[Floats, Floats]:
    """Structures and equipment. Stocks of an earlier year grow with GDP to the vintage."""
    editions = [(file, *read_stocks(file, context.vintage)) for file in context.files(FIXED_ASSETS)]
    if not editions:
        stock = capital_income / parameters["gross_return_on_capital"]
        return stock * ASSUMED_STRUCTURES, stock * (1 - ASSUMED_STRUCTURES)
    file, year, stocks = min(reversed(editions), key=lambda edition: abs(edition[1] - context.vintage))
    context.used(file, year=year)
    # A code that covers several industries, as retail does in older editions, divides by capital income.
    belongs = membership(file, stocks["code"].to_list())
    weights = shares(belongs * capital_income[IS_PRIVATE, None].clip(1), axis=0) * belongs
    found = np.zeros((len(INDUSTRY_CODES), 2))
    found[IS_PRIVATE] = weights @ stocks.drop("code").to_numpy()
    gdp = dict(history.group_by("year").agg(pl.col("value_added").sum()).iter_rows())
    since = gdp[context.vintage] / (gdp.get(year) or gdp[context.vintage])
    return found[:, 0] * since, found[:, 1] * since
