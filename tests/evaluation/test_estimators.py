"""The estimators against worked examples, a second method, and data drawn from known coefficients."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize

from tiebout.model.evaluation import equations
from tiebout.model.evaluation.estimators import (
    Fit,
    NotIdentifiedError,
    minimum_chi_square,
    panel_regression,
    poisson_gravity,
)
from tiebout.pipeline.evaluation.reestimation.estimates import Equation, judged
from tiebout.pipeline.forecast.calibration.people import participation_elasticities

YEARS, STATES, INDUSTRIES = 20, 50, 8
# Treyz and Petraglia (1996), Table 1; the first three are the necessities.
INCOME = np.array([-0.07, -0.12, 0.92, 1.26, 1.36, 1.44, 1.53, 1.62, 1.85, 2.16, 3.02, 4.18, 4.65])
INCOME_ERRORS = np.array([1.53, 0.16, 0.23, 0.35, 0.44, 0.35, 1.01, 0.44, 0.56, 0.69, 0.65, 1.46, 0.92])


def walk(random, step, *shape):
    return np.exp(random.normal(0, step, (YEARS, *shape)).cumsum(axis=0))


@pytest.fixture(scope="module")
def panel():
    random = np.random.default_rng(7)
    jobs = 1e4 * random.lognormal(0, 0.5, (STATES, INDUSTRIES)) * walk(random, 0.02, STATES, INDUSTRIES)
    jobs *= walk(random, 0.05, 1, INDUSTRIES)
    pay = jobs * random.uniform(3e4, 9e4, INDUSTRIES) * walk(random, 0.02, STATES, 1)
    people = 2e5 * walk(random, 0.01, STATES)
    income, flat = pay.sum(axis=2), np.ones((YEARS, STATES))
    return equations.StatePanel(
        **{"jobs": jobs, "employees": jobs, "compensation": pay, "value_added": 2 * pay},
        **{"resident_jobs": jobs.sum(axis=2), "population": people, "personal_income": income},
        **{"disposable_income": 0.9 * income, "price": flat, "house_price": flat, "labor_force": people / 2},
        potential=people[..., None] * np.full(104, 0.5 / 104),
        economic_migrants=flat,
        age_index=np.log(walk(random, 0.05, STATES)),
    )


def test_absorbed_effects_equal_dummy_variables():
    random = np.random.default_rng(1)
    x, y = random.normal(size=(2, 6, 30))
    year, place = np.indices(x.shape).reshape(2, -1)
    design = np.column_stack([x.ravel(), np.eye(6)[year], np.eye(30)[place][:, 1:]])
    dummies = sm.OLS(y.ravel(), design).fit(
        cov_type="cluster", cov_kwds={"groups": place, "use_correction": False}
    )
    fit = panel_regression(y, [x])
    assert fit.values[0] == pytest.approx(dummies.params[0])
    assert fit.errors[0] == pytest.approx(dummies.bse[0] * np.sqrt(30 / 29))


def test_instruments_remove_the_bias_and_errors_cover_the_truth():
    random, inside, naive = np.random.default_rng(2), [], []
    for _ in range(40):
        instrument, common, noise = random.normal(size=(3, 8, 40))
        x = instrument + common
        y = 0.5 * x + common + noise + random.normal(size=40)
        fit = panel_regression(y, [], [x], [instrument])
        inside.append(abs(fit.values[0] - 0.5) < 1.28 * fit.errors[0])
        naive.append(np.cov(x.ravel(), y.ravel())[0, 1] / x.var())
    assert 0.65 < np.mean(inside) < 0.95 and np.mean(naive) > 0.9 and fit.first_stage_f > 100


@pytest.mark.parametrize("x", [np.full((6, 9), np.nan), np.arange(54.0).reshape(6, 9)])
def test_missing_or_absorbed_regressors_are_not_identified(x):
    with pytest.raises(NotIdentifiedError):
        panel_regression(np.random.default_rng(0).normal(size=(6, 9)), [x])


def test_gravity_equals_a_poisson_model_with_dummies():
    random = np.random.default_rng(3)
    group, x, offset = np.repeat(np.arange(25), 12), random.normal(size=(300, 2)), random.normal(size=300)
    flows = random.poisson(np.exp(x @ [1.0, -0.5] + offset + random.normal(1, 0.5, 25)[group])).astype(float)
    full = sm.GLM(flows, np.hstack([x, np.eye(25)[group]]), sm.families.Poisson(), offset=offset)
    full = full.fit(cov_type="cluster", cov_kwds={"groups": group, "use_correction": False})
    fit = poisson_gravity(flows, x, offset, group)
    np.testing.assert_allclose(fit.values, full.params[:2], rtol=1e-5)
    np.testing.assert_allclose(fit.errors, full.bse[:2], rtol=0.03)


def test_minimum_chi_square_gives_the_papers_elasticities():
    group, low = (np.arange(13) > 2).astype(int), (1.38 - 1) / (1.38 - 0.241)
    weights = np.array([low, 1 - low])
    fit = minimum_chi_square(INCOME, INCOME_ERRORS, group, weights)
    searched = minimize(
        lambda b: (((INCOME - b[group]) / INCOME_ERRORS) ** 2).sum(),
        [1, 1],
        constraints={"type": "eq", "fun": lambda b: b @ weights - 1},
    )
    np.testing.assert_allclose(fit.values, searched.x, atol=1e-4)
    assert weights @ fit.covariance @ weights == pytest.approx(0, abs=1e-12)
    # The paper does not print its weights, and its low elasticity lies above the free one: only near.
    assert fit.values[1] == pytest.approx(1.38, abs=0.15)
    price = np.array([-2.7, -1.3, -0.8, -1.0, -2.0, -0.8, -5.2, -1.8, -0.4, -1.0, 2.3, 0.4, 1.6])
    errors = np.array([2.9, 0.1, 0.1, 0.6, 0.9, 0.4, 2.9, 0.7, 0.1, 1.3, 1.5, 0.4, 1.1])
    assert minimum_chi_square(price, errors, np.zeros(13, int)).values[0] == pytest.approx(-0.86, abs=0.06)


def test_migration_recovers_the_published_lags(panel):
    deltas = np.array([[0.296, 0.121, -0.054], [0.32, 0.117, -0.086], [0.196, -0.005, -0.206]])
    drivers = (panel.opportunity, panel.real_wage, panel.wage_mix)
    rate = sum(
        d * equations.lagged(x, lag)
        for x, row in zip(drivers, deltas, strict=True)
        for lag, d in enumerate(row)
    )
    migrants = (rate + np.linspace(0, 1, STATES)) * equations.lagged(panel.potential.sum(axis=2))
    fit = equations.migration(replace(panel, economic_migrants=migrants))
    np.testing.assert_allclose(fit.values, deltas.ravel(), atol=1e-6)


def test_participation_recovers_a_multiple_of_the_published_response(panel):
    published = participation_elasticities()
    at_once = replace(published, speed=np.full(published.speed.shape, 1 - 1e-4))
    to_jobs, to_pay = 1.5 * equations.mean_elasticities(panel, at_once)
    rate = np.exp(to_jobs * panel.opportunity + to_pay * panel.real_wage)
    drawn = replace(panel, labor_force=rate * panel.potential.sum(axis=2))
    assert equations.participation_multiple(drawn, at_once).values[0] == pytest.approx(1.5, rel=1e-3)
    np.testing.assert_allclose(equations.participation(drawn, at_once).values, [to_jobs, to_pay], rtol=1e-3)


def test_housing_and_consumption_recover_their_elasticities(panel):
    houses = panel.population**0.445 * 1.05 ** np.arange(YEARS)[:, None]
    assert equations.housing_price(replace(panel, house_price=houses)).values[0] == pytest.approx(0.445)
    budget = panel.disposable_income / panel.population
    health = 20 * budget**0.3 * np.exp(0.25 * panel.age_index)
    spending = np.stack([health, budget - health], axis=2) * panel.population[..., None]
    np.testing.assert_allclose(equations.category_demand(panel, spending, 0, True).values, [0.25, 0.3])


def test_market_shares_recover_their_elasticities(panel):
    national = np.arange(INDUSTRIES) < 7
    markets = equations.Markets(national, ~national, np.full(INDUSTRIES, 0.4), np.full(INDUSTRIES, 0.6))
    cost = equations.relative_cost(panel, markets)
    share = panel.disposable_income / panel.disposable_income.sum(axis=1, keepdims=True)
    demand = (0.4 + 0.6 * share / share[-1])[..., None]
    average = equations.moving_average(2 - cost, 0.2)
    added = demand * np.concatenate([average[:1], average[:-1]]) ** 1.83
    size = added[..., :7].sum(axis=2) ** 0.6
    real = (
        size**0.3
        * np.concatenate([size[:1], size[:-1]]) ** -0.07
        * equations.moving_average(cost, 0.2)[..., 7] ** -0.56
    )
    added[..., 7] = demand[..., 0] * cost[..., 7] * real
    drawn = replace(panel, value_added=added)
    assert equations.national_market_share(drawn, markets, 0.2).values[0] == pytest.approx(1.83)
    np.testing.assert_allclose(
        equations.regional_market_share(drawn, markets, 0.2).values, [0.3, -0.07, -0.56]
    )


def test_commuting_recovers_its_decay_from_a_survey_that_omits_zeros():
    random = np.random.default_rng(4)
    spots, residents = random.uniform(0, 300, (80, 2)), random.lognormal(9, 1, 80)
    miles = np.hypot(*(spots[:, None] - spots).T) + 5
    flows = random.poisson(residents * miles**-2.5 * random.uniform(5, 20, (80, 1)))
    work, home = np.nonzero(flows)
    fit = equations.commuting(work, home, flows[work, home], miles, residents)
    assert fit.values[0] == pytest.approx(2.5, abs=0.05)


@pytest.mark.parametrize(
    ("value", "error", "status", "used"),
    [
        (1.2, 0.1, "estimated", 1.2),
        (-0.1, 0.1, "at_limit", 0.0),
        (-0.5, 0.1, "out_of_range", 0.445),
        (1.2, 2.0, "imprecise", 0.445),
        (None, None, "no_data", 0.445),
    ],
)
def test_only_usable_estimates_enter_the_estimated_set(value, error, status, used):
    fit = value and Fit(np.array([value]), np.array([[error**2]]), 100)
    [row] = judged(Equation("housing", "OLS", ["housing_price_elasticity"], lambda: fit), fit)
    assert (row["status"], row["used"], row["estimate"]) == (status, used, value)
