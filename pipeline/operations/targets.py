"""Which steps make up a run, a scenario, a projection and a backtest."""

from contextlib import suppress

from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import BASELINE, STATES, Partition, Scope
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.sources.acquisition.archive import Supplier


def steps_of(scope: Scope, partition: Partition) -> list[Task]:
    """Every step of a scope in one partition: all of a scenario, a projection or a backtest."""
    return [(step, partition) for step in catalog.steps().values() if step.scope is scope]


def run_targets(home: Home, vintage: int, area: str = STATES, county_history: bool = False) -> list[Task]:
    """History and the area's baseline. States alone need nothing that rests on a county step."""
    history = steps_of(Scope.VINTAGE, Partition(vintage))
    if area == STATES and not county_history:
        history = [
            task for task in history if not any(step.counties for step, _ in runner.in_order(home, [task]))
        ]
    return history + steps_of(Scope.SCENARIO, Partition(vintage, area))


def whole_results(home: Home) -> list[Task]:
    """The stored runs, scenarios, projections and backtests that are complete and up to date."""
    stored = {
        (catalog.steps()[manifest.step].scope, Partition(**manifest.partition))
        for _, manifest in home.manifests()
        if manifest.step in catalog.steps()
    }
    supplier, whole = Supplier(home), []
    for scope, partition in sorted(stored, key=str):
        if scope is Scope.AREA:
            continue
        with suppress(TieboutError):
            if scope is Scope.VINTAGE or (scope is Scope.SCENARIO and partition.scenario == BASELINE):
                # A vintage's history goes out with a baseline, never without one.
                targets = run_targets(home, partition.vintage, partition.area, scope is Scope.VINTAGE)
            else:
                targets = steps_of(scope, partition)
            tasks = runner.in_order(home, targets)
            whole += [] if runner.stale(home, tasks, supplier) else tasks
    return whole
