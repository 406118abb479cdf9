import runpy
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from national_identities import assert_identities

from tiebout.model.national.forecast import national_path
from tiebout.model.national.overlay import levels
from tiebout.model.national.path import CONSUMPTION, INCOME_TOTALS
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.history.national.evidence import SOURCES, gather
from tiebout.pipeline.history.national.tables import NATIONAL_PATH, NATIONAL_TOTALS
from tiebout.pipeline.history.population.tables import NATIONAL_PEOPLE
from tiebout.pipeline.history.tables import STATE_INDUSTRY, STATE_REGION
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES, INDUSTRY_INDEX
from tiebout.pipeline.sources.acquisition.archive import Supplier

MEASURES = ("jobs", "wages", "compensation", "earnings", "value_added")


@pytest.fixture(params=["sample", pytest.param("real", marks=pytest.mark.real)])
def built(request):
    return request.getfixturevalue(request.param)


def rebuilt(built, vintage=2018, without=lambda source: False):
    """The path from the history of 2018 cut at a vintage, with some sources taken away."""
    supplier = Supplier(built.home, built.mirror)
    files = {source: [] if without(source) else supplier.files(source, 2018) for source in SOURCES}
    context = Context(built.home, Partition(vintage), set(), files)
    history = [built.get(table).filter(pl.col("year") <= vintage) for table in (STATE_INDUSTRY, STATE_REGION)]
    values = parameters.values()
    return national_path(gather(context, *history, built.get(NATIONAL_PEOPLE), values), values)


def test_identities_hold_for_a_century(built):
    path = built.get(NATIONAL_PATH)
    assert path.years.tolist() == list(range(2018, 2119))
    assert_identities(path)


def test_the_vintage_year_is_the_sum_of_the_states(built):
    path = built.get(NATIONAL_PATH)
    states = built.get(STATE_INDUSTRY).filter(year=2018)
    for name in MEASURES:
        sums = dict(states.group_by("industry").agg(pl.col(name).sum()).iter_rows())
        np.testing.assert_allclose(
            getattr(path, name)[0], [sums[code] for code in INDUSTRY_CODES], rtol=1e-12
        )
    region = built.get(STATE_REGION).filter(year=2018)
    for name in INCOME_TOTALS:
        assert path.income[name][0] == pytest.approx(region[name].sum(), rel=1e-12, abs=1)
    assert levels(path)["personal_income"][0] == pytest.approx(region["personal_income"].sum())


def test_after_the_outlook_jobs_follow_the_labor_force_and_shares_of_income_hold(built):
    path, people = built.get(NATIONAL_PATH), built.get(NATIONAL_PEOPLE)
    labor_force = people.filter(pl.col("year").is_between(2040, 2118)).sort("year")["labor_force"].to_numpy()
    per_worker = path.jobs[22:].sum(axis=1) / labor_force
    np.testing.assert_allclose(per_worker, per_worker[0])
    np.testing.assert_allclose(*(path.compensation / path.value_added)[[22, -1]], rtol=0.02)
    relative_price = path.price[-1] / path.consumer_price[-1]
    assert relative_price.min() > 0.5 and relative_price.max() < 2


def test_an_earlier_vintage_reaches_the_actual_nation_of_2018(built):
    old, new = rebuilt(built, 2010), built.get(NATIONAL_PATH)
    assert_identities(old)
    for name in MEASURES[:-1]:
        np.testing.assert_allclose(getattr(old, name)[8], getattr(new, name)[0], rtol=1e-4)
    assert old.value_added[8].sum() == pytest.approx(new.value_added[0].sum(), rel=1e-3)
    assert levels(old)["personal_income"][8] == pytest.approx(levels(new)["personal_income"][0])


def test_without_any_optional_source_the_path_is_still_plausible(real):
    bare, full = rebuilt(real, without=lambda source: source.default), real.get(NATIONAL_PATH)
    assert_identities(bare)
    for name in ("jobs", "value_added"):
        assert getattr(bare, name)[42].sum() == pytest.approx(getattr(full, name)[42].sum(), rel=0.1)
    np.testing.assert_allclose(bare.capital, full.capital, rtol=0.1)


def test_totals_agree_with_published_figures(real):
    totals = {row["year"]: row for row in real.get(NATIONAL_TOTALS).iter_rows(named=True)}
    first = totals[2018]
    assert first["jobs"] == pytest.approx(200_746_000, abs=0.5)
    # The national accounts of 2018, in another release and with federal activity overseas.
    assert first["real_consumption"] == pytest.approx(13_934e9, rel=0.01)
    assert first["real_investment"] == pytest.approx(3_725e9, rel=0.01)
    assert first["real_exports"] - first["real_imports"] == pytest.approx(-593e9, rel=0.03)
    # CBO's February 2026 outlook.
    assert totals[2030]["real_gdp"] / first["real_gdp"] == pytest.approx(26_199 / 20_194, rel=0.02)
    assert totals[2030]["gdp"] / first["gdp"] == pytest.approx(37_743 / 20_657, rel=0.02)
    assert totals[2020]["jobs"] < totals[2019]["jobs"] * 0.97


def test_the_bridge_sends_spending_to_the_expected_industries(real):
    consumption = real.get(NATIONAL_PATH).consumption
    largest = dict(
        zip(CONSUMPTION, np.array(INDUSTRY_CODES)[consumption.bridge[0].argmax(axis=0)], strict=True)
    )
    assert (largest["gasoline"], largest["housing"], largest["health"]) == ("324", "531", "621")
    vehicles = consumption.bridge[0, :, CONSUMPTION.index("vehicles")]
    assert vehicles[INDUSTRY_INDEX["441"]] > 0.3 > 0.01 > vehicles[INDUSTRY_INDEX["445"]]
    # NIPA table 2.4.5: clothing and footwear.
    assert consumption.totals[0, CONSUMPTION.index("clothing")] == pytest.approx(394e9, rel=0.03)


def test_the_oil_price_of_2022_is_not_taken_for_output(real):
    path, oil = real.get(NATIONAL_PATH), INDUSTRY_INDEX["211"]
    assert path.price[4, oil] / path.price[3, oil] > 1.25
    assert path.output[4, oil] / path.output[3, oil] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("year", [2012, 2017])
def test_total_requirements_match_those_that_bea_publishes(real_mirror, year):
    script = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "total_requirements.py"))
    assert script["largest_gap"](real_mirror.parent / "checks", year) < 1e-4
