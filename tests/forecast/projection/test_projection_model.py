from dataclasses import replace

import numpy as np
import pytest
from toy_state import ASSUMPTIONS, COUNTIES, INTERVALS, LAUNCH, STATE

from tiebout.model.projection import households, missionaries, natural_increase, retirement
from tiebout.model.projection.inputs import Estimate, Interval, ProjectionError
from tiebout.model.projection.labor import people
from tiebout.model.projection.results import check_identities
from tiebout.model.projection.timeline import project


def years(count, growth=0.01, **fields):
    growth = 1 + np.asarray(growth)
    return [
        Interval(2011 + n, STATE, COUNTIES, LAUNCH.jobs * growth ** (n + 1), **fields) for n in range(count)
    ]


def test_more_jobs_bring_more_people_where_the_workers_live():
    base = project(LAUNCH, years(10), ASSUMPTIONS)
    boom = project(LAUNCH, years(10, [0.01, 0.03, 0.01]), ASSUMPTIONS)
    gain = people(boom.counties.population[-1]) / people(base.counties.population[-1]) - 1
    assert gain[1] > 0.05 > gain[0] > 0


def test_jobs_that_residents_absorb_draw_nobody():
    flat = project(LAUNCH, years(5, 0.0), ASSUMPTIONS)
    absorbed = project(LAUNCH, years(5, 0.02, job_holding_growth=1.02), ASSUMPTIONS)
    np.testing.assert_allclose(absorbed.counties.population, flat.counties.population)


def test_holding_jobs_per_employed_closes_the_gap_left_by_migrants_who_do_not_work():
    drift = [
        project(
            LAUNCH, years(30, 0.02), replace(ASSUMPTIONS, hold_jobs_per_employed=hold)
        ).state.jobs_per_employed[[0, -1], 0]
        for hold in (False, True)
    ]
    assert drift[0][1] / drift[0][0] > 1.05
    assert drift[1][1] / drift[1][0] == pytest.approx(1, abs=0.01)


def test_the_student_bulge_stays_put():
    college = project(LAUNCH, years(40), ASSUMPTIONS).counties.population[-1, 1].sum(axis=1)
    assert college[18:24].min() > 1.5 * max(college[17], college[24])


def test_a_closed_population_follows_its_leslie_matrix():
    one_county = replace(
        LAUNCH,
        names=("All",),
        population=LAUNCH.population.sum(axis=0, keepdims=True),
        special=LAUNCH.special.sum(axis=0, keepdims=True),
        jobs=np.array([1e5]),
        counties=STATE,
    )
    assumptions = replace(ASSUMPTIONS, reverse_commuting=np.eye(1), retirement_pattern=np.zeros(1))
    intervals = [Interval(2011 + n, STATE, STATE, one_county.jobs, closed=True) for n in range(20)]
    result = project(one_county, intervals, assumptions)
    dying = STATE.death[0, :, 1]
    leslie = np.diag(1 - dying[:-1], k=-1)
    leslie[100, 100] = 1 - dying[100]
    leslie[0] = STATE.birth[0] * (1 - dying / 2) / 2.05
    women = np.linalg.matrix_power(leslie, 20) @ one_county.population[0, :, 1]
    np.testing.assert_allclose(result.counties.population[-1, 0, :, 1], women)
    np.testing.assert_allclose(result.counties.migration, 0, atol=1e-9)


def test_targets_are_met_by_the_state_and_by_named_counties():
    targets = np.array([np.nan, -150.0, np.nan])
    result = project(LAUNCH, years(3, target=900.0, county_targets=targets), ASSUMPTIONS)
    assert people(result.state.migration)[:, 0] == pytest.approx(900)
    assert people(result.counties.migration)[:, 1] == pytest.approx(-150)


@pytest.mark.parametrize("uniform", [False, True])
def test_estimate_years_hit_what_was_published(uniform):
    assumptions = replace(ASSUMPTIONS, uniform_births=uniform, uniform_deaths=uniform)
    published = replace(INTERVALS[1].estimate, aged=None)
    result = project(LAUNCH, [replace(INTERVALS[1], estimate=published)], assumptions).counties
    assert people(result.births[0]) == pytest.approx(published.births)
    assert people(result.deaths[0]) == pytest.approx(published.deaths)
    assert people(result.migration[0]) == pytest.approx(published.net_migration)
    assert not result.births[0, :, :14].any()


