"""The step that solves a baseline or a scenario."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.forecast import solving, tables
from tiebout.pipeline.forecast.anchors.tables import ANCHORS
from tiebout.pipeline.forecast.fiscal.tables import BUDGET, TAX_BASE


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
    needs=solving.forecast_needs,
    definitions=solving.scenario_definitions,
)
def forecast(context: Context) -> Outputs:
    """Solve the five-block model year by year."""
    return solving.solve_forecast(context)
