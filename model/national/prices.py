"""National prices, which follow from costs."""

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.national.series import first_known, index


def cost_prices(coefficients: Floats, output: Floats, value_added: Floats) -> Floats:
    """(Y, I) prices at which each industry's sales just pay for its inputs and its value added."""
    system = np.eye(output.shape[-1]) - np.swapaxes(coefficients, -1, -2)
    return np.linalg.solve(system, (value_added / output)[..., None])[..., 0].astype(float)


def fisher_growth(price: Floats, quantity: Floats) -> Floats:
    """(Y,) the yearly links of a chain Fisher price index."""
    laspeyres = (price[1:] * quantity[:-1]).sum(axis=1) / (price[:-1] * quantity[:-1]).sum(axis=1)
    paasche = (price[1:] * quantity[1:]).sum(axis=1) / (price[:-1] * quantity[1:]).sum(axis=1)
    return np.concatenate([[np.nan], np.sqrt(laspeyres * paasche)])


def fill_price_growth(price_growth: Floats, sales_growth: Floats, weights: Floats) -> Floats:
    """(Y, I) price growth, with years that have sales and no prices estimated from the sales.

    Price indexes can lag the tables. Each industry's relative price is regressed on its relative sales:
    a jump in oil sales is nearly all price, and one in air travel mostly volume. The estimates are
    relative prices only, which is all that deflating a table's shares needs.
    """
    price, sales = (np.log(each) for each in (price_growth, sales_growth))
    price, sales = (each - (each @ weights / weights.sum())[:, None] for each in (price, sales))
    both = np.isfinite(price + sales).all(axis=1)
    if both.sum() < 8:
        return price_growth
    price_mean, sales_mean = price[both].mean(axis=0), sales[both].mean(axis=0)
    spread = sales[both] - sales_mean
    slope = np.clip(ratio((spread * price[both]).sum(axis=0), (spread**2).sum(axis=0)), 0, 1)
    return first_known(price_growth, np.exp(price_mean + slope * (sales - sales_mean)))


def relative_prices(price_growth: Floats) -> Floats:
    """(Y, I) price levels for deflating, unchanged over any year that is not known for every industry."""
    return index(np.where(np.isfinite(price_growth).all(axis=1, keepdims=True), price_growth, 1.0))
