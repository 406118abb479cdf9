"""Loads an area's calibrated model, and solves a baseline or a scenario with it."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import polars as pl

from tiebout.model.demography.block import Block
from tiebout.model.economy.simulation import Model, Solution
from tiebout.pipeline.engine.context import Context, Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Product
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Needs, Outputs
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast import tables
from tiebout.pipeline.forecast.calibration.areas import horizon_file, last_year
from tiebout.pipeline.forecast.frames import ForecastFrames, impact
from tiebout.pipeline.forecast.parameter_sets import choice as parameter_sets
from tiebout.pipeline.forecast.scenarios.cells import Cells
from tiebout.pipeline.forecast.scenarios.shocks import Resolved, resolve
from tiebout.pipeline.forecast.scenarios.specification import Scenario
from tiebout.pipeline.forecast.scenarios.stored import (
    compared_with,
    load_scenario,
    parameter_overrides,
    scenario_file,
)
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.structural.tables import OCCUPATIONS
from tiebout.pipeline.reference import parameters as registry

MODEL_INPUTS = (
    tables.ECONOMY_INPUTS,
    tables.PEOPLE_INPUTS,
    NATIONAL_PATH,
    OCCUPATIONS,
    tables.AREA_MEMBER,
    PLACE,
)


def load_model(reader: Reader) -> Model:
    population = partial(Block, reader.load(tables.PEOPLE_INPUTS))
    return Model(
        reader.load(tables.ECONOMY_INPUTS), reader.load(NATIONAL_PATH), reader.load(OCCUPATIONS), population
    )


def area_cells(reader: Reader, model: Model) -> Cells:
    return Cells(model.inputs.regions, reader.read(tables.AREA_MEMBER), reader.read(PLACE))


def resolve_scenario(reader: Reader, model: Model, scenario: Scenario) -> Resolved:
    return resolve(
        scenario, area_cells(reader, model), model.nation, last_year(reader.home, reader.partition)
    )


def from_baseline(*products: Product) -> Needs:
    """For a step that compares a scenario with these products of its baseline."""

    def needs(home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
        baseline = compared_with(home, partition)
        return [(product, baseline) for product in products] if baseline else []

    return needs


def scenario_definitions(home: Home, partition: Partition) -> Iterator[Path]:
    yield horizon_file(home, partition)
    yield from sorted({scenario_file(home, partition), *parameter_sets.definitions(home, partition)})


def forecast_needs(home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
    baseline = from_baseline(tables.SOLUTION, tables.FORECAST_REGION)
    return [*baseline(home, partition), *parameter_sets.estimates_needed(home, partition)]


def chosen_parameters(reader: Reader) -> dict[str, float]:
    """Those that differ from the published set: the vintage's estimates if chosen, then the user's own."""
    partition = reader.partition
    return parameter_sets.estimated_values(reader, partition) | parameter_overrides(reader.home, partition)


def solve_forecast(context: Context) -> Outputs:
    home, partition = context.home, context.partition
    scenario, baseline = load_scenario(home, partition), compared_with(home, partition)
    model, through, solution = load_model(context), last_year(home, partition), Solution()
    overrides = chosen_parameters(context)
    parameters = registry.values(overrides)
    if baseline is None:
        frames = ForecastFrames(model.inputs.regions, model.baseline(parameters, through, solution))
        changes, effects = empty(tables.CHANGE), empty(tables.IMPACT)
    else:
        resolved = resolve_scenario(context, model, scenario)
        results = model.scenario(parameters, context.load(tables.SOLUTION, baseline), resolved.policy)
        frames = ForecastFrames(model.inputs.regions, results)
        changes, effects = (
            resolved.changes,
            impact(frames.region(), context.read(tables.FORECAST_REGION, baseline)),
        )
    if cut := [year.year for year in frames.years if year.cut_short]:
        context.note(f"From {cut[0]} the scenario removes more than an industry produces; it stops at zero.")
    description = {
        "title": scenario.title or scenario.name,
        "compared_with": baseline.scenario if baseline else None,
        "national": scenario.national,
        "parameters": json.dumps(overrides),
        "last_year": through,
    }
    return frames.tables() | {
        tables.SCENARIO: pl.DataFrame([description]),
        tables.CHANGE: changes,
        tables.IMPACT: effects,
        tables.SOLUTION: solution,
    }
