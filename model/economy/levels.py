"""How each region's costs and productivity stand against the nation's in the vintage year."""

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy.capital_cost import log_tax_cost
from tiebout.model.economy.costs import cost_shares, industry_fuel_prices, log_fuel_cost
from tiebout.model.economy.inputs import EconomyInputs, Parameters
from tiebout.model.economy.labor import relative_productivity
from tiebout.model.economy.wages import wage_mix_index
from tiebout.model.economy.year import vintage_year
from tiebout.model.national.path import NationalPath


def relative_levels(
    inputs: EconomyInputs, nation: NationalPath, detail_rates: Floats, parameters: Parameters
) -> dict[str, Floats]:
    """(R, I) arrays by name. The forecast moves from these levels, so they cancel out of its equations."""
    accounts, year = inputs.accounts, vintage_year(nation)
    cost = cost_shares(inputs.industries, year)
    mix = wage_mix_index(inputs.detail.jobs, detail_rates, np.eye(len(cost.labor))[inputs.detail.industry])
    national_wage = ratio(accounts.wages.sum(axis=0), accounts.jobs.sum(axis=0))
    labor = ratio(ratio(accounts.wages, accounts.jobs), national_wage * mix)  # eq. 34
    labor = np.where(labor > 0, labor, np.nan)
    land = np.outer(np.log(inputs.costs.housing_parity), inputs.industries.asset_shares[:, 3])
    capital = np.exp(log_tax_cost(inputs, year, parameters) + land)
    prices = industry_fuel_prices(inputs)
    national_prices = np.average(prices, axis=0, weights=accounts.jobs.sum(axis=1))
    fuel = np.exp(log_fuel_cost(ratio(prices, national_prices, 1.0), cost.fuel_mix))
    intensity = labor ** (cost.labor - 1) * capital**cost.capital * fuel**cost.fuel  # eq. 19
    return {
        "wage_mix_index": mix,
        "relative_labor_cost": labor,
        "relative_capital_cost": capital,
        "relative_fuel_cost": fuel,
        "relative_productivity": relative_productivity(accounts.value_added, accounts.jobs, intensity),
    }
