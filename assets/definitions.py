"""The code location that `tiebout ui` and workspace.yaml load."""

import warnings
from contextlib import suppress

import dagster as dg

from tiebout.assets import automation, partitions
from tiebout.assets.site import site_from_environment
from tiebout.assets.sources import raw_assets
from tiebout.assets.steps import product_key, step_assets
from tiebout.assets.warehouse import warehouse_asset
from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.configuration import default_home, load_configuration
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.step import Step
from tiebout.pipeline.engine.store import Home

# A step's `needs` depend on the partition. Asking about these shows them in the lineage.
TYPICAL = (Partition(2018, launch=2010), Partition(2018, "UT", "example", 2010))


def dependencies(step: Step, home: Home) -> list[dg.AssetDep]:
    products = {product.name: product for product in step.inputs + step.county_inputs}
    for partition in TYPICAL:
        with suppress(TieboutError, OSError):
            products |= {product.name: product for product, _ in step.upstream(home, partition)}
    # A scenario reads the baseline's partition of its own assets, which is no edge in a graph of assets.
    return [
        dg.AssetDep(product_key(product), partition_mapping=partitions.mapping(product.scope, step.scope))
        for product in products.values()
        if catalog.producer(product) is not step
    ]


warnings.filterwarnings("ignore", category=dg.BetaWarning, module=r"dagster|tiebout\.assets")


@dg.definitions
def definitions() -> dg.Definitions:
    home, steps = Home(default_home()), catalog.steps().values()
    settings = load_configuration(home.root).refresh
    published = [p for step in steps for p in step.outputs if isinstance(p, Table) and p.published_as]
    return dg.Definitions(
        assets=[
            raw_assets(list(catalog.sources().values()), partitions.VINTAGES),
            *(
                step_assets(step, dependencies(step, home), partitions.DEFINITIONS[step.scope])
                for step in steps
            ),
            warehouse_asset(map(product_key, published)),
        ],
        jobs=[automation.refresh_job],
        schedules=[automation.annual_refresh(settings)],
        sensors=[automation.release_sensor(settings)],
        resources={"site": site_from_environment},
        executor=dg.in_process_executor,
    )
