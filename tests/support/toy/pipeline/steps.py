import os
import time
from pathlib import Path

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.partition import BASELINE, Partition
from tiebout.pipeline.engine.source import Download, Source, fixed
from tiebout.pipeline.engine.step import step
from tiebout.pipeline.sources.reading.cells import numbers, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited
from toy.pipeline.tables import BASE, COUNTY_REGION, FORECAST, GROWTH, IMPACT, SCORE, STATE_REGION

JOBS = Source(
    "jobs",
    "state jobs",
    r"JOBS__ALL_AREAS_.*\.csv",
    fixed("https://apps.bea.gov/regional/zip/JOBSN.zip", "https://apps.bea.gov/regional/zip/JOBS.zip"),
)
COUNTY_JOBS = Source(
    "county_jobs", "county jobs", r"county\.csv", fixed("https://www2.census.gov/programs-surveys/county.csv")
)
RATE = Source(
    "rate",
    "the growth rate",
    r"rate\.csv",
    lambda vintage: [Download(("https://download.bls.gov/pub/rate.csv",))],
    default="growth is 1% a year",
)


def jobs_in(context, source):
    [file] = context.files(source)
    rows = read_delimited(file, ["fips", "year", "jobs"]).rows
    frame = rows.select("fips", whole_numbers(file, rows, "year"), numbers(file, rows, "jobs"))
    context.used(file, release=file.name[-8:-4])
    return frame.filter(pl.col("year") <= context.vintage)


@step(outputs=[STATE_REGION], sources=[JOBS])
def state_history(context):
    return {STATE_REGION: jobs_in(context, JOBS)}


@step(outputs=[COUNTY_REGION], sources=[COUNTY_JOBS], counties=True)
def county_history(context):
    return {COUNTY_REGION: jobs_in(context, COUNTY_JOBS)}


@step(outputs=[GROWTH], sources=[RATE])
def growth(context):
    rate = 0.01
    for file in context.files(RATE):
        rows = read_delimited(file, ["year", "rate"]).rows
        rate = numbers(file, rows, "rate")[0]
        context.used(file, year=whole_numbers(file, rows, "year")[0])
    return {GROWTH: pl.DataFrame({"rate": [rate]})}


@step(outputs=[BASE], inputs=[STATE_REGION], county_inputs=[COUNTY_REGION])
def calibrate(context):
    return {BASE: context.read(STATE_REGION).filter(year=context.vintage)}


def scenario_file(home, partition):
    return [home.definitions / "scenarios" / str(partition.vintage) / f"{partition.scenario}.txt"]


def baseline_forecast(home, partition):
    return [] if partition.scenario == BASELINE else [(FORECAST, partition.baseline())]


def meet_another_process(folder):
    """Holds a worker, so that the next scenario has to go to another."""
    folder.mkdir(exist_ok=True)
    (folder / str(os.getpid())).touch()
    deadline = time.monotonic() + 120
    while len(list(folder.iterdir())) < 2 and time.monotonic() < deadline:
        time.sleep(0.05)


@step(outputs=[FORECAST], inputs=[BASE, GROWTH], needs=baseline_forecast, definitions=scenario_file)
def forecast(context):
    added = 0.0
    if context.partition.scenario != BASELINE:
        [path] = scenario_file(context.home, context.partition)
        if path.read_text() == "fail":
            raise InputError(path.name, None, "does not converge")
        added = float(path.read_text())
        if meeting := os.environ.get("TOY_MEETING"):
            meet_another_process(Path(meeting))
        context.note(f"process {os.getpid()}")
    years = pl.DataFrame({"ahead": range(int(os.environ.get("TOY_YEARS", 3)))})
    path = context.read(BASE).join(years, how="cross")
    jobs = pl.col("jobs") * (1 + context.read(GROWTH)["rate"][0] * pl.col("ahead")) + added
    return {FORECAST: path.select("fips", year=context.vintage + pl.col("ahead"), jobs=jobs)}


@step(outputs=[IMPACT], inputs=[FORECAST], needs=baseline_forecast)
def impact(context):
    both = context.read(FORECAST).join(
        context.read(FORECAST, context.partition.baseline()), on=["fips", "year"]
    )
    return {IMPACT: both.with_columns(pl.col("jobs") - pl.col("jobs_right"))}


@step(outputs=[SCORE], inputs=[BASE], needs=lambda home, where: [(BASE, Partition(where.launch, where.area))])
def score(context):
    both = context.read(BASE).join(context.read(BASE, Partition(context.partition.launch)), on="fips")
    return {SCORE: both.with_columns(error=pl.col("jobs_right") - pl.col("jobs"))}
