"""Scenarios as the home folder keeps them, and the baseline that each is measured from."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import BASELINE, Partition
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.forecast.scenarios.specification import Scenario


def scenario_file(home: Home, partition: Partition) -> Path:
    return (
        home.definitions
        / str(partition.vintage)
        / partition.area
        / "scenarios"
        / f"{partition.scenario}.json"
    )


def load_scenario(home: Home, partition: Partition) -> Scenario:
    path = scenario_file(home, partition)
    if path.exists():
        return Scenario.model_validate_json(path.read_bytes())
    if partition.scenario == BASELINE:
        return Scenario(name=BASELINE, title="Baseline")
    raise TieboutError(
        f"No scenario {partition.scenario!r} is stored for {partition.area}, {partition.vintage}."
    )


def store_scenario(home: Home, partition: Partition, scenario: Scenario) -> Partition:
    """Keep a scenario for the partition's vintage and area, and return its own partition."""
    scenario = scenario.model_copy(update={"file": Path(scenario.file).name})
    stored = [scenario]
    if scenario.parameters and not scenario.is_baseline:
        title = "Baseline with " + ", ".join(
            f"{name} = {value:g}" for name, value in scenario.parameters.items()
        )
        stored.append(Scenario(name=baseline_name(scenario), title=title, parameters=scenario.parameters))
    for each in stored:
        content = each.model_dump_json(by_alias=True, exclude_defaults=True, indent=1)
        write_whole(scenario_file(home, replace(partition, scenario=each.name)), content.encode())
    return replace(partition, scenario=scenario.name)


def baseline_name(scenario: Scenario) -> str:
    """Other parameters move the baseline too, so a scenario that sets any gets a baseline of its own."""
    if not scenario.parameters:
        return BASELINE
    digest = hashlib.sha256(json.dumps(scenario.parameters, sort_keys=True).encode()).hexdigest()
    return f"{BASELINE}_{digest[:8]}"


def compared_with(home: Home, partition: Partition) -> Partition | None:
    """The baseline of a scenario; None for a baseline."""
    scenario = load_scenario(home, partition)
    return None if scenario.is_baseline else replace(partition, scenario=baseline_name(scenario))


def parameter_overrides(home: Home, partition: Partition) -> dict[str, float]:
    """A scenario's parameters, over those that the area's baseline was run with."""
    return load_scenario(home, partition.baseline()).parameters | load_scenario(home, partition).parameters
