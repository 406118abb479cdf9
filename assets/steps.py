"""Assets generated from the steps' declarations: one for each product, with its blocking check."""

import inspect
from collections.abc import Iterator
from typing import Any

import dagster as dg

from tiebout.assets import partitions
from tiebout.assets.site import Site
from tiebout.assets.sources import raw_key
from tiebout.pipeline.engine import runner
from tiebout.pipeline.engine.products import Column, Product, Table
from tiebout.pipeline.engine.schemas import CheckError
from tiebout.pipeline.engine.step import Step
from tiebout.pipeline.engine.store import Manifest
from tiebout.pipeline.operations.homes import vintages_locked
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.listing import is_synthetic_home
from tiebout.pipeline.warehouse.layout import SQL_TYPES, describe

SCHEMA_CHECK = "schema"


def product_key(product: Product) -> dg.AssetKey:
    return dg.AssetKey(product.name.split("."))


def step_assets(step: Step, deps: list[dg.AssetDep], known: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    tables = [product for product in step.outputs if isinstance(product, Table)]

    @dg.multi_asset(
        name=step.name,
        partitions_def=known,
        description=inspect.getdoc(step.function),
        specs=[
            _spec(product, [*deps, *(dg.AssetDep(raw_key(s)) for s in step.sources)])
            for product in step.outputs
        ],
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
            with (
                vintages_locked(site.home, [partition.vintage] if site.standalone else [], alone=False),
                site.progress.working(step.name),
            ):
                manifest, worked = runner.run_step(site.home, step, partition, Supplier(site.home))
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


def _spec(product: Product, deps: list[dg.AssetDep]) -> dg.AssetSpec:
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
        group_name=product.name.partition(".")[0],
        kinds={"polars" if isinstance(product, Table) else "numpy"},
    )


def _column(column: Column) -> dg.TableColumn:
    constraints = dg.TableColumnConstraints(nullable=column.nullable)
    return dg.TableColumn(column.name, SQL_TYPES[column.type], describe(column), constraints)


def _metadata(site: Site, manifest: Manifest, product: Product, worked: bool) -> dict[str, Any]:
    output = manifest.outputs[product.name]
    metadata = {
        "seconds": float(manifest.seconds),
        "reused": not worked,
        "synthetic": is_synthetic_home(site.home),
    }
    extra: dict[str, Any] = {}
    if "rows" in output:
        extra["dagster/row_count"] = extra["dagster/partition_row_count"] = output["rows"]
    if manifest.notes:
        extra["notes"] = dg.MetadataValue.md("\n".join(f"- {note}" for note in manifest.notes[:50]))
    return metadata | extra
