"""The demographic equations, against worked examples and second methods."""

import numpy as np
import pytest

from tiebout.model.demography import cohorts, nation
from tiebout.model.demography import economic_migration as economic
from tiebout.model.demography.migration import from_other_regions, international_migrants
from tiebout.model.demography.participation import Opportunity, Response, fixed_effects
from tiebout.model.demography.special import exchange_with_home
from tiebout.model.demography.unemployment import employed_residents, unemployment_rate
from tiebout.pipeline.forecast.calibration.people import participation_elasticities
from tiebout.pipeline.operations.sample.writers._people import FERTILITY, MORTALITY
from tiebout.pipeline.reference import parameters

PARAMETERS = parameters.values()


def test_a_cohort_comes_from_the_one_a_year_younger_and_the_last_is_open():
    assert cohorts.grow_older(np.array([1.0, 2, 3, 4]), axis=0).tolist() == [0, 1, 2, 7]


def test_life_expectancy_at_a_constant_death_rate_is_its_inverse():
    dying = cohorts.death_probabilities(np.full(101, 0.02), axis=0)
    assert cohorts.life_expectancy(dying, axis=0) == pytest.approx(50, rel=0.005)


def test_migrants_have_half_a_year_of_births_and_deaths():
    assert cohorts.count_deaths(np.array([0.1]), np.array([100.0]), np.array([40.0])) == pytest.approx(12)
    births = cohorts.count_births(np.array([[0.1]]), np.array([[100.0]]), np.array([[140.0]]))
    assert births.ravel() == pytest.approx([12 * 1.048 / 2.048, 12 / 2.048])


def test_work_bands_match_plain_slices_for_a_part_of_the_ages():
    cube = np.random.default_rng(1).random((3, 101, 2, 4))
    assert cohorts.in_work_bands(cube)[:, 5] == pytest.approx(cube[:, 35:45].sum(axis=1))
    part = cohorts.in_work_bands(cube[:, 18:25], first_age=18)
    assert part[:, 0] == pytest.approx(cube[:, 18:20].sum(axis=1))
    assert not part[:, 3:].any()


def test_equation_30_with_the_published_coefficients():
    deltas = economic.coefficients(PARAMETERS)
    drivers = np.zeros((3, 3, 2))
    drivers[:, 0, 0] = [0.01, 0.02, 0.03]
    drivers[0, 1, 1], drivers[2, 2, 1] = 0.01, 0.01
    expected = [0.002 + 0.00296 + 0.00242 - 0.00162, 0.0032 - 0.00206]
    assert economic.migration_rate(np.array([0.002, 0.0]), drivers, deltas) == pytest.approx(expected)
    assert economic.income_equivalent(deltas) == pytest.approx(0.357)  # the paper's section 3


def test_migrants_sum_to_zero_and_stay_within_reach_however_wild_the_rates():
    random = np.random.default_rng(2)
    base = np.exp(random.normal(9, 2, 200))
    net = economic.balanced_migrants(random.normal(0, 3, 200), base, base / 4)
    assert net.sum() == pytest.approx(0, abs=1e-6)
    assert (np.abs(net) < base / 2).all()


def test_a_region_gets_all_of_a_policy_gain_and_the_others_lose_it():
    assert from_other_regions(np.array([90.0, 0, 0]), np.array([5.0, 1, 2])) == pytest.approx([90, -30, -60])


def test_net_emigration_takes_people_where_they_live():
    national, residents = np.zeros((101, 2, 4)), np.zeros((2, 101, 2, 4))
    national[20, 0, 1], national[70, 0, 1], residents[1, 70] = 100, -10, 50
    migrants = international_migrants(national, np.array([[0.8] * 4, [0.2] * 4]), residents)
    assert migrants[:, [20, 70], 0, 1] == pytest.approx(np.array([[80, 0], [20, -10]]))


def test_students_return_to_the_regions_that_sent_them():
    # Ages are (freshman, graduate). The college town, region 1, has many graduates of its own.
    regular = np.array([[900.0, 500], [100, 500]])
    leaving, arriving = np.array([[0.0, 0], [0, 200]]), np.array([[0.0, 0], [200, 0]])
    assert exchange_with_home(regular, leaving, arriving) == pytest.approx(np.array([[720, 680], [80, 520]]))


