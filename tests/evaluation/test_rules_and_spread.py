"""The simple rules, the scores, the trend regressions and the ranges, on cases with known answers."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import stats

from tiebout.model.evaluation import rules
from tiebout.model.evaluation.draws import Uncertain, draw_parameters, percentiles
from tiebout.model.evaluation.spread import Spread, fit_spread
from tiebout.model.trends.persistence import SETTINGS, Panel, expect
from tiebout.pipeline.evaluation.backtest import scores


def test_a_trend_spans_ten_years_or_what_there_is():
    history = np.exp(np.outer(np.arange(15), [0.02, 0.03, 0.0]))
    history[:4, 0], history[:9, 1], history[:, 2] = 99, np.nan, np.nan
    np.testing.assert_allclose(rules.trend(history), [0.02, 0.03, 0.0])


def test_industry_mix_by_hand():
    jobs, nation = np.array([[30.0, 10.0], [10.0, 50.0]]), np.array([[40.0, 60.0], [80.0, 30.0]])
    growth = rules.industry_mix(jobs, nation)
    np.testing.assert_allclose(rules.shared_out(jobs.sum(axis=1), growth, np.array([220.0])), [[130, 90]])


def test_the_population_rules_by_hand():
    growth = rules.rule_growth(np.array([[1.1], [1.2]]), np.log([1.21]), np.log([1.5]))
    found = [growth[rule][1, 0] for rule in ("half_trend", "population_trend", "mix_and_population_trend")]
    assert found == pytest.approx([1.21, 2.25, 2.7])


def test_scores_by_hand_leave_out_what_has_no_positive_outcome():
    regions = pl.DataFrame(
        {"region": list("abcde"), "level": "county", "launch_population": [1.0, 1, 8, 1, 1]}
    )
    predicted, actual = np.array([[110.0, 80, 100, 5, 5]]), np.array([[100.0, 100, 100, 0, np.nan]])
    rows = scores.backtest_rows({"model": {"jobs": predicted}}, {"jobs": actual}, [2011], regions)
    found = scores.score(rows).select("horizon", "regions", "mape", "median_ape", "bias", "weighted_mape")
    assert found.row(0) == pytest.approx((1, 3, 10, 10, -10 / 3, 3))


def test_the_spread_is_recovered_and_covers_new_cases_at_longer_horizons():
    random, truth = np.random.default_rng(5), Spread(0.01, 0.7, -0.25)

    def cases(longest):
        horizon, people = random.integers(1, longest + 1, 4000).astype(float), random.lognormal(11, 2, 4000)
        return random.normal(size=4000) * truth.bound(horizon, people) / stats.norm.ppf(0.9), horizon, people

    fitted, (error, *later) = fit_spread(*cases(8)), cases(16)
    assert (fitted.horizon_power, fitted.size_power) == pytest.approx((0.7, -0.25), abs=0.06)
    assert np.mean(np.abs(error) < fitted.bound(*later)) == pytest.approx(0.8, abs=0.04)


def test_one_year_of_errors_still_gives_a_widening_range():
    fitted = fit_spread(np.array([0.01, -0.02, 0.005]), np.ones(3), np.full(3, 1e6))
    assert fitted.horizon_power == pytest.approx(0.75) and 0.01 < fitted.scale <= 0.02


def test_draws_are_seeded_bounded_and_have_the_normal_percentiles():
    uncertain = {"free": Uncertain(1.0, 0.1, -9, 9), "cut": Uncertain(0.0, 1.0, 0, 1)}
    drawn = draw_parameters(uncertain, 200, 1)
    assert drawn == draw_parameters(uncertain, 200, 1) != draw_parameters(uncertain, 200, 2)
    assert all(0 <= each["cut"] <= 1 for each in drawn)
    np.testing.assert_allclose(
        percentiles(np.array([d["free"] for d in drawn])), [0.872, 1, 1.128], atol=0.005
    )


def regression_alone(level):
    return [replace(setting, rule_weight=0, class_mean=1) for setting in SETTINGS[level]]


def test_with_one_year_of_growth_to_go_by_only_the_mix_and_the_rule_speak():
    people, one = np.array([[100.0, 100], [110, 100]]), np.zeros(2, int)
    panel = Panel(people[..., None] * np.eye(2), people, people, people * np.nan, one, one)
    change = expect(panel, np.array([[1.0, 1], [1.2, 1]]), SETTINGS["state"]).change[1]
    mix, trend = np.log(1.2), 2 * np.log(1.1)
    jobs, residents = (
        0.7 * 0.8 * mix + 0.3 * (mix / 3 + trend / 4 + trend / 3),
        0.7 * 0.15 * mix + 0.3 * trend,
    )
    assert change[:2, 0] - change[:2, 1] == pytest.approx([jobs, residents])


@pytest.mark.parametrize(
    ("drift", "noise", "kept"), [(0.01, 0.001, (0.85, 1.05)), (0.0, 0.01, (-0.15, 0.15))]
)
def test_trends_carry_on_lasting_growth_and_not_a_random_walk(drift, noise, kept):
    random = np.random.default_rng(6)
    growth = random.normal(0, drift, 60) + random.normal(0, noise, (45, 60))
    people = 1e5 * np.exp(growth.cumsum(axis=0))
    jobs, one = people[..., None] * [0.2, 0.3], np.zeros(60, int)
    found = expect(
        Panel(jobs, people, people * 4e4, people * np.nan, one, one),
        np.ones((5, 2)),
        regression_alone("state"),
    )
    change = found.change[4, 1]
    assert kept[0] < np.polyfit(5 * growth[-10:].mean(axis=0), change, 1)[0] < kept[1]
    assert people[-1] @ np.exp(change) == pytest.approx(people[-1].sum())


def test_a_size_class_that_always_loses_share_is_expected_to_go_on_losing():
    small = np.arange(80) < 60
    growth = np.random.default_rng(8).normal(0, 0.002, (45, 80)) - 0.01 * small
    people = np.where(small, 5e3, 1e6) * np.exp(growth.cumsum(axis=0))
    panel = Panel(
        people[..., None] * [0.2, 0.3], people, people * 4e4, people * np.nan, np.zeros(80, int), 1 - small
    )
    change = expect(panel, np.ones((5, 2)), regression_alone("county")).change[4]
    np.testing.assert_allclose(change[:, small].mean(axis=1), -0.05, atol=0.005)
