"""The national stocks of structures, and the federal tax on profits."""

from collections.abc import Mapping

import numpy as np

from tiebout.model.arrays import Floats, Ints

TAX_REFORM_YEAR = 2018


def stock_per_investment(history: Floats | None, depreciation: Floats, trend: float) -> Floats:
    """The stock at the start of the last year over that year's investment, by perpetual inventory.

    `history` is (years, kinds) real investment. Without it, investment has always grown at the `trend`.
    """
    steady = 1 / (trend + depreciation)
    if history is None:
        return steady
    stock = history[0] * steady
    for investment in history[:-1]:
        stock = (1 - depreciation) * stock + (1 - depreciation / 2) * investment
    return stock / history[-1]


def federal_corporate_tax_rate(years: Ints, parameters: Mapping[str, float]) -> Floats:
    return np.where(
        years < TAX_REFORM_YEAR,
        parameters["federal_corporate_rate_to_2017"],
        parameters["federal_corporate_rate_from_2018"],
    )
