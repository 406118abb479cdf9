"""How local each industry is, from how its supply follows nearby demand (after Gervais and Jensen 2019).

Supply and demand are (places, industries), and each industry's add to one.
"""

from collections.abc import Sequence

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio

DRAWS = 200


def home_shares(supply: Floats, demand: Floats, level: float) -> Floats:
    """If a share of demand must be met at home, supply is nowhere below that share of demand.

    The data have errors, so the floor is read where places with `level` of all demand lie below it.
    """
    cover = ratio(supply, demand)
    order = np.argsort(cover, axis=0)
    below = (np.cumsum(np.take_along_axis(demand, order, axis=0), axis=0) < level).sum(axis=0)
    return np.take_along_axis(cover, order, axis=0)[below, np.arange(cover.shape[1])]


def market_areas(miles: Floats, population: Floats, spacing: float) -> Ints:
    """Each county's area: that of the nearest center, where centers are large and `spacing` miles apart."""
    centers: list[int] = []
    for county in np.argsort(-population).tolist():
        if not centers or miles[county, centers].min() > spacing:
            centers.append(county)
    return np.asarray(miles[:, centers].argmin(axis=1))


def excess_supply(supply: Floats, demand: Floats) -> Floats:
    """The share of supply that lies outside the areas that need it: the least that must be traded."""
    return np.abs(supply - demand).sum(axis=0) / 2


def expected_excess_supply(
    kernel: Floats, size: Floats, demand: Floats, home_share: Floats, dispersion: float, seed: int = 0
) -> Floats:
    """By industry, under gravity, if areas' advantages as sellers are their size times a lognormal draw."""
    sellers = size[:, None] * np.exp(dispersion * np.random.default_rng(seed).normal(size=(len(size), DRAWS)))
    reached = kernel @ sellers
    gaps = [
        excess_supply(sellers * (kernel @ (each / reached)), each).mean() for each in demand.T[:, :, None]
    ]
    return (1 - home_share) * np.array(gaps)


def matching_decays(decays: Sequence[float], expected: Floats, observed: Floats) -> Floats:
    """Each industry's decay at which the (decays, industries) expected excess supply is the observed one."""
    return np.array(
        [np.interp(-seen, -each, decays) for seen, each in zip(observed, expected.T, strict=True)]
    )
