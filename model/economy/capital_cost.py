"""The cost of capital: Treyz, Rickman and Shao (1992), eq. 38-46. Rates are fractions."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.economy.inputs import EconomyInputs, Parameters
from tiebout.model.economy.year import SMALLEST_FACTOR, Year

ASSETS = ("structures", "equipment")
LARGEST_TAX_RATE = 0.9


@dataclass(frozen=True)
class LocalTaxes:
    """Each is (R, I), or (R, I, 2) by asset."""

    profit: Floats
    credit: Floats
    property: Floats
    lifetime: Floats


def net_state_rate(state: Floats, federal: float) -> Floats:
    """Eq. 43 and 46: a state tax after its deduction from federal taxable profit."""
    return state * (1 - federal)


def depreciation_value(
    rate: Floats | float, lifetime: Floats | float, interest: float, fast: float
) -> Floats:
    """Eq. 41 and 42: the present value of tax saved by depreciation.

    A share `fast` of firms uses the sum of the years' digits, and the rest a straight line.
    """
    span = np.multiply(lifetime, interest)
    straight = (1 - np.exp(-span)) / span
    return rate * ((1 - fast) * straight + fast * 2 / span * (1 - straight))


def rental_cost(taxes: LocalTaxes, asset: int, federal: float, interest: float, p: Parameters) -> Floats:
    """Eq. 40, before its division by the nation's: the yearly cost of a dollar of an asset."""
    name, fast = ASSETS[asset], p["accelerated_depreciation_share"]
    state = net_state_rate(taxes.profit, federal)
    combined = federal + state  # eq. 45
    required = interest + p[f"{name}_replacement_rate"]
    net_price = (
        1
        - p["federal_investment_credit"]
        - (1 - federal) * taxes.credit[..., asset]
        - depreciation_value(federal, p[f"{name}_tax_life"], interest, fast)
        - depreciation_value(state, taxes.lifetime[..., asset], interest, fast)
        - combined * p["debt_share"] * interest / required
        + net_state_rate(taxes.property[..., asset], federal) / required
    )
    return required / (1 - combined) * np.maximum(net_price, SMALLEST_FACTOR)


def inventory_cost(profit_tax: Floats, federal: float, interest: float, debt_share: float) -> Floats:
    """The equation after 46, before its division by the nation's."""
    combined = federal + net_state_rate(profit_tax, federal)
    return interest / (1 - combined) * (1 - combined * debt_share)


def log_tax_cost(inputs: EconomyInputs, year: Year, parameters: Parameters) -> Floats:
    """(R, I) the part of eq. 38 that taxes set, relative to the nation, in logs."""
    costs, industries = inputs.costs, len(inputs.industries.codes)
    weights = inputs.accounts.compensation.sum(axis=1)
    lives = np.array([parameters[f"{name}_tax_life"] for name in ASSETS])

    def taxes(profit: Floats, levy: Floats, width: int) -> LocalTaxes:
        by_asset = np.ones((len(profit), width, len(ASSETS)))
        return LocalTaxes(
            profit[:, None] * by_asset[..., 0], 0 * by_asset, levy[:, None, None] * by_asset, lives * by_asset
        )

    levers = year.levers
    changed = any(name in levers for name in TAX_VARIABLES)
    local = taxes(costs.corporate_tax_rate, costs.property_tax_rate, industries if changed else 1)
    usual, local = (
        local,
        LocalTaxes(
            year.levers.bounded(
                "corporate_tax_rate", levers.apply("corporate_tax_rate", local.profit), 0, LARGEST_TAX_RATE
            ),
            levers.apply("investment_tax_credit", local.credit),
            year.levers.bounded("property_tax_rate", levers.apply("property_tax_rate", local.property), 0),
            year.levers.bounded(
                "depreciation_life", levers.apply("depreciation_life", local.lifetime), SMALLEST_FACTOR
            ),
        ),
    )
    if changed:
        # Dwellings, which are most of real estate's capital, bear only the property tax.
        at = inputs.industries.real_estate
        dwellings = year.nation.capital[0] / (year.nation.capital[0] + inputs.industries.capital[at])
        for new, old in (
            (local.profit, usual.profit),
            (local.credit, usual.credit),
            (local.lifetime, usual.lifetime),
        ):
            new[:, at] += dwellings * (old[:, at] - new[:, at])
    national = taxes(
        np.average(costs.corporate_tax_rate, weights=weights, keepdims=True),
        np.average(costs.property_tax_rate, weights=weights, keepdims=True),
        1,
    )
    relative = _log_costs(local, year, parameters) - _log_costs(national, year, parameters)
    # Government pays none of these taxes.
    weights_by_asset = inputs.industries.asset_shares[:, :3] * ~inputs.industries.government[:, None]
    return np.vecdot(relative, weights_by_asset) if changed else relative[:, 0] @ weights_by_asset.T


TAX_VARIABLES = ("corporate_tax_rate", "investment_tax_credit", "property_tax_rate", "depreciation_life")


def _log_costs(taxes: LocalTaxes, year: Year, parameters: Parameters) -> Floats:
    federal = float(year.nation.federal_corporate_tax_rate[year.t])
    interest = float(year.nation.interest_rate[year.t]) + parameters["corporate_bond_spread"]
    costs = [rental_cost(taxes, asset, federal, interest, parameters) for asset in range(len(ASSETS))]
    costs.append(inventory_cost(taxes.profit, federal, interest, parameters["debt_share"]))
    return np.log(np.stack(costs, axis=-1))
