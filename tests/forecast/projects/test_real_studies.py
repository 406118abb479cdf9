"""The common studies on real data."""

import numpy as np
import pytest
from example_files import example_from_2020
from project_lab import ProjectLab

from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX

GRAND, TOOELE, UTAH_COUNTY, UTAH = "49019", "49045", "49049", "49000"


@pytest.fixture(scope="module")
def utah(real):
    """The mirror of 2018 has no detail tables."""
    return ProjectLab(real, 2023, area="UT")


@pytest.fixture(scope="module")
def states(recent):
    return ProjectLab(recent, 2027)


def test_moabs_lodging_is_produced_in_grand_county(utah):
    solved = utah.solve(
        {"kind": "visitors", "region": "Grand County, UT", "industry": "lodging", "spending": 50e6}
    )
    assert solved.part("output", effect="direct", region=GRAND, year=2020) == pytest.approx(50e6)
    assert solved.industry("output", GRAND, "721", 2020) == pytest.approx(50e6, rel=0.05)
    assert 300 < solved.industry("jobs", GRAND, "721", 2020) < 700


def test_the_battery_plant_without_the_detail_tables(utah):
    battery = example_from_2020("battery")
    solved = utah.solve(battery)
    assert 4000 < solved.industry("jobs", TOOELE, "23", 2021) < 8000
    assert solved.industry("jobs", TOOELE, "335", 2023) == pytest.approx(1500, abs=5)
    wage = solved.industry("wages", TOOELE, "335", 2023) / 1500 / utah.model.nation.consumer_price[5]
    assert wage == pytest.approx(70000, rel=0.005)
    assert all("uses its model industry" in row["assumed"] for row in utah.assumed(battery))
    solved.assert_adds_up()


@pytest.mark.parametrize("name", ["coal", "contribution", "datacenter", "visitors"])
def test_an_example_adds_up(utah, name):
    utah.solve(example_from_2020(name)).assert_adds_up()


def test_a_hundred_dollars_of_clothing(states):
    clothing = {"kind": "visitors", "region": "UT", "industry": "clothing", "spending": {2027: 100e4}}
    [piece] = states.resolve(clothing).plans.pieces[2027]
    retail, goods = piece.activity.sales.sum(), piece.activity.goods
    # BEA's 2017 bridge gives clothing's retailers half of its price, and nine tenths of it is imported.
    assert retail == pytest.approx(50e4, rel=0.1)
    assert goods.imported.sum() > 8 * goods.domestic[0, INDUSTRY_INDEX["315AL"]]
    kept = states.solve(clothing).part("output", effect="direct", region=UTAH)
    assert retail < kept < retail + goods.domestic.sum() < 75e4


def test_imported_servers_make_few_jobs(states):
    servers = {
        "kind": "equipment",
        "region": "UT",
        "industry": "servers",
        "spending": {2027: 2e9},
        "imported": 1,
    }
    assert 200 < states.solve(servers).total("jobs", region=UTAH, year=2027) < 3500
    assert states.solve({**servers, "through_dealers": False}).total("jobs", region=UTAH, year=2027) < 300


def test_a_project_can_be_in_every_detailed_industry(states):
    codes = [code for code in states.detail.codes if code not in ("4200ID", "531HSO")]
    rows = states.rows(
        *({"name": code, "region": "UT", "industry": code, "jobs": 10, "to": 2025} for code in codes)
    )
    assert rows.height == 400
    wages = (rows["wages"] / rows["jobs"]).to_numpy()
    assert wages.min() > 1000 and wages.max() < 400e3
    assert np.mean((rows["wages"] < rows["value_added"]).to_numpy()) > 0.97
