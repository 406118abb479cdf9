"""Killed and simultaneous runs. A copy of the home taken in mid-run is what a kill there would leave."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import typer
from toy_world import World, jobs_text
from typer.testing import CliRunner

from tiebout.pipeline import cli
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.operations import simulation
from tiebout.pipeline.operations.drafts import drafted
from tiebout.pipeline.operations.housekeeping import list_stored
from tiebout.pipeline.operations.launch import materialize
from tiebout.pipeline.operations.targets import run_targets

EFFECTS = "SELECT DISTINCT scenario, round(jobs) FROM forecast.impact WHERE scenario != 'baseline' ORDER BY 1"
LEVEL = "SELECT min(jobs) FROM history.region"
PATIENCE = 120


@pytest.fixture
def kills(published, monkeypatch, tmp_path):
    """Runs something, and gives the worlds that a kill just before and just after the swap would leave."""

    def run(action):
        left, replace = [], Path.replace

        def copy():
            left.append(World(tmp_path / f"killed{len(left)}"))
            shutil.copytree(published.home.root, left[-1].home.root)

        def watched(source, target):
            swapping = target == published.home.warehouse
            swapping and copy()
            replace(source, target)
            swapping and copy()

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", watched)
            action()
        return left

    return run


def listed(world):
    return {row.name: row.status for row in list_stored(world.home) if row.kind == "scenario"}


def test_an_edit_lasts_only_if_its_run_swapped_the_warehouse_in(published, kills):
    published.simulate(plant=1000)
    early, late = kills(lambda: published.simulate(plant=5000, other=7))
    assert listed(early) == {"baseline": "published", "plant": "published", "other": "unpublished"}
    assert set(listed(late).values()) == {"published"}
    for world, effects in ((early, [("plant", 1000)]), (late, [("other", 7), ("plant", 5000)])):
        world.rate(0.1)
        world.run()
        assert world.rows(EFFECTS) == effects
        assert sorted(path.stem for path in world.home.definitions.rglob("*.txt")) == [n for n, _ in effects]
        assert not list((world.home.root / ".pending").iterdir())


def test_the_files_of_a_killed_refresh_are_not_published_by_a_scenario(published, kills):
    published.release(jobs_text(300))
    for world, level in zip(kills(published.run), (100, 300), strict=True):
        world.simulate(plant=5)
        assert world.rows(LEVEL) == [(level,)]


def test_a_failed_run_keeps_the_definitions_and_files_that_were_published(published):
    published.simulate(plant=5)
    published.release(jobs_text(300))
    with pytest.raises(TieboutError, match="does not converge"), drafted(published.home) as draft:
        materialize(draft, published.define("plant", "fail", draft=draft), published.mirror)
    published.run(offline=True)
    assert (published.rows(EFFECTS), published.rows(LEVEL)) == ([("plant", 5)], [(100,)])


def test_a_second_run_of_one_name_waits_and_other_names_do_not(published):
    waits = threading.Event()

    def second():
        with drafted(published.home) as draft:
            progress = Progress(log=lambda line: line.startswith("Waiting") and waits.set())
            materialize(draft, published.define("plant", 5000, draft=draft), progress=progress)

    with ThreadPoolExecutor() as pool, drafted(published.home) as draft:
        materialize(draft, published.define("plant", 1000, draft=draft))
        later = pool.submit(second)
        assert waits.wait(PATIENCE)
        pool.submit(published.simulate, other=1).result(PATIENCE)
        assert published.rows(EFFECTS) == [("other", 1), ("plant", 1000)]
    later.result()
    assert published.rows(EFFECTS) == [("other", 1), ("plant", 5000)]


def test_a_run_that_waited_stores_its_own_definition_though_it_seemed_unchanged(published):
    published.simulate(plant=1000)
    with drafted(published.home) as draft:
        targets = published.define("plant", 1000, draft=draft)
        published.simulate(plant=5000)
        materialize(draft, targets)
    assert published.rows(EFFECTS) == [("plant", 1000)]


def test_an_edit_that_others_rest_on_waits_for_them(published):
    waits = threading.Event()

    def edit_baseline():
        with drafted(published.home) as draft:
            progress = Progress(log=lambda line: "Waiting for another run of vintage" in line and waits.set())
            materialize(draft, published.define("baseline", 0, draft=draft), progress=progress)

    with ThreadPoolExecutor() as pool, drafted(published.home) as draft:
        materialize(draft, published.define("plant", 1, draft=draft))
        later = pool.submit(edit_baseline)
        assert waits.wait(PATIENCE)
        assert not list(published.home.definitions.rglob("baseline*"))
    later.result()


def test_the_mirror_in_the_environment_serves_a_first_build_and_no_other(world, monkeypatch):
    monkeypatch.setenv("TIEBOUT_MIRROR", str(world.mirror))
    world.simulate(plant=5)
    world.release(jobs_text(300))
    world.simulate(plant=6)
    assert world.rows(LEVEL) == [(100,)]
    materialize(world.home, world.define("plant", 6), world.mirror)
    assert world.rows(LEVEL) == [(300,)]


def test_only_a_mirror_on_the_command_line_reaches_simulate(tmp_path, monkeypatch):
    given = []

    def stop(*arguments, mirror, **options):
        given.append(mirror)
        raise typer.Exit

    monkeypatch.setattr(simulation, "simulated", stop)
    monkeypatch.setenv("TIEBOUT_MIRROR", str(tmp_path.parent))
    plain, option = ["simulate", "a.toml", "--vintage", "2018"], ["--mirror", str(tmp_path)]
    for arguments in (plain, plain + option, option + plain):
        CliRunner().invoke(cli.build_app(), arguments, catch_exceptions=False)
    assert given == [None, [tmp_path], [tmp_path]]


def test_the_run_that_makes_a_scenario_stale_names_it_once(published):
    published.simulate(plant=5)
    published.rate(0.1)
    outcome = materialize(
        published.home, run_targets(published.home, 2018), published.mirror, progress=published.progress
    )
    assert outcome.stale == ["scenario plant (states, 2018)"]
    assert any("scenario plant (states, 2018) is stale" in line for line in published.said)
    assert listed(published)["plant"] == "stale"
    assert published.simulate(other=1).stale == []
    published.run(offline=True)
    assert listed(published)["plant"] == "published"
