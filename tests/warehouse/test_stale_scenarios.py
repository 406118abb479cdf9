"""Nothing sets an old scenario beside a new baseline."""

import shutil

import pytest

from tiebout.pipeline.api import Study
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.parameter_sets.choice import store_parameter_set
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.operations.targets import steps_of
from tiebout.pipeline.results.exports.export import export
from tiebout.pipeline.warehouse.comments import column_comments
from tiebout.pipeline.warehouse.publish import publish
from tiebout.pipeline.warehouse.reading import connect, query

PLANT = "WHERE scenario = 'sample-plant' ORDER BY ALL"


@pytest.fixture(scope="module")
def rebuilt(demo, tmp_path_factory):
    """The demo with another baseline for states, and its scenario left as it was."""
    home = Home(shutil.copytree(demo, tmp_path_factory.mktemp("stale") / "home"))
    (own := home.root / "own.toml").write_text("housing_price_elasticity = 1.5")
    store_parameter_set(home, Partition(2018), own)
    tasks = steps_of(Scope.SCENARIO, Partition(2018))
    build(home, tasks)
    publish(home, tasks)
    return home.root


def test_its_own_rows_stay_as_they_were(demo, rebuilt):
    baseline = "FROM forecast.industry WHERE area = 'states' AND scenario = 'baseline' ORDER BY ALL"
    assert not query(rebuilt, baseline).equals(query(demo, baseline))
    for sql in (f"FROM forecast.industry {PLANT}", f"FROM forecast.impact {PLANT}"):
        assert query(rebuilt, sql).equals(query(demo, sql))
    sql = "SELECT round(job_years) FROM cumulative_effects(2018, 'sample-plant') ORDER BY region"
    assert query(rebuilt, sql).equals(query(demo, sql))


def test_no_view_compares_it(demo, rebuilt):
    with connect(demo) as connection:
        views = [name for name in column_comments(connection) if name.endswith(("effect", "timeline"))]
    assert len(views) >= 5
    for source in [*views, "roll_up_effects(2018, 'states', MAP {'A': ['03000']})"]:
        counts = [query(home, f"SELECT count(*) FROM {source} {PLANT}").item() for home in (demo, rebuilt)]
        assert counts[0] > 0 == counts[1], source


@pytest.mark.parametrize("macro", ["growth", "shift_share"])
def test_a_macro_that_names_it_says_that_it_is_stale(rebuilt, macro):
    with pytest.raises(TieboutError, match="sample-plant is stale"):
        query(rebuilt, f"FROM {macro}(2018, 2010, 2030, of_scenario := 'sample-plant')")


def test_exports_and_python_refuse_it(rebuilt, tmp_path):
    plant = Study(2018, home=rebuilt).forecast("sample-plant")
    for call in (
        plant.effects,
        lambda: plant.table("analysis.effect"),
        lambda: plant.export(tmp_path / "a.xlsx"),
    ):
        with pytest.raises(TieboutError, match="baseline was rebuilt after sample-plant"):
            call()
    export(rebuilt, tmp_path / "all.csv", tables=["forecast.region"])
    assert "sample-plant" not in (tmp_path / "all.csv").read_text()
    assert "Left out: sample-plant" in (tmp_path / "all.about.csv").read_text()


def test_a_macro_finds_the_area_of_a_scenario_or_says_why_not(home):
    sql = "SELECT region, round(job_years) FROM cumulative_effects(2018, 'hospital-taxed'{}) ORDER BY 1"
    found = query(home, sql.format(""))
    assert "03001" in found["region"] and found.equals(query(home, sql.format(", of_area := 'XA'")))
    with pytest.raises(TieboutError, match="no scenario hospital-taxed for the area states"):
        query(home, sql.format(", of_area := 'states'"))
    with pytest.raises(TieboutError, match="no scenario hospitl"):
        query(home, "FROM cumulative_effects(2018, 'hospitl')")
