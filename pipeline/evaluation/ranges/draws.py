"""The work of the step that solves a scenario again for each draw of the parameters."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.economy.simulation import Model, Policy, Solution
from tiebout.model.errors import ModelError
from tiebout.model.evaluation import draws
from tiebout.model.policy.registry import VARIABLES as POLICY_VARIABLES
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Product
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Outputs
from tiebout.pipeline.engine.store import Home, file_hash, write_whole
from tiebout.pipeline.evaluation.ranges.tables import CHANGED_REGIONS, EFFECT_RANGE, EFFECT_SENSITIVITY
from tiebout.pipeline.forecast import solving
from tiebout.pipeline.forecast.calibration.areas import last_year
from tiebout.pipeline.forecast.parameter_sets import choice as parameter_sets
from tiebout.pipeline.forecast.scenarios.stored import (
    compared_with,
    load_scenario,
    parameter_overrides,
    scenario_file,
)
from tiebout.pipeline.forecast.tables import SOLUTION
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.reference import parameters as registry

# All are totals, so that they add over the changed regions within a draw.
VARIABLES = (
    "jobs",
    "population",
    "labor_force",
    "personal_income",
    "disposable_income",
    "real_disposable_income",
    "earnings",
    "gdp",
    "real_gdp",
    "output",
    "real_output",
)
LEAST_SOLVED_SHARE = 0.8
SENSITIVITY_YEARS = 10


@dataclass(frozen=True)
class Request:
    draws: int
    seed: int
    through: int | None


def request_file(home: Home, partition: Partition) -> Path:
    return scenario_file(home, partition).parent.with_name("draws") / f"{partition.scenario}.json"


def store_request(home: Home, partition: Partition, request: Request) -> None:
    content = {"request": asdict(request), "scenario": file_hash(scenario_file(home, partition))}
    write_whole(request_file(home, partition), json.dumps(content).encode())


def _request(home: Home, partition: Partition) -> Request | None:
    """A request lapses when its scenario is edited, so that `simulate` is never slow by surprise."""
    path, scenario = request_file(home, partition), scenario_file(home, partition)
    if not (path.exists() and scenario.exists()):
        return None
    stored = json.loads(path.read_bytes())
    return Request(**stored["request"]) if stored["scenario"] == file_hash(scenario) else None


def definitions(home: Home, partition: Partition) -> Iterator[Path]:
    yield request_file(home, partition)
    yield from solving.scenario_definitions(home, partition)


def needs(home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
    return [
        *solving.from_baseline(SOLUTION)(home, partition),
        *solving.project_needs(home, partition),
        *parameter_sets.estimates_needed(home, partition),
    ]


def draw_effects(context: Context) -> pl.DataFrame:
    return _tables(context)[0]


def ranges_and_sensitivity(context: Context) -> Outputs:
    ranges, sensitivity = _tables(context)
    return {EFFECT_RANGE: ranges, EFFECT_SENSITIVITY: sensitivity}


def _tables(context: Context) -> tuple[pl.DataFrame, pl.DataFrame]:
    home, partition = context.home, context.partition
    request, baseline = _request(home, partition), compared_with(home, partition)
    if request is None or baseline is None:
        return empty(EFFECT_RANGE), empty(EFFECT_SENSITIVITY)
    from joblib import Parallel, delayed

    model, solution = solving.load_model(context), context.load(SOLUTION, baseline)
    policy = solving.resolve_scenario(context, model, load_scenario(home, partition)).policy
    last = last_year(home, partition)
    years = range(context.vintage, min(request.through or last, last) + 1)
    changed = _changed(policy, range(context.vintage, last + 1))
    central = registry.values(solving.chosen_parameters(context))
    uncertain = _uncertain(context, central)

    def solve(settings: Sequence[Mapping[str, float]], count: int) -> list[Floats | str]:
        jobs = (delayed(_attempt)(model, central | dict(each), solution, policy, count) for each in settings)
        return list(Parallel(n_jobs=-1)(jobs))

    drawn = draws.draw_parameters(uncertain, request.draws, request.seed)
    attempts = solve(drawn, len(years))
    solved = [found for found in attempts if not isinstance(found, str)]
    if failures := [each for each in attempts if isinstance(each, str)]:
        message = f"{len(failures)} of {len(drawn)} draws did not solve. The first: {failures[0]}"
        if len(solved) < LEAST_SOLVED_SHARE * len(drawn):
            raise TieboutError(message)
        context.note(f"{message} The ranges leave them out, and so may be too narrow.")
    effects = np.stack(solved)
    together = effects[:, :, changed].sum(axis=2, keepdims=True)
    low, median, high = draws.percentiles(np.concatenate([effects, together], axis=2))
    axes = {"year": years, "region": [*model.inputs.regions, CHANGED_REGIONS], "variable": VARIABLES}
    ranges = keyed_frame(axes, {"low": low, "median": median, "high": high}).with_columns(draws=len(solved))

    active = [t for t, year in enumerate(years) if t and policy.levers(year)]
    if not active:
        return ranges, empty(EFFECT_SENSITIVITY)
    t = min(active[0] + SENSITIVITY_YEARS - 1, active[-1])
    # There are more parameters than draws, so the draws cannot tell which of them matter.
    moved = {name: each.nudged for name, each in uncertain.items()}
    paths = solve([{}, *({name: value} for name, value in moved.items())], t + 1)
    totals = [None if isinstance(path, str) else path[t, changed].sum(axis=0) for path in paths]
    return ranges, _sensitivity(moved, central, totals).with_columns(year=years[t])


def _sensitivity(
    moved: Mapping[str, float], central: Mapping[str, float], totals: Sequence[Floats | None]
) -> pl.DataFrame:
    """`totals` are the effects at the central values, and then with each parameter moved."""
    effect, frames = totals[0], []
    for (name, value), total in zip(moved.items(), totals[1:], strict=True):
        if effect is not None and total is not None:
            about = {"basis": registry.registry()[name].basis, "value": central[name], "moved_to": value}
            columns = {"variable": VARIABLES, "effect": effect, "change": total - effect}
            frames.append(pl.DataFrame({"parameter": name, **about, **columns}))
    return pl.concat(frames) if frames else empty(EFFECT_SENSITIVITY)


def _attempt(
    model: Model, parameters: Mapping[str, float], solution: Solution, policy: Policy, years: int
) -> Floats | str:
    try:
        return draws.effects(model, parameters, solution, policy, VARIABLES, years)
    except ModelError as error:
        return str(error)


def _uncertain(context: Context, central: Mapping[str, float]) -> dict[str, draws.Uncertain]:
    """The parameters with a standard error, and the assumed ones. One that the user has set is known."""
    estimated = parameter_sets.estimated_values(context, context.partition, "standard_error")
    fixed, uncertain = parameter_overrides(context.home, context.partition), {}
    for name, parameter in registry.registry().items():
        error, (low, high) = estimated.get(name, parameter.standard_error), parameter.range
        # One at the end of its range is a switch.
        if error is None and parameter.basis == "assumed" and low < central[name] < high:
            error = central["assumed_parameter_error"] * abs(central[name])
        if error and parameter.in_scenarios and name not in (*fixed, "assumed_parameter_error"):
            uncertain[name] = draws.Uncertain(central[name], error, low, high)
    if not uncertain:
        raise TieboutError("Every parameter that has a standard error is overridden, so none can be drawn.")
    return uncertain


def _changed(policy: Policy, years: range) -> list[int]:
    """The regions of the projects, or without any, those of the changes."""
    levers = [policy.levers(year) for year in years]
    shocks = [shock for each in levers for name in POLICY_VARIABLES for shock in each.shocks(name)]
    sites = [activity.regions for each in levers for activity in each.projects.activities]
    return sorted(
        {at for regions in sites or [shock.cells[0] for shock in shocks] for at in regions.tolist()}
    )
