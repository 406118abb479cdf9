"""Gravity trade: a flow is seller factor x distance kernel x buyer factor, and is never stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio, shares
from tiebout.model.economy.inputs import Kernels
from tiebout.model.errors import ModelError
from tiebout.model.solving import anderson, scaling

BALANCE_TOLERANCE = 1e-10
PLAIN_STEPS, ROUNDS, ROUND_STEPS = 30, 30, 60
LARGEST_LOCAL_SHARE = 0.999
MANY_REGIONS = 500
STRIP = 12


def reach(kernels: Kernels, values: Floats, industries: Ints | None = None) -> Floats:
    """Each column times its industry's kernel. Columns are the industries in order, unless named."""
    kernel_of = kernels.of_industry if industries is None else kernels.of_industry[industries]
    result = np.empty(values.shape)
    for kernel in set(kernel_of.tolist()):
        chosen = np.flatnonzero(kernel_of == kernel)
        block = values.take(chosen, axis=1).astype(kernels.matrices.dtype, copy=False)
        result[:, chosen] = block.sum(axis=0) if kernel < 0 else _product(kernels.matrices[kernel], block)
    return result


def _product(matrix: Floats, columns: Floats) -> Floats:
    """By strips if the matrix is large, which spares BLAS a copy that costs half as much as the product."""
    if len(matrix) < MANY_REGIONS:
        return matrix @ columns
    whole = len(matrix) // STRIP * STRIP
    strips = matrix[:whole].reshape(-1, STRIP, len(matrix)) @ columns
    return np.vstack([strips.reshape(whole, columns.shape[1]), matrix[whole:] @ columns])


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


def balance(
    kernels: Kernels,
    supply: Floats,
    demand: Floats,
    regions: Sequence[str] = (),
    industries: Sequence[str] = (),
) -> Floats:
    """The seller factors under which the regions' demands buy exactly their supplies, column by column.

    The names are for the error, which otherwise counts from one.
    """
    target, demand = shares(supply, axis=0), shares(demand, axis=0)
    sellers = _accelerated(kernels, target, demand) if len(supply) >= MANY_REGIONS else target.copy()
    off = np.abs(ratio(sellers * reach(kernels, ratio(demand, reach(kernels, sellers))), target, 1.0) - 1)
    for industry in np.flatnonzero(~(off.max(axis=0) <= BALANCE_TOLERANCE) & demand.any(axis=0)).tolist():
        kernel = kernels.matrices[kernels.of_industry[industry]]
        margins = target[:, industry], demand[:, industry]
        found = scaling.row_factors(kernel, *margins, BALANCE_TOLERANCE, sellers[:, industry])
        if not found.error <= BALANCE_TOLERANCE:
            raise ModelError(
                f"Trade did not balance for industry {industries[industry] if industries else industry + 1} "
                f"in region {regions[found.worst] if regions else found.worst + 1}: "
                f"its sales are off by {found.error:.1e} of its supply."
            )
        sellers[:, industry] = found.point
    return sellers


def _accelerated(kernels: Kernels, target: Floats, demand: Floats) -> Floats:
    """Alternate scaling with acceleration, which for many regions is far cheaper than Newton's method."""
    logs, unsettled = np.zeros(target.T.shape), np.flatnonzero(demand.any(axis=0))

    def update(logs: Floats) -> Floats:
        wanted = target[:, unsettled]
        buyers = ratio(demand[:, unsettled], reach(kernels, wanted * np.exp(logs.T), unsettled))
        new = -np.log(np.where(wanted > 0, reach(kernels, buyers, unsettled), 1.0))
        # Only ratios matter, so the level is pinned.
        return np.where(wanted > 0, new - (wanted * new).sum(axis=0), 0.0).T

    for _ in range(PLAIN_STEPS):
        logs[unsettled] = update(logs[unsettled])
    with np.errstate(all="ignore"):
        for _ in range(ROUNDS):
            point = anderson.solve(
                update, logs[unsettled], tolerance=0, max_steps=ROUND_STEPS, depth=30
            ).point
            off = np.abs(update(point) - point).max(axis=1)
            logs[unsettled[np.isfinite(off)]] = point[np.isfinite(off)]
            unsettled = unsettled[off > BALANCE_TOLERANCE / 2]
            if not len(unsettled):
                break
    return target * np.exp(logs.T)


@dataclass(frozen=True)
class Markets:
    """Each region's market for each industry, (R, I). Weights over `total` are shares of domestic supply."""

    sellers: Floats
    total: Floats
    own: Floats  # the weight of the region's own sellers
    own_extra: Floats  # the part of `own` that the kernel does not give
    domestic_price: Floats  # the mean relative price of the sellers
    pool: Floats | None = None  # each region's share of the demand that these weights leave unmet

    @property
    def local_share(self) -> Floats:
        return ratio(self.own, self.total)


def sales(
    reach_sellers: Callable[[Floats], Floats], markets: Markets, domestic_demand: Floats
) -> tuple[Floats, Floats]:
    """Each region's sales to all regions, and the part of them that it sells to itself."""
    buyers = ratio(domestic_demand, markets.total)
    sold = markets.sellers * reach_sellers(buyers) + markets.own_extra * buyers
    if markets.pool is not None:
        sold += markets.pool * (domestic_demand.sum(axis=0) - sold.sum(axis=0))
    return sold, markets.own * buyers


def own_weight_for(local_share: Floats, others: Floats) -> Floats:
    """The weight that gives a region's sellers this share of its market."""
    share = np.clip(local_share, 0, LARGEST_LOCAL_SHARE)
    return others * share / (1 - share)


def mean_miles(kernels: Kernels, mile_kernels: Kernels, sellers: Floats, demand: Floats) -> Floats:
    """Each industry's mean distance shipped; `mile_kernels` hold kernel x miles."""
    bought = ratio(reach(mile_kernels, sellers), reach(kernels, sellers))
    return (shares(demand, axis=0) * bought).sum(axis=0)
