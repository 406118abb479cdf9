import clarabel
import numpy as np
import pytest
from scipy import sparse

from tiebout.model.withheld.ranges import eighty_percent_range
from tiebout.model.withheld.solver import reconcile
from tiebout.model.withheld.trees import Tree, cube_sums


def two_way_sums(rows, columns):
    return sparse.vstack(
        [
            sparse.kron(sparse.eye_array(rows), np.ones((1, columns))),
            sparse.kron(np.ones((1, rows)), sparse.eye_array(columns)),
        ]
    ).tocsr()


def random_problem(seed, rows=9, columns=6):
    random = np.random.default_rng(seed)
    shown = random.random(rows * columns) < 0.6
    sums = two_way_sums(rows, columns)[:, np.flatnonzero(shown)]
    truth = random.lognormal(3, 2, shown.sum()) * (random.random(shown.sum()) < 0.8)
    estimate = (truth + 5) * random.lognormal(0, 1, truth.size)
    upper = np.where(random.random(truth.size) < 0.3, truth * 1.2 + 1, np.inf)
    return estimate, estimate**1.5, sums, sums @ truth, upper


def interior_point(curvature, slope, equalities, totals, upper):
    bounded = np.flatnonzero(np.isfinite(upper))
    identity = sparse.eye_array(upper.size, format="csr")
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.triu(curvature, format="csc"),
        slope,
        sparse.vstack([equalities, -identity, identity[bounded]], format="csc"),
        np.concatenate([totals, np.zeros(upper.size), upper[bounded]]),
        [clarabel.ZeroConeT(totals.size), clarabel.NonnegativeConeT(upper.size + bounded.size)],
        settings,
    ).solve()
    return np.array(solution.x)


def test_a_remainder_is_shared_by_variance():
    result = reconcile([10, 20], [1, 3], sparse.csr_array([[1, 1]]), [38])
    assert result.values == pytest.approx([12, 26])


def test_a_cell_stops_at_its_bound_and_the_others_take_the_rest():
    result = reconcile([1, 20, 20], [1, 1, 1], sparse.csr_array([[1, 1, 1]]), [20])
    assert result.values == pytest.approx([0, 10, 10])


def test_a_cell_without_variance_never_moves():
    result = reconcile([-3, 20], [0, 1], sparse.csr_array([[1, 1]]), [30])
    assert result.values[0] == -3
    assert result.values[1] == pytest.approx(33)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_clarabel(seed):
    estimate, variance, sums, totals, upper = random_problem(seed)
    ours = reconcile(estimate, variance, sums, totals, 0, upper)
    theirs = interior_point(sparse.diags_array(1 / variance), -estimate / variance, sums, totals, upper)
    assert np.abs(ours.slack).max() < 1e-7 * totals.max()
    assert ours.values == pytest.approx(theirs, abs=1e-4 * totals.max())


@pytest.mark.parametrize("seed", range(40))
def test_conflicting_sums_get_the_least_slack(seed):
    estimate, variance, sums, totals, upper = random_problem(seed)
    totals = totals + np.random.default_rng(seed).normal(0, 20, totals.size)
    ours = reconcile(estimate, variance, sums, totals, 0, upper)
    weight = 1 / np.maximum(sums @ variance, 1e-9) * (sums.sum(axis=1) > 0)
    weighted = sums.T @ sparse.diags_array(weight)
    least = interior_point(weighted @ sums, -weighted @ totals, sums[:0], totals[:0], upper)
    assert weight @ ours.slack**2 <= weight @ (totals - sums @ least) ** 2 * (1 + 1e-4) + 1e-9
    assert ((ours.values >= 0) & (ours.values <= upper)).all()


def test_a_noisy_total_is_met_half_way():
    result = reconcile([10], [4], sparse.csr_array([[1]]), [20], total_variance=4)
    assert result.values == pytest.approx([15])


def test_a_rectangle_has_one_degree_of_freedom():
    variance = np.array([1.0, 2, 4, 8])
    result = reconcile([5] * 4, variance, two_way_sums(2, 2), [10] * 4, draws=2000)
    assert result.deviation == pytest.approx([(1 / variance).sum() ** -0.5] * 4, rel=0.05)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimate": [1, np.nan]}, "estimate 1"),
        ({"variance": [-1, 1]}, "variance 0"),
        ({"lower": 5, "upper": 4}, "cross"),
        ({"totals": [np.nan]}, "total 0"),
    ],
)
def test_an_ill_posed_problem_is_refused(change, message):
    problem = {"estimate": [1, 1], "variance": 1, "sums": sparse.csr_array([[1, 1]]), "totals": [3]}
    with pytest.raises(ValueError, match=message):
        reconcile(**problem | change)


def test_the_truth_meets_the_sums_of_its_cube():
    random = np.random.default_rng(1)
    cube = random.random((3, 4, 2))
    cube[0] = cube[1:].sum(axis=0)
    cube[:, 0] = cube[:, 1:].sum(axis=1)
    hidden = random.random(cube.shape) < 0.5
    sums = cube_sums(cube, hidden, [Tree.of([-1, 0, 0]), Tree.of([-1, 0, 0, 0])])
    assert sums.totals.size > 8
    assert sums.matrix @ cube[hidden] == pytest.approx(sums.totals)


def test_ranges_are_normal_away_from_bounds_and_stay_inside_them():
    low, high = eighty_percent_range(np.array([100.0, 1, 7]), np.array([10.0, 10, 0]))
    assert (low[0], high[0]) == pytest.approx((87.184, 112.816), abs=1e-3)
    assert 0 <= low[1] <= 1 < high[1]
    assert low[2] == high[2] == 7


def test_a_plausible_range_holds_while_another_cell_can_give():
    result = reconcile([10, 10], [100, 1], sparse.csr_array([[1, 1]]), [10], plausible=([5, 0], np.inf))
    assert result.values == pytest.approx([5, 5], abs=0.1)


def test_a_plausible_range_yields_to_a_sum():
    result = reconcile([10, 10], [1, 1], sparse.csr_array([[1, 1]]), [4], plausible=(5, np.inf))
    assert result.values == pytest.approx([2, 2], abs=1e-5)
