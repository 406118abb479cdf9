"""Turns stale tasks into Dagster runs. A run holds one partition, so a launch is a series of them."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import dagster as dg

from tiebout.assets import partitions
from tiebout.assets.instance import open_instance, owner_tags
from tiebout.assets.site import Site
from tiebout.assets.sources import raw_assets
from tiebout.assets.steps import product_key, step_assets
from tiebout.assets.warehouse import warehouse_asset
from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.configuration import load_configuration
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home, read_manifest
from tiebout.pipeline.sources.acquisition.pins import read_pin

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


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


def execute(home: Home, pending: Sequence[Task], progress: Progress) -> list[Task]:
    """Run ordered tasks, and list those that did work. The first failure is raised as it is."""
    before = [read_manifest(runner.folder_of(home, task)) for task in pending]
    settings = load_configuration(home.root).executor
    with open_instance(home) as instance, owner_tags(home, instance) as tags:
        partitions.register(instance, [(step.scope, partition) for step, partition in pending])
        if settings.kind == "dask":
            from tiebout.assets.cluster import run_on_cluster

            run_on_cluster(home, waves(home, pending), settings, tags, progress)
        else:
            for batch in (batch for wave in waves(home, pending) for batch in wave):
                job = batch_job(batch, Site(home, progress=progress), batch.name, dg.in_process_executor)
                key = partitions.key_of(batch.scope, batch.partition)
                job.execute_in_process(QUIET, instance, partition_key=key, tags=tags)
    after = [read_manifest(runner.folder_of(home, task)) for task in pending]
    return [task for task, old, new in zip(pending, before, after, strict=True) if old != new]


def execute_publish(home: Home, tasks: Sequence[Task]) -> None:
    with open_instance(home) as instance, owner_tags(home, instance) as tags:
        job = _job("publish", [warehouse_asset([])], Site(home, tasks=tasks), dg.in_process_executor)
        job.execute_in_process(QUIET, instance, tags=tags)


def waves(home: Home, pending: Sequence[Task]) -> list[list[Batch]]:
    """Batches in waves. Those of one wave do not depend on each other, so they can run at once."""
    wave_of: dict[Path, int] = {}
    grouped: dict[int, dict[tuple[Scope, Partition], list[str]]] = defaultdict(lambda: defaultdict(list))
    for step, partition in pending:
        wave = 0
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


def batch_job(batch: Batch, site: Site, name: str, executor: dg.ExecutorDefinition) -> dg.JobDefinition:
    known, sources = partitions.single(batch.scope, batch.partition), catalog.sources()
    assets = [raw_assets([sources[source] for source in batch.sources], known)] if batch.sources else []
    for step in (catalog.steps()[step_name] for step_name in batch.steps):
        in_this_run = {
            product_key(product)
            for product, where in step.upstream(site.home, batch.partition)
            if product.scope is batch.scope
            and where.values(batch.scope) == batch.partition.values(batch.scope)
        }
        assets.append(step_assets(step, [dg.AssetDep(key) for key in in_this_run], known))
    return _job(name, assets, site, executor)


def _job(
    name: str, assets: list[dg.AssetsDefinition], site: Site, executor: dg.ExecutorDefinition
) -> dg.JobDefinition:
    with warnings.catch_warnings(action="ignore"):
        definitions = dg.Definitions(
            assets, jobs=[dg.define_asset_job(name)], resources={"site": site}, executor=executor
        )
        return definitions.resolve_job_def(name)
