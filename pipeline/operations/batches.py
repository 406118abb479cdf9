"""Groups stale tasks into batches. A Dagster run holds one partition, so each batch is one run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.partition import STATES, Partition, Scope
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations.targets import REGIONS_STEP
from tiebout.pipeline.sources.acquisition.pins import read_pin


@dataclass(frozen=True)
class Batch:
    """The steps of one run, and the sources whose files it records."""

    scope: Scope
    partition: Partition
    steps: list[str]
    sources: list[str]

    @property
    def name(self) -> str:
        return f"build_{self.scope.value}"


def waves(home: Home, pending: Sequence[Task]) -> list[list[Batch]]:
    """Batches in waves. Those of one wave do not depend on each other, so they can run at once."""
    wave_of: dict[Path, int] = {}
    grouped: dict[int, dict[tuple[Scope, Partition], list[str]]] = defaultdict(lambda: defaultdict(list))
    # What leads up to an area's first step runs before all else, so that a wrong area fails in seconds.
    first = next((at for at, (step, _) in enumerate(pending) if step.scope is not Scope.VINTAGE), None)
    early = first is not None and pending[first][0].name == REGIONS_STEP and pending[first][1].area != STATES
    for at, (step, partition) in enumerate(pending):
        wave = 1 if early and at > (first or 0) else 0
        for before, where in runner.inputs_of(home, (step, partition)):
            if (earlier := wave_of.get(runner.folder_of(home, (before, where)))) is not None:
                same_run = before.scope is step.scope and where.values(step.scope) == partition.values(
                    step.scope
                )
                wave = max(wave, earlier if same_run else earlier + 1)
        wave_of[runner.folder_of(home, (step, partition))] = wave
        grouped[wave][step.scope, partition].append(step.name)
    return [
        [_batch(home, scope, partition, names) for (scope, partition), names in grouped[wave].items()]
        for wave in sorted(grouped)
    ]


def _batch(home: Home, scope: Scope, partition: Partition, names: list[str]) -> Batch:
    # Sources are partitioned by vintage, so those of steps in other scopes are recorded here too.
    steps = [step for step in catalog.steps().values() if step.name in names or step.scope is not scope]
    sources = {source.name for step in steps for source in step.sources} if scope is Scope.VINTAGE else set()
    return Batch(
        scope, partition, names, sorted(name for name in sources if read_pin(home, partition.vintage, name))
    )
