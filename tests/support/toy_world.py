"""A home and a mirror for the toy pipeline, shared by the tests and the fault drills."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.operations.drafts import drafted
from tiebout.pipeline.operations.launch import materialize
from tiebout.pipeline.operations.refresh import refresh
from tiebout.pipeline.operations.targets import steps_of
from tiebout.pipeline.warehouse.reading import query

MEMBER = "JOBS__ALL_AREAS_2010_2019.csv"


def jobs_text(level=100, places=("03000", "07000")):
    """The n-th place has n x `level` jobs in 2010, and one more each year."""
    rows = [f"{p},{y},{(n + 1) * level + y - 2010}" for n, p in enumerate(places) for y in range(2010, 2020)]
    return "\n".join(["fips,year,jobs", *rows, ""])


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


class World:
    def __init__(self, folder):
        self.home, self.mirror = Home(folder / "home"), folder / "mirror"
        self.said = []
        (self.mirror / "bea").mkdir(parents=True, exist_ok=True)
        self.release(jobs_text())
        self.rate(0.02)
        (self.mirror / "county.csv").write_text(jobs_text(10, ["03001"]))

    def release(self, text):
        (self.mirror / "bea/JOBS.zip").write_bytes(zipped({MEMBER: text}))

    def rate(self, rate, year=2018):
        (self.mirror / "rate.csv").write_text(f"year,rate\n{year},{rate}\n")

    def configure(self, text):
        self.home.root.mkdir(exist_ok=True)
        (self.home.root / "tiebout.toml").write_text(text)

    @property
    def progress(self):
        return Progress(log=self.said.append)

    def run(self, vintage=2018, **options):
        return refresh(self.home, vintage, **{"mirror": self.mirror, "progress": self.progress, **options})

    def define(self, name, added, vintage=2018, draft=None):
        path = (draft or self.home).definitions / "scenarios" / str(vintage) / f"{name}.txt"
        write_whole(path, str(added).encode())
        return steps_of(Scope.SCENARIO, Partition(vintage, scenario=name))

    def simulate(self, **scenarios):
        with drafted(self.home) as draft:
            targets = [t for name, added in scenarios.items() for t in self.define(name, added, draft=draft)]
            return materialize(draft, targets, progress=self.progress)

    def rows(self, sql):
        return query(self.home.root, sql).rows()

    def tables(self):
        names = ["history.region", "national.growth", "forecast.region", "forecast.impact", "meta.inputs"]
        return {name: self.rows(f"FROM {name} ORDER BY ALL") for name in names}

    def environment(self, **more):
        paths = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]))
        settings = {
            "TIEBOUT_PIPELINE": "toy",
            "TIEBOUT_HOME": str(self.home.root),
            "TIEBOUT_LOOPBACK_ONLY": "1",
        }
        return {**os.environ, "PYTHONPATH": paths, **settings, **more}

    def start(self, *arguments, **options):
        command = [sys.executable, "-m", "tiebout.pipeline.cli", *map(str, arguments)]
        piped = {
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "text": True,
            "env": self.environment(),
        }
        return subprocess.Popen(command, **(piped | options))

    def start_run(self, vintage=2018, **options):
        return self.start("run", "--vintage", vintage, "--mirror", self.mirror, **options)


def built(outcome):
    return sorted(step.name for step, _ in outcome.built)
