import numpy as np
import polars as pl
import pytest

from tiebout.model.arrays import ratio
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.structural import spending
from tiebout.pipeline.history.structural import tables as structure
from tiebout.pipeline.history.structural.staffing import surveyed_staffing
from tiebout.pipeline.history.structural.technology import labor_share
from tiebout.pipeline.history.tables import STATE_REGION
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX
from tiebout.pipeline.reference.classifications.occupations import OCCUPATION_INDEX
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.bls.oews import read_oews


@pytest.fixture(params=["sample", pytest.param("real", marks=pytest.mark.real)])
def built(request):
    return request.getfixturevalue(request.param)


def by_key(frame, column):
    return dict(frame.select(pl.first(), column).iter_rows())


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (structure.STATE_CONSUMPTION, ["category"]),
        (structure.SPENDING_BY_INCOME, ["grouping", "group"]),
        (structure.OCCUPATION_EDUCATION, ["occupation"]),
    ],
)
def test_shares_add_to_one(built, table, keys):
    sums = built.get(table).group_by(keys).agg(pl.col("share").sum())
    assert sums.height >= 13
    np.testing.assert_allclose(sums["share"], 1)


def test_kinds_of_capital_and_staffing_add_to_one(built):
    kinds = built.get(structure.TECHNOLOGY).select(pl.col("^.*_share$").exclude("labor_share"))
    np.testing.assert_allclose(kinds.sum_horizontal(), 1)
    staffing = built.get(structure.OCCUPATIONS).staffing
    assert staffing.shape == (101, 66, 96) and (staffing.sum(axis=1) > 0).all()
    np.testing.assert_allclose(staffing.sum(axis=2), 1)
    np.testing.assert_array_equal(staffing[:, :, -1].nonzero()[1], INDUSTRY_INDEX["GFGD"])


def test_history_stops_at_the_vintage(built):
    prices = built.get(structure.STATE_PRICE_HISTORY)
    assert prices["year"].max() == 2018
    assert prices.filter(year=2018).null_count().sum_horizontal().item() == 0


def test_proprietors_labor_is_valued_at_no_more_than_employees_pay():
    totals = {"jobs": 12.0, "wage_salary_jobs": 10.0, "compensation": 500.0, "value_added": 1000.0}
    found = labor_share(pl.DataFrame({"earnings": [450.0, 550, 900]} | totals))
    np.testing.assert_allclose(found, [0.5, 0.55, 0.6])


def test_state_costs_show_well_known_differences(real):
    costs = real.get(structure.STATE_COSTS)
    corporate, rates = by_key(costs, "corporate_tax_rate"), by_key(costs, "property_tax_rate")
    assert {fips for fips, rate in corporate.items() if rate == 0} == {"32000", "48000", "53000", "56000"}
    assert rates["34000"] > 3 * rates["01000"]  # New Jersey and Alabama
    assert costs.sort("electricity_industrial")["fips"].gather([0, -1]).to_list() == ["53000", "15000"]
    assert by_key(costs, "price_parity")["49000"] == pytest.approx(0.95977)


def test_occupations_are_found_where_they_work(real):
    occupations = real.get(structure.OCCUPATIONS)
    largest = {"622": "29-1000", "722": "35-3000", "484": "53-3000", "GSL": "25-2000", "511": "15-1200"}
    for industry, occupation in largest.items():
        assert occupations.staffing[0, INDUSTRY_INDEX[industry]].argmax() == OCCUPATION_INDEX[occupation]
    share = occupations.staffing[:, INDUSTRY_INDEX["54"]]
    change = ratio(share[15], share[0])
    assert change[OCCUPATION_INDEX["15-2000"]] > 1.1 > 0.95 > change[OCCUPATION_INDEX["43-9000"]]


def test_staffing_by_sector_stands_in_for_three_digits(real_mirror):
    def staffing(name):
        file = RawFile(name, real_mirror / "bls" / "oews" / name)
        return surveyed_staffing({file: read_oews(file)})[INDUSTRY_INDEX["23"]]

    np.testing.assert_allclose(
        staffing("natsector_M2024_dl.xlsx"), staffing("nat3d_M2025_dl.xlsx"), atol=0.02
    )


def test_state_consumption_adds_to_the_nation_and_the_survey_can_stand_in(real):
    history = real.get(structure.STATE_CONSUMPTION_HISTORY)
    assert history.filter(year=2018)["spending"].sum() == pytest.approx(13_905e9, rel=0.005)
    files = {source: Supplier(real.home, real.mirror).files(source, 2018) for source in spending.SOURCES}
    context = Context(real.home, Partition(2018), set(), files)
    for shares in (
        real.get(structure.STATE_CONSUMPTION),
        spending.state_shares(context, history.clear(), real.get(STATE_REGION)),
    ):
        maine = by_key(shares.filter(fips="23000").select("category", "share"), "share")
        assert maine["fuel_oil"] > 2 * maine["food"]


def test_home_energy_weighs_most_in_the_lowest_incomes(real):
    budgets = real.get(structure.SPENDING_BY_INCOME).filter(
        grouping="quintile", category="household_operation"
    )
    assert budgets.sort("group")["home_energy_share"].is_sorted(descending=True)
