"""Programs written against the last release still run."""

import tomllib
from functools import reduce
from importlib import import_module

import surface
from manual_pages import blocks

from tiebout.pipeline.forecast.scenarios.specification import read_scenario
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.warehouse.reading import query


def test_every_module_imports_under_its_old_name(offered):
    assert len(offered["modules"]) > 300
    for name in offered["modules"]:
        import_module(name)


def test_an_old_name_is_the_new_module_itself():
    from tiebout.pipeline.errors import TieboutError
    from tiebout.pipeline.scenarios import simulation
    from tiebout.pipeline.tables.evaluation import BACKTEST, ESTIMATE

    assert TieboutError is import_module("tiebout.pipeline.engine.errors").TieboutError
    assert simulation is import_module("tiebout.pipeline.operations.simulation")
    assert (BACKTEST.name, ESTIMATE.name) == ("evaluation.backtest", "evaluation.estimate")


def test_every_documented_call_takes_its_old_arguments(offered):
    assert "tiebout.pipeline.api:Study.simulate" in offered["calls"]
    for name, before in offered["calls"].items():
        module, _, path = name.partition(":")
        now = surface.arguments(reduce(getattr, path.split("."), import_module(module)))
        by_place = [[each[0] for each in call if each[1].startswith("POSITIONAL")] for call in (before, now)]
        assert by_place[1][: len(by_place[0])] == by_place[0], name
        assert {each[0] for each in before} <= {each[0] for each in now}, name
        needed = [{each[0] for each in call if each[2] and "VAR" not in each[1]} for call in (before, now)]
        assert needed[1] <= needed[0], name


def test_every_command_keeps_its_flags(offered):
    now = surface.flags()
    assert {name: set(old) - set(now[name]) for name, old in offered["flags"].items() if old} == {
        name: set() for name, old in offered["flags"].items() if old
    }


def test_old_scenario_files_and_parameter_names_are_read(release):
    for path in (release.code / "examples").glob("*.toml"):
        assert read_scenario(path).change
    files = (release.code / "pipeline/parameters/data").glob("*.toml")
    names = {name for path in files for name in tomllib.loads(path.read_text("utf-8"))}
    assert len(names) > 100
    assert names - set(parameters.values()) == set()


def test_the_old_cookbook_answers(release, demo):
    queries = blocks(release.code / "docs/sql-cookbook.md", "sql")
    assert len(queries) > 10
    for _, sql in queries:
        assert query(demo, sql).height > 0, sql
