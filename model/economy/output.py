"""Block 1, demand and output: Treyz, Rickman and Shao (1992), eq. 1 and 16. All values are real."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.economy.inputs import Accounts, Industries
from tiebout.model.economy.year import Year, vintage_year
from tiebout.model.national.path import NationalPath

FEDERAL = slice(0, 2)
STATE_AND_LOCAL = slice(2, None)


def vintage_output(accounts: Accounts, nation: NationalPath) -> tuple[Floats, Floats]:
    """Output, and its use of inputs relative to the national technology.

    Inputs follow value added, except where a loss or a near-zero value added would leave a working
    industry with none. So value added is the data's, and output adds to the nation's.
    """
    value_added = accounts.value_added
    national_inputs = nation.output[0] - value_added.sum(axis=0)
    inputs_per_dollar = ratio(national_inputs, value_added.sum(axis=0), 1.0)
    per_job = ratio(value_added.sum(axis=0), accounts.jobs.sum(axis=0))
    floor = np.maximum(0.5 * accounts.compensation, 0.05 * accounts.jobs * per_job)
    basis = np.maximum(np.maximum(value_added, floor), -2 * ratio(value_added, inputs_per_dollar))
    inputs = shares(basis, axis=0) * national_inputs
    output = np.maximum(value_added + inputs, 0)
    # Through the output total, so that rounding between the regions and the nation cannot unbalance trade.
    return output, ratio(shares(inputs, axis=0) * output.sum(axis=0), output, 1.0)


def government_spending(year: Year, claim: Floats, federal: Floats) -> Floats:
    """(R, 6) by eq. 16, where `claim` is calibrated population: (R,), or (R, 4) by function.

    The federal columns hold a scenario's changes alone, since federal purchases are placed at their sellers.
    """
    government = year.nation.government
    spending = np.zeros((len(claim), government.totals.shape[1]))
    local = government.totals[year.t, STATE_AND_LOCAL]
    spending[:, STATE_AND_LOCAL] = (
        year.control.scale("government", claim.reshape(len(claim), -1), 1.0) * local
    )
    if "government_spending" in year.levers:
        basis = spending.copy()
        basis[:, FEDERAL] = federal @ (government.bridge[year.t] * government.totals[year.t])[:, FEDERAL]
        change = year.real_change("government_spending", basis, year.category_price(government))
        spending += year.levers.bounded("government_spending", change, -basis)
    return spending


@dataclass(frozen=True)
class Demand:
    """Each (R, I), met at home or from abroad."""

    traded: Floats  # bought from any region, by the gravity model
    intermediate: Floats  # the part of `traded` that industries use up
    purchases: Floats  # and the part that government buys
    direct: Floats  # met where it arises: government's own work, federal purchases and additions to stocks
    exports: Floats
    from_stocks: Floats | float = 0.0  # what a fall in the nation's inventories takes off `traded`


class DemandRecipes:
    """What each kind of spending buys in one year, by industry."""

    def __init__(self, year: Year, industries: Industries) -> None:
        self.year, nation, t = year, year.nation, year.t
        bridge = nation.government.bridge[t]
        is_own = np.zeros(bridge.shape, bool)
        is_own[industries.government, FEDERAL] = is_own[industries.state_and_local] = True
        self.own_work, self.purchases = (bridge * is_own).T, (bridge * ~is_own).T
        self.private = np.hstack([nation.consumption.bridge[t], nation.investment.bridge[t]]).T
        self.stocks_used = np.maximum(-nation.inventories[t], 0)
        federal = bridge[:, FEDERAL] @ nation.government.totals[t, FEDERAL]
        self.at_sellers = federal + np.maximum(nation.inventories[t], 0)

    def demand(
        self, inputs_used: Floats, spending: tuple[Floats, Floats, Floats], national_shares: Floats
    ) -> Demand:
        """The bracket of eq. 2. `spending` holds consumption, investment and government by category."""
        year, (consumption, investment, government) = self.year, spending
        intermediate, purchases = (
            inputs_used @ year.nation.coefficients[year.t].T,
            government @ self.purchases,
        )
        traded = np.concatenate([consumption, investment], axis=1) @ self.private
        traded += intermediate
        is_changed = "demand" in year.levers or "government_spending" in year.levers
        floor = np.minimum(traded, 0) if is_changed else 0.0
        traded += purchases
        # Buyers draw stocks down, so that no region's sellers are left with a negative demand.
        from_stocks = year.control.scale("from_stocks", np.maximum(traded, 0), self.stocks_used)
        traded -= from_stocks
        if "demand" in year.levers:
            traded += year.real_change("demand", traded, year.price)
        if is_changed:
            traded = year.levers.bounded("demand", traded, floor)
        direct = government @ self.own_work
        direct += national_shares * self.at_sellers
        exports = national_shares * year.nation.exports[year.t]
        return Demand(traded, intermediate, purchases, direct, exports, from_stocks)


def regional_demand(
    year: Year,
    industries: Industries,
    inputs_used: Floats,
    spending: tuple[Floats, Floats, Floats],
    national_shares: Floats,
) -> Demand:
    return DemandRecipes(year, industries).demand(inputs_used, spending, national_shares)


def vintage_markets(
    accounts: Accounts, industries: Industries, nation: NationalPath
) -> tuple[Floats, Floats]:
    """The supply and the demand that trade among regions must match in the vintage year."""
    year = vintage_year(nation)
    output, intensity = vintage_output(accounts, nation)
    located = shares(output, axis=0)
    spending = (
        accounts.consumption * nation.consumption.totals[0],
        accounts.investment * nation.investment.totals[0],
        government_spending(year, output[:, industries.state_and_local], located),
    )
    demand = regional_demand(year, industries, output * intensity, spending, located)
    domestic = 1 - nation.import_share[0]
    supply = output - domestic * demand.direct - demand.exports
    # An industry that sells nothing through trade keeps its location, for demand that a scenario adds.
    return np.where(supply.sum(axis=0) > 1e-9 * nation.output[0], supply, output), domestic * demand.traded
