"""Block 5, market shares: Treyz, Rickman and Shao (1992), eq. 54-57, acting on gravity trade."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, ratio, shares
from tiebout.model.economy import trade
from tiebout.model.economy.inputs import Detail, EconomyInputs, Parameters
from tiebout.model.economy.year import SMALLEST_FACTOR, Year, adjust


def is_national(output: Floats, local_sales: Floats) -> Bools:
    """Footnote 7: an industry is national if the states export at least half of its output."""
    return local_sales <= 0.5 * output


def industry_mix(detail: Detail, growth: Floats, industries: int) -> Floats:
    """IMIX, under eq. 55: growth at the region's mix of finer industries over growth at the nation's."""
    member = np.eye(industries)[detail.industry]
    nation = detail.jobs.sum(axis=0)
    national = ratio((nation * growth) @ member, nation @ member, 1.0)
    return ratio((detail.jobs * growth) @ member, detail.jobs @ member, national) / national


def profit_pull(average_profitability: Floats, elasticity: float) -> Floats:
    """Eq. 54 and 55: the share factor of a national industry."""
    return np.maximum(average_profitability, SMALLEST_FACTOR) ** elasticity


def price_pull(average_price: Floats, elasticity: float) -> Floats:
    """Eq. 56 and 57: the share factor of a regional industry."""
    return average_price**elasticity


def self_supply(size: Floats, last_size: Floats, parameters: Parameters) -> Floats:
    """Eq. 56: a region whose share of value added grows supplies more of its own regional goods."""
    return size ** parameters["self_supply_current"] * last_size ** parameters["self_supply_lagged"]


@dataclass(frozen=True)
class Shares:
    markets: trade.Markets
    abroad: Floats  # (R, I) shares of the nation's exports, inventories and federal purchases
    average_price: Floats  # SPA, of the regional industries
    size: Floats  # SVA


class MarketShares:
    def __init__(self, inputs: EconomyInputs, output: Floats, parameters: Parameters) -> None:
        self.inputs, self.parameters = inputs, parameters
        industries = inputs.industries
        self.regional = np.flatnonzero(~industries.national)
        # Housing and government serve the people who are there, whatever they cost.
        competes = ~industries.government & (np.arange(len(industries.codes)) != industries.real_estate)
        self.competes = competes[self.regional].astype(float)
        self.own_kernel = trade.own_kernel(inputs.kernels)
        single = trade.in_single_precision(inputs.kernels)
        columns = np.concatenate([np.arange(output.shape[1]), self.regional])
        self.reach_buyers = trade.RunningReach(inputs.kernels, single, columns)
        self.reach_sellers = trade.RunningReach(inputs.kernels, single)
        self.is_exact = single is None
        self.output_shares = shares(output, axis=0)
        self.vintage_size = shares(np.abs(inputs.accounts.value_added).sum(axis=1))
        self.profitability = np.ones(output.shape)
        self.average_price = np.ones((len(output), len(self.regional)))
        self.size = np.ones(len(output))

    def reset_precision(self) -> None:
        """Make the next pass exact."""
        self.reach_buyers.reset()
        self.reach_sellers.reset()

    def open_year(self, year: Year) -> None:
        self.reset_precision()
        self.year = year
        inputs, parameters = self.inputs, self.parameters
        elapsed = year.faded_years(parameters["industry_mix_persistence"])
        mix = industry_mix(
            inputs.detail, np.exp(inputs.detail.growth * elapsed), len(inputs.industries.codes)
        )
        self.pull = mix
        national = inputs.industries.national
        self.pull[:, national] *= profit_pull(
            self.profitability[:, national], parameters["profit_elasticity"]
        )
        self.outside_factor = np.maximum(year.levers.factor("export_share", mix.shape), SMALLEST_FACTOR)

    def evaluate(self, price: Floats, real_value_added: Floats, trend: Floats) -> Shares:
        """`price` holds the relative prices of the regional industries alone; `trend` is by region."""
        year, parameters, regional = self.year, self.parameters, self.regional
        average_price = adjust(self.average_price, price, parameters["price_average_speed"])
        pull = self.pull * (1 + np.outer(trend - 1, ~self.inputs.industries.government))
        pull[:, regional] *= price_pull(
            average_price, parameters["price_elasticity_of_share"] * self.competes
        )
        size = year.control.scale("size", np.abs(real_value_added).sum(axis=1), 1.0) / self.vintage_size
        sellers = self.inputs.seller_factors * pull
        own = sellers * self.own_kernel
        own[:, regional] *= 1 + np.outer(self_supply(size, self.size, parameters) - 1, self.competes)
        if "export_share" in year.levers:
            sellers, pull = sellers * self.outside_factor, pull * self.outside_factor
        abroad = year.control.scale("export_share", self.output_shares * pull, 1.0)
        return Shares(self._markets(sellers, own, price), abroad, average_price, size)

    def _markets(self, sellers: Floats, own: Floats, price: Floats) -> trade.Markets:
        regional, count = self.regional, sellers.shape[1]
        reached = self.reach_buyers(np.hstack([sellers, sellers[:, regional] * price]))
        by_kernel = sellers * self.own_kernel
        if "regional_purchase_coefficient" in self.year.levers:
            own = self._with_policy(own, np.maximum(reached[:, :count] - by_kernel, 0))
        extra = own - by_kernel
        total = reached[:, :count] + extra
        domestic_price = np.ones(total.shape)
        paid = reached[:, count:] + extra[:, regional] * price
        domestic_price[:, regional] = ratio(paid, total[:, regional], 1.0)
        return trade.Markets(sellers, total, own, extra, domestic_price)

    def _with_policy(self, own: Floats, others: Floats) -> Floats:
        domestic = 1 - self.year.nation.import_share[self.year.t]
        share = ratio(own, own + others)
        change = self.year.levers.change("regional_purchase_coefficient", share * domestic) / domestic
        return np.where((change != 0) & (others > 0), trade.own_weight_for(share + change, others), own)

    def close_year(self, result: Shares, unit_cost: Floats) -> None:
        self.average_price, self.size = result.average_price, result.size
        self.profitability = adjust(
            self.profitability, profitability(unit_cost), self.parameters["profit_average_speed"]
        )


def profitability(unit_cost: Floats) -> Floats:
    """Eq. 50, plus one: RPROF of an industry that sells at the national price."""
    return 2 - unit_cost
