"""Steps that score the model on the past, re-estimate it, and put ranges on its effects."""

import polars as pl

from tiebout.pipeline.calibration.trends import on_areas
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.evaluation import effect_ranges, estimation, hindcast, panel, parameter_sets
from tiebout.pipeline.forecast.solving import MODEL_INPUTS
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.tables import evaluation as tables


@step(outputs=[tables.LATER_POPULATION], sources=[bea.COUNTY_INCOME], counties=True)
def later_population(context: Context) -> Outputs:
    """The population that BEA has published for the years after the vintage."""
    rows = on_areas(bea.read_regional(context.files(bea.COUNTY_INCOME)), "population")
    later = rows.filter(pl.col("year") > context.vintage, pl.col("value") > 0)
    return {tables.LATER_POPULATION: later.rename({"value": "population"})}


@step(
    outputs=[tables.BACKTEST, tables.SCORE, tables.ERROR_SPREAD, tables.LATER_EDITION],
    inputs=hindcast.STATE_OUTCOMES,
    county_inputs=hindcast.COUNTY_OUTCOMES,
    needs=hindcast.launch_inputs,
    definitions=parameter_sets.definitions,
)
def backtest(context: Context) -> Outputs:
    """Forecast from the launch year by the model and its rivals, and score them all."""
    return hindcast.run_backtest(context)


@step(outputs=[tables.ESTIMATE], inputs=panel.INPUTS)
def estimates(context: Context) -> Outputs:
    """Re-estimate the behavioral equations on the vintage's own history."""
    return {tables.ESTIMATE: estimation.estimate_all(context)}


@step(
    outputs=[tables.EFFECT_RANGE],
    inputs=MODEL_INPUTS,
    needs=effect_ranges.needs,
    definitions=effect_ranges.definitions,
)
def effect_draws(context: Context) -> Outputs:
    """Solve a scenario for each draw of the parameters, if its ranges were asked for."""
    return {tables.EFFECT_RANGE: effect_ranges.draw_effects(context)}