def test_participation_follows_the_published_elasticities():
    response = Response(participation_elasticities(), PARAMETERS)
    factors = response.factors(np.full((1, len(response.speeds)), 1.1), np.array([1.2])).reshape(13, 2, 4)
    assert factors[0, 0, 0] == pytest.approx(1.1**0.84 * 1.2**-0.12)  # white men, 16 to 19
    assert factors[12, 1, 1] == pytest.approx(1.1**2.39 * 1.2**1.49)  # black women, 75 and over
    other = Response(participation_elasticities(), PARAMETERS | {"participation_alternative": 1})
    factors = other.factors(np.ones((1, len(other.speeds))), np.array([1.2])).reshape(13, 2, 4)
    assert factors[2, 0, 3] == pytest.approx(1.2**-0.69)  # Hispanic men, 22 to 24


def test_opportunity_is_a_ratio_of_moving_averages():
    start = Opportunity(np.full((1, 2), 100.0), np.full((1, 2), 100.0))
    moved = start.updated(np.array([120.0]), np.array([110.0]), np.array([0.3, 1.0]))
    assert moved.regional[0] == pytest.approx([106 / 103, 120 / 110])


def test_calibrated_rates_stay_below_one_even_where_the_survey_counts_more_workers_than_people():
    workers, national = np.full((2, 13, 2, 4), 1.0), np.linspace(0.1, 0.9, 104).reshape(13, 2, 4)
    measured = np.array([60.0, 300.0])
    effects = fixed_effects(np.ones((2, 13, 2)), national, workers, measured)
    assert (effects * national).max() < 1
    assert (effects * national).sum(axis=(1, 2, 3)) == pytest.approx([60, 0.97 * 104], rel=1e-3)


def test_unemployment_by_hand():
    rate = unemployment_rate(np.array([5.0]), 4.0, 4.5, np.array([0.02]), np.array([0.03]), PARAMETERS)
    assert rate == pytest.approx(4.427632 + 0.40318 - 0.32668715 + 0.000023676 - 0.24733365 + 0.1568915)
    assert employed_residents(np.array([200.0]), np.array([5.0])) == pytest.approx(190)


@pytest.fixture(scope="module")
def projection():
    immigrants = np.zeros((101, 2, 4))
    immigrants[20:40] = 30
    cubes = [1e4 * np.cumprod(1 - MORTALITY, axis=0)]
    for _ in range(40):
        cubes.append(nation.projected_year(cubes[-1], FERTILITY[:, None], MORTALITY, immigrants).population)
    rates = np.tile(FERTILITY, (41, 1)), np.tile(MORTALITY, (41, 1, 1, 1))
    return nation.Projection(np.arange(2020, 2061), np.array(cubes), *rates)


def test_the_components_of_a_projection_are_recovered_from_its_cubes(projection):
    year = nation.first_projected_year(projection)
    assert year.immigrants[20:40] == pytest.approx(30)
    assert year.immigrants[40:] == pytest.approx(0, abs=1e-6)
    assert year.fertility[29] == pytest.approx(FERTILITY[29])


def test_the_national_path_meets_known_totals_then_joins_the_projection_and_balances(projection):
    launch = projection.population[0] * np.random.default_rng(3).uniform(0.97, 1.07, (101, 2, 4))
    known = {2021: nation.KnownYear(1.004 * launch.sum(), 70_000, 65_000)}
    path = nation.national_path(launch, range(2020, 2071), known, projection, 25)
    totals = np.array([year.population.sum() for year in path])
    assert (totals[1], path[1].births.sum(), path[1].deaths.sum()) == pytest.approx(
        (known[2021].population, 70_000, 65_000)
    )
    assert path[26].population == pytest.approx(projection.population[26])
    assert np.diff(totals) == pytest.approx(
        [y.births.sum() - y.deaths.sum() + y.immigrants.sum() for y in path[1:]]
    )
    assert np.abs(np.diff(np.log(totals), 2)[1:]).max() < 5e-4


def test_a_backcast_undoes_the_projection(projection):
    later = nation.Projection(*(values[5:] for values in vars(projection).values()))
    assert nation.backcast(later, 5)[0, :70] == pytest.approx(projection.population[0, :70], rel=0.01)
