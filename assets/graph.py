"""The asset graph: what each step depends on, and the stage that it is drawn in."""

import warnings
from collections.abc import Mapping
from contextlib import suppress

import dagster as dg

from tiebout.assets import partitions
from tiebout.assets.sources import raw_assets
from tiebout.assets.steps import product_key, step_assets
from tiebout.assets.warehouse import warehouse_asset
from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.products import Product, Table
from tiebout.pipeline.engine.step import Step
from tiebout.pipeline.engine.store import Home

# A step's `needs` depend on the partition. Asking about these shows them in the lineage.
TYPICAL = (Partition(2018, launch=2010), Partition(2018, "UT", "example", 2010))
# The groups between `sources` and `warehouse`, from left to right.
STAGES = ("history", "county_history", "calibration", "forecast", "projection", "backtest")
STAGE_OF_SCOPE = {
    Scope.AREA: "calibration",
    Scope.SCENARIO: "forecast",
    Scope.VARIANT: "projection",
    Scope.LAUNCH: "backtest",
}

warnings.filterwarnings("ignore", category=dg.BetaWarning, module=r"dagster|tiebout\.assets")


def all_assets(home: Home, code: Mapping[str, str] | None = None) -> list[dg.AssetsDefinition]:
    """`code` gives the code versions of steps as they were, for entering a run from before an upgrade."""
    steps, stage = catalog.steps().values(), stages(home)
    published = [p for step in steps for p in step.outputs if isinstance(p, Table) and p.published_as]
    return [
        raw_assets(list(catalog.sources().values()), partitions.VINTAGES),
        *(
            step_assets(
                step,
                dependencies(step, home),
                partitions.DEFINITIONS[step.scope],
                stage[step.name],
                (code or {}).get(step.name),
            )
            for step in steps
        ),
        warehouse_asset(map(product_key, published)),
    ]


def dependencies(step: Step, home: Home) -> list[dg.AssetDep]:
    return [
        dg.AssetDep(product_key(product), partition_mapping=partitions.mapping(product.scope, step.scope))
        for product in _inputs(step, home)
    ]


def stages(home: Home) -> dict[str, str]:
    """No step is drawn before one that it reads, so every edge between groups runs one way."""
    found: dict[str, str] = {}

    def stage(step: Step) -> str:
        if step.name not in found:
            before = [stage(catalog.producer(product)) for product in _inputs(step, home)]
            found[step.name] = max([_own_stage(step), *before], key=STAGES.index)
        return found[step.name]

    return {name: stage(step) for name, step in catalog.steps().items()}


def _own_stage(step: Step) -> str:
    packages = step.function.__module__.split(".")
    if step.scope in STAGE_OF_SCOPE:
        return STAGE_OF_SCOPE[step.scope]
    if "backtest" in packages:
        return "backtest"
    if "forecast" in packages or "evaluation" in packages:
        return "calibration"
    return "county_history" if step.counties else "history"


def _inputs(step: Step, home: Home) -> list[Product]:
    products = {product.name: product for product in step.inputs + step.county_inputs}
    for partition in TYPICAL:
        with suppress(TieboutError, OSError):
            products |= {product.name: product for product, _ in step.upstream(home, partition)}
    # A scenario reads the baseline's partition of its own assets, which is no edge in a graph of assets.
    return [product for product in products.values() if catalog.producer(product) is not step]
