"""The own-region term, costs that act on shares, and the estimates behind them."""

import numpy as np
import pytest

from tiebout.model.economy import distances, local_supply, shares, trade
from tiebout.model.economy.added_sales import place_added_sales
from tiebout.model.economy.inputs import Kernels
from tiebout.model.economy.multipliers import LocationQuotients, StaticSystem, regional_multipliers
from tiebout.model.evaluation import tradability
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX

ALDER = "03000"


def test_home_sales_and_gravity_by_hand():
    """Half of the demands of 60 and 40 stay at home. With no distance, the other 50 mix in proportion."""
    flat = Kernels(np.ones((1, 2, 2)), np.zeros(1, int))
    supply, demand = np.array([[70.0], [30.0]]), np.array([[60.0], [40.0]])
    sellers, home = local_supply.calibrate(flat, supply, demand, np.array([0.5]))
    at_home = demand * (sellers + home.weight) / (sellers.sum() + home.weight)
    assert at_home[:, 0] == pytest.approx([30 + 30 * 0.8, 20 + 20 * 0.2])
    assert home.outside_sales[:, 0] == pytest.approx([16 / 22, 6 / 22])


def test_a_region_sells_at_home_no_more_than_it_makes():
    assert local_supply.home_sales(np.array([10.0]), np.array([100.0]), np.array([0.9])) == pytest.approx(9.9)


def test_distance_within_a_county_follows_its_people():
    values = parameters.values({"route_circuity": 1, "settled_density": 1000})
    land, people = np.array([7000, 9 * np.pi]), np.array([36_000 * np.pi, 1e6])
    miles = distances.county_miles(np.array([40.0, 41]), np.array([-112.0, -112]), land, values, people)
    assert np.diag(miles) == pytest.approx([4, 2])


def test_a_cost_moves_a_large_home_share_by_its_whole_elasticity():
    share = np.full(3, 0.8)
    moved = shares.moved_home_share(share, np.array([0.9, 1.001, 50]))
    assert moved == pytest.approx([0.72, 0.8008, 0.9], rel=1e-6)


def test_a_dearer_industry_loses_its_home_market_at_the_published_elasticity(sample_states):
    lab, at = sample_states, (sample_states.at(ALDER), INDUSTRY_INDEX["722"])
    change = {"variable": "production_cost", "regions": ALDER, "industries": "722", "percent": 2}
    scenario, baseline = lab.run(change, until=2019)[2019], lab.baseline[2019]

    def home_share(result):
        price = result.industry["relative_cost"][at]
        home = result.trade["from_region"][at] / price
        return home / (home + result.trade["from_other_regions"][at])

    output = baseline.industry["output"]
    against_others = 1 - output[at] / output[:, at[1]].sum()
    assert home_share(baseline) > 0.8
    fall = home_share(scenario) / home_share(baseline) - 1
    assert fall == pytest.approx(-0.563 * 0.2 * 0.02 * against_others, rel=0.2)


@pytest.mark.parametrize("name", ["trade_decay_scale", "home_share_scale"])
def test_more_local_trade_raises_multipliers_and_still_balances(sample_states, name):
    model = sample_states.model
    usual, local = (StaticSystem(model.inputs, model.nation, parameters.values({name: x})) for x in (1, 1.3))
    inside = np.eye(len(usual.output))[0]
    assert (
        regional_multipliers(local, inside, "output")["induced"]
        >= regional_multipliers(usual, inside, "output")["induced"]
    ).all()
    assert local.buyers[0].sum() != usual.buyers[0].sum()
    supply, demand = local_supply.vintage_markets(
        model.inputs.accounts, model.inputs.industries, model.nation
    )
    buyers = demand * local.buyers / local.domestic
    sold = local.sellers * trade.reach(local.kernels, buyers) + local.home_weight * buyers
    assert sold[:, :63] == pytest.approx(supply[:, :63], rel=1e-6)


def test_location_quotients_equal_the_inverse_of_the_regionalized_table(sample_states):
    inputs, nation = sample_states.model.inputs, sample_states.model.nation
    inside = np.eye(len(inputs.regions))[1]
    system = LocationQuotients(inputs, nation, inside)
    size = np.maximum(inputs.accounts.earnings, inputs.accounts.compensation)
    quotients = size[1] / size[1].sum() / (size.sum(axis=0) / size.sum())
    table = nation.coefficients[0] + np.outer(system.spent[1] * system.staying, system.take_home[1])
    regional = (np.minimum(quotients, 1) * (1 - nation.import_share[0]))[:, None] * table
    found = regional_multipliers(system, inside, "output")
    total = found["direct"] + found["indirect"] + found["induced"]
    assert total == pytest.approx(np.linalg.inv(np.eye(len(table)) - regional).sum(axis=0), rel=1e-7)


@pytest.mark.parametrize(
    ("added", "sold"),
    [(40, [50, 60, 20]), (-20, [50, 15, 5]), (-70, [20, 0, 0])],
    ids=["opens", "shrinks", "closes"],
)
def test_added_sales_go_to_the_usual_customers(added, sold):
    names = ("from_region", "to_other_regions", "to_abroad", "from_other_regions")
    flows = dict(
        zip(names, np.array([[50.0, 9], [30, 15], [10 + added, 5], [15, 30]])[..., None], strict=True)
    )
    region = {name: np.zeros(2) for name in ("exports", "imports", "other_demand")}
    place_added_sales(flows, region, np.array([[10.0], [5]]))
    assert [flows[name][0, 0] for name in names[:3]] == pytest.approx(sold)
    assert flows["from_other_regions"][:, 0] == pytest.approx([15, sold[1]])
    assert region["other_demand"] + region["exports"] - region["imports"] == pytest.approx([0, 0])


def test_the_home_share_is_the_floor_of_supply_over_demand():
    random = np.random.default_rng(0)
    demand = random.dirichlet(np.ones(400) * 5)[:, None]
    traded = demand * random.lognormal(0, 2.5, demand.shape)
    supply = 0.6 * demand + 0.4 * traded / traded.sum()
    assert tradability.home_shares(supply, demand, 0.05) == pytest.approx([0.6], abs=0.01)


def test_excess_supply_gives_back_the_decay_that_made_it():
    random, decays = np.random.default_rng(1), (1.0, 1.8, 2.4, 3.2)
    points, size = random.random((150, 2)) * 2000, random.dirichlet(np.ones(150) * 3)
    distance = 1 + (np.linalg.norm(points[:, None] - points, axis=2) + 20) / 10
    sellers = size[:, None] * random.lognormal(0, 1, (150, 12))
    kernel = distance**-2.4
    supply = sellers * (kernel @ (size[:, None] / (kernel @ sellers)))
    observed = tradability.excess_supply(supply, size[:, None]).mean(keepdims=True)
    expected = [tradability.expected_excess_supply(distance**-d, size, size[:, None], 0, 1) for d in decays]
    assert tradability.matching_decays(decays, np.array(expected), observed) == pytest.approx([2.4], abs=0.1)
