"""The job-driven projection: its speed, its identities in every state, and its error out of sample.

    python benchmarks/projection.py --home HOME --mirror MIRROR [--area UT | counties | states]

`counties` and `states` project every state; with `states`, each county's jobs grow as its state's.
The forecast is built if it is stale. Nothing is published.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.projection.labor import people
from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.projection.assembly import project_state
from tiebout.pipeline.forecast.projection.defaults.states import INPUTS, States
from tiebout.pipeline.forecast.projection.jobs import forecast_jobs
from tiebout.pipeline.forecast.projection.state_data import StateData
from tiebout.pipeline.forecast.projection.variants import Jobs, Variant
from tiebout.pipeline.forecast.tables import FORECAST_REGION
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.reference.geography.crosswalk import to_areas
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.bea.regional import COUNTY_JOBS, read_regional
from tiebout.pipeline.sources.census.population_totals import POPULATION_TOTALS, read_series

TOTAL_JOBS_LINE = 10


def later_estimates(supplier: Supplier, vintage: int, year: int) -> pl.DataFrame:
    """The Census Bureau's newest estimates for a year that the vintage has not seen."""
    series = list(read_series(supplier.files(POPULATION_TOTALS, vintage)).values())[-1]
    return to_areas(series.filter(year=year), ["population"], ["year"])


def county_jobs(forecast: pl.DataFrame, data: StateData, area: str) -> Floats:
    if area != "states":
        return forecast_jobs(forecast, data.places)
    state = forecast.filter(region=data.places.state).sort("year")["jobs"].to_numpy()
    return np.outer(state / state[0], data.postcensal.jobs[-1])


def with_actual_jobs(jobs: Floats, actual: pl.DataFrame, data: StateData) -> Floats:
    """BEA's later job growth for as long as it is published, and the forecast's after that."""
    years = sorted(set(actual.filter(pl.col("year") >= data.vintage)["year"]))
    counted = to_array(actual, "value", {"year": years, "fips": data.places.counties})
    known = np.where(np.isnan(counted).any(axis=0), jobs[: len(years)], jobs[0] * counted / counted[0])
    return np.concatenate([known, jobs[len(years) :] * known[-1] / jobs[len(years) - 1]])


def predictions(
    states: States, data: StateData, jobs: Floats, actual_jobs: pl.DataFrame, year: int, state_total: float
) -> Iterator[tuple[str, Floats]]:
    def projected(data: StateData, jobs: Floats, **settings: bool) -> Floats:
        variant = Variant(name="trial", years=year - data.vintage, jobs=Jobs(**settings))
        return people(project_state(data, jobs, variant).projection.counties.population[-1])

    model, shares = projected(data, jobs), people(data.population) / data.population.sum()
    # County ages may come from a later edition; these patterns are what could carry that forward.
    plain = {"projection_schedule_half_weight": 1e9, "projection_fewest_retirees": 1e9}
    yield "model", model
    yield "constant share of the model's state", shares * model.sum()
    yield (
        "model, the state's age schedule and no retiree pattern",
        projected(states.data(data.places.postal, year - data.vintage, plain), jobs),
    )
    yield "model, jobs per employed held", projected(data, jobs, hold_jobs_per_employed=True)
    yield "hindsight: model on actual jobs", projected(data, with_actual_jobs(jobs, actual_jobs, data))
    yield "hindsight: model's shares of the actual state", model / model.sum() * state_total
    yield "hindsight: constant share of the actual state", shares * state_total


def largest_misses(data: StateData, jobs: Floats) -> dict[str, float]:
    """Of a 50-year projection, in persons."""
    started = time.process_time()
    result = project_state(data, jobs, Variant(name="baseline")).projection
    seconds, counties, estimates = time.process_time() - started, result.counties, data.postcensal.estimates
    flows = [people(x) for x in (counties.births, counties.deaths, counties.migration)]
    published = [[getattr(e, name) for e in estimates] for name in ("births", "deaths", "net_migration")]
    change = np.diff(people(counties.population), axis=0) - (flows[0] - flows[1] + flows[2])[1:]
    return {
        "cpu_seconds": seconds,
        "counties_less_state": np.abs(counties.population.sum(1) - result.state.population[:, 0]).max(),
        "balance": np.abs(change).max(),
        "published": np.abs(np.array(flows)[:, : len(estimates)] - published).max(),
        "negative_cells": float((counties.population < 0).sum()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--mirror", type=Path)
    parser.add_argument("--vintage", type=int, default=2018)
    parser.add_argument("--year", type=int, default=2024)
    parser.add_argument("--area", default="UT", help="a postal code, counties or states")
    parser.add_argument("--stored", action="store_true", help="take the stored forecasts as they are")
    given = parser.parse_args()
    home, where = Home(given.home), Partition(given.vintage, given.area)
    if not given.stored:
        build(home, [(catalog.producer(p), where) for p in (*INPUTS, FORECAST_REGION)], given.mirror)
    reader, supplier = Reader(home, where), Supplier(home)
    states, forecast = States(reader), reader.scan(FORECAST_REGION).select("region", "year", "jobs").collect()
    estimates = later_estimates(supplier, given.vintage, given.year)
    actual_jobs = (
        read_regional(supplier.files(COUNTY_JOBS, given.vintage)).select(lines=[TOTAL_JOBS_LINE]).frame()
    )
    misses, rows = [], []
    for area in states.postal_codes if given.area in ("counties", "states") else [given.area]:
        data = states.data(area)
        jobs = county_jobs(forecast, data, given.area)
        misses.append({"area": area, **largest_misses(data, jobs)})
        actual = to_array(estimates, "population", {"fips": data.places.counties})
        for method, predicted in predictions(states, data, jobs, actual_jobs, given.year, actual.sum()):
            columns = {"county": data.places.names, "actual": actual, "predicted": predicted}
            rows.append(pl.DataFrame(columns).with_columns(area=pl.lit(area), method=pl.lit(method)))
    show(pl.DataFrame(misses), pl.concat(rows))


def show(misses: pl.DataFrame, rows: pl.DataFrame) -> None:
    miss = pl.col("predicted") - pl.col("actual")
    rows = rows.with_columns(error=100 * miss / pl.col("actual"))
    summary = rows.group_by("method", maintain_order=True).agg(
        counties=pl.len(),
        mean_absolute=pl.col("error").abs().mean().round(2),
        weighted_absolute=(100 * miss.abs().sum() / pl.sum("actual")).round(2),
        total=(100 * miss.sum() / pl.sum("actual")).round(2),
    )
    with pl.Config(tbl_rows=-1, tbl_formatting="MARKDOWN", fmt_str_lengths=60, tbl_width_chars=200):
        if misses.height == 1:
            first_two = rows.filter(pl.col("method").is_in(summary["method"][:2].to_list()))
            first_two = first_two.with_columns(
                pl.col("actual", "predicted").round().cast(int), pl.col("error").round(1)
            )
            print(first_two.pivot("method", index=["county", "actual"], values=["predicted", "error"]))
        print("Errors, percent", summary, "Largest over the states", misses.drop("area").max(), sep="\n")


if __name__ == "__main__":
    main()
