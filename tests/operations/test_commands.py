import csv
import io
import shutil
import subprocess
import sys

import duckdb
import pytest
from toy_world import jobs_text

from tiebout.pipeline.sources.acquisition.pins import pinned_vintages

LISTING_MODULES = (
    "import atexit, sys; from tiebout.pipeline.cli import main;"
    "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
)


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_help_and_query_import_no_heavy_library(published):
    """This is what keeps them under a second."""
    for arguments in (["--help"], ["query", "select 1"]):
        done = subprocess.run(
            [sys.executable, "-c", LISTING_MODULES, *arguments],
            env=published.environment(),
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0
        assert not {"dagster", "polars", "scipy", "pandas", "pandera", "altair"} & set(done.stderr.split())


def test_simulate_loads_none_of_the_libraries_that_a_scenario_does_not_need(demo, tmp_path):
    """Every step's module is imported, so write `import scipy`, which loads its parts on first use."""
    home, file = shutil.copytree(demo, tmp_path / "home"), tmp_path / "plant.toml"
    change = 'variable = "export_jobs", regions = ["XA"], industries = ["332"], from = 2055, add = 50'
    file.write_text(f'name = "plant"\nchange = [{{ {change} }}]\n')
    command = [sys.executable, "-c", LISTING_MODULES, "simulate", file, "--home", home]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    slow = {
        "dagster",
        "pandera",
        "pandas",
        "altair",
        "statsmodels",
        "scipy.optimize",
        "scipy.sparse",
        "scipy.stats",
        "requests",
    }
    assert not slow & set(done.stderr.split())


def test_query_writes_csv_when_piped(published, command):
    status, out, _ = command("query", "SELECT fips, jobs, NULL AS n, 'a,b' AS t FROM history.region LIMIT 1")
    assert (status, out) == (0, 'fips,jobs,n,t\n03000,100.0,,"a,b"\n')


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["query", "FROM history.regoin"], "regoin"),
        (["query", "DELETE FROM history.region"], "read-only"),
        (["query", "select 1", "--home", "nowhere"], "no warehouse yet"),
        (["diff", 2001, 2018], r"Vintage 2001 is not published"),
        (["remove", "--vintage", 2018, "--scenario", "baseline"], "rests on the baseline"),
        (["remove", "--vintage", 2018, "--scenario", "../x"], "cannot name a scenario"),
        (["run", "--vintage", 2011, "--offline"], "none is archived for vintage 2011"),
    ],
)
def test_a_mistake_is_a_short_message(published, command, arguments, message):
    status, _, _ = command(*arguments)
    assert status.startswith("error: ") and message in status


def test_a_misspelt_setting_is_refused(published, command):
    published.configure("[limits]\nrow = 5\n")
    assert "tiebout.toml: limits.row" in command("sources")[0]


def test_a_newer_format_is_refused_and_left_alone(published, command):
    with duckdb.connect(published.home.warehouse) as warehouse:
        warehouse.execute("UPDATE meta.warehouse SET format_version = 99")
    assert "upgrade Tiebout" in command("query", "select 1")[0]
    assert "upgrade Tiebout" in command("run", "--vintage", 2018, "--offline")[0]


def test_sources_tells_present_missing_and_stale(published, command):
    def standing(*arguments):
        status, out, errors = command("sources", "--check", *arguments)
        return status, {row["source"]: row["status"] for row in records(out)}, errors

    assert standing()[:2] == (0, {"county_jobs": "present", "jobs": "present", "rate": "present"})
    published.rate(0.5)
    assert standing("--mirror", published.mirror)[:2] == (
        1,
        {"county_jobs": "present", "jobs": "present", "rate": "stale"},
    )
    status, found, errors = standing("--vintage", 2019)
    assert (status, set(found.values())) == (1, {"missing"})
    assert "https://download.bls.gov/pub/rate.csv" in errors


def test_diff_list_and_remove(published, command):
    published.release(jobs_text().replace("07000,2015,205", "07000,2015,230"))
    published.run(2019)
    published.simulate(plant=5)

    _, out, errors = command("diff", 2018, 2019)
    [row] = records(out)
    assert [row[key] for key in ("rows_compared", "rows_revised", "rows_added", "largest_at")] == [
        "18",
        "1",
        "2",
        "07000 2015",
    ]
    assert float(row["revision_percent"]) == pytest.approx(100 * 25 / (9 * (104 + 204)))
    assert errors.startswith("jobs: release 2019") and "rate" not in errors
    assert published.rows("SELECT from_vintage, to_vintage, largest_revision FROM meta.changes") == [
        (2018, 2019, 25)
    ]
    [cell] = records(command("diff", 2018, 2019, "--table", "history.region", "--cells")[1])
    assert (cell["earlier"], cell["later"]) == ("205.0", "230.0")

    assert ("2018", "plant", "published") in {
        (r["vintage"], r["name"], r["status"]) for r in records(command("list")[1])
    }
    assert "Did you mean 'plant'" in command("remove", "--vintage", 2018, "--scenario", "plants")[0]
    assert command("remove", "--vintage", 2018, "--scenario", "plant")[0] == 0
    assert published.rows("SELECT DISTINCT scenario FROM forecast.region") == [("baseline",)]
    assert not list(published.home.root.rglob("plant*"))

    archived = len(list(published.home.archive.glob("?" * 64)))
    assert command("remove", "--vintage", 2018, "--archive", "--yes")[0] == 0
    assert {row["vintage"] for row in records(command("list")[1])} == {"2019"}
    assert published.rows("SELECT DISTINCT vintage FROM history.region") == [(2019,)]
    assert (pinned_vintages(published.home), len(list(published.home.archive.glob("?" * 64)))) == (
        [2019],
        archived - 1,
    )
    assert not published.run(2019, offline=True).built
