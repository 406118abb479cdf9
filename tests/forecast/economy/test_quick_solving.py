"""The shortcuts of the solve change how long it takes, and not what it finds."""

from dataclasses import replace

import numpy as np
import pytest

from tiebout.model.economy import system, trade
from tiebout.model.economy.commuting import LaborSheds
from tiebout.model.economy.inputs import Commuters, Kernels
from tiebout.model.economy.simulation import Policy
from tiebout.model.policy.levers import Levers, Shock
from tiebout.model.solving import anderson
from tiebout.model.solving.threads import side_by_side

REGIONS = 700


@pytest.fixture(scope="module")
def country():
    """Kernels with state borders, and sellers whose sizes span four orders of magnitude."""
    random = np.random.default_rng(5)
    places = random.uniform(0, [2500, 1200], (REGIONS, 2))
    miles, state = np.linalg.norm(places[:, None] - places, axis=2), places // 400 @ [1, 10]
    border = np.where(state[:, None] == state, 1.0, 0.6)
    matrices = np.stack([border * (1 + miles / 20) ** -decay for decay in (0.6, 1.8, 3.2)])
    sizes = random.lognormal(0, 1.5, REGIONS)
    sellers = sizes[:, None] * random.lognormal(0, 0.5, (REGIONS, 7))
    kernels = Kernels(matrices, np.array([2, 0, -1, 1, 0, 2, 1]))
    return kernels, sellers, trade.clustered(kernels, sellers, sizes)


def by_definition(kernels, values):
    everywhere = np.ones((REGIONS, REGIONS))
    matrices = [everywhere if at < 0 else kernels.matrices[at] for at in kernels.of_industry]
    return np.column_stack([matrix @ column for matrix, column in zip(matrices, values.T, strict=True)])


@pytest.mark.parametrize("seed", range(3))
def test_a_rough_product_is_close_in_every_region(country, seed):
    kernels, sellers, rough = country
    values = sellers * np.random.default_rng(seed).uniform(0.5, 1.5, sellers.shape)
    expected = by_definition(kernels, values)
    np.testing.assert_allclose(trade.reach(kernels, values), expected, rtol=1e-12)
    np.testing.assert_allclose(trade.reach(rough, values), expected, rtol=0.01)
    assert np.median(np.abs(trade.reach(rough, values) / expected - 1)) < 1e-4


@pytest.mark.parametrize("single", [False, True], ids=["clustered", "single precision"])
def test_a_running_products_error_shrinks_with_the_change_and_a_reset_removes_it(country, single):
    kernels, sellers, rough = country
    running = trade.RunningReach(kernels, trade.in_single_precision(kernels) if single else rough)
    running(sellers)
    moved = sellers * np.random.default_rng(0).uniform(1 - 1e-4, 1 + 1e-4, sellers.shape)
    np.testing.assert_allclose(running(moved), by_definition(kernels, moved), rtol=1e-6)
    running.reset()
    np.testing.assert_allclose(running(2 * moved), by_definition(kernels, 2 * moved), rtol=1e-12)


def test_steady_growth_is_carried_into_a_new_year_exactly(country):
    kernels, sellers, rough = country
    running, step = trade.RunningReach(kernels, rough), sellers * np.linspace(0, 0.3, REGIONS)[:, None]
    for year in range(2):
        running.reset()
        running(sellers + year * step)
        running.open_year()
    np.testing.assert_allclose(running(sellers + 2 * step), by_definition(kernels, sellers + 2 * step), 1e-9)


def test_foresight_saves_passes_and_leaves_the_answer(sample, laboratory, monkeypatch):
    def plain(guess, found, more_jobs, *_):
        return replace(found, tightness=found.tightness * (1 + more_jobs))

    change = {"variable": "export_jobs", "add": 200, "regions": "03001", "industries": "332"}
    area = laboratory(sample, 2024, area="counties")
    quick = area.run(change)
    monkeypatch.setattr(system, "foreseen", plain)
    slow = area.run(change)
    for column in ("jobs", "gdp", "population", "price_index"):
        expected = area.effect(slow, column, "03001")
        assert area.effect(quick, column, "03001") == pytest.approx(expected, rel=1e-3), column
    assert sum(year.steps for year in quick.values()) < sum(year.steps for year in slow.values())


@pytest.mark.parametrize(("area", "region", "jobs"), [("states", "49000", 1000), ("UT", "49007", -300)])
def test_effects_agree_with_an_exact_solve_in_every_region(real_areas, area, region, jobs):
    lab = real_areas(area)
    cells = np.array([lab.at(region)]), np.array([lab.model.inputs.industries.codes.index("212")])
    policy = Policy(lambda year: Levers([Shock("export_jobs", cells, jobs)]))
    quick, exact = (
        list(lab.model.scenario(lab.parameters, lab.solution, replace(policy, exact=exact)))
        for exact in (False, True)
    )
    for column in ("jobs", "gdp", "personal_income", "population"):
        found, expected = (
            np.array([year.region[column] - lab.baseline[year.year].region[column] for year in years])
            for years in (quick, exact)
        )
        assert np.abs(found - expected).max() < 1e-3 * np.abs(expected).max(), column


def test_a_solve_goes_on_until_its_further_error_is_met_and_says_where_it_would_go_next():
    matrix, latest = np.diag(np.linspace(0.1, 0.8, 40)), []
    answer = 1 / (1 - np.diag(matrix))

    def update(point):
        latest[:] = [np.abs(point - answer).sum()]
        return matrix @ point + 1

    loose = anderson.solve(update, np.zeros(40), tolerance=1e-3, max_steps=99)
    assert 1e-3 < np.abs(loose.ahead - answer).sum() < latest[0]
    anderson.solve(update, np.zeros(40), tolerance=1e-3, max_steps=99, also=lambda: latest[0])
    assert latest[0] <= 1e-3


def test_work_done_side_by_side_keeps_its_order_and_its_errors():
    assert side_by_side(lambda n: n * n, range(50)) == [n * n for n in range(50)]
    assert side_by_side(abs, []) == []
    with pytest.raises(ZeroDivisionError):
        side_by_side(lambda n: 1 / n, [3, 2, 1, 0])


def test_labor_sheds_of_many_regions_pool_as_their_dense_matrix_does():
    random = np.random.default_rng(1)
    homes = (random.uniform(size=(REGIONS, REGIONS)) < 0.01) + 20 * np.eye(REGIONS)
    homes /= homes.sum(axis=1, keepdims=True)
    work, home = random.permutation(np.argwhere(homes)).T
    sheds = LaborSheds(Commuters(work, home, homes[work, home], np.zeros(REGIONS)), np.ones(REGIONS))
    jobs = random.uniform(size=(REGIONS, 5))
    np.testing.assert_allclose(sheds.pooled(jobs), homes @ homes.T @ jobs)
