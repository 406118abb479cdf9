"""Block 4, production costs: Treyz, Rickman and Shao (1992), eq. 33, 34, 38, 47 and 48.

Every cost is relative to the nation's, and is one in the vintage year.
"""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.economy.capital_cost import log_tax_cost
from tiebout.model.economy.inputs import EconomyInputs, Industries, Parameters
from tiebout.model.economy.year import SMALLEST_FACTOR, Year, vintage_year
from tiebout.model.national.path import NationalPath


@dataclass(frozen=True)
class CostShares:
    """Shares of a dollar of output. Fuel counts as a factor, not as an intermediate input."""

    inputs: Floats  # (I, I)
    factors: Floats  # (I,) af of eq. 33
    labor: Floats  # (I,) alpha, beta and gamma, which add to one
    capital: Floats
    fuel: Floats
    fuel_mix: Floats  # (I, 3) eta of eq. 47


def cost_shares(industries: Industries, year: Year) -> CostShares:
    inputs = year.price[:, None] * year.nation.coefficients[year.t] / year.price
    value_added = np.maximum(1 - inputs.sum(axis=0), SMALLEST_FACTOR)
    fuels = np.zeros(industries.fuel_cost.shape)
    for fuel, supplier in enumerate(industries.fuel_suppliers):
        fuels[:, fuel] = np.clip(industries.fuel_cost[:, fuel], 0, np.maximum(inputs[supplier], 0))
        inputs[supplier] -= fuels[:, fuel]
    fuel_share = fuels.sum(axis=1) / (value_added + fuels.sum(axis=1))
    labor = industries.labor_share * (1 - fuel_share)
    return CostShares(
        inputs, 1 - inputs.sum(axis=0), labor, 1 - labor - fuel_share, fuel_share, shares(fuels)
    )


def log_fuel_cost(relative_prices: Floats, fuel_mix: Floats) -> Floats:
    """Eq. 47, in logs, from (R, I, 3) prices."""
    return (np.log(np.maximum(relative_prices, SMALLEST_FACTOR)) * fuel_mix).sum(axis=-1)


def industry_fuel_prices(inputs: EconomyInputs) -> Floats:
    """(R, I, 3) the price per million Btu that each industry pays in the vintage year."""
    return inputs.costs.fuel_prices[:, inputs.industries.industrial.astype(int)]


def housing_price(
    last_price: Floats, population_share: Floats, last_share: Floats, elasticity: float
) -> Floats:
    """Eq. 48, with growth rates as log changes so that a fall of any size leaves a positive price."""
    return last_price * (population_share / last_share) ** elasticity


def unit_cost(cost: CostShares, factor_cost: Floats, delivered_price: Floats) -> Floats:
    """Eq. 33. `factor_cost` is the Cobb-Douglas term over relative productivity."""
    total = delivered_price @ cost.inputs
    total += cost.factors * factor_cost
    return total


@dataclass(frozen=True)
class Production:
    unit_cost: Floats  # (R, I), as are the rest
    log_labor_cost: Floats
    log_capital_cost: Floats
    best_labor_intensity: Floats  # h of eq. 19


class ProductionCosts:
    def __init__(self, inputs: EconomyInputs, nation: NationalPath, parameters: Parameters) -> None:
        self.inputs, self.parameters = inputs, parameters
        self.vintage_tax_cost = log_tax_cost(inputs, vintage_year(nation), parameters)
        self.priced_assets = np.ascontiguousarray(inputs.industries.asset_shares[:, [0, 1, 3]].T)

    def open_year(self, year: Year, reference_output: Floats) -> None:
        """`reference_output` is the real output over which a cost given in dollars is spread."""
        inputs, levers, shape = self.inputs, year.levers, reference_output.shape
        self.year, self.shares = year, cost_shares(inputs.industries, year)
        self.investment_bridge = year.dollar_bridge(year.nation.investment)[:, 1:]
        self.log_tax = log_tax_cost(inputs, year, self.parameters) - self.vintage_tax_cost
        self.log_tax += year.log_factor("capital_cost", shape)
        self.log_other_labor_cost = year.log_factor("labor_cost", shape)
        self.productivity = np.exp(year.log_factor("factor_productivity", shape))
        self.fuel_term: Floats | float = 0.0
        if "fuel_cost" in levers:
            prices = industry_fuel_prices(inputs) * year.nation.consumer_price[year.t]
            relative = year.levers.bounded(
                "fuel_cost", ratio(levers.apply("fuel_cost", prices), prices, 1.0), SMALLEST_FACTOR
            )
            self.fuel_term = self.shares.fuel * log_fuel_cost(relative, self.shares.fuel_mix)
        self.added_cost: Floats | float = 0.0
        if "production_cost" in levers:
            revenue = reference_output * year.price
            self.added_cost = ratio(levers.change("production_cost", revenue), revenue)
        self.rent_factor = self._imposed_cost(inputs.industries.real_estate)

    def _imposed_cost(self, industry: int) -> Floats:
        """(R,) an industry's unit cost at unchanged wages and prices: what taxes and levers alone make it."""
        cost = self.shares
        logs = cost.labor * self.log_other_labor_cost + cost.capital * self.log_tax + self.fuel_term
        imposed = 1 + cost.factors * (np.exp(logs) / self.productivity - 1) + self.added_cost
        return np.maximum(imposed[:, industry], SMALLEST_FACTOR)

    def evaluate(self, log_wage: Floats, delivered_price: Floats, housing: Floats) -> Production:
        levers, cost = self.year.levers, self.shares
        labor = log_wage + self.log_other_labor_cost if "labor_cost" in levers else log_wage  # eq. 34
        asset_prices = np.column_stack([delivered_price @ self.investment_bridge, housing])  # eq. 39
        capital = np.log(asset_prices) @ self.priced_assets
        capital += self.log_tax
        log_factor_cost = cost.labor * labor
        log_factor_cost += cost.capital * capital
        if "fuel_cost" in levers:
            log_factor_cost += self.fuel_term
        factor_cost = np.exp(log_factor_cost)
        if "factor_productivity" in levers:
            factor_cost /= self.productivity
        total = unit_cost(cost, factor_cost, delivered_price)
        if "production_cost" in levers:
            total = levers.bounded("production_cost", total + self.added_cost, SMALLEST_FACTOR)
        log_factor_cost -= labor
        return Production(total, labor, capital, np.exp(log_factor_cost, out=log_factor_cost))
