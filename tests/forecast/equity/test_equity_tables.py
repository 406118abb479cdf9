"""The equity tables, on the sample economy and on real agency files."""

import polars as pl
import pytest
from example_files import example_from_2020

from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.forecast import tables as forecast
from tiebout.pipeline.forecast.equity import tables as equity
from tiebout.pipeline.forecast.scenarios.stored import store_scenario
from tiebout.pipeline.history.structural import tables as structure
from tiebout.pipeline.operations.sample.scenario import sample_scenario

KEY = ["region", "year"]
BREAKDOWNS = (
    equity.INDUSTRY_QUINTILE,
    equity.OCCUPATION_QUINTILE,
    equity.RACE_GENDER,
    equity.EDUCATION_LEVEL,
    equity.DEGREE,
)


def simulated(built, scenario):
    store_scenario(built.home, Partition(2018), scenario)
    return built.reader(*equity.INDICATORS, scenario=scenario.name)


def example(real, name):
    return simulated(real, example_from_2020(name))


def assert_breakdowns_add_up(reader, tables):
    totals = reader.read(forecast.FORECAST_REGION).sort(KEY)
    changes = reader.read(forecast.IMPACT).sort(KEY)
    for table in tables:
        summed = reader.read(table).group_by(KEY).agg(pl.col(pl.Float64).sum()).sort(KEY)
        for column in {"jobs", "compensation", "labor_force"} & set(summed.columns):
            assert summed[column].to_numpy() == pytest.approx(totals[column].to_numpy(), rel=1e-9), table.name
        assert summed["jobs_change"].to_numpy() == pytest.approx(changes["jobs"].to_numpy(), abs=1e-4), (
            table.name
        )


def test_breakdowns_add_to_their_totals_on_the_sample(sample):
    reader = simulated(sample, sample_scenario())
    assert_breakdowns_add_up(reader, BREAKDOWNS[:3])
    income = reader.read(equity.INCOME).filter(region="03000", year=2020).row(0, named=True)
    assert income["unemployment_rate_change"] < 0 < income["real_disposable_income_per_head_change"]


def test_a_baseline_has_levels_and_no_changes(sample):
    gini = sample.get(equity.INEQUALITY)
    assert gini["gini"].is_between(0.05, 0.5).all()
    assert gini["gini_change"].is_null().all()


def test_breakdowns_add_to_their_totals_on_real_files(real):
    assert_breakdowns_add_up(example(real, "metal-plant"), BREAKDOWNS)


def test_education_is_occupations_times_their_attainment(real):
    where = {"region": "49000", "year": 2030}
    jobs = real.get(forecast.FORECAST_OCCUPATION).filter(**where)
    attained = real.get(structure.OCCUPATION_EDUCATION).filter(education="master")
    expected = jobs.join(attained, on="occupation").select(pl.col("jobs").dot("share")).item()
    assert real.get(equity.EDUCATION_LEVEL).filter(**where, education="master")[
        "jobs"
    ].item() == pytest.approx(expected)


def test_the_nation_s_jobs_resemble_its_workers(real):
    """The ACS of 2018 has 47.6% women, and 62.2% non-Hispanic Whites, among civilian workers."""
    jobs = real.get(equity.RACE_GENDER).filter(year=2018)
    assert jobs.filter(sex="female")["jobs"].sum() / jobs["jobs"].sum() == pytest.approx(0.476, abs=0.02)
    assert jobs.filter(race="white")["jobs"].sum() / jobs["jobs"].sum() == pytest.approx(0.622, abs=0.02)


def test_dearer_energy_costs_the_lowest_incomes_most(real):
    prices = example(real, "energy-price-rise").read(equity.PRICES).filter(region="18000", year=2020)
    for _, groups in prices.group_by("grouping"):
        rises = groups.sort("income_group")["price_index_percent"]
        assert rises[:2].min() > 1.2 * rises[-1] > 0


def test_a_hospital_and_a_metal_plant_hire_different_people(real):
    def share(name, table, **group):
        added = example(real, name).read(table).filter(region="49000", year=2020)
        return added.filter(**group)["jobs_change"].sum() / added["jobs_change"].sum()

    for table, group in (
        (equity.RACE_GENDER, {"sex": "female"}),
        (equity.DEGREE, {"degree": "bachelor_or_more"}),
    ):
        assert share("hospital-expansion", table, **group) > share("metal-plant", table, **group) + 0.08
