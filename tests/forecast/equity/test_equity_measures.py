"""Each indicator on an example small enough to work by hand."""

import numpy as np
import pytest

from tiebout.model.equity import measures


def test_quintiles_hold_equal_numbers_in_order_of_pay():
    rates = np.array([50.0, 10, 90, 30, 70, 20, 100, 40, 80, 60])
    assert measures.quintiles(rates).tolist() == [2, 0, 4, 1, 3, 0, 4, 1, 3, 2]
    assert np.bincount(measures.quintiles(np.arange(66.0))).tolist() == [13, 13, 14, 13, 13]


def test_a_change_of_mix_moves_the_rate_but_not_the_weighted_rate():
    quintile, rates = np.array([0, 0, 1]), np.array([20.0, 40, 70])
    before, after = np.array([30.0, 10, 5]), np.array([30.0, 30, 5])
    plain = [
        measures.by_quintile(rates * j, quintile)[0] / measures.by_quintile(j, quintile)[0]
        for j in (after, before)
    ]
    assert measures.percent_change(*plain) == pytest.approx(20)  # from 25 to 30
    assert measures.weighted_rate(rates, before, quintile) == pytest.approx(
        [25, 70, *[np.nan] * 3], nan_ok=True
    )
    assert measures.weighted_rate(np.array([20.0, 44, 70]), before, quintile)[0] == pytest.approx(26)


def test_lorenz_curve_by_hand():
    curve = measures.lorenz_curve(np.array([20.0, 80, 0]), np.array([600.0, 400, 0]))
    assert measures.lorenz_at(*curve, np.array([0, 0.4, 0.8, 0.9, 1])) == pytest.approx([0, 0.2, 0.4, 0.7, 1])
    assert measures.gini(*curve) == pytest.approx(0.4)


@pytest.mark.parametrize("seed", range(5))
def test_gini_is_half_the_relative_mean_absolute_difference(seed):
    random = np.random.default_rng(seed)
    jobs, rates = random.integers(0, 40, (3, 12)), random.lognormal(10, 0.7, (3, 12))
    found = measures.gini(*measures.lorenz_curve(jobs.astype(float), jobs * rates))
    for region in range(3):
        each = np.repeat(rates[region], jobs[region])
        assert found[region] == pytest.approx(np.abs(each[:, None] - each).mean() / (2 * each.mean()))


def test_prices_by_income_group_by_hand():
    # Energy is a quarter of the second category and rises by 40%; food rises by 10%.
    prices, weight = np.array([110.0, 110]), np.array([0, 0.25])
    budgets, energy = np.array([[0.6, 0.4], [0.3, 0.7]]), np.array([[0, 0.2], [0, 0.05]])
    found = measures.group_prices(prices, np.array(140.0), weight, budgets, energy)
    assert found == pytest.approx([66 + 20 + 28, 33 + 65 + 7])


def test_jobs_by_group_by_hand():
    weights = measures.occupation_weights(np.array([[90.0, 10], [30, 70]]), np.array([600.0, 400]))
    assert weights == pytest.approx(np.array([[1.5, 0.25], [0.5, 1.75]]))
    # At an even labor force the occupations' shares are 6:1 and 2:7.
    found = measures.jobs_by_group(np.array([70.0, 180]), np.array([5.0, 5]), weights)
    assert found == pytest.approx([60 + 40, 10 + 140])
    national = measures.jobs_by_group(np.array([100.0, 100]), np.array([600.0, 400]), weights)
    assert national == pytest.approx([120, 80])
