import numpy as np
import pytest

from tiebout.model.withheld.holdout import hide_rectangles, interpolated_shares, split_remainder
from tiebout.model.withheld.margins import Margins, balance
from tiebout.model.withheld.smoothing import along_path, interpolate, random_walk, years_from_known
from tiebout.model.withheld.table import fill_table, reconcile_table
from tiebout.model.withheld.trees import Tree

NAN = np.nan
PLACES, LINES = Tree.of([-1] + [0] * 40), Tree.of([-1] + [0] * 8)


def economy(seed, years=14):
    random = np.random.default_rng(seed)
    level = random.normal(6, 1, (41, 1, 1)) + random.normal(0, 0.7, (41, 9, 1))
    cube = np.round(np.exp(level + random.normal(0, 0.05, (41, 9, years)).cumsum(axis=2)))
    cube[0] = cube[1:].sum(axis=0)
    cube[:, 0] = cube[:, 1:].sum(axis=1)
    return cube


def error(values, truth, at):
    return np.abs(values - truth)[at].sum() / truth[at].sum()


@pytest.mark.parametrize("seed", range(4))
def test_any_pattern_of_gaps_is_filled_so_that_every_sum_holds(seed):
    truth = economy(seed)
    hidden = np.random.default_rng(seed).random(truth.shape) < 0.5
    hidden[0, 0] = False
    filled = fill_table(np.where(hidden, NAN, truth), hidden, PLACES, LINES)
    assert np.array_equal(filled.values[~hidden], truth[~hidden])
    assert filled.values[1:].sum(axis=0) == pytest.approx(filled.values[0], abs=1e-2)
    assert filled.values[:, 1:].sum(axis=1) == pytest.approx(filled.values[:, 0], abs=1e-2)
    assert ((filled.low >= 0) & (filled.low <= filled.values) & (filled.values <= filled.high)).all()


def test_rectangles_are_filled_better_than_by_simple_methods_and_ranges_cover():
    truth = economy(7)
    hidden = hide_rectangles(truth, PLACES, LINES, 60, seed=1) > 0
    known = np.where(hidden, NAN, truth)
    filled = fill_table(truth, hidden, PLACES, LINES)
    ours = error(filled.values, truth, hidden)
    assert ours < 0.5 * error(interpolated_shares(known, PLACES.parents, 0), truth, hidden)
    assert ours < 0.1 * error(split_remainder(known, hidden, LINES), truth, hidden)
    assert 0.7 < ((filled.low <= truth) & (truth <= filled.high))[hidden].mean() < 0.9


def test_the_hidden_values_themselves_are_never_read():
    truth = economy(2)
    hidden = hide_rectangles(truth, PLACES, LINES, 10, seed=1) > 0
    first, second = (fill_table(np.where(hidden, junk, truth), hidden, PLACES, LINES) for junk in (0, 1e9))
    assert np.array_equal(first.values, second.values)


def test_a_related_series_places_cells_that_are_never_published():
    truth = economy(3)
    hidden = hide_rectangles(truth, PLACES, LINES, 20, seed=1, whole_series=True) > 0
    pay = truth * np.random.default_rng(0).lognormal(10, 0.02, truth.shape)
    alone, guided = (fill_table(truth, hidden, PLACES, LINES, related=r).values for r in ([], [pay]))
    assert error(guided, truth, hidden) < 0.2 * error(alone, truth, hidden)


def test_a_related_series_with_the_same_gaps_changes_nothing():
    truth = economy(3)
    hidden = hide_rectangles(truth, PLACES, LINES, 20, seed=1) > 0
    twin = np.where(hidden, NAN, truth * 2)
    alone, guided = (fill_table(truth, hidden, PLACES, LINES, related=r) for r in ([], [twin]))
    assert np.array_equal(alone.deviation, guided.deviation)


@pytest.mark.parametrize(("signed", "value", "slack"), [(True, -30, 0), (False, 0, -30)])
def test_only_a_signed_cell_may_take_a_loss(signed, value, slack):
    cube = np.array([[[100.0, 70], [90, 100], [10, NAN]]])
    filled = fill_table(cube, np.isnan(cube), Tree.flat(1), Tree.of([-1, 0, 0]), signed=signed)
    assert filled.values[0, 2, 1] == pytest.approx(value, abs=1e-3)
    assert filled.slack[0, 0, 1] == pytest.approx(slack, abs=1e-3)


def test_an_absent_cell_counts_as_zero_and_stays_absent():
    filled = reconcile_table(np.array([10, NAN, 3, 3]), np.array([0, 0, 0, 1]), [Tree.of([-1, 0, 0, 0])])
    assert filled.values == pytest.approx([10, NAN, 3, 7], nan_ok=True)


def test_a_cycle_of_parents_is_refused():
    with pytest.raises(ValueError, match="cycle"):
        Tree.of([1, 0]).depths()


def test_the_papers_interpolation_moves_in_step_with_the_state():
    county = along_path(np.array([10, NAN, 30]), np.array([100.0, 175, 200]))
    assert county[1] == pytest.approx(10 + 20 * 0.75)


def test_interpolation_falls_back_on_shares_where_the_state_ends_as_it_began():
    county = along_path(np.array([10, NAN, 30, NAN]), np.array([100.0, 150, 100, 200]))
    assert county == pytest.approx([10, 0.2 * 150, 30, 0.3 * 200])


def test_a_random_walk_between_exact_points_is_a_brownian_bridge():
    series = np.array([[NAN, 2, NAN, NAN, NAN, 10]])
    known = ~np.isnan(series)
    mean, precision = random_walk(series, np.where(known, 0, np.inf))
    assert mean[~known] == pytest.approx([2, 4, 6, 8]) == interpolate(series)[~known]
    assert 1 / precision[~known] == pytest.approx([1, 0.75, 1, 0.75]) == years_from_known(known)[~known]


def test_empty_cells_open_only_in_the_year_that_needs_them():
    seed = np.array([[[5.0, 5], [0, 0]], [[5, 5], [5, 5]]])
    margins = Margins(np.array([0, 0]), np.full((2, 1, 2), [5.0, 10]), np.array([[8.0, 5], [2, 15]]))
    values = balance(seed, seed, margins, reserve=np.ones(seed.shape))
    assert values[0, 1, 0] == 0
    assert values[0, 1, 1] > 4.9
    assert values.sum(axis=0) == pytest.approx(margins.state, abs=1e-3)
    assert values.sum(axis=1) == pytest.approx(margins.county[:, 0], abs=1e-3)
