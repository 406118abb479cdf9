"""Gravity trade: a flow is seller factor x distance kernel x buyer factor, and is never stored."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio, shares
from tiebout.model.economy.inputs import Kernels
from tiebout.model.errors import ModelError
from tiebout.model.solving import anderson

BALANCE_TOLERANCE = 1e-10
BALANCE_STEPS = 3000
PLAIN_STEPS = 30
LARGEST_LOCAL_SHARE = 0.999
MANY_REGIONS = 500


def reach(kernels: Kernels, values: Floats, industries: Ints | None = None) -> Floats:
    """Each column times its industry's kernel. Columns are the industries in order, unless named."""
    kernel_of = kernels.of_industry if industries is None else kernels.of_industry[industries]
    rows = np.ascontiguousarray(values.T, dtype=kernels.matrices.dtype)
    result = np.empty_like(rows)
    for kernel in np.unique(kernel_of):
        chosen = kernel_of == kernel
        block = rows[chosen]
        result[chosen] = block.sum(axis=1, keepdims=True) if kernel < 0 else block @ kernels.matrices[kernel]
    return np.ascontiguousarray(result.T, dtype=float)


class RunningReach:
    """`reach` for values that change a little from one call to the next.

    For many regions, only the first product after a reset is in double precision. Later ones add the
    product of the change in single precision, at half the cost and with an error that shrinks with it.
    """

    def __init__(self, kernels: Kernels, single: Kernels | None, industries: Ints | None = None) -> None:
        self.kernels, self.single, self.industries = kernels, single, industries
        self.reset()

    def reset(self) -> None:
        self.last: tuple[Floats, Floats] | None = None

    def __call__(self, values: Floats) -> Floats:
        if self.single is None or self.last is None or not np.isfinite(self.last[1].sum()):
            result = reach(self.kernels, values, self.industries)
        else:
            result = self.last[1] + reach(self.single, values - self.last[0], self.industries)
        self.last = values, result
        return result


def in_single_precision(kernels: Kernels) -> Kernels | None:
    """The kernels for `RunningReach`, if there are enough regions for that to pay."""
    if kernels.matrices.shape[1] < MANY_REGIONS:
        return None
    return Kernels(kernels.matrices.astype(np.float32), kernels.of_industry)


def own_kernel(kernels: Kernels) -> Floats:
    """(R, I) each region's kernel with itself."""
    diagonals = np.diagonal(kernels.matrices, axis1=1, axis2=2)
    return np.ascontiguousarray(np.vstack([diagonals, np.ones(diagonals.shape[1])])[kernels.of_industry].T)


def balance(kernels: Kernels, supply: Floats, demand: Floats) -> Floats:
    """The seller factors under which the regions' demands buy exactly their supplies, column by column."""
    target, demand = shares(supply, axis=0), shares(demand, axis=0)
    present = (target > 0) & demand.any(axis=0)

    def update(logs: Floats) -> Floats:
        sellers = target * np.exp(logs.T)
        buyers = ratio(demand, reach(kernels, sellers))
        new = -np.log(np.where(present, reach(kernels, buyers), 1.0))
        # Only ratios matter, so the level is pinned.
        return np.where(present, new - (target * new).sum(axis=0), 0.0).T

    logs = np.zeros(supply.T.shape)
    for _ in range(PLAIN_STEPS):
        logs = update(logs)
    with np.errstate(all="ignore"):
        found = anderson.solve(update, logs, tolerance=BALANCE_TOLERANCE, max_steps=BALANCE_STEPS, depth=30)
    if not found.error <= BALANCE_TOLERANCE:
        industry, region = divmod(found.worst, len(supply))
        raise ModelError(f"Trade did not balance for industry {industry + 1} in region {region + 1}.")
    return target * np.exp(found.point.T)


@dataclass(frozen=True)
class Markets:
    """Each region's market for each industry, (R, I). Weights over `total` are shares of domestic supply."""

    sellers: Floats
    total: Floats
    own: Floats  # the weight of the region's own sellers
    own_extra: Floats  # the part of `own` that the kernel does not give
    domestic_price: Floats  # the mean relative price of the sellers

    @property
    def local_share(self) -> Floats:
        return ratio(self.own, self.total)


def sales(
    reach_sellers: Callable[[Floats], Floats], markets: Markets, domestic_demand: Floats
) -> tuple[Floats, Floats]:
    """Each region's sales to all regions, and the part of them that it sells to itself."""
    buyers = ratio(domestic_demand, markets.total)
    return markets.sellers * reach_sellers(buyers) + markets.own_extra * buyers, markets.own * buyers


def own_weight_for(local_share: Floats, others: Floats) -> Floats:
    """The weight that gives a region's sellers this share of its market."""
    share = np.clip(local_share, 0, LARGEST_LOCAL_SHARE)
    return others * share / (1 - share)


def mean_miles(kernels: Kernels, mile_kernels: Kernels, sellers: Floats, demand: Floats) -> Floats:
    """Each industry's mean distance shipped; `mile_kernels` hold kernel x miles."""
    bought = ratio(reach(mile_kernels, sellers), reach(kernels, sellers))
    return (shares(demand, axis=0) * bought).sum(axis=0)
