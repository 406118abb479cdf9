import shutil
import sys

import dagster as dg
import duckdb
import pytest
from toy_world import built, jobs_text

from tiebout.assets.execution import enter_records
from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.schemas import CheckError
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.operations.launch import materialize
from tiebout.pipeline.operations.targets import steps_of
from tiebout.pipeline.warehouse import spare
from tiebout.pipeline.warehouse.publish import publish
from tiebout.pipeline.warehouse.reading import FORMAT_VERSION

LAST = "SELECT jobs FROM forecast.latest WHERE fips = '03000' AND scenario = '{}'"


def test_a_run_publishes_tables_comments_views_and_provenance(published):
    assert published.rows("SELECT count(*), max(year) FROM history.region") == [(18, 2018)]
    assert published.rows("SELECT twice FROM forecast.growth WHERE fips = '03000'") == [(2 * 108 * 1.04,)]
    assert published.rows("FROM evaluation.score") == []
    assert published.rows(
        "SELECT comment FROM duckdb_columns() WHERE table_name = 'impact' AND column_name = 'jobs'"
    ) == [("Added (jobs)",)]
    assert published.rows("SELECT source, release, year_used FROM meta.inputs") == [
        ("jobs", "2019", None),
        ("rate", None, 2018),
    ]
    [(digest,)] = published.rows("SELECT sha256 FROM meta.inputs WHERE source = 'jobs'")
    assert (published.home.archive / digest).read_bytes() == (published.mirror / "bea/JOBS.zip").read_bytes()
    assert published.rows("SELECT synthetic, format_version FROM meta.warehouse") == [(False, FORMAT_VERSION)]


def test_an_unchanged_rerun_does_nothing(published):
    before = published.home.warehouse.read_bytes()
    outcome = published.run()
    assert (outcome.built, outcome.published) == ([], False)
    assert published.home.warehouse.read_bytes() == before


def test_a_new_file_rebuilds_only_what_depends_on_it_and_stored_scenarios(published):
    published.simulate(plant=5)
    published.rate(0.1)
    assert built(published.run()) == ["forecast", "forecast", "growth", "impact", "impact"]
    assert published.rows(LAST.format("plant")) == [(pytest.approx(108 * 1.2 + 5),)]
    assert published.rows("SELECT count(*) FROM forecast.region") == [(12,)]


def test_parts_share_a_published_table_and_are_refreshed_together(published):
    published.run(county_history=True)
    (published.mirror / "county.csv").write_text(jobs_text(20, ["03001"]))
    assert built(published.run()) == ["county_history"]
    jobs = published.rows("SELECT jobs FROM history.region WHERE year = 2010 ORDER BY fips")
    assert jobs == [(100,), (20,), (200,)]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda world: world.release(jobs_text() + "03000,2009,(Q)\n"), r"JOBS__ALL.*line 22.*\(Q\)"),
        (lambda world: (world.mirror / "bea/JOBS.zip").write_bytes(b"PK\3\4"), "bea/JOBS.zip.*cut short"),
        (lambda world: (world.mirror / "bea/JOBS.zip").unlink(), "No file for state jobs.*JOBS__ALL_AREAS"),
    ],
    ids=["unknown marker", "truncated", "missing"],
)
def test_bad_input_is_named_and_the_warehouse_stays(published, fault, message):
    before = published.home.warehouse.read_bytes()
    fault(published)
    with pytest.raises(TieboutError, match=message):
        published.run()
    assert published.home.warehouse.read_bytes() == before
    assert not published.run(offline=True).published


def test_half_of_a_failed_run_is_never_published_and_its_check_is_recorded(published):
    """New history builds, and then a negative forecast fails its blocking check."""
    before = published.tables()
    published.release(jobs_text(500))
    published.rate(-0.9)
    with pytest.raises(CheckError, match=r"forecast\.region"):
        published.run()
    with dg.DagsterInstance.ephemeral() as instance:
        enter_records(published.home, instance)
        events = [entry.dagster_event for entry in instance.all_logs(instance.get_runs(limit=1)[0].run_id)]
    [check] = [e.event_specific_data for e in events if e and e.event_type_value == "ASSET_CHECK_EVALUATION"]
    assert (check.asset_key.path, check.passed, check.blocking) == (["forecast", "region"], False, True)

    published.home.warehouse.unlink()
    publish(published.home)
    assert published.tables() == before
    published.simulate(plant=5)
    assert published.tables()["history.region"] == before["history.region"]
    assert published.rows(LAST.format("plant")) == [(pytest.approx(108 * 1.04 + 5),)]


