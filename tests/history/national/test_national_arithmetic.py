import numpy as np
import pytest

from tiebout.model.errors import ModelError
from tiebout.model.national.capital import stock_per_investment
from tiebout.model.national.evidence import Projection
from tiebout.model.national.flows import CATEGORIES, Flows, total_requirements, with_output, with_value_added
from tiebout.model.national.prices import cost_prices, fill_price_growth, fisher_growth
from tiebout.model.national.series import extend, growth, trend_years
from tiebout.model.national.staffing import fit_staffing, staffing_trend
from tiebout.model.national.structure import structure_of, trend_structure

NAN = np.nan


def random_flows(seed, size=6):
    random = np.random.default_rng(seed)
    shapes = ((size, size), (size, len(CATEGORIES)), size, size, size)
    return Flows(*(random.uniform(0.1, 1, shape) for shape in shapes))


def test_total_requirements_of_a_worked_example():
    # The first industry makes all of commodity 1 and a tenth of commodity 2.
    make, use = np.array([[90.0, 10], [0, 90]]), np.array([[10.0, 18], [20, 0]])
    # Direct requirements are [[0.12, 0.2], [0.18, 0]], so the determinant is 0.88 - 0.036.
    expected = np.array([[1, 0.2], [0.18, 0.88]]) / 0.844
    np.testing.assert_allclose(total_requirements(make, use, make.sum(axis=1)), expected)


@pytest.mark.parametrize("seed", range(5))
def test_a_table_fitted_to_value_added_meets_it_and_keeps_its_cross_ratios(seed):
    flows = random_flows(seed)
    wanted = flows.value_added * np.random.default_rng(seed).uniform(0.8, 1.3, 6)
    fitted = with_value_added(flows, wanted)
    np.testing.assert_allclose(fitted.value_added, wanted)
    assert np.linalg.matrix_rank(fitted.intermediate / flows.intermediate, tol=1e-9) == 1
    np.testing.assert_allclose(structure_of(fitted).output(), fitted.output)


def test_output_that_needs_more_inputs_than_are_made_is_refused():
    flows = random_flows(0)
    with pytest.raises(ModelError, match="cannot be balanced"):
        with_output(flows, flows.output, inputs=flows.output * 5)


def test_coefficients_are_interpolated_then_held_and_projected_output_is_met():
    first, later = random_flows(1), random_flows(2)
    projection = Projection(2020, np.linspace(1.0, 1.03, 6), np.ones(6))
    path = trend_structure({2006: first, 2010: later}, projection, np.arange(2006, 2050), 15)
    ends = [structure_of(table).coefficients for table in (first, later)]
    np.testing.assert_allclose(path.coefficients[1], 0.75 * ends[0] + 0.25 * ends[1])
    np.testing.assert_allclose(path.coefficients[14], path.coefficients[-1])
    relative = path.output()[14] / path.output()[4] / projection.output**10
    np.testing.assert_allclose(relative, relative[0])
    share = path.output()[:, -1] / path.output().sum(axis=1)
    assert 0 < share[-1] - share[-2] < (share[15] - share[14]) / 2


def test_growth_is_unknown_across_gaps_and_losses():
    found = growth(np.array([2.0, 3, NAN, 4, -1, 2, 4]))
    np.testing.assert_array_equal(found, [NAN, 1.5, NAN, NAN, NAN, NAN, 2])


def test_a_fading_trend_adds_up_to_its_geometric_series():
    accrued = trend_years(np.arange(2000, 2400), 2000, 2010, half_life=1)
    np.testing.assert_allclose(accrued[[0, 10, 11, -1]], [0, 10, 10.5, 11])


def test_actual_growth_outranks_sectors_which_outrank_the_total():
    unknown = np.full((4, 3), NAN)
    known, sectors = unknown.copy(), np.full((4, 2), NAN)
    known[1], sectors[1:3] = (2, 1, 1), (1.5, 1)
    guess = np.tile([1.0, 1, 2], (4, 1))
    levels = extend(np.array([10.0, 10, 20]), guess, np.full(4, 2.0), known, (np.array([0, 0, 1]), sectors))
    np.testing.assert_allclose(levels[1:3], [[20, 10, 20], [30, 15, 20]])
    np.testing.assert_allclose(levels[3], np.array([30, 15, 40]) * 130 / 85)


def test_a_rise_in_value_added_passes_down_the_supply_chain():
    coefficients = np.array([[[0, 0.5], [0, 0]]])
    price = cost_prices(coefficients, np.array([[100.0, 100]]), np.array([[120.0, 50]]))
    np.testing.assert_allclose(price, [[1.2, 1.1]])


def test_fisher_index_of_a_worked_example():
    link = fisher_growth(np.array([[1.0, 1], [2, 1]]), np.array([[1.0, 1], [1, 3]]))[1]
    assert link == pytest.approx(np.sqrt(3 / 2 * 5 / 4))


def test_missing_prices_follow_sales_only_where_they_did_before():
    sales = np.exp(np.random.default_rng(0).normal(0, 0.2, (12, 3)) * [1, 1, 0])
    price = np.column_stack([sales[:, 0], np.ones((12, 2))])
    price[-1] = NAN
    filled = fill_price_growth(price, sales, np.array([0, 0, 1.0]))
    np.testing.assert_allclose(filled[-1], [sales[-1, 0], 1, 1], atol=1e-12)


def test_perpetual_inventory_of_level_investment_tends_to_its_steady_state():
    stock = stock_per_investment(np.ones((400, 1)), np.array([0.05]), 0.02)
    assert stock == pytest.approx(0.975 / 0.05)


def test_staffing_is_fitted_to_occupation_totals():
    staffing, workers = np.array([[0.5, 0.5, 0], [0.1, 0.9, 0]]), np.array([100.0, 300])
    fitted = fit_staffing(staffing, workers, np.array([1.0, 3, 7]))
    np.testing.assert_allclose(workers @ fitted, [100, 300, 0], rtol=1e-6)


def test_an_occupation_that_grows_with_its_industry_has_no_trend_of_its_own():
    trend = staffing_trend(np.eye(2), np.ones(2), np.array([1.02, 1]), np.array([1.02, 0.99]))
    np.testing.assert_allclose(trend, [1, 0.99])
