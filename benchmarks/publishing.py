"""The time to publish one more scenario, as the number stored grows.

python benchmarks/publishing.py --home HOME [--scenarios 50]

HOME holds a run and at least one scenario, and is copied first. Each new scenario is that one's stored
tables under another name, so the sizes are real and only publishing is timed.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import polars as pl

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.partition import BASELINE, Partition, Scope
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home, Manifest, commit, file_hash
from tiebout.pipeline.warehouse.publish import publish


def stored_scenario(home: Home) -> list[tuple[Path, Manifest]]:
    found = [
        (folder, manifest)
        for folder, manifest in home.manifests()
        if catalog.steps()[manifest.step].scope is Scope.SCENARIO
        and manifest.partition["scenario"] != BASELINE
    ]
    return [(folder, manifest) for folder, manifest in found if manifest.partition == found[0][1].partition]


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
        tasks.append((step, partition))
    return tasks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--scenarios", type=int, default=50)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=given.home.absolute().parent) as folder:
        home = Home(shutil.copytree(given.home, Path(folder, "home")))
        original, samples = stored_scenario(home), []
        publish(home)
        for count in range(given.scenarios):
            tasks = store_copy(home, original, f"copy{count}")
            wall, processor = time.perf_counter(), time.process_time()
            publish(home, tasks)
            megabytes = home.warehouse.stat().st_size / 1e6
            samples.append((time.perf_counter() - wall, time.process_time() - processor, megabytes))
    first, last = (
        [statistics.median(each) for each in zip(*part, strict=True)] for part in (samples[:5], samples[-5:])
    )
    print(f"{'median of':<14}{'seconds':>9}{'CPU s':>9}{'file MB':>9}")
    for label, row in (("first five", first), ("last five", last)):
        print(f"{label:<14}" + "".join(f"{value:9.2f}" for value in row))
    print(f"{'ratio':<14}" + "".join(f"{b / a:9.2f}" for a, b in zip(first, last, strict=True)))


if __name__ == "__main__":
    main()
