"""The projection beside the baseline that it follows."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from test_projection_variants import DATA

from tiebout.model.projection.labor import people
from tiebout.pipeline.forecast.projection.agreement import continued, project_on_baseline
from tiebout.pipeline.forecast.projection.assembly import project_state
from tiebout.pipeline.forecast.projection.state_data import Baseline
from tiebout.pipeline.forecast.projection.tables import PROJECTION_REGION
from tiebout.pipeline.forecast.projection.variants import validated
from tiebout.pipeline.forecast.tables import FORECAST_REGION

YEARS = np.arange(13)[:, None]
NONE = np.zeros((0, 3))
# The third county is a suburb: its people grow while its jobs do not.
BASELINE = Baseline(
    DATA.postcensal.jobs[-1] * np.array([1.01, 1.01, 1]) ** YEARS,
    people(project_state(DATA, DATA.postcensal.jobs).projection.counties.population[1])
    * np.array([1.005, 1.01, 1.03]) ** YEARS,
    NONE,
    NONE,
)


def projected(baseline=BASELINE, effect=1, **sections):
    variant = validated({"name": "trial", "years": 12, **sections}, "the test")
    return project_on_baseline(DATA, baseline, effect * baseline.jobs, variant, {}).projection


def totals(projection):
    return people(projection.counties.population)[-12:]


def test_the_default_has_the_baseline_s_people_and_so_has_a_variant_that_changes_nothing():
    assert totals(projected()) == pytest.approx(BASELINE.population[1:])
    assert totals(projected(group_quarters={"college": "constant"})) == pytest.approx(BASELINE.population[1:])


def test_variants_depart_from_the_baseline_as_their_jobs_do():
    more = totals(projected(jobs={"extra_growth": 0.5}))[-1].sum() / BASELINE.population[-1].sum() - 1
    assert 0.7 < more / (1.005**12 - 1) < 1.1


def test_a_target_is_met_and_the_suburb_keeps_its_lead():
    result = projected(migration={"target": 500.0})
    assert people(result.state.migration)[-12:, 0] == pytest.approx(500)
    alone = projected(migration={"target": 500.0, "follow_baseline": False})
    assert totals(result)[-1, 2] > 1.1 * totals(alone)[-1, 2]


def test_without_the_baseline_jobs_alone_set_migration():
    alone = totals(projected(migration={"follow_baseline": False}))
    assert alone == pytest.approx(totals(project_state(DATA, BASELINE.jobs).projection))


def test_known_years_are_estimates_and_later_rates_go_on_from_them():
    usual = projected().counties
    births, deaths = 0.8 * people(usual.births)[2:4], 1.1 * people(usual.deaths)[2:4]
    result = projected(replace(BASELINE, births=births, deaths=deaths))
    assert [regime.value for regime in result.regimes[2:5]] == ["estimate", "estimate", "jobs"]
    assert people(result.counties.births)[2:4] == pytest.approx(births)
    assert totals(result) == pytest.approx(BASELINE.population[1:])
    assert result.state.total_fertility[4] == pytest.approx(result.state.total_fertility[3], rel=0.01)


def test_a_scenario_or_a_target_within_the_known_years_takes_their_place():
    usual = projected().counties
    known = replace(BASELINE, births=people(usual.births)[2:6], deaths=people(usual.deaths)[2:6])
    plant = projected(known, effect=np.where(YEARS >= 3, 1.02, 1))
    assert [regime.value for regime in plant.regimes[3:5]] == ["estimate", "jobs"]
    assert totals(plant)[-1].sum() > 1.01 * BASELINE.population[-1].sum()
    target = projected(known, migration={"target": {2013: 100.0, 2014: 100.0}})
    assert [regime.value for regime in target.regimes[2:6]] == ["estimate", "target", "target", "jobs"]


def test_past_the_forecast_shares_of_the_nation_keep_a_fading_pace():
    nation = 1e9 * 1.01 ** np.arange(5)
    path = continued(
        np.array([[100.0], [103.02]]), nation, {"trend_persistence": 0.5, "trend_county_persistence": 1}
    )
    assert np.diff(np.log(path[:, 0] / nation)) / np.log(1.02) == pytest.approx(
        [1, 0.5, 0.25, 0.125], rel=1e-4
    )


def test_the_sample_s_projection_is_its_baseline_with_no_step_where_that_ends(sample):
    reader = sample.reader(PROJECTION_REGION, area="XA")
    rows = reader.read(PROJECTION_REGION)
    both = rows.join(reader.read(FORECAST_REGION), ["region", "year"]).filter(pl.col("year") >= 2023)
    assert both.height == 4 * 38
    np.testing.assert_allclose(both["population"], both["population_right"], rtol=1e-9)
    late = rows.filter(pl.col("year") > 2024).sort("year")
    for name in ("population", "jobs"):
        bend = late.filter(pl.col("year") > (2058 if name == "jobs" else 0)).select(
            pl.col(name).log().diff().diff().over("region")
        )
        assert bend.to_series().abs().max() < 0.001
