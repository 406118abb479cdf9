"""The time of one more `tiebout simulate`, as the number of stored scenarios grows.

python benchmarks/publishing.py --home HOME examples/metal-plant.toml [--counts 50 500]

HOME holds a run, and is copied first. The stored scenarios are copies of the file's under other names.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import polars as pl
from _models import print_table

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home, Manifest, commit, file_hash
from tiebout.pipeline.forecast.scenarios.stored import scenario_file
from tiebout.pipeline.operations.simulation import simulate
from tiebout.pipeline.operations.vintages import stored_vintage
from tiebout.pipeline.warehouse.publish import publish


def stored_scenario(home: Home, partition: Partition) -> list[tuple[Path, Manifest]]:
    where = partition.values(Scope.SCENARIO)
    return [(folder, manifest) for folder, manifest in home.manifests() if manifest.partition == where]


def store_copy(home: Home, original: list[tuple[Path, Manifest]], name: str) -> list[Task]:
    tasks = []
    for source, manifest in original:
        where = {**manifest.partition, "scenario": name}
        step, partition = catalog.steps()[manifest.step], Partition(**where)
        folder = home.folder(step.name, step.scope, partition)
        folder.mkdir(parents=True)
        outputs = {}
        for product, output in manifest.outputs.items():
            if "rows" in output:
                frame = pl.read_parquet(source / output["file"]).with_columns(scenario=pl.lit(name))
                frame.write_parquet(folder / output["file"])
                outputs[product] = {**output, "sha256": file_hash(folder / output["file"])}
        commit(folder, replace(manifest, partition=where, outputs=outputs))
        shutil.copy(scenario_file(home, Partition(**manifest.partition)), scenario_file(home, partition))
        tasks.append((step, partition))
    return tasks


def timed(home: Home, file: Path, name: str) -> float:
    renamed = home.root.with_name(f"{name}.toml")
    renamed.write_text(re.sub(r"(?m)^name = .*", f'name = "{name}"', file.read_text(), count=1))
    command = [sys.executable, "-m", "tiebout.pipeline.cli", "simulate", renamed, "--home", home.root]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("file", type=Path)
    parser.add_argument("--counts", type=int, nargs="+", default=[50, 500])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=given.home.absolute().parent) as folder:
        home, rows, held = Home(shutil.copytree(given.home, Path(folder, "home"))), [], 0
        [partition] = simulate(home, [given.file], stored_vintage(home))
        original = stored_scenario(home, partition)
        for count in given.counts:
            publish(
                home, [task for at in range(held, count) for task in store_copy(home, original, f"copy{at}")]
            )
            # The first two after a bulk load catch up with it, and are not typical.
            seconds = [timed(home, given.file, f"timed{count}-{at}") for at in range(5)][2:]
            rows.append((held := count, statistics.median(seconds), home.warehouse.stat().st_size / 1e6))
    print_table(["Stored", "Seconds", "Warehouse MB", "Ratio"], [(*row, row[1] / rows[0][1]) for row in rows])


if __name__ == "__main__":
    main()
