"""Each state's price levels, business tax rates and fuel prices."""

import re
from collections.abc import Mapping

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.editions import latest_edition, record_end
from tiebout.pipeline.history.national.state_totals import GDP_LINES
from tiebout.pipeline.reference.classifications.industries import FARMS, GOVERNMENT, REAL_ESTATE
from tiebout.pipeline.sources.bea import nipa
from tiebout.pipeline.sources.bea.regional import read_optional, read_regional
from tiebout.pipeline.sources.bea.regional_table import RegionalTable
from tiebout.pipeline.sources.bea.state_prices import ALL_ITEMS, HOUSING, PRICE_PARITIES, PRODUCTION_TAXES
from tiebout.pipeline.sources.census.state_taxes import STATE_TAXES, read_corporate_tax
from tiebout.pipeline.sources.eia.energy_prices import ENERGY_PRICES, SERIES, read_prices
from tiebout.pipeline.sources.fhfa.house_prices import STATE_HOUSE_PRICES, read_house_prices

SOURCES = (PRICE_PARITIES, STATE_HOUSE_PRICES, STATE_TAXES, PRODUCTION_TAXES, ENERGY_PRICES, nipa.PRODUCT)
PARITIES = {"price_parity": ALL_ITEMS, "housing_parity": HOUSING}
SMOOTHING_YEARS = 3
# Without EIA's file only relative prices matter, and they are all one.
ASSUMED_FUEL_PRICE = {"electricity": 25.0, "natural_gas": 6.0, "petroleum": 18.0}


def read_parities(context: Context, states: pl.DataFrame) -> pl.DataFrame:
    """fips, year and PARITIES, to the vintage; for a vintage before the series begins, its first year."""
    files = context.files(PRICE_PARITIES)
    if not files:
        return states.select(
            "fips", year=pl.lit(context.vintage), **dict.fromkeys(PARITIES, pl.lit(None, pl.Float64))
        )
    table = read_regional(files)
    table = table.between(0, max(context.vintage, table.years[0])).select(states["fips"].to_list())
    for file, release in table.releases.items():
        context.used(file, release=release, year=table.years[-1])
    if table.years[-1] != context.vintage:
        context.note(f"The price parities of {table.years[-1]} stand in for the vintage.")
    return pl.DataFrame(
        {
            "fips": np.repeat(table.fips, len(table.years)),
            "year": list(table.years) * len(table.fips),
            **{name: _parity(table, words).ravel() / 100 for name, words in PARITIES.items()},
        }
    ).fill_nan(None)


def price_history(context: Context, states: pl.DataFrame, parities: pl.DataFrame) -> pl.DataFrame:
    files = context.files(STATE_HOUSE_PRICES)
    history = parities.with_columns(pl.col("year").cast(int))
    houses = latest_edition(context, files, read_house_prices)
    if houses is not None:
        for postal in sorted(set(states["postal"]) - set(houses["postal"])):
            raise InputError(files[-1], None, f"has no index for {postal}; it may be cut short")
        houses = houses.join(states.select("fips", "postal"), "postal").drop("postal")
        history = history.join(houses.cast({"year": int}), ["fips", "year"], "full", coalesce=True)
    else:
        history = history.with_columns(house_price_index=pl.lit(None, pl.Float64))
    return history.filter(pl.col("year") <= context.vintage).sort("fips", "year")


def state_costs(
    context: Context,
    states: pl.DataFrame,
    parities: pl.DataFrame,
    industry: pl.DataFrame,
    real_estate_stock: float,
    parameters: Mapping[str, float],
) -> pl.DataFrame:
    """`states` has fips and postal; `industry` is state history; the stock is the nation's, in dollars."""
    latest = parities.filter(pl.col("year") == pl.col("year").max()).drop("year")
    costs = states.select("fips", "postal").join(latest, "fips", "left").fill_null(1.0)
    for rates in (
        _corporate_tax(context, states, industry, parameters["profits_share_of_gdp"]),
        _property_tax(context, industry, real_estate_stock),
    ):
        costs = costs.join(rates, "fips", "left")
    return _with_fuel_prices(context, costs).with_columns(
        pl.col("corporate_tax_rate").fill_null(parameters["usual_state_corporate_tax_rate"]),
        pl.col("property_tax_rate").fill_null(parameters["usual_property_tax_rate"]),
    )


