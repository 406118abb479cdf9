"""Every fixed point finds its answer whatever the rounding, or says where it did not."""

import numpy as np
import pytest

from tiebout.model.economy import trade
from tiebout.model.economy.inputs import Kernels
from tiebout.model.errors import ModelError
from tiebout.model.solving import anderson


def far_clusters(random, regions=24):
    """Towns in clusters so far apart that trade nearly falls into blocks, with sizes of many magnitudes."""
    points = random.random((regions, 2)) * 40 + 2500 * random.random((4, 2))[np.arange(regions) % 4]
    miles = np.linalg.norm(points[:, None] - points, axis=2)
    kernels = Kernels(np.stack([(1 + miles / 10) ** -decay for decay in (1.0, 3.2, 5.0)]), np.arange(3))
    demand = random.lognormal(0, 3, (regions, 3))
    supply = demand * random.lognormal(0, 0.3, demand.shape) * (random.random(demand.shape) > 0.15)
    return kernels, supply * demand.sum(axis=0) / supply.sum(axis=0), demand


@pytest.mark.parametrize(("seed", "many"), [*((seed, 500) for seed in range(8)), (0, 1), (1, 1)])
def test_trade_balances_the_same_under_rounding_noise(seed, many, monkeypatch):
    monkeypatch.setattr(trade, "MANY_REGIONS", many)
    random = np.random.default_rng(seed)
    kernels, supply, demand = far_clusters(random)
    at_home = []
    for _ in range(3):
        noisy = [each * (1 + 1e-15 * random.normal(size=each.shape)) for each in (supply, demand)]
        sellers = trade.balance(kernels, *noisy)
        buyers = demand / trade.reach(kernels, sellers)
        assert sellers * trade.reach(kernels, buyers) == pytest.approx(supply, rel=1e-9)
        at_home.append(sellers * trade.own_kernel(kernels) * buyers)
    assert at_home[1] == pytest.approx(at_home[0], rel=1e-6)


def test_trade_that_cannot_balance_names_the_place_and_the_industry():
    islands = Kernels(np.eye(2)[None], np.zeros(1, int))
    with pytest.raises(ModelError, match="industry 332 in region 15000"):
        trade.balance(
            islands, np.array([[9.0], [1.0]]), np.array([[5.0], [5.0]]), ("06000", "15000"), ("332",)
        )


@pytest.mark.parametrize("seed", range(6))
def test_acceleration_recovers_where_the_map_is_flat_or_undefined(seed):
    """Far from the answer the residual hardly changes, so extrapolation jumps out of the map's domain."""
    answer = np.random.default_rng(seed).uniform(3, 9, 6)

    def update(x):
        return np.where(np.abs(x) < 30, x - np.tanh(2 * (x - answer)), np.nan)

    found = anderson.solve(update, np.zeros(6), tolerance=1e-10, max_steps=300, depth=30)
    assert found.point == pytest.approx(answer)
