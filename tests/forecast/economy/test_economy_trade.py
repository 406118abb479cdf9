"""Gravity trade, commuting and multipliers against matrices written out in full."""

import numpy as np
import pytest

from tiebout.model.demography.raking import fit
from tiebout.model.economy import commuting, distances, trade
from tiebout.model.economy.inputs import Commuters, Kernels
from tiebout.model.economy.multipliers import StaticSystem, regional_multipliers
from tiebout.pipeline.reference import parameters


def full_kernel(kernels, industry):
    which = kernels.of_industry[industry]
    return kernels.matrices[which] if which >= 0 else np.ones(kernels.matrices.shape[1:])


@pytest.mark.parametrize("seed", range(4))
def test_factored_flows_equal_a_raked_matrix(seed):
    random = np.random.default_rng(seed)
    points = random.random((12, 2)) * 900
    miles = np.linalg.norm(points[:, None] - points, axis=2) + 10
    kernels = Kernels(np.stack([miles**-1, miles**-3]), np.array([0, 1, -1]))
    supply, demand = random.random((2, 12, 3))
    supply[:3] = 0
    demand *= supply.sum(axis=0) / demand.sum(axis=0)

    sellers = trade.balance(kernels, supply, demand)
    own = sellers * trade.own_kernel(kernels)
    markets = trade.Markets(sellers, trade.reach(kernels, sellers), own, 0 * own, 1 + 0 * own)
    sold, sold_at_home = trade.sales(trade.RunningReach(kernels, None), markets, demand)

    assert sold == pytest.approx(supply, rel=1e-8)
    for industry in range(3):
        margins = [((0,), supply[:, industry]), ((1,), demand[:, industry])]
        flows = fit(full_kernel(kernels, industry), margins, max_steps=200_000)
        assert sold_at_home[:, industry] == pytest.approx(np.diag(flows), rel=1e-6)


def test_miles_from_new_york_to_los_angeles():
    straight = parameters.values({"route_circuity": 1})
    miles = distances.county_miles(
        np.array([40.71, 34.05]), np.array([-74.01, -118.24]), np.array([9 * np.pi, 1e5]), straight
    )
    assert miles[0, 1] == pytest.approx(2445, abs=5)
    assert np.diag(miles) == pytest.approx([2, straight["longest_trip_within_county"]])


def test_pairs_are_averaged_by_weight():
    values = np.array([[1.0, 2, 10], [2, 1, 20], [10, 20, 5]])
    mean = distances.average_over_pairs(values, np.array([0, 0, 1]), np.array([3.0, 1, 7]))
    assert mean == pytest.approx(np.array([[(9 + 12 + 1) / 16, 12.5], [12.5, 5]]))


@pytest.mark.parametrize("seed", range(4))
def test_commuter_flows_net_to_the_residence_adjustment(seed):
    random = np.random.default_rng(seed)
    work, home = np.divmod(np.arange(36), 6)
    workers = random.uniform(5, 50, 36) + 900 * (work == home)
    base = random.uniform(500, 2000, 6)
    net = random.normal(0, 40, 6)
    unknown = np.full(6, np.nan)
    found = commuting.balance_flows(work, home, workers, base, net, (unknown, unknown))

    flows = np.zeros((6, 6))
    flows[found.work, found.home] = found.share * base[found.work]
    assert flows.min() >= 0
    assert flows.sum(axis=1) == pytest.approx(base)
    assert flows.sum(axis=0) - base + found.unplaced == pytest.approx(net)
    assert found.unplaced == pytest.approx(net.sum() * base / base.sum(), abs=1e-4)


def test_commuters_carry_their_home_mix_to_work():
    commuters = Commuters(np.array([0, 0, 1]), np.array([0, 1, 1]), np.array([0.8, 0.2, 1.0]), np.zeros(2))
    labor_force = np.array([[100.0, 100.0], [30.0, 10.0]])
    at_work = commuting.labor_force_at_work(
        commuters, np.array([0, 25.0, 0]), np.array([100.0, 50.0]), labor_force
    )
    assert at_work == pytest.approx(np.array([[115, 105], [15, 5]]))


def test_multipliers_equal_those_of_the_inverted_matrix(sample_states):
    inputs, nation = sample_states.model.inputs, sample_states.model.nation
    system = StaticSystem(inputs, nation)
    regions, industries = system.output.shape
    supplied = np.empty((regions, industries, regions))
    for i in range(industries):
        weights = inputs.seller_factors[:, i, None] * full_kernel(inputs.kernels, i)
        weights += np.diag(inputs.home.weight[:, i])
        supplied[:, i] = (1 - nation.import_share[0, i]) * weights / weights.sum(axis=0)
    firms = np.einsum("ris,ij,sj->risj", supplied, nation.coefficients[0], system.input_intensity)
    households = np.einsum(
        "rih,hi,sh,sj->risj", supplied, system.spent, system.homes.toarray(), system.take_home
    )

    def jobs_by_region(coefficients):
        size = regions * industries
        inverse = np.linalg.inv(np.eye(size) - coefficients.reshape(size, size)).reshape(firms.shape)
        return np.einsum("ri,rij->rj", system.per_output["jobs"], inverse[:, :, 0])

    type_1, type_2 = jobs_by_region(firms), jobs_by_region(firms + households)
    found = regional_multipliers(system, np.eye(regions)[0], "jobs")
    assert found["direct"] + found["indirect"] == pytest.approx(type_1[0], rel=1e-7)
    assert found["induced"] == pytest.approx(type_2[0] - type_1[0], rel=1e-6)
    assert found["spill_over_type_1"] == pytest.approx(type_1[1:].sum(axis=0), rel=1e-6)
    assert found["spill_over_type_2"] == pytest.approx(type_2[1:].sum(axis=0), rel=1e-6)
