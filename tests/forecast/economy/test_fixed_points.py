"""Every fixed point finds its answer whatever the rounding, or says where it did not."""

from dataclasses import replace

import numpy as np
import pytest

from tiebout.model.demography.raking import fit
from tiebout.model.economy import trade
from tiebout.model.economy.inputs import Kernels
from tiebout.model.economy.simulation import Solution
from tiebout.model.errors import ModelError
from tiebout.model.solving import anderson
from tiebout.pipeline.reference import parameters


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


def test_a_memory_shortens_the_solve_of_a_similar_map():
    random, memory, steps = np.random.default_rng(0), anderson.Memory(30), []
    matrix, constant = np.diag(np.linspace(0.1, 0.9, 12)), random.random(12)
    for drift in (1, 1.001):
        found = anderson.solve(
            lambda x, drift=drift: drift * (matrix @ x + constant),
            np.zeros(12),
            tolerance=1e-6,
            max_steps=99,
            memory=memory,
        )
        assert found.point == pytest.approx(np.linalg.solve(np.eye(12) / drift - matrix, constant), rel=1e-4)
        steps.append(found.steps)
    assert steps[1] < steps[0]


def test_raking_finishes_a_table_that_nearly_falls_into_blocks():
    seed, rows, columns = np.array([[1, 1e-9], [1e-9, 1]]), np.array([5.0, 5.0]), np.array([5.001, 4.999])
    table = fit(seed, [((0,), rows), ((1,), columns)], max_steps=50)
    assert table == pytest.approx(np.array([[5, 0], [0.001, 4.999]]), abs=1e-8)


def test_a_years_solve_is_the_same_under_rounding_noise(sample_states):
    model, expected = sample_states.model, sample_states.baseline[2020].industry["jobs"]
    for seed in range(3):
        noise = 1 + 1e-13 * np.random.default_rng(seed).normal(size=expected.shape)
        noisy = replace(
            model, inputs=replace(model.inputs, seller_factors=model.inputs.seller_factors * noise)
        )
        *_, last = noisy.baseline(parameters.values(), 2020, Solution())
        assert last.industry["jobs"] == pytest.approx(expected, rel=1e-5)
