import numpy as np
import pytest

from tiebout.model.demography.raking import (
    RakingError,
    fit,
    proportional_factor,
    rake_proportional,
    rake_uniform,
    uniform_factor,
)

LAYOUTS = [
    ((6, 9), [(0,), (1,)]),
    ((6, 9, 2), [(0,), (1, 2)]),
    ((6, 9, 2), [(1, 2), (0,)]),
    ((6, 9, 2), [(0, 2), (1,)]),
    ((6, 9, 2), [(0, 1), (0, 2), (1, 2)]),
    ((4, 5, 2, 3), [(0, 3), (1, 2), (2, 3)]),
]


def problem(shape, kept, seed=0):
    rng = np.random.default_rng(seed)
    truth = rng.gamma(2.0, 50.0, shape)
    margins = [(axes, np.einsum(truth, range(len(shape)), axes)) for axes in kept]
    return rng.gamma(2.0, 1.0, shape), margins


def test_proportional_raking_keeps_shares():
    assert rake_proportional([1, 3, 4], 16) == pytest.approx([2, 6, 8])
    assert proportional_factor([1, 3, 4], 16) == pytest.approx(2)
    assert rake_proportional([[1, 1], [1, 3]], [4, 8], axis=1).tolist() == [[2, 2], [2, 6]]


def test_uniform_raking_spreads_the_difference():
    assert uniform_factor([1, 3, 8], 6) == pytest.approx(-2)
    assert rake_uniform([1, 3, 8], 6) == pytest.approx([-1, 1, 6])
    assert rake_uniform([1, 3, 8], 6, all_positive=True) == pytest.approx([0, 6 / 7, 36 / 7])
    assert rake_uniform([[1, 1], [1, 3]], [4, 8], axis=0).tolist() == [[2, 3], [2, 5]]


def test_raking_refuses_what_cannot_be_done():
    with pytest.raises(RakingError, match="sum to zero"):
        rake_proportional([0, 0], 5)
    with pytest.raises(RakingError, match="negative total"):
        rake_uniform([1, 2], -1, all_positive=True)
    with pytest.raises(RakingError, match="shape"):
        rake_proportional(np.ones((2, 3)), [1, 2, 3], axis=1)


@pytest.mark.parametrize(("shape", "kept"), LAYOUTS)
def test_fit_agrees_with_ipfn(shape, kept):
    ipfn = pytest.importorskip("ipfn.ipfn")
    seed, margins = problem(shape, kept)
    theirs = ipfn.ipfn(
        seed.copy(),
        [totals for _, totals in margins],
        [list(axes) for axes in kept],
        convergence_rate=1e-12,
        rate_tolerance=0,
    ).iteration()
    np.testing.assert_allclose(fit(seed, margins), theirs, rtol=1e-8)


def test_a_flat_seed_gives_the_independence_table():
    fitted = fit(np.ones((2, 3)), [((0,), [40, 60]), ((1,), [20, 30, 50])])
    np.testing.assert_allclose(fitted, [[8, 12, 20], [12, 18, 30]])


def test_fit_keeps_odds_ratios_and_leaves_the_seed_alone():
    seed, margins = problem((5, 4), [(0,), (1,)])
    before = seed.copy()
    change = np.log(fit(seed, margins) / seed)
    np.testing.assert_allclose(np.diff(np.diff(change, axis=0), axis=1), 0, atol=1e-12)
    np.testing.assert_array_equal(seed, before)


def test_margin_axes_may_come_in_any_order():
    seed, margins = problem((3, 4, 5), [(2, 0), (1,)])
    np.testing.assert_allclose(fit(seed, margins).sum(axis=1).T, margins[0][1])


def test_a_missing_total_is_free_and_a_zero_total_empties():
    fitted = fit(np.ones((3, 2)), [((0,), [np.nan, 0, 2]), ((1,), [5, 5])])
    np.testing.assert_allclose(fitted, [[4, 4], [0, 0], [1, 1]])


@pytest.mark.parametrize(
    ("seed", "margins", "message"),
    [
        (np.ones((2, 2)), [((0,), [1, 1]), ((1,), [20, 20])], "grand total"),
        ([[0, 0], [1, 1]], [((0,), [1, 1]), ((1,), [1, 1])], "all zero"),
        (np.eye(2), [((0,), [1, 3]), ((1,), [3, 1])], "after 1000 steps"),
        ([[-1, 1], [1, 1]], [((0,), [1, 1])], "not negative"),
        (np.ones((2, 3)), [((0,), [1, 1, 1])], "shape"),
        (np.ones((2, 3)), [((2,), [1, 1])], "keeps axes"),
    ],
)
def test_fit_says_why_it_fails(seed, margins, message):
    with pytest.raises(RakingError, match=message):
        fit(seed, margins)


def test_a_lenient_fit_meets_the_last_margin():
    fitted = fit(np.ones((2, 2)), [((0,), [1, 3]), ((1,), [20, 20])], strict=False)
    np.testing.assert_allclose(fitted, [[5, 5], [15, 15]])
