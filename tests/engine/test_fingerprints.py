"""A step runs again when, and only when, something that it rests on changes."""

import sys
from dataclasses import replace

import pytest
from toy_world import jobs_text

from tiebout.pipeline.engine import catalog, fingerprint, runner
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import file_hash, read_manifest
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.sources.acquisition.archive import Supplier

PACKAGE = {
    "__init__.py": "",
    "steps.py": "import lab.plain\nfrom . import relative\n\ndef f():\n    from lab.deep.inner import g\n",
    "plain.py": "'''\nfrom lab import unused\n'''\n",
    "relative.py": "from pathlib import Path\nDATA = Path(__file__).parent / 'data'\n",
    "data/rates.csv": "rate\n1\n",
    "deep/__init__.py": "",
    "deep/inner.py": "from lab import (\n    far,  # a comment :)\n)\ndef g(): ...\n",
    "far.py": "",
    "unused.py": "",
}


def forget_code():
    fingerprint.code_hash.cache_clear()
    fingerprint._own_hash.cache_clear()


@pytest.fixture
def edit(monkeypatch):
    """Makes the source files whose paths end so seem changed."""

    def pretend(ending):
        changed = lambda path: file_hash(path) + "x" * path.as_posix().endswith(ending)  # noqa: E731
        monkeypatch.setattr(fingerprint, "file_hash", changed)
        forget_code()

    yield pretend
    forget_code()


def stale(world, tasks):
    pending = runner.stale(world.home, runner.in_order(world.home, tasks), Supplier(world.home))
    return sorted(f"{step.name} {partition.scenario}" for step, partition in pending)


def test_the_code_hash_follows_every_form_of_import_and_nothing_else(tmp_path, monkeypatch):
    for name, text in PACKAGE.items():
        (tmp_path / "lab" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "lab" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    noticed = set()
    for name, text in PACKAGE.items():
        before = fingerprint.code_hash("lab.steps")
        (tmp_path / "lab" / name).write_text(f"{text}# edited\n")
        forget_code()
        noticed |= {name} if fingerprint.code_hash("lab.steps") != before else set()
    assert noticed == PACKAGE.keys() - {"unused.py"}
    assert "lab" not in sys.modules
    # The next process must not trust the imports that this one kept.
    (tmp_path / "lab/far.py").write_text("import lab.unused\n")
    fingerprint._imports.cache_clear()
    assert fingerprint._imports((*fingerprint.PACKAGES, "lab"))["lab.far"] == ["lab.unused"]


@pytest.mark.parametrize(
    ("step", "file", "noticed"),
    [
        ("forecast", "model/economy/investment.py", True),
        ("forecast", "parameters/data/demand.toml", True),
        ("calibrate_people", "data/participation_elasticities.csv", True),
        ("trade_decay", "data/trade_by_industry.csv", True),
        ("state_sic_history", "sql/sic/convert.sql", True),
        ("code_names", "engine/runner.py", True),
        ("code_names", "engine/schemas.py", True),
        ("code_names", "model/economy/investment.py", False),
        ("forecast", "operations/launch.py", False),
        ("forecast", "pipeline/aliases.py", False),
    ],
)
def test_the_models_steps_notice_their_own_code_and_the_engine(edit, step, file, noticed):
    module = catalog.steps()[step].function.__module__
    before = fingerprint.code_hash(module)
    edit(file)
    assert (fingerprint.code_hash(module) != before) == noticed


def test_changed_code_makes_a_stored_step_stale(published, edit):
    tasks = published.define("baseline", 0)
    build(published.home, tasks)
    assert stale(published, tasks) == []
    edit("toy/pipeline/steps.py")
    assert len(stale(published, tasks)) == 5


def test_a_definition_a_file_and_a_lost_output_make_stale_what_follows_them(published):
    tasks = published.define("plant", 1)
    build(published.home, tasks)
    published.define("plant", 2)
    assert stale(published, tasks) == ["forecast plant", "impact plant"]
    build(published.home, tasks)
    folder = published.home.partitions / "impact/2018/states/plant"
    (folder / read_manifest(folder).outputs["forecast.impact"]["file"]).unlink()
    assert stale(published, tasks) == ["impact plant"]
    published.rate(0.5)
    Supplier(published.home, published.mirror).files(catalog.sources()["rate"], 2018)
    assert stale(published, tasks) == [
        "forecast baseline",
        "forecast plant",
        "growth baseline",
        "impact plant",
    ]


def test_a_new_input_is_noticed_but_a_new_file_with_the_same_rows_stops_there(published):
    tasks, ran = [(catalog.steps()["calibrate"], Partition(2018))], []
    header, *rows = jobs_text().splitlines()
    published.release("\n".join([header, *reversed(rows), ""]))
    build(published.home, tasks, published.mirror, lambda manifest: ran.append(manifest.step))
    assert ran == ["state_history"]
    published.release(jobs_text(300))
    build(published.home, tasks, published.mirror, lambda manifest: ran.append(manifest.step))
    assert ran == ["state_history", "state_history", "calibrate"]


def test_a_files_name_counts_as_well_as_its_content(published):
    step, source = catalog.steps()["growth"], catalog.sources()["rate"]
    [file] = Supplier(published.home).files(source, 2018)
    found = {
        fingerprint.fingerprint(published.home, step, Partition(2018), {source: files})
        for files in ([], [file], [replace(file, alias="rate2019.csv")], [replace(file, sha256="0")])
    }
    assert len(found) == 4
