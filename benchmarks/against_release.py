"""Time and disk of this checkout over those of a released commit, measured in turn on a quiet machine.

python benchmarks/against_release.py --mirror FOLDER [--commit 29d65a6] [--parts states utah counties]
"""

import argparse
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from itertools import zip_longest
from pathlib import Path

from _models import print_table

ROOT = Path(__file__).parents[1]
PLANT = """
name = "plant{jobs}"
[[change]]
variable = "export_jobs"
regions = ["{region}"]
industries = ["332"]
from = 2020
add = {jobs}
"""
# Prints the seconds of a baseline's solve, its passes, and the seconds of a scenario's. It runs in both.
SOLVE = """
import sys, time
from pathlib import Path
from tiebout.model.economy.simulation import Solution
from tiebout.pipeline import parameters
from tiebout.pipeline.calibration.areas import store_area
from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast import solving
from tiebout.pipeline.scenarios.specification import read_scenario
home = Home(Path("tiebout-data").absolute())
where = Partition(2018, store_area(home, 2018, sys.argv[1]))
runner.build(home, [(catalog.producer(product), where) for product in solving.MODEL_INPUTS])
reader, solution, values = Reader(home, where), Solution(), parameters.values()
model, start = solving.load_model(reader), time.perf_counter()
passes = sum(year.steps for year in model.baseline(values, 2060, solution))
print(time.perf_counter() - start, passes)
for file in sys.argv[2:]:
    policy = solving.resolve_scenario(reader, model, read_scenario(Path(file))).policy
    start = time.perf_counter()
    list(model.scenario(values, solution, policy))
    print(time.perf_counter() - start)
"""
PREVIEW = """
import sys, time
from tiebout.pipeline.api import Study
study = Study(2018)
for file in sys.argv[1:]:
    start = time.perf_counter()
    study.preview(file)
print(time.perf_counter() - start)
"""


class Code:
    """One version of Tiebout, with a folder of its own to work in.

    Each part yields to the other version between timings, since a machine's speed drifts.
    """

    def __init__(self, folder, mirror, previews):
        self.folder, self.mirror, self.previews, self.figures = folder, mirror, previews, {}
        folder.mkdir()

    def python(self, *arguments):
        """The words that it prints, and its wall and processor seconds."""
        environment = {**os.environ, "PYTHONPATH": str(self.folder / "code")}
        wall, before = time.perf_counter(), os.times()
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout.split(), time.perf_counter() - wall, sum(os.times()[2:4]) - sum(before[2:4])

    def tiebout(self, *arguments):
        return self.python("-m", "tiebout.pipeline.cli", *arguments, "--vintage", 2018)[1:]

    def plant(self, jobs, region="UT"):
        (path := self.folder / f"plant{jobs}.toml").write_text(PLANT.format(jobs=jobs, region=region))
        return path

    def megabytes(self):
        files = [path.stat() for path in (self.folder / "tiebout-data").rglob("*") if path.is_file()]
        return sum({file.st_ino: file.st_size for file in files}.values()) / 1e6

    def states(self):
        self.figures["States run, s"] = self.tiebout("run", "--mirror", self.mirror)[0]
        yield
        before, plants = self.megabytes(), [self.plant(jobs) for jobs in range(1000, 4500, 500)]
        seconds = []
        for plant in plants:
            seconds.append(self.tiebout("simulate", plant)[0])
            yield
        self.figures["`simulate`, s"] = statistics.median(seconds)
        self.figures["Disk for one more scenario, MB"] = (self.megabytes() - before) / len(plants)
        solve = (PREVIEW, *plants[2::-1]) if self.previews else (SOLVE, "states", plants[0])
        seconds = []
        for _ in range(3):
            seconds.append(float(self.python("-c", *solve)[0][-1]))
            yield
        self.figures["`Study.preview`, against the solve alone, s"] = statistics.median(seconds)
        for plant in plants:
            self.tiebout("remove", "--scenario", plant.stem)

    def utah(self):
        self.figures["First county run, CPU s"] = self.tiebout(
            "run", "--area", "UT", "--mirror", self.mirror
        )[1]
        yield
        self.figures["A home with Utah's counties, MB"] = self.megabytes()
        for jobs in (100, 200):
            self.tiebout("simulate", self.plant(jobs, "49035"), "--area", "UT")
        self.figures["The same after two scenarios, MB"] = self.megabytes()

    def counties(self):
        seconds, passes = self.python("-c", SOLVE, "counties")[0]
        self.figures |= {"All-county baseline's solve, s": float(seconds), "Its passes": float(passes)}
        yield


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", type=Path, required=True)
    parser.add_argument("--commit", default="29d65a6")
    parser.add_argument("--parts", nargs="+", default=["states", "utah", "counties"])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        old, new = (
            Code(Path(folder, name), given.mirror.absolute(), name == "new") for name in ("old", "new")
        )
        for code, commit in ((old, given.commit), (new, "HEAD")):
            packed = subprocess.run(
                ["git", "archive", commit], cwd=ROOT, capture_output=True, check=True
            ).stdout
            with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
                archive.extractall(code.folder / "code/tiebout", filter="data")
        for part in given.parts:
            old.figures, new.figures = {}, {}
            list(zip_longest(getattr(old, part)(), getattr(new, part)()))
            rows = [
                (name, before, new.figures[name], new.figures[name] / before)
                for name, before in old.figures.items()
            ]
            print_table(["Work", given.commit, "HEAD", "Ratio"], rows)
            sys.stdout.flush()


if __name__ == "__main__":
    main()