def _parity(table: RegionalTable, words: str) -> Floats:
    for line in table.lines:
        if re.match(rf"rpps: .*({words})", line.description.lower()):
            return table.line(line.code)
    raise InputError(table.origin, None, f"has no line of price parities for {words}")


def _corporate_tax(
    context: Context, states: pl.DataFrame, industry: pl.DataFrame, usual_profits: float
) -> pl.DataFrame:
    """Collections over profits, for the last few years together (data procedures, "Tax data").

    National profits go to states by the capital income of their private industries but farms and real estate.
    """
    collected = latest_edition(context, context.files(STATE_TAXES), read_corporate_tax)
    if collected is None:
        return states.select("fips", corporate_tax_rate=pl.lit(None, pl.Float64))
    collected = collected.filter(pl.col("year") <= context.vintage)
    last = max(collected["year"], default=context.vintage)
    recent = industry.filter(pl.col("year").is_between(last - SMOOTHING_YEARS + 1, last))
    corporate = ~pl.col("industry").is_in([FARMS, REAL_ESTATE, *GOVERNMENT])
    surplus = (pl.col("value_added") - pl.col("earnings")).filter(corporate).sum()
    base = recent.group_by("fips", "year").agg(surplus=surplus, gdp=pl.col("value_added").sum())
    gdp = pl.col("gdp").sum().over("year")
    profits_share = pl.lit(usual_profits)
    if context.files(nipa.PRODUCT):
        file, accounts = nipa.read_series(context.files(nipa.PRODUCT), nipa.PROFITS)
        record_end(context, file, accounts["year"][-1])
        published = pl.col("year").replace_strict(accounts["year"], accounts["profits"] * 1e6, default=None)
        profits_share = (published / gdp).forward_fill().fill_null(profits_share)
    base = base.sort("year", "fips").with_columns(
        profits=gdp * profits_share * pl.col("surplus") / pl.col("surplus").sum().over("year")
    )
    both = base.join(states.select("fips", "postal"), "fips").join(collected, ["postal", "year"])
    rate = (pl.col("dollars").sum() / pl.col("profits").sum()).clip(0, 1)
    return both.sort("year", "fips").group_by("fips").agg(corporate_tax_rate=rate)


def _property_tax(context: Context, industry: pl.DataFrame, stock: float) -> pl.DataFrame:
    """Real estate's taxes on production, nearly all of them property taxes, over its stock.

    The Census Bureau's state series omits local governments, which levy almost all property tax.
    The national stock goes to states by the value added of their real estate, and taxes of an earlier
    year than the vintage grow with it.
    """
    real_estate = industry.filter(pl.col("industry") == REAL_ESTATE).sort("fips")
    rents = real_estate.filter(year=context.vintage)
    table = read_optional(context, PRODUCTION_TAXES)
    if table is None:
        return rents.select("fips", property_tax_rate=pl.lit(None, pl.Float64))
    taxes = table.select(rents["fips"].to_list()).line(GDP_LINES[REAL_ESTATE])[:, -1]
    taxes = (
        taxes * (rents["value_added"] / real_estate.filter(year=table.years[-1])["value_added"]).to_numpy()
    )
    value = stock * pl.col("value_added") / pl.col("value_added").sum()
    return rents.select(
        "fips", property_tax_rate=(pl.lit(pl.Series(taxes)).fill_nan(None) / value).clip(0, 1)
    )


def _with_fuel_prices(context: Context, costs: pl.DataFrame) -> pl.DataFrame:
    """A state that bought none of a fuel takes the national price."""
    editions = [(file, *read_prices(file, context.vintage)) for file in context.files(ENERGY_PRICES)]
    if not editions:
        return costs.with_columns(
            pl.lit(ASSUMED_FUEL_PRICE[name.rsplit("_", 1)[0]]).alias(name) for name in SERIES.values()
        )
    file, year, prices = min(editions, key=lambda edition: abs(edition[1] - context.vintage))
    context.used(file, year=year)
    if year != context.vintage:
        context.note(f"The fuel prices of {year} stand in for the vintage.")
    for postal in {"US", *costs["postal"]} - set(prices["postal"]):
        raise InputError(file, None, f"has no prices for {postal}")
    nation = prices.filter(pl.col("postal") == "US")
    return costs.join(prices, "postal").with_columns(
        pl.col(n).fill_null(nation[n][0]) for n in SERIES.values()
    )
