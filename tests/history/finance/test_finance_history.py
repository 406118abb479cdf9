"""Budgets in the past: as published, carried to the vintage, and shared among counties."""

import numpy as np
import polars as pl
import pytest

from tiebout.model.fiscal.elasticity import panel_elasticity
from tiebout.pipeline.evaluation.taxes.tables import TAX_BACKTEST, TAX_BACKTEST_SCORE
from tiebout.pipeline.history.finance import tables
from tiebout.pipeline.history.finance.drivers import over_fiscal_years
from tiebout.pipeline.history.finance.items import AT, ITEMS, TAX_CODES, divide
from tiebout.pipeline.history.tables import STATE_REGION
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.operations.sample.writers.finances import budgets
from tiebout.pipeline.reference import parameters

KEY = ["fips", "year", "government", "item"]
IS_TAX = pl.col("item").is_in(list(TAX_CODES))


def total(rows, *conditions, **where):
    found = rows.filter(*conditions, **where)
    assert found.height
    return found["amount"].sum()


def test_the_sample_comes_back_as_written_and_its_last_year_is_carried_closely(sample):
    rows = sample.get(tables.STATE_FINANCE).filter(fips="03000", government="local")
    truth = budgets(sample_economy())[0, :, 1] * 1e3
    published, carried = (rows.filter(year=year) for year in (2017, 2018))
    assert dict(published.select("item", "amount").rows()) == dict(zip(ITEMS, truth[-2], strict=True))
    assert set(carried["status"]) == {"carried"}
    np.testing.assert_allclose(
        carried["amount"], truth[-1][[AT[item] for item in carried["item"]]], rtol=0.08
    )
    assert total(carried) / total(published) == pytest.approx(truth[-1].sum() / truth[-2].sum(), abs=0.02)


def test_counties_add_up_to_their_state_and_say_that_they_are_estimates(sample):
    counties, states = sample.get(tables.COUNTY_FINANCE), sample.get(tables.STATE_FINANCE)
    sums = counties.with_columns(pl.col("fips").str.head(2) + "000").group_by(KEY).agg(pl.col("amount").sum())
    np.testing.assert_allclose(
        sums.sort(KEY)["amount"], states.filter(government="local").sort(KEY)["amount"]
    )
    assert set(counties["status"]) == {"estimated"}


def test_lines_add_up_to_items_and_aid_is_matched_between_the_levels():
    random = np.random.default_rng(1)
    budget = random.uniform(0, 100, (30, 2, len(ITEMS)))
    lines = divide(budget, random.random(30), random.uniform(0, 0.2, (30, 2)), parameters.values())
    sums = np.zeros(budget.shape)
    for (government, item, _), amount in lines.items():
        sums[:, government, AT[item]] += amount
        assert amount.min() > -1e-9
    np.testing.assert_allclose(sums, budget)
    for driver in ("children", "population"):
        np.testing.assert_allclose(lines[0, "aid_to_governments", driver], lines[1, "state_aid", driver])


def test_a_fiscal_year_takes_its_months_from_two_calendar_years():
    fiscal = over_fiscal_years(np.array([[0.0, 12.0]] * 4), ["UT", "NY", "TX", "MI"])
    np.testing.assert_allclose(fiscal[:, 1], [6, 3, 8, 9])


def test_the_estimator_finds_a_known_elasticity_through_changes_of_law():
    random = np.random.default_rng(2)
    base = np.cumsum(random.normal(0.03, 0.02, (50, 24)), axis=1)
    revenue = 1.3 * base + random.normal(0, 0.1, 24) + random.normal(0, 0.01, base.shape)
    revenue[np.argsort(base[:, 14] - base[:, 9])[-4:], 12:] -= 0.5  # the fastest growers cut their rates
    revenue = np.exp(revenue)
    revenue[:5] = 0
    found = panel_elasticity(revenue, np.exp(base))
    assert found.value == pytest.approx(1.3, abs=0.08)
    assert 0 < found.standard_error < 0.08
    assert panel_elasticity(revenue[:12], np.exp(base[:12])) is None


def test_the_backtests_rival_is_a_constant_share_of_fiscal_year_income(sample):
    income = dict(sample.get(STATE_REGION).filter(fips="03000").select("year", "personal_income").rows())
    where = {"fips": "03000", "government": "state", "item": "general_sales_tax"}
    history = sample.get(tables.STATE_FINANCE).filter(**where)
    row = sample.get(TAX_BACKTEST).filter(from_year=2012, year=2017, **where).row(0, named=True)
    growth = (income[2016] + income[2017]) / (income[2011] + income[2012])
    assert row["income_share"] == pytest.approx(total(history, year=2012) * growth)
    assert row["actual"] == total(history, year=2017)


def test_real_history_has_the_census_figures(recent):
    rows = recent.get(tables.STATE_FINANCE)
    utah = rows.filter(fips="49000", year=2018)
    assert total(utah, IS_TAX, government="state") == 9_365_101e3
    assert total(utah, government="local", item="property_tax") == 3_319_187e3
    assert total(utah, government="state", side="revenue") == 20_007_418e3
    assert total(utah, government="state", side="spending") == (15_517_257 + 4_100_562) * 1e3
    assert total(rows, IS_TAX, year=2018) == pytest.approx(1_773_444_405e3, abs=1e5)
    assert total(rows, IS_TAX, fips="49000", year=2024, government="state") == 13_437_832e3
    assert total(rows, fips="48000", item="individual_income_tax") == 0
    assert total(rows, fips="30000", item="general_sales_tax") == 0
    assert total(rows, fips="11000", government="state") == 0


def test_the_elasticities_in_use_are_those_of_the_real_panel(recent):
    rows = recent.get(tables.TAX_ELASTICITY).filter(basis="estimated")
    assert rows.height == 5
    assert ((rows["used"] - rows["estimate"]).abs() < rows["standard_error"] / 2).all()
    scores = recent.get(TAX_BACKTEST_SCORE).filter(year=2022, government="state")
    assert set(scores.select("from_year", "item").rows()) == {(y, t) for y in (2012, 2016) for t in TAX_CODES}


def test_without_the_survey_states_keep_their_own_taxes(real):
    rows = real.get(tables.STATE_FINANCE)
    assert total(rows, IS_TAX, fips="49000", government="state") == 9_414_073e3  # as first released
    assert set(rows.filter(government="local")["status"]) == {"assumed"}
    assert total(rows, fips="48000", item="individual_income_tax") == 0
    assert total(rows, fips="30000", item="general_sales_tax") == 0
