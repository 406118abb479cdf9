"""Assets generated from the steps' declarations: one for each product, with its blocking check."""

import inspect
from collections.abc import Iterator
from typing import Any

import dagster as dg

from tiebout.assets import partitions
from tiebout.assets.site import Site
from tiebout.assets.sources import raw_key
from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.fingerprint import code_hash
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Column, Product, Table
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.schemas import CheckError
from tiebout.pipeline.engine.step import Step
from tiebout.pipeline.engine.store import Home, Manifest
from tiebout.pipeline.operations.homes import vintages_locked
from tiebout.pipeline.operations.records import NOTES_SHOWN, Record, run_and_record
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.listing import is_synthetic_home
from tiebout.pipeline.warehouse.layout import SQL_TYPES, describe

SCHEMA_CHECK = "schema"


def product_key(product: Product) -> dg.AssetKey:
    return dg.AssetKey(product.name.split("."))


def step_assets(
    step: Step,
    deps: list[dg.AssetDep],
    known: dg.PartitionsDefinition,
    group: str | None = None,
    code: str | None = None,
) -> dg.AssetsDefinition:
    version = (code or code_hash(step.function.__module__))[:16]
    shown, all_deps = (
        {dep.asset_key for dep in deps},
        [*deps, *(dg.AssetDep(raw_key(s)) for s in step.sources)],
    )
    tables = [product for product in step.outputs if isinstance(product, Table)]

    @dg.multi_asset(
        name=step.name,
        partitions_def=known,
        description=inspect.getdoc(step.function),
        specs=[_spec(product, all_deps, group, version) for product in step.outputs],
        check_specs=[
            dg.AssetCheckSpec(
                SCHEMA_CHECK,
                asset=product_key(table),
                blocking=True,
                description="Pandera: types, ranges and a unique key. A table that fails is not stored.",
            )
            for table in tables
        ],
        required_resource_keys={"site"},
    )
    def compute(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        site: Site = context.resources.site
        partition = partitions.partition_of(step.scope, context.partition_key)
        try:
            if site.record:
                manifest, worked = _as_recorded(site.record, step), True
            else:
                manifest, worked = _run(context, step, partition, shown)
        except CheckError as error:
            for table in tables:
                if table.name == error.table:
                    yield dg.AssetCheckResult(
                        asset_key=product_key(table), passed=False, description=str(error)
                    )
            raise
        site.progress.finished(manifest, worked)
        for product in step.outputs:
            yield dg.MaterializeResult(
                asset_key=product_key(product),
                metadata=_metadata(site, manifest, product, worked),
                data_version=dg.DataVersion(manifest.outputs[product.name]["sha256"]),
                check_results=[dg.AssetCheckResult(passed=True, asset_key=product_key(product))]
                if isinstance(product, Table)
                else [],
            )

    return compute


def _run(
    context: dg.AssetExecutionContext, step: Step, partition: Partition, shown: set[dg.AssetKey]
) -> tuple[Manifest, bool]:
    site: Site = context.resources.site
    if not site.standalone:
        with site.progress.working(step.name):
            return runner.run_step(site.home, step, partition, Supplier(site.home), site.progress.say)
    with vintages_locked(site.home, [partition.vintage], alone=False, say=context.log.info):
        _build_unseen_inputs(site.home, (step, partition), shown, Progress(log=context.log.info))
        return runner.run_step(site.home, step, partition, Supplier(site.home), context.log.info)


def _build_unseen_inputs(home: Home, task: Task, shown: set[dg.AssetKey], progress: Progress) -> None:
    """Dagster cannot order a step after an input that its graph lacks, such as a scenario's baseline."""
    step, partition = task
    unseen = [
        (catalog.producer(product), where)
        for product, where in step.upstream(home, partition)
        if product_key(product) not in shown or where.values(product.scope) != partition.values(product.scope)
    ]
    if pending := runner.stale(home, runner.in_order(home, unseen), Supplier(home)):
        progress.say(f"Building first what {step.name} rests on")
        progress.plan(len(pending))
        run_and_record(home, pending, progress)


def _as_recorded(record: Record, step: Step) -> Manifest:
    if step.name in record.manifests:
        return record.manifests[step.name]
    if record.failed_table:
        raise CheckError(record.failed_table, record.failure.removeprefix(f"{record.failed_table} "))
    raise dg.Failure(record.failure)


def _spec(product: Product, deps: list[dg.AssetDep], group: str | None, version: str) -> dg.AssetSpec:
    metadata: dict[str, Any] = {}
    if isinstance(product, Table):
        metadata["dagster/column_schema"] = dg.TableSchema([_column(column) for column in product.columns])
        if product.published_as:
            metadata["dagster/table_name"] = product.published_as
    return dg.AssetSpec(
        product_key(product),
        deps=deps,
        description=product.meaning,
        metadata=metadata,
        group_name=group,
        code_version=version,
        kinds={"polars" if isinstance(product, Table) else "numpy"},
    )


def _column(column: Column) -> dg.TableColumn:
    constraints = dg.TableColumnConstraints(nullable=column.nullable)
    return dg.TableColumn(column.name, SQL_TYPES[column.type], describe(column), constraints)


def _metadata(site: Site, manifest: Manifest, product: Product, worked: bool) -> dict[str, Any]:
    output = manifest.outputs[product.name]
    metadata = {
        "built at": manifest.built_at,
        "seconds": float(manifest.seconds),
        "reused": not worked,
        "synthetic": is_synthetic_home(site.home),
    }
    extra: dict[str, Any] = {}
    if "rows" in output:
        extra["dagster/row_count"] = extra["dagster/partition_row_count"] = output["rows"]
    if manifest.notes:
        extra["notes"] = dg.MetadataValue.md("\n".join(f"- {note}" for note in manifest.notes[:NOTES_SHOWN]))
    return metadata | extra
