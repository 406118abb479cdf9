import shutil
from datetime import UTC, datetime

import dagster as dg
import pytest
from toy.pipeline.tables import IMPACT
from toy_world import jobs_text

from tiebout.assets import partitions
from tiebout.assets.definitions import definitions
from tiebout.assets.execution import enter_records
from tiebout.assets.graph import STAGES
from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.operations import records


@pytest.fixture
def loaded(published, monkeypatch):
    monkeypatch.setenv("TIEBOUT_HOME", str(published.home.root))
    monkeypatch.setenv("TIEBOUT_MIRROR", str(published.mirror))
    return definitions()


def tick(loaded, instance, cursor=None):
    context = dg.build_sensor_context(instance, cursor, definitions=loaded, resources=loaded.resources)
    return loaded.resolve_sensor_def("new_release").evaluate_tick(context)


def test_every_source_leads_to_the_warehouse_from_left_to_right_and_every_table_is_checked():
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
        assert graph.get(key).code_version
    groups = ["sources", *STAGES, "warehouse"]
    for node in graph.asset_nodes:
        assert all(
            groups.index(graph.get(key).group_name) <= groups.index(node.group_name)
            for key in node.parent_keys
        )
    drawn_in = {
        "history/state_industry": "history",
        "forecast/region": "forecast",
        "evaluation/score": "backtest",
    }
    assert {name: graph.get(dg.AssetKey(name.split("/"))).group_name for name in drawn_in} == drawn_in


def test_partition_keys_go_both_ways():
    for scope in Scope:
        partition = Partition(**Partition(2018, "UT", "metal-plant", 2010).values(scope))
        assert partitions.partition_of(scope, partitions.key_of(scope, partition)) == partition


def test_the_schedule_asks_for_the_year_before(loaded):
    schedule = loaded.resolve_schedule_def("annual_refresh")
    request = schedule(dg.build_schedule_context(scheduled_execution_time=datetime(2026, 12, 15, tzinfo=UTC)))
    assert request.run_config["ops"]["refresh_vintage"]["config"] == {
        "vintage": 2025,
        "newest": True,
        "areas": [],
    }


def test_the_sensor_reruns_only_what_a_new_file_feeds(published, loaded):
    with dg.DagsterInstance.ephemeral() as instance:
        enter_records(published.home, instance)
        assert tick(loaded, instance).run_requests == []
        published.rate(0.1)
        [request] = tick(loaded, instance).run_requests
        assert tick(loaded, instance).run_requests[0].run_key == request.run_key
        history = instance.get_latest_materialization_event(dg.AssetKey(["history", "state_region"]))
        refreshed = loaded.resolve_job_def("refresh").execute_in_process(request.run_config, instance)
        assert instance.get_latest_materialization_event(dg.AssetKey(["history", "state_region"])) == history
        assert tick(loaded, instance).run_requests == []
        linked = instance.get_runs(dg.RunsFilter(tags={"tiebout/refresh": refreshed.run_id}))
        assert [run.tags.get("dagster/partition") for run in linked] == [
            None,
            "states.baseline|2018",
            "2018",
            None,
        ]
        [output] = [event for event in refreshed.all_events if event.is_successful_output]
        links = output.step_output_data.metadata.values()
        assert [link.run_id for link in links] == [run.run_id for run in reversed(linked[:-1])]
    assert published.rows("SELECT rate FROM national.growth") == [(0.1,)]


def test_without_a_mirror_the_sensor_asks_the_agencies_now_and_then(published, loaded, monkeypatch):
    monkeypatch.delenv("TIEBOUT_MIRROR")
    with dg.DagsterInstance.ephemeral() as instance:
        first = tick(loaded, instance)
        assert len(first.run_requests) == 1
        assert tick(loaded, instance, first.cursor).run_requests == []


def test_assets_materialized_one_by_one_are_published_only_when_whole(published, loaded):
    job = loaded.resolve_implicit_global_asset_job_def()

    def materialize(key, *names):
        selection = [dg.AssetKey(name.split("/")) for name in names]
        job.execute_in_process(instance=instance, partition_key=key, asset_selection=selection)
        done = job.execute_in_process(instance=instance, asset_selection=[dg.AssetKey("warehouse")])
        [complete] = [check for check in done.get_asset_check_evaluations() if check.check_name == "complete"]
        return *published.rows("SELECT min(jobs) FROM history.region")[0], complete.description

    published.release(jobs_text(300))
    waits = "scenario baseline (states, 2018) waits for"
    with dg.DagsterInstance.ephemeral() as instance:
        partitions.register_stored(instance, published.home)
        assert (
            f"{waits} calibrate, forecast, impact"
            in materialize("2018", "raw/jobs", "history/state_region")[1]
        )
        assert materialize("states|2018", "calibration/base")[0] == 100
        level, reasons = materialize("states.baseline|2018", "forecast/region")
        assert level == 100 and f"{waits} impact" in reasons
        assert materialize("states.baseline|2018", "forecast/impact") == (300, None)


def test_a_scenario_materialized_before_its_baseline_builds_that_first(published, loaded):
    """The order that "Materialize all" may choose, since the two are partitions of the same assets."""
    published.simulate(plant=5)
    for step in ("forecast", "impact"):
        shutil.rmtree(published.home.partitions / step)
    with dg.DagsterInstance.ephemeral() as instance:
        partitions.register_stored(instance, published.home)
        loaded.resolve_implicit_global_asset_job_def().execute_in_process(
            instance=instance,
            partition_key="states.plant|2018",
            asset_selection=[dg.AssetKey(["forecast", name]) for name in ("region", "impact")],
        )
    effects = Reader(published.home, Partition(2018, scenario="plant")).read(IMPACT)["jobs"]
    assert effects.to_list() == pytest.approx([5] * 6)


def test_commands_runs_are_entered_once_with_their_own_code_version_and_how_they_ended(
    published, loaded, monkeypatch
):
    shutil.rmtree(published.home.root / records.FOLDER)
    with monkeypatch.context() as earlier:
        earlier.setattr(records, "code_hash", lambda module: "earlier")
        published.simulate(plant=5)
        with pytest.raises(TieboutError):
            published.simulate(broken="fail")
    with dg.DagsterInstance.ephemeral() as instance:
        context = dg.build_sensor_context(instance, definitions=loaded, resources=loaded.resources)
        for _ in range(2):
            loaded.resolve_sensor_def("command_line_runs").evaluate_tick(context)
        broken, publication, plant = instance.get_runs()
        assert (plant.is_success, publication.is_success, broken.is_success) == (True, True, False)
        assert "does not converge" in str(instance.all_logs(broken.run_id))
        event = instance.get_latest_materialization_event(
            dg.AssetKey(["forecast", "impact"])
        ).asset_materialization
        assert (event.partition, event.tags["dagster/code_version"]) == ("states.plant|2018", "earlier")
        assert event.metadata["dagster/row_count"].value == 6
        assert instance.get_dynamic_partitions("tiebout_scenarios").count("states.broken") == 0