def test_a_scenario_that_no_longer_solves_is_marked_stale_and_holds_back_nothing(published):
    published.simulate(good=1, bad=2)
    published.define("bad", "fail")
    published.rate(0.1)
    with pytest.raises(TieboutError, match=r"2018 states bad: bad\.txt: does not converge"):
        published.run()
    assert published.rows(LAST.format("good")) == [(pytest.approx(108 * 1.2 + 1),)]
    assert published.rows("SELECT DISTINCT scenario FROM meta.partitions WHERE stale") == [("bad",)]


def test_a_vintage_rebuilds_from_its_archive_alone(published):
    before = published.tables()
    for folder in (published.mirror, published.home.partitions, published.home.published):
        shutil.rmtree(folder)
    published.home.warehouse.unlink()
    assert len(published.run(mirror=None, offline=True).built) == 5
    assert published.tables() == before


def test_a_damaged_archive_is_refused_and_the_mirror_mends_it(published):
    [(digest,)] = published.rows("SELECT sha256 FROM meta.inputs WHERE source = 'rate'")
    (published.home.archive / digest).write_text("year,rate\n2018,0.5\n")
    shutil.rmtree(published.home.partitions / "growth")
    with pytest.raises(InputError, match=r"rate\.csv.*damaged"):
        published.run(offline=True)
    published.run()
    assert published.rows("SELECT rate FROM national.growth") == [(0.02,)]


def test_a_backtest_borrows_the_files_of_its_vintage(published):
    materialize(
        published.home, steps_of(Scope.LAUNCH, Partition(2018, launch=2012)), progress=published.progress
    )
    assert published.rows("SELECT DISTINCT error FROM evaluation.score") == [(-6,)]


def test_a_missing_optional_source_uses_its_default_and_says_so(world):
    (world.mirror / "rate.csv").unlink()
    world.run()
    assert any("growth is 1% a year" in line for line in world.said)
    assert world.rows("SELECT step FROM meta.notes WHERE note LIKE '%1% a year'") == [("growth",)]


def test_large_revisions_and_old_editions_warn_without_blocking(published):
    published.release(jobs_text(120))
    published.rate(0.02, year=2001)
    assert len(published.run().warnings) == 2
    failed = dict(published.rows("SELECT check_name, detail FROM meta.checks WHERE NOT passed"))
    assert f"{100 * (20 + 40) / (104 + 204):.2f}%" in failed["revision"]
    assert "2001" in failed["freshness"]


def test_an_open_reader_keeps_its_run_and_blocks_nothing(published):
    with duckdb.connect(published.home.warehouse, read_only=True) as analyst:
        published.simulate(plant=5)
        assert analyst.sql("SELECT count(*) FROM forecast.region").fetchall() == [(6,)]
        assert published.rows("SELECT count(*) FROM forecast.region") == [(12,)]


def test_real_and_synthetic_data_never_share_a_home(published, tmp_path):
    sample = shutil.copytree(published.mirror, tmp_path / "sample")
    (sample / "SYNTHETIC.txt").touch()
    with pytest.raises(TieboutError, match="holds real data"):
        published.run(mirror=sample)
    with pytest.raises(TieboutError, match="among other files"):
        published.run(mirror=tmp_path)


def test_a_real_run_replaces_the_demo_only_when_it_has_data(world, tmp_path):
    sample = shutil.copytree(world.mirror, tmp_path / "sample")
    (sample / "SYNTHETIC.txt").touch()
    assert world.run(2017, mirror=sample).synthetic
    with pytest.raises(TieboutError, match="synthetic demo"):
        materialize(world.home, world.define("plant", 1), world.mirror)
    with pytest.raises(TieboutError, match="No file for state jobs"):
        world.run(mirror=None)
    assert not world.run(2017, offline=True).built
    world.run()
    assert world.rows("SELECT DISTINCT vintage, synthetic FROM history.region, meta.warehouse") == [
        (2018, False)
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the warehouse is always copied")
def test_the_previous_file_is_reused_only_when_nobody_has_it_open(published, monkeypatch):
    monkeypatch.setattr(spare, "SMALLEST_BYTES", 0)
    copies, copy = [], spare.copy_published
    monkeypatch.setattr(spare, "copy_published", lambda *arguments: copies.append(copy(*arguments)))

    def add(name, jobs):
        tasks = published.define(name, jobs)
        build(published.home, tasks)
        publish(published.home, tasks)
        return len(copies)

    assert [add("a", 1), add("b", 2), add("a", 3)] == [1, 1, 1]
    with published.home.warehouse.open("rb") as backup_in_progress:
        before = published.home.warehouse.read_bytes()
        assert [add("c", 4), add("d", 5)] == [2, 3]
        assert backup_in_progress.read() == before
    impacts = published.rows(
        "SELECT scenario, round(sum(jobs) / 6) FROM forecast.impact GROUP BY 1 ORDER BY 1"
    )
    assert impacts == [("a", 3), ("b", 2), ("baseline", 0), ("c", 4), ("d", 5)]
