"""Population history against the sample's truth and the agencies' own files."""

import shutil

import numpy as np
import polars as pl
import pytest
from labor_market import Run, one_region_each

from tiebout.model.demography.cohorts import by_age, headcount, life_expectancy, sum_bands
from tiebout.model.demography.nation import KnownYear
from tiebout.pipeline.engine import artifacts
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.calibration import people
from tiebout.pipeline.history.population import cubes, labor, outlook, tables
from tiebout.pipeline.history.population.margins import Margin, Margins
from tiebout.pipeline.history.population.records import CohortHistory, GroupHistory, NationalOutlook
from tiebout.pipeline.history.tables import STATE_REGION
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.operations.sample.writers._people import MORTALITY, sample_cohorts
from tiebout.pipeline.sources.census import population_ages

FIVE_YEARS = range(0, 86, 5)


def test_counties_recover_the_published_bands_and_add_up_to_their_states(sample):
    economy, counties = sample_economy(), sample.get(tables.COUNTY_COHORTS)
    for year in (2010, 2018):
        truth = sum_bands(sample_cohorts(economy)[:, year - economy.years[0]], FIVE_YEARS)
        np.testing.assert_allclose(sum_bands(counties.cube(year), FIVE_YEARS), truth, rtol=0.01, atol=1)
    states = sample.get(tables.STATE_COHORTS)
    np.testing.assert_allclose(
        economy.by_state(counties.cube(2003)), states.cube(2003), rtol=0.002, atol=0.01
    )
    np.testing.assert_allclose(economy.by_state(sample.get(tables.COUNTY_PEOPLE).cohorts), states.cube(2018))
    table = sample.get(tables.COUNTY_POPULATION).filter(year=2018, fips="03001", age=20)
    assert table["female_hispanic"].item() == pytest.approx(
        counties.cube(2018)[0, 20:25, 1, 3].sum(), abs=0.01
    )


def assert_components_balance(rows):
    rows = (
        rows.sort("fips", "year").with_columns(growth=pl.col("population").diff().over("fips")).drop_nulls()
    )
    explained = rows["births"] - rows["deaths"] + rows["net_migration"] + rows["unexplained"]
    np.testing.assert_allclose(explained, rows["growth"], atol=1e-6)
    domestic = rows.group_by("year").agg(
        pl.sum("retired_migration", "economic_migration", "special_migration")
    )
    assert np.abs(domestic.drop("year").to_numpy()).max() < 1


def test_sample_components_balance_with_almost_nothing_unexplained(sample):
    rows = sample.get(tables.COUNTY_COMPONENTS)
    assert_components_balance(rows)
    assert rows["unexplained"].abs().max() < 20


def test_optional_files_may_be_missing_and_county_surveys_are_used_when_present(
    sample, sample_mirror, tmp_path
):
    optional = shutil.ignore_patterns("pl2010*", "laucnty*", "table1.xlsx")
    mirror = shutil.copytree(sample_mirror, tmp_path / "mirror", ignore=optional)
    lines = [f"B14004_E{line:03}" for line in (5, 10, 21, 26)]
    rows = [
        f"0500000US0300{county}|{students}|0|0|0" for county, students in ((1, 90), (3, 10), (5, 0), (7, 0))
    ]
    (mirror / "acsdt5y2018-b14004.dat").write_text("\n".join(["|".join(["GEO_ID", *lines]), *rows]))
    built = type(sample)(Home(tmp_path / "home"), mirror)
    special = built.get(tables.COUNTY_SPECIAL).sort("fips")
    assert special["prisoners"].sum() == 0
    assert special["students"][:4].to_numpy() / special["students"][:4].sum() == pytest.approx(
        [0.9, 0.1, 0, 0]
    )
    assert special["students"][4:].min() > 0
    workers = built.get(tables.COUNTY_PEOPLE).labor_force.sum(axis=1)
    assert workers == pytest.approx(built.get(tables.STATE_PEOPLE).labor_force.sum(axis=1))
    assert built.get(tables.COMMUTERS).is_empty()


def test_the_nearer_count_sets_the_bands_and_the_other_only_divides_them():
    single = Margin(
        range(86),
        np.array([2020]),
        np.tile([1e6, 1e6, 1e6, 1e6, 6e6], 18)[None, None, :86, None] * np.ones(2),
    )
    races = Margin(FIVE_YEARS, np.array([2015]), np.ones((1, 1, 18, 2, 4)) * [8e6, 4e6, 2e6, 6e6])
    for year, band in ((2015, 20e6), (2019, 10e6)):
        cube = cubes.fit_margins(
            np.ones((1, 101, 2, 4)), Margins(single, races), single.nearest(year), races.nearest(year), year
        )
        men = cube[0, 20:25, 0]
        assert men.sum(axis=1) == pytest.approx(band * np.array([0.1, 0.1, 0.1, 0.1, 0.6]), rel=1e-4)
        assert men.sum(axis=0) == pytest.approx(band * np.array([0.4, 0.2, 0.1, 0.3]), rel=1e-4)


