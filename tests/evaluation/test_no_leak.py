"""No regional figure from after the launch year may reach a backtest's forecasts."""

import shutil
from dataclasses import is_dataclass

import numpy as np
import polars as pl
import pytest
from corruption import corrupt_mirror
from polars.testing import assert_frame_equal

from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.evaluation.backtest import forecasts as past_forecasts
from tiebout.pipeline.evaluation.backtest import tables
from tiebout.pipeline.forecast.parameter_sets.tables import ESTIMATE
from tiebout.pipeline.forecast.solving import load_model
from tiebout.pipeline.forecast.trends.series import long_totals
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.sources.bea.regional import read_regional

LAUNCH, VINTAGE = 2010, 2018
# A states backtest reads none of these, and they are slow to rewrite.
COUNTY_FILES = r"^(CA5|CA25|CAGDP2|CAINC91|laucnty|cbp|CBP|cc-est2024-syasex|20\d\d[._](annual|qtrly))"


def launch_reader(home, mirror, area):
    """Builds all that a backtest reads of its launch vintage, and that vintage's estimates."""
    needed = past_forecasts.launch_inputs(home, Partition(VINTAGE, area, launch=LAUNCH))
    needed.append((ESTIMATE, Partition(LAUNCH)))
    build(home, [(catalog.producer(product), where) for product, where in needed], mirror)
    return Reader(home, Partition(LAUNCH, area)), [product for product, _ in needed]


def assert_same_forecast(built, corrupted, area, folder):
    clean, products = launch_reader(built.home, built.mirror, area)
    other, _ = launch_reader(Home(folder / "home"), corrupted, area)
    # These hold the rules' and the projection's inputs too.
    for product in products:
        assert_same_product(product, clean, other)
    # A solve reads nothing else, so one year shows that rounding is not blown up.
    first, second = (past_forecasts.solve(load_model(reader), {}, LAUNCH + 1) for reader in (clean, other))
    for name in tables.SCORED:
        np.testing.assert_allclose(first[name], second[name], rtol=1e-7, err_msg=name)


def assert_same_product(product, clean, other):
    """To rounding, since national sums of the rotated years are added in another order."""
    if clean.path(product).name == other.path(product).name:  # files are named by their content
        return
    if isinstance(product, Table):
        assert_frame_equal(clean.read(product), other.read(product), rel_tol=1e-10, abs_tol=1e-12)
        return
    for one, two in zip(arrays(clean.load(product)), arrays(other.load(product)), strict=True):
        if one.dtype.kind == "f":
            noise = 1e-12 * np.nanmax(np.abs(one), initial=0)
            np.testing.assert_allclose(one, two, rtol=1e-10, atol=noise, err_msg=product.name)
        else:
            np.testing.assert_array_equal(one, two, err_msg=product.name)


def arrays(value):
    """Everything in an artifact, as arrays."""
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict | list | tuple):
        for each in value.items() if isinstance(value, dict) else value:
            yield from arrays(each)
    else:
        yield np.asarray(value)


@pytest.fixture(scope="module")
def corrupted_sample(sample_mirror, tmp_path_factory):
    folder = tmp_path_factory.mktemp("corrupted")
    return folder, corrupt_mirror(sample_mirror, folder, LAUNCH)


def test_the_corruption_moves_later_years_alone_and_keeps_the_nation(sample_mirror, corrupted_sample):
    folder, changed = corrupted_sample
    before, after = (
        read_regional(local_files(next(mirror.rglob("CAINC4_*")))).frame().sort("fips", "line", "year")
        for mirror in (sample_mirror, folder)
    )
    untouched = (pl.col("year") <= LAUNCH) | (pl.col("fips") == "00000")
    assert_frame_equal(before.filter(untouched), after.filter(untouched))
    assert (before.filter(~untouched)["value"] != after.filter(~untouched)["value"]).mean() > 0.95
    series = [path.name for path in sample_mirror.glob("bea/*_2018.csv")]
    series += ["co-est2018-alldata.csv", "cc-est2018-alldata.csv", "hpi_at_state.csv", "pr_all.csv"]
    series += ["staadata.xlsx", "laucnty18.xlsx", "cbp18co.txt", "2018.annual.singlefile.csv"]
    series += ["cc-est2018-agesex-all.csv"]
    assert set(series) <= set(changed)


def test_no_backtest_rests_on_the_known_years(tmp_path):
    home, partition = Home(tmp_path), Partition(VINTAGE, "XA", launch=LAUNCH)
    steps = {step.name for step, _ in runner.in_order(home, [(catalog.producer(tables.BACKTEST), partition)])}
    assert "county_trends" in steps and not steps & {"anchors", "state_known_years", "county_known_years"}


def test_population_since_the_census_is_as_then_estimated():
    years = list(range(2009, 2013))
    revised = pl.DataFrame(
        {
            "fips": "01001",
            "year": years,
            "population": [90.0, 100, 110, 120],
            "jobs": 1.0,
            "personal_income": 1.0,
        }
    )
    then = pl.DataFrame(
        {
            "fips": "01001",
            "census": [2000, 2000, 2010, 2010, 2010],
            "year": [2009, 2010, *years[1:]],
            "population": [80.0, 81, 100, 101, 102],
        }
    )
    assert long_totals(revised, None, estimates=then)["population"].drop_nulls().to_list() == [
        90,
        100,
        101,
        102,
    ]


def test_later_years_do_not_reach_the_sample_counties(sample, corrupted_sample, tmp_path):
    assert_same_forecast(sample, corrupted_sample[0], "XA", tmp_path)


def test_later_years_do_not_reach_the_real_states(real, tmp_path):
    changed = corrupt_mirror(real.mirror, tmp_path / "mirror", LAUNCH, skip=COUNTY_FILES)
    families = ("SAEMP25N", "SAINC5N", "SAGDP2", "SAPCE3", "SARPP", "CAINC4", "CAEMP25N", "co-est2020")
    families += ("sc-est2019", "staadata", "HPI", "pr_all", "STC")
    assert [family for family in families if not any(name.startswith(family) for name in changed)] == []
    assert_same_forecast(real, tmp_path / "mirror", "states", tmp_path)
    shutil.rmtree(tmp_path)  # the unpacked files are large
