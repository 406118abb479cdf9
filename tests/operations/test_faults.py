import os
import resource
import subprocess
import sys
import time

import dagster as dg
from drills import kill_run, published_level
from toy_world import jobs_text

from tiebout.assets.instance import open_instance


def until(happened):
    def wait(run):
        while not happened():
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.002)

    return wait


def test_a_killed_run_leaves_a_whole_warehouse_and_the_next_completes(published):
    published.simulate(plant=5)
    manifest = published.home.partitions / "forecast/2018/states/baseline/manifest.json"
    old = manifest.read_bytes()
    assert not kill_run(published, 200, until(lambda: manifest.read_bytes() != old))
    assert not kill_run(
        published, 300, until((published.home.root / ".next-warehouse/warehouse.duckdb").exists)
    )
    with open_instance(published.home) as instance:
        assert instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED])) == []


def test_a_write_that_the_disk_refuses_is_a_short_message_and_the_next_run_completes(published):
    """A limit on file size stands in for a full disk, which benchmarks/faults.py uses."""
    published.simulate(plant=5)
    published.release(jobs_text(200))
    room = published.home.warehouse.stat().st_size // 2
    run = published.start_run(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    _, errors = run.communicate()
    assert run.returncode == 1 and "error: " in errors and "Traceback" not in errors, errors
    assert published_level(published) == 100
    published.run()
    assert published_level(published) == 200


def test_runs_at_once_lose_no_results(published):
    other_vintage, same_vintage = (
        published.start_run(2017),
        published.start("run", "--vintage", 2018, "--offline", "--county-history"),
    )
    # They reach their steps at about the time that these scenarios do.
    scenarios = 0
    while scenarios < 2 or (other_vintage.poll() is None and scenarios < 6):
        scenarios += 1
        published.simulate(**{f"plant{scenarios}": scenarios})
    for run in (other_vintage, same_vintage):
        _, errors = run.communicate()
        assert run.returncode == os.EX_OK, errors
    assert published.rows("SELECT vintage, count(*) FROM forecast.region GROUP BY 1 ORDER BY 1") == [
        (2017, 6),
        (2018, 6 * (1 + scenarios)),
    ]
    assert published.rows("SELECT count(DISTINCT fips) FROM history.region WHERE vintage = 2018") == [(3,)]


def test_an_analyst_who_holds_the_file_open_for_writing_blocks_nothing(published):
    """That is how DuckDB's own shell opens a file, and it locks out every other process."""
    program = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    command = [sys.executable, "-c", program, published.home.warehouse]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as analyst:
        analyst.stdout.readline()
        published.simulate(plant=5)
        assert published_level(published) == 100
    assert published_level(published) == 100
