"""Calibrates trade: part of each demand is met where it arises, and gravity shares out the rest."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.economy import trade
from tiebout.model.economy.inputs import EconomyInputs, HomeMarkets, Kernels, Parameters
from tiebout.model.economy.output import vintage_markets
from tiebout.model.national.path import NationalPath

# Of a region's supply or demand. The rest keeps it in touch with other regions, should it grow or shrink.
LARGEST_HOME_SHARE = 0.99


def home_sales(supply: Floats, demand: Floats, home_share: Floats) -> Floats:
    """The demand that only the region's own sellers can meet, as far as their output allows."""
    bound = np.minimum(home_share, LARGEST_HOME_SHARE) * demand
    return np.maximum(np.minimum(bound, LARGEST_HOME_SHARE * supply), 0)


def calibrate(
    kernels: Kernels,
    supply: Floats,
    demand: Floats,
    home_share: Floats,
    regions: Sequence[str] = (),
    industries: Sequence[str] = (),
) -> tuple[Floats, HomeMarkets]:
    """The seller factors and own-region weights under which the demands buy exactly the supplies."""
    supply = shares(supply, axis=0) * np.where(demand.any(axis=0), demand.sum(axis=0), 1)
    at_home = home_sales(supply, demand, home_share)
    sellers = trade.balance(kernels, supply - at_home, demand - at_home, regions, industries)
    buyers = ratio(demand - at_home, trade.reach(kernels, sellers))
    outside = np.maximum(supply - at_home - sellers * trade.own_kernel(kernels) * buyers, 0)
    return sellers, HomeMarkets(home_share, ratio(at_home, buyers), shares(outside, axis=0))


def home_markets(inputs: EconomyInputs) -> HomeMarkets:
    """Those of the inputs, or for inputs without any, those of plain gravity."""
    sellers = inputs.seller_factors
    return inputs.home or HomeMarkets(np.zeros(sellers.shape[1]), 0 * sellers, shares(sellers, axis=0))


def with_trade_parameters(
    inputs: EconomyInputs, nation: NationalPath, parameters: Parameters
) -> EconomyInputs:
    """The inputs calibrated again, if the parameters scale the decays or the home shares."""
    decay, odds = parameters["trade_decay_scale"], parameters["home_share_scale"]
    if decay == odds == 1:
        return inputs
    kernels = Kernels(inputs.kernels.matrices**decay, inputs.kernels.of_industry)
    share = home_markets(inputs).share
    sellers, home = calibrate(
        kernels,
        *vintage_markets(inputs.accounts, inputs.industries, nation),
        odds * share / (1 + (odds - 1) * share),
        inputs.regions,
        inputs.industries.codes,
    )
    return replace(inputs, kernels=kernels, seller_factors=sellers, home=home)