def test_an_estimate_of_cohorts_is_reproduced():
    cohorts = LAUNCH.population * np.random.default_rng(1).uniform(1.0, 1.1, LAUNCH.population.shape)
    births, deaths = np.array([1900.0, 700, 250]), np.array([1100.0, 280, 270])
    migration = people(cohorts - LAUNCH.population) - births + deaths
    estimate = Estimate(births, deaths, migration, cohorts=cohorts)
    result = project(LAUNCH, years(1, estimate=estimate), ASSUMPTIONS)
    np.testing.assert_allclose(result.counties.population[0], cohorts)


@pytest.mark.parametrize("seed", range(8))
def test_tiny_counties_and_wild_jobs_break_no_identity(seed):
    rng = np.random.default_rng(seed)
    population = LAUNCH.population * np.array([1, 1, 0.004])[:, None, None]
    population[2] *= rng.random((101, 2)) < 0.6
    population[1, 18:24] = LAUNCH.special[1, 18:24]
    launch = replace(LAUNCH, population=population)
    estimate = Estimate(np.array([1900.0, 700, 0]), np.array([1100.0, 280, 9]), np.array([0.0, -900, -15]))
    intervals = years(1, estimate=estimate) + [
        replace(step, jobs=step.jobs * rng.uniform(0.8, 1.25, 3)) for step in years(30)[1:]
    ]
    result = project(launch, intervals, ASSUMPTIONS).counties
    assert result.population.min() >= 0
    assert (result.deaths[0] <= population).all()
    assert people(result.deaths[0]) == pytest.approx(estimate.deaths)
    assert np.isfinite(result.life_expectancy).all()


def test_impossible_migration_names_the_year_and_county():
    with pytest.raises(ProjectionError, match=r"2011: .* from Retirement"):
        project(LAUNCH, years(1, county_targets=np.array([np.nan, np.nan, -1e6])), ASSUMPTIONS)


@pytest.mark.parametrize(
    ("change", "message"),
    [((-1e9, 1e9), "2012, City: population is negative"), ((5, 0), "not the sum"), ((5, -5), "components")],
)
def test_the_identity_check_can_fail(change, message):
    result = project(LAUNCH, years(3), ASSUMPTIONS)
    result.counties.population[1, :2, 30, 0] += change
    with pytest.raises(ProjectionError, match=message):
        check_identities(result, LAUNCH)


def test_every_missionary_comes_back_older():
    rates, stock = np.zeros((101, 2)), np.zeros((2, 101, 2))
    rates[19] = 0.1
    general, flows = np.full((101, 2), 1000.0), []
    for year in range(4):
        net, stock = missionaries.missionary_migration(general, rates * (year == 0), stock, 1.0)
        flows.append({(int(x), int(s)): net[x, s] for x, s in np.argwhere(net)})
    assert flows == [{(19, 0): -100, (19, 1): -100}, {(20, 1): 50}, {(21, 0): 100, (21, 1): 50}, {}]
    assert not stock.any()


@pytest.mark.parametrize("pattern", [[-0.01, 0.0, 0.01], [-0.0099, 0.0, 0.01], [-0.02, 0.0, 0.01]])
@pytest.mark.parametrize("state", [-40.0, 0.0, 40.0])
def test_in_counties_gain_at_any_ratio_and_sign(pattern, state):
    flows = retirement.county_retirement_migration(state, np.array(pattern), np.full(3, 5000.0), 2.0)
    assert flows.sum() == pytest.approx(state, abs=1e-9)
    assert -700 < flows[0] < 0 < flows[2] < 400


def test_life_expectancy_at_a_constant_risk_is_its_inverse():
    assert natural_increase.life_expectancy(np.full((101, 2), 0.02)) == pytest.approx([50, 50])


def test_three_kinds_of_group_quarters_and_households():
    def cell(value):
        return np.full((1, 1, 1), float(value))

    base = households.Quarters(cell(1000), constant=cell(100), share=cell(50), middle=cell(20))
    in_quarters = households.group_quarters(cell(2000), base)
    assert in_quarters.item() == 100 + 100 + 30
    assert households.group_quarters(cell(60), base).item() == 60
    heads = households.households(cell(2000), in_quarters, np.array([[0.4]]))
    assert heads.item() == pytest.approx(708)
    assert households.persons_per_household(cell(1770), heads).item() == pytest.approx(2.5)
