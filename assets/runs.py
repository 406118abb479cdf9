"""A command's runs, as subsets of the definitions that the UI loads, so that it can re-execute them.

Dagster has no public way to say which code location a run started elsewhere belongs to. This module alone
reaches into `dagster._core` for that.
"""

import warnings
from collections.abc import Mapping

import dagster as dg
from dagster._core.definitions.job_base import IJob, InMemoryJob
from dagster._core.execution.api import execute_run
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteJobOrigin, RemoteRepositoryOrigin

from tiebout.assets import partitions, warehouse
from tiebout.assets.graph import all_assets
from tiebout.assets.site import Site
from tiebout.assets.sources import raw_key
from tiebout.assets.steps import product_key
from tiebout.pipeline.engine import catalog
from tiebout.pipeline.operations.batches import Batch

LOCATION, REPOSITORY = "tiebout", "__repository__"
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def asset_job(
    site: Site,
    executor: dg.ExecutorDefinition = dg.in_process_executor,
    code: Mapping[str, str] | None = None,
) -> dg.JobDefinition:
    """The job that the UI's Materialize buttons run."""
    with warnings.catch_warnings(action="ignore"):
        definitions = dg.Definitions(all_assets(site.home, code), resources={"site": site}, executor=executor)
        return definitions.resolve_implicit_global_asset_job_def()


def selection(batch: Batch | None) -> set[dg.AssetKey]:
    """No batch means publishing."""
    if batch is None:
        return {warehouse.KEY}
    sources, steps = catalog.sources(), catalog.steps()
    return {raw_key(sources[name]) for name in batch.sources} | {
        product_key(product) for name in batch.steps for product in steps[name].outputs
    }


def create_run(
    instance: dg.DagsterInstance,
    job: dg.JobDefinition,
    batch: Batch | None,
    tags: Mapping[str, str],
    config: Mapping[str, object] = QUIET,
) -> dg.DagsterRun:
    tags = dict(tags)
    if batch is not None:
        partitions.register(instance, [(batch.scope, batch.partition)])
        key = partitions.key_of(batch.scope, batch.partition)
        tags |= partitions.DEFINITIONS[batch.scope].get_tags_for_partition_key(key)
    repository = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin(LOCATION), REPOSITORY)
    return instance.create_run_for_job(
        job,
        run_config=config,
        tags=tags,
        asset_selection=frozenset(selection(batch)),
        remote_job_origin=RemoteJobOrigin(repository, job.name),
    )


def carry_out(
    instance: dg.DagsterInstance, job: dg.JobDefinition | IJob, run: dg.DagsterRun, *, raising: bool
) -> bool:
    """Execute a run, and say whether it succeeded."""
    runnable = InMemoryJob(job) if isinstance(job, dg.JobDefinition) else job
    return execute_run(runnable, run, instance, raise_on_error=raising).success
