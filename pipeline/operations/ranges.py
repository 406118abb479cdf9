"""Puts ranges on a simulated scenario's effects, and publishes them."""

from pathlib import Path

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import STATES, Partition, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.evaluation.ranges.draws import Request, request_file, store_request
from tiebout.pipeline.forecast.calibration.areas import store_area
from tiebout.pipeline.forecast.scenarios.specification import read_scenario
from tiebout.pipeline.forecast.scenarios.stored import compared_with, store_scenario
from tiebout.pipeline.operations.drafts import drafted
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.operations.launch import materialize
from tiebout.pipeline.operations.targets import run_targets, steps_of
from tiebout.pipeline.sources.acquisition.mirrors import Mirror

DEFAULT_DRAWS, FEWEST_DRAWS = 30, 10


def draw_ranges(
    home: Home | Path,
    scenario: str | Path,
    vintage: int,
    area: str | Path = STATES,
    *,
    draws: int = DEFAULT_DRAWS,
    seed: int = 0,
    through: int | None = None,
    mirror: Mirror | None = None,
    progress: Progress | None = None,
) -> Partition:
    """`scenario` is the name of a simulated one, or a file. With no draws, its ranges are dropped."""
    home = as_home(home)
    if draws and draws < FEWEST_DRAWS:
        raise TieboutError(f"An 80% range needs at least {FEWEST_DRAWS} draws, not {draws}.")
    if through is not None and through <= vintage:
        raise TieboutError(f"--through must be after the vintage, {vintage}.")
    with drafted(home) as draft:
        partition = Partition(vintage, store_area(draft, vintage, area), str(scenario))
        if isinstance(scenario, Path) or Path(scenario).suffix or len(Path(scenario).parts) > 1:
            partition = store_scenario(draft, partition, read_scenario(Path(scenario)))
        if (baseline := compared_with(draft, partition)) is None:
            raise TieboutError("A baseline's ranges come from its past errors: run `tiebout backtest`.")
        if draws:
            store_request(draft, partition, Request(draws, seed, through))
        else:
            request_file(draft, partition).unlink(missing_ok=True)
        targets = run_targets(draft, vintage, partition.area)
        targets += steps_of(Scope.SCENARIO, baseline) + steps_of(Scope.SCENARIO, partition)
        materialize(draft, targets, mirror, progress=progress)
    return partition
