"""Builds steps in this process, for tests, benchmarks and work on the pipeline."""

from collections.abc import Callable, Iterable

from tiebout.pipeline.engine.runner import Task, in_order, run_step
from tiebout.pipeline.engine.store import Home, Manifest
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.mirrors import Mirror


def build(
    home: Home,
    targets: Iterable[Task],
    mirror: Mirror | None = None,
    report: Callable[[Manifest], None] = lambda manifest: None,
) -> None:
    """Bring the targets up to date in this process, without Dagster and without publishing."""
    supplier = Supplier(home, mirror)
    for step, partition in in_order(home, targets):
        manifest, worked = run_step(home, step, partition, supplier)
        if worked:
            report(manifest)
