"""The step that solves a baseline or a scenario."""

from dataclasses import replace

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Product
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast import solving, tables
from tiebout.pipeline.forecast.anchors.tables import ANCHORS
from tiebout.pipeline.forecast.fiscal.tables import BUDGET, TAX_BASE
from tiebout.pipeline.forecast.scenarios.stored import compared_with


def _needs(home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
    return [*solving.forecast_needs(home, partition), *solving.from_baseline(BUDGET)(home, partition)]


@step(
    outputs=[
        tables.FORECAST_REGION,
        tables.FORECAST_INDUSTRY,
        tables.TRADE,
        tables.FORECAST_OCCUPATION,
        tables.FORECAST_CONSUMPTION,
        tables.FORECAST_LABOR_FORCE,
        tables.FORECAST_POPULATION,
        tables.COMPONENTS,
        *solving.SCENARIO_TABLES,
        tables.SCENARIO,
        tables.SOLVE,
        BUDGET,
        TAX_BASE,
        tables.SOLUTION,
    ],
    inputs=[*solving.MODEL_INPUTS, ANCHORS],
    needs=_needs,
    definitions=solving.scenario_definitions,
)
def forecast(context: Context) -> Outputs:
    """Solve the five-block model year by year."""
    results = dict(solving.solve_forecast(context))
    if baseline := compared_with(context.home, context.partition):
        results[BUDGET] = replace(results[BUDGET], baseline=context.path(BUDGET, baseline))
    return results
