"""Steps that score the model on the past."""

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.evaluation.backtest import forecasts as past_forecasts
from tiebout.pipeline.evaluation.backtest import tables
from tiebout.pipeline.forecast.parameter_sets import choice as parameter_sets
from tiebout.pipeline.forecast.trends.series import on_areas
from tiebout.pipeline.reference.geography.crosswalk import to_areas
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.census.population_totals import POPULATION_TOTALS, edition, read_series


@step(outputs=[tables.LATER_POPULATION], sources=[bea.COUNTY_INCOME, POPULATION_TOTALS], counties=True)
def later_population(context: Context) -> Outputs:
    """The published population of the years after the vintage: BEA's, and then the Census Bureau's."""
    rows = on_areas(bea.read_regional(context.files(bea.COUNTY_INCOME)), "population")
    if newer := [file for file in context.files(POPULATION_TOTALS) if edition(file) > max(rows["year"])]:
        *_, estimates = read_series(newer).values()
        estimates = to_areas(estimates.filter(pl.col("year") > max(rows["year"])), ["population"], ["year"])
        rows = pl.concat([rows, estimates.select("fips", "year", value="population")], how="vertical_relaxed")
    later = rows.filter(pl.col("year") > context.vintage, pl.col("value") > 0)
    return {tables.LATER_POPULATION: later.rename({"value": "population"})}


@step(
    outputs=[tables.BACKTEST, tables.SCORE, tables.ERROR_SPREAD, tables.LATER_EDITION],
    inputs=past_forecasts.STATE_OUTCOMES,
    county_inputs=past_forecasts.COUNTY_OUTCOMES,
    needs=past_forecasts.launch_inputs,
    definitions=parameter_sets.definitions,
)
def backtest(context: Context) -> Outputs:
    """Forecast from the launch year by the model and its rivals, and score them all."""
    return past_forecasts.run_backtest(context)
