import shutil
import sys

import pytest
from toy_world import World

from tiebout.pipeline import cli


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.setenv("TIEBOUT_PIPELINE", "toy")


@pytest.fixture
def world(toy, tmp_path):
    """An empty home beside a mirror."""
    return World(tmp_path)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("first-run"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TIEBOUT_PIPELINE", "toy")
        world.run()
    return world


@pytest.fixture
def published(first_run, world):
    """A home in which vintage 2018 is published."""
    shutil.copytree(first_run.home.root, world.home.root)
    return world


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `tiebout` in this process, and gives its exit message or status, output and errors."""

    def run(*arguments):
        monkeypatch.setenv("TIEBOUT_HOME", str(tmp_path / "home"))
        monkeypatch.setattr(sys, "argv", ["tiebout", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit:
            cli.main()
        return exit.value.code, *capsys.readouterr()

    return run