def test_deaths_reveal_the_older_counties():
    truth = sample_cohorts(sample_economy())[:3, -1]
    state, totals, none = truth.sum(axis=0), headcount(truth), np.zeros_like(truth)
    tilt = cubes.tilt_from_deaths(state, totals, none, MORTALITY, 5 * headcount(truth * MORTALITY))

    def error(tilt):
        return abs(headcount(cubes.county_seed(state, totals, none, tilt)[2, 65:] - truth[2, 65:]))

    assert error(tilt) < error(np.ones(3)) / 2


def test_a_county_without_an_estimate_keeps_its_share_of_the_labor_force():
    published = np.array([[[30.0, 70], [np.nan, 140]]])
    filled = labor.county_labor(published, np.array([[100.0, 200]]), np.ones((2, 2)))
    assert filled[0] == pytest.approx(np.array([[30, 70], [60, 140]]))


def test_a_census_correction_is_spread_over_the_known_years():
    counted = {year: KnownYear(110.0 + year - 2018, 0, 0) for year in range(2019, 2024)}
    known = NationalOutlook(None, None, None, {}, counted, dict.fromkeys(counted, 1.0), [2019, 2023])
    totals = [year.population for year in outlook.known_totals(known, 2018, 100.0).values()]
    assert totals == pytest.approx([103, 106, 109, 112, 115])


def test_real_states_have_beas_people_laus_workers_and_the_census_ages(real, real_mirror):
    cohorts = real.get(tables.STATE_POPULATION)
    totals = (
        cohorts.group_by("fips", "year")
        .agg(pl.sum("population"))
        .join(real.get(STATE_REGION), ["fips", "year"])
    )
    assert len(totals) == 51 * 18
    np.testing.assert_allclose(totals["population"], totals["population_right"])
    assert_components_balance(real.get(tables.STATE_COMPONENTS))
    wyoming = real.get(tables.STATE_COMPONENTS).filter(fips="56000", year=2018)
    assert (wyoming["labor_force"].item(), wyoming["employed"].item()) == (289_574, 277_820)
    civilians = population_ages.read_civilians(
        *local_files(real_mirror / "census/popest/sc-est2019-agesex-civ.csv")
    )
    published = civilians.filter(fips="23000", year=2015, age=70)["female"].item()
    fitted = cohorts.filter(fips="23000", year=2015, age=70, sex="female")["population"].sum()
    assert fitted == pytest.approx(published, rel=0.002)


def test_the_real_nation_follows_the_census_projection(real):
    rows = real.get(tables.NATIONAL_PEOPLE)
    population = dict(rows.select("year", "population").iter_rows())
    published = {2018: 327_167_434, 2024: 340_110_988, 2060: 364_287_256, 2100: 365_558_109}
    assert {year: population[year] for year in published} == pytest.approx(published, abs=1)
    assert np.abs(np.diff(np.log(rows["population"].to_numpy()), 2)[6:]).max() < 3e-4
    nation = real.get(tables.NATIONAL_COHORTS)
    assert 78 < life_expectancy(nation.mortality[1]).mean() < 80.5  # 78.8 in 2019


def test_real_states_keep_their_character_to_2060(real):
    reader = real.reader(*people.STATE_INPUTS)
    fips = reader.load(tables.STATE_PEOPLE).fips
    run = Run(people.calibrate_people(reader, one_region_each(fips)), 42)
    for name in ("births", "deaths", "labor_force"):
        assert run.series(name)[1] == pytest.approx(run.series(name)[0], rel=0.04)
    ages = by_age(run.years[-1].cohorts)
    ages = dict(zip(fips, ages / ages.sum(axis=1, keepdims=True), strict=True))
    oldest = sorted(fips, key=lambda state: -ages[state][65:].sum())
    assert {"12000", "23000"} <= set(oldest[:6])
    assert {"49000", "11000"} <= set(oldest[-6:])
    assert ages["11000"][25:35].sum() > 1.4 * ages["11000"][45:55].sum()


def test_packed_shares_are_loaded_to_the_last_bit(tmp_path):
    shares = np.random.default_rng(0).lognormal(-3, 3, (2, 4, 5, 101, 2, 1)).clip(0, 1000).astype(np.float16)
    shares[:, 1, 2] = 0
    groups = GroupHistory(shares[1], np.ones(1), np.zeros(5, dtype=int))
    history = CohortHistory(list("abcde"), np.arange(4), np.ones((4, 5)), shares[0], groups)
    artifacts.save(history.packed(), tmp_path / "cohorts.npz")
    loaded = artifacts.load(CohortHistory, tmp_path / "cohorts.npz")
    np.testing.assert_array_equal([loaded.per_thousand, loaded.groups.per_thousand], shares, strict=True)
