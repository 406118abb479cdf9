from datetime import UTC, datetime

import dagster as dg
import pytest
from toy_world import jobs_text

from tiebout.assets import partitions
from tiebout.assets.definitions import definitions
from tiebout.assets.instance import open_instance
from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.products import Table


@pytest.fixture
def loaded(published, monkeypatch):
    monkeypatch.setenv("TIEBOUT_HOME", str(published.home.root))
    monkeypatch.setenv("TIEBOUT_MIRROR", str(published.mirror))
    return definitions()


def tick(loaded, instance, cursor=None):
    context = dg.build_sensor_context(instance, cursor, definitions=loaded, resources=loaded.resources)
    return loaded.resolve_sensor_def("new_release").evaluate_tick(context)


def test_every_source_leads_to_the_warehouse_and_every_table_is_checked():
    """The model's own graph."""
    loaded = definitions()
    dg.Definitions.validate_loadable(loaded)
    graph = loaded.resolve_asset_graph()
    upstream = dg.AssetSelection.assets("warehouse").upstream().resolve(graph)
    assert {dg.AssetKey(["raw", name]) for name in catalog.sources()} <= upstream
    tables = [p for step in catalog.steps().values() for p in step.outputs if isinstance(p, Table)]
    for table in tables:
        key = dg.AssetKey(table.name.split("."))
        assert graph.get_check_spec(dg.AssetCheckKey(key, "schema")).blocking
        assert all(column.description for column in graph.get(key).metadata["dagster/column_schema"].columns)


def test_partition_keys_go_both_ways():
    for scope in Scope:
        partition = Partition(**Partition(2018, "UT", "metal-plant", 2010).values(scope))
        assert partitions.partition_of(scope, partitions.key_of(scope, partition)) == partition


def test_the_schedule_asks_for_the_year_before(loaded):
    schedule = loaded.resolve_schedule_def("annual_refresh")
    request = schedule(dg.build_schedule_context(scheduled_execution_time=datetime(2026, 12, 15, tzinfo=UTC)))
    assert request.run_config["ops"]["refresh_vintage"]["config"]["vintage"] == 2025


def test_the_sensor_reruns_only_what_a_new_file_feeds(published, loaded):
    with open_instance(published.home) as instance:
        assert tick(loaded, instance).run_requests == []
        published.rate(0.1)
        [request] = tick(loaded, instance).run_requests
        assert tick(loaded, instance).run_requests[0].run_key == request.run_key
        history = instance.get_latest_materialization_event(dg.AssetKey(["history", "state_region"]))
        assert loaded.resolve_job_def("refresh").execute_in_process(request.run_config, instance).success
        assert instance.get_latest_materialization_event(dg.AssetKey(["history", "state_region"])) == history
        assert tick(loaded, instance).run_requests == []
    assert published.rows("SELECT rate FROM national.growth") == [(0.1,)]


def test_without_a_mirror_the_sensor_asks_the_agencies_now_and_then(published, loaded, monkeypatch):
    monkeypatch.delenv("TIEBOUT_MIRROR")
    with open_instance(published.home) as instance:
        first = tick(loaded, instance)
        assert len(first.run_requests) == 1
        assert tick(loaded, instance, first.cursor).run_requests == []


def test_assets_materialized_one_by_one_are_published_only_when_whole(published, loaded):
    job = loaded.resolve_implicit_global_asset_job_def()

    def materialize(key, *names):
        selection = [dg.AssetKey(name.split("/")) for name in names]
        job.execute_in_process(instance=instance, partition_key=key, asset_selection=selection)
        job.execute_in_process(instance=instance, asset_selection=[dg.AssetKey("warehouse")])
        return published.rows("SELECT min(jobs) FROM history.region")

    published.release(jobs_text(300))
    with open_instance(published.home) as instance:
        assert materialize("2018", "raw/jobs", "history/state_region") == [(100,)]
        assert materialize("states|2018", "calibration/base") == [(100,)]
        assert materialize("states.baseline|2018", "forecast/region", "forecast/impact") == [(300,)]
