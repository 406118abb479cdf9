import numpy as np
import pytest
from scipy import sparse

from tiebout.model.withheld.margins import COUNTY_GIVE, Margins, balance
from tiebout.model.withheld.ranges import eighty_percent_range, range_above
from tiebout.model.withheld.smoothing import interpolate
from tiebout.model.withheld.solver import reconcile

GROUP = np.array([0, 0, 1, 0, 1, 2, 1])


def by_sparse_solver(estimate, variance, margins, upper, plausible):
    counties, industries, years = estimate.shape
    members = np.arange(3)[:, None] == GROUP
    county = sparse.kron(sparse.kron(sparse.eye_array(counties), members), sparse.eye_array(years))
    state = sparse.kron(np.ones((1, counties)), sparse.eye_array(industries * years))
    result = reconcile(
        estimate.ravel(),
        variance.ravel(),
        sparse.vstack([county, state]).tocsr(),
        np.append(margins.county, margins.state),
        0,
        upper.ravel(),
        plausible=(plausible.ravel(), np.inf),
        total_variance=np.append(
            COUNTY_GIVE * (county @ (variance * (upper > 0)).ravel()), np.zeros(state.shape[0])
        ),
    )
    return result.values.reshape(estimate.shape)


@pytest.mark.parametrize("conflict", [0, 0.05])
@pytest.mark.parametrize("seed", range(15))
def test_balancing_agrees_with_the_general_solver(seed, conflict):
    random = np.random.default_rng(seed)
    shape = (8, GROUP.size, 4)
    truth = random.lognormal(3, 2, shape) * (random.random(shape) < 0.8)
    free = random.random(shape) < [0.8, 0, 1, 0.4]
    estimate = np.where(free, (truth + 5) * random.lognormal(0, 1, shape), truth)
    upper = np.where(random.random(shape) < 0.3, truth * 1.2, np.inf)
    county = (np.arange(3)[:, None] == GROUP) @ truth
    margins = Margins(GROUP, county * random.lognormal(0, conflict, county.shape), truth.sum(axis=0))

    ours = balance(estimate, estimate * free, margins, upper=upper, plausible=(estimate / 5, np.inf))
    theirs = by_sparse_solver(estimate, estimate * free, margins, upper, estimate / 5)
    np.testing.assert_allclose(ours, theirs, rtol=1e-4, atol=1e-3)
    assert np.array_equal(ours[~free], truth[~free])
    if not conflict:
        np.testing.assert_allclose(ours.sum(axis=0), margins.state, rtol=1e-4, atol=1e-3)


def test_balancing_refuses_an_estimate_that_is_no_number():
    margins = Margins(np.array([0]), np.ones((2, 1, 1)), np.full((1, 1), 2.0))
    with pytest.raises(ValueError, match="estimate 1"):
        balance(np.array([1, np.nan]).reshape(2, 1, 1), np.ones((2, 1, 1)), margins)


def test_tabulated_ranges_are_the_exact_ones():
    random = np.random.default_rng(0)
    values = random.lognormal(0, 3, 5000) * random.choice([-1, 0, 1, 1, 1], 5000)
    deviation, floor = random.lognormal(0, 2, 5000), np.where(values < 0, -np.inf, 0.0)
    exact = eighty_percent_range(values, deviation, floor)
    for ours, theirs in zip(range_above(values, deviation, floor), exact, strict=True):
        assert (np.abs(ours - theirs) < 1e-3 * deviation).all()


@pytest.mark.parametrize("years", [1, 2, 9])
def test_series_are_interpolated_each_on_its_own(years):
    random = np.random.default_rng(years)
    series = np.where(random.random((6, years, 30)) < 0.6, np.nan, random.normal(size=(6, years, 30)))
    series = series.swapaxes(1, 2)
    for given, filled in zip(series.reshape(-1, years), interpolate(series).reshape(-1, years), strict=True):
        known = np.flatnonzero(~np.isnan(given))
        np.testing.assert_allclose(
            filled, np.interp(range(years), known, given[known]) if known.size else given
        )
