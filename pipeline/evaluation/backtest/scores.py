"""From forecasts and outcomes to the rows of the backtest tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.evaluation.spread import fit_spread
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.evaluation.backtest.tables import ERROR_SPREAD, MODEL
from tiebout.pipeline.history.cubes import keyed_frame


def backtest_rows(
    forecasts: Mapping[str, Mapping[str, Floats]],
    actual: Mapping[str, Floats],
    years: Sequence[int],
    regions: pl.DataFrame,
) -> pl.DataFrame:
    """`regions` has region, level and launch_population. A percentage error needs a positive outcome."""
    axes = {"year": years, "region": regions["region"].to_list()}
    rows = pl.concat(
        keyed_frame(axes, {"predicted": predicted, "actual": actual[variable]}).with_columns(
            method=pl.lit(method), variable=pl.lit(variable)
        )
        for method, variables in forecasts.items()
        for variable, predicted in variables.items()
    )
    return (
        rows.filter(pl.col("actual") > 0, pl.col("predicted").is_not_null())
        .join(regions, "region")
        .with_columns(
            horizon=pl.col("year") - years[0] + 1, error=100 * (pl.col("predicted") / pl.col("actual") - 1)
        )
    )


def score(rows: pl.DataFrame) -> pl.DataFrame:
    size, weight = pl.col("error").abs(), pl.col("launch_population").clip(1)
    return rows.group_by("method", "variable", "level", "horizon", "year").agg(
        regions=pl.len(),
        mape=size.mean(),
        median_ape=size.median(),
        bias=pl.col("error").mean(),
        weighted_mape=(size * weight).sum() / weight.sum(),
    )


def model_errors(rows: pl.DataFrame) -> Iterator[tuple[str, str, tuple[Floats, Floats, Floats]]]:
    """By variable and level, the model's log errors with their horizons and launch populations."""
    own = rows.filter(pl.col("method") == MODEL, pl.col("predicted") > 0).sort("region", "year")
    for (variable, level), cases in own.group_by("variable", "level", maintain_order=True):
        columns = cases.select("predicted", "actual", "horizon", "launch_population").cast(pl.Float64)
        predicted, actual, horizon, population = columns.to_numpy().T
        yield variable, level, (np.log(predicted / actual), horizon, population)


def error_spread(rows: pl.DataFrame) -> pl.DataFrame:
    fitted = [
        {"variable": variable, "level": level, "longest_horizon": int(cases[1].max()), "cases": len(cases[1])}
        | asdict(fit_spread(*cases))
        for variable, level, cases in model_errors(rows)
    ]
    return pl.DataFrame(fitted) if fitted else empty(ERROR_SPREAD)
