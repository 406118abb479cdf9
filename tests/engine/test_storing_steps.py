"""What a step may read, and what is stored when it ends well or badly."""

import json
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
import pytest
from filelock import FileLock, Timeout
from toy.pipeline.steps import JOBS, RATE
from toy.pipeline.tables import BASE, FORECAST, GROWTH, STATE_REGION

from tiebout.pipeline.engine import artifacts, catalog, runner, store
from tiebout.pipeline.engine.context import Context, Reader
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.products import amount
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.schemas import CheckError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.sources.acquisition.archive import Supplier

HERE = Partition(2018)


def jobs(*values, first=1):
    return pl.DataFrame({"fips": [f"{n:05}" for n in range(first, first + len(values))], "jobs": values})


def calibrate_with(world, function):
    step = replace(catalog.steps()["calibrate"], function=function)
    return runner.run_step(world.home, step, HERE, Supplier(world.home))[0]


@pytest.mark.parametrize(
    ("function", "error"),
    [
        (lambda context: {BASE: context.read(GROWTH)}, "not a declared input"),
        (lambda context: {}, "exactly its declared outputs"),
        (lambda context: {BASE: jobs(1.0), GROWTH: jobs(1.0)}, "exactly its declared outputs"),
        (lambda context: {BASE: jobs(-1.0)}, "failed its check"),
        (lambda context: {BASE: iter([jobs(1.0), jobs(-1.0, first=2)])}, "failed its check"),
    ],
)
def test_a_step_that_breaks_its_declaration_stores_nothing(published, function, error):
    folder = published.home.folder("calibrate", Scope.AREA, HERE)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises((LookupError, CheckError), match=error):
        calibrate_with(published, function)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_a_manifest_says_what_was_read_written_and_found_and_old_files_go(published):
    def function(context):
        context.note("a default")
        context.check("sums", "jobs", np.False_, "off by 2")
        return {BASE: iter([jobs(1.0, 2.0), jobs(3.0, first=3)])}

    manifest, reader = calibrate_with(published, function), Reader(published.home, HERE)
    path = reader.path(BASE)
    assert reader.read(BASE).equals(jobs(1.0, 2.0, 3.0))
    assert manifest.outputs == {BASE.name: {"rows": 3, "file": path.name, "sha256": store.file_hash(path)}}
    assert manifest.upstream == [f"state_history/2018/{reader.path(STATE_REGION).name}"]
    assert (manifest.notes, manifest.partition) == (["a default"], {"vintage": 2018, "area": "states"})
    assert manifest.checks == [
        {"subject": "jobs", "check_name": "sums", "passed": False, "detail": "off by 2"}
    ]
    assert store.read_manifest(path.parent) == manifest
    assert list(path.parent.glob("*.parquet")) == [path]


def test_only_an_area_with_counties_waits_for_county_history(world):
    def order(area):
        tasks = runner.in_order(world.home, [(catalog.producer(FORECAST), Partition(2018, area, "plant"))])
        return [f"{step.name} {where.area} {where.scenario}" for step, where in tasks]

    assert "county_history states baseline" not in order("states")
    assert order("UT") == [
        "state_history states baseline",
        "county_history states baseline",
        "calibrate UT baseline",
        "growth states baseline",
        "forecast UT baseline",
        "forecast UT plant",
    ]


def test_what_is_not_built_or_is_from_a_newer_release_is_a_plain_error(published):
    with pytest.raises(TieboutError, match=r"calibration\.base is not built for vintage 2018, area UT"):
        Reader(published.home, Partition(2018, "UT")).read(BASE)
    path = published.home.partitions / "growth/2018" / store.MANIFEST
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": store.FORMAT_VERSION + 1}))
    with pytest.raises(TieboutError, match="newer Tiebout"):
        Reader(published.home, HERE).read(GROWTH)


@pytest.mark.parametrize("name", ["..", "a/b", "", "-x", "a b", "x" * 65, "a\n"])
def test_a_name_cannot_leave_its_folder(tmp_path, name):
    with pytest.raises(TieboutError, match="cannot name a scenario"):
        store.Home(tmp_path).folder("forecast", Scope.SCENARIO, Partition(2018, scenario=name))


def test_a_write_that_fails_leaves_the_old_file_and_no_scraps(tmp_path, monkeypatch):
    store.write_whole(tmp_path / "file", b"old")

    def full(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr(store.os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        store.write_whole(tmp_path / "file", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("file", b"old")]


@dataclass
class Inner:
    values: np.ndarray
    names: tuple[str, ...] = ("a", "b")


@dataclass
class Outer:
    years: dict[int, Inner]
    steps: list[Inner]
    absent: Inner | None
    rate: float


def test_an_artifact_comes_back_as_it_was(tmp_path):
    grid = np.random.default_rng(1).random((300, 70))
    arrays = [grid, grid[:3].T, grid[3:5], grid[5] > 0.5, np.arange(6).reshape(2, 3), np.array(2.5)]
    arrays += [np.empty((0, 4)), grid[6].astype(np.float32), np.array(["x", "yz"]), grid[7:9]]
    arrays += [grid.T, grid[::2, ::3], np.tile(grid > 0.5, 9), (grid * 999).astype(np.int64)]
    value = Outer(dict(enumerate(map(Inner, arrays), 2018)), [Inner(grid[9])], None, np.float64(0.5))
    artifacts.save(value, tmp_path / "file.npz")
    loaded = artifacts.load(Outer, tmp_path / "file.npz")
    assert (loaded.absent, loaded.rate, loaded.steps[0].names) == (None, 0.5, ("a", "b"))
    assert list(loaded.years) == list(value.years)
    for saved, back in zip([*arrays, grid[9]], [*loaded.years.values(), *loaded.steps], strict=True):
        np.testing.assert_array_equal(back.values, saved, strict=True)


def test_two_runs_never_build_one_partition_at_once(published):
    def function(context):
        with pytest.raises(Timeout):
            FileLock(context.home.folder("calibrate", Scope.AREA, HERE) / "lock").acquire(timeout=0)
        return {BASE: jobs(1.0)}

    assert calibrate_with(published, function).outputs[BASE.name]["rows"] == 1


def test_the_inputs_are_the_files_marked_as_used_or_else_all_of_a_source(tmp_path):
    old, new, rate = (RawFile(name, tmp_path / name) for name in ("2012.csv", "2017.csv", "rate.csv"))
    context = Context(store.Home(tmp_path), HERE, set(), {JOBS: [old, new], RATE: [rate]})
    context.used(new, year=2017)
    assert [(row["file"], row["year_used"]) for row in context.inputs()] == [
        ("2017.csv", 2017),
        ("rate.csv", None),
    ]


def test_a_published_table_has_the_columns_of_all_of_its_parts(toy, monkeypatch):
    wider = replace(STATE_REGION, values=(*STATE_REGION.values, amount("wages", "dollars", "Wages")))
    monkeypatch.setitem(catalog.steps(), "wider", replace(catalog.steps()["state_history"], outputs=(wider,)))
    tables = catalog.published_tables()
    assert [column.name for column in tables["history.region"].values] == ["jobs", "wages"]
    assert not {BASE.name, STATE_REGION.name} & tables.keys()


def test_a_default_in_place_of_a_file_is_shown_however_many_notes_there_are():
    said, notes = [], [*"abcde", "No file for rates"]
    Progress(log=said.append).finished(store.Manifest("step", {}, "", {}, notes=notes), worked=True)
    assert [line.strip() for line in said[1:]] == [*"abc", notes[-1], "and 2 more in meta.notes"]
