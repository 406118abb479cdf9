"""The step that tests each tax against the past."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from tiebout.model.fiscal.bases import revenue_growth
from tiebout.model.fiscal.inputs import GOVERNMENTS, STATE
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.evaluation.taxes.tables import METHODS, TAX_BACKTEST, TAX_BACKTEST_SCORE
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.history.finance.items import ITEMS
from tiebout.pipeline.history.finance.panel import LEAST_YIELD, TAXES, Panel
from tiebout.pipeline.history.finance.tables import TAX_PANEL
from tiebout.pipeline.reference import parameters as registry

FROM_YEARS = (2012, 2016)


@step(outputs=[TAX_BACKTEST, TAX_BACKTEST_SCORE], inputs=[TAX_PANEL])
def tax_backtest(context: Context) -> Outputs:
    """Carry each tax forward on its actual base, beside a constant share of personal income."""
    panel, parameters = context.load(TAX_PANEL), registry.values()
    found = [
        rows for year in FROM_YEARS if year < context.vintage for rows in carried(panel, year, parameters)
    ]
    rows = pl.concat(found) if found else empty(TAX_BACKTEST)
    error = {name: (pl.col(name) - pl.col("actual")).abs() for name in METHODS}
    scores = rows.group_by(column.name for column in TAX_BACKTEST_SCORE.key).agg(
        *((100 * each.sum() / pl.col("actual").abs().sum()).alias(name) for name, each in error.items()),
        states=pl.len(),
        model_wins=(error["model"] < error["income_share"] - 1).sum(),
    )
    return {TAX_BACKTEST: rows, TAX_BACKTEST_SCORE: scores.filter(pl.col("model").is_finite())}


def carried(panel: Panel, year: int, parameters: Mapping[str, float]) -> Iterator[pl.DataFrame]:
    """Rows for every later survey, in the states where the tax was more than a remnant in `year`."""
    at = int(np.searchsorted(panel.years, year))
    people, income = panel.population[:, at:], panel.bases["personal_income"][:, at:]
    for number, tax in enumerate(TAXES):
        name = ITEMS[tax].driver
        base = panel.bases[name][:, at:]
        relative = base / people / (base.sum(axis=0) / people.sum(axis=0))
        used = parameters.get(f"{name}_tax_elasticity")
        estimate = None if used is None else panel.elasticity(tax, year)
        elasticities = {"model": estimate.value if estimate else 1.0, "fitted": 1.0 if used is None else used}
        growth = {
            method: revenue_growth(base / base[:, :1], relative / relative[:, :1], elasticity)
            for method, elasticity in elasticities.items()
        } | {"income_share": income / income[:, :1]}
        actual = panel.surveyed[:, at:, :, number]
        start = np.where(actual[:, :1] > LEAST_YIELD * income[:, :1, None], actual[:, :1], np.nan)
        columns = {"actual": actual} | {method: start * each[..., None] for method, each in growth.items()}
        if tax == "other_tax":
            mining = panel.bases["mining"][:, at:] / panel.bases["mining"][:, [at]]
            severance = np.nan_to_num(panel.severance[:, [at]]) * (mining - growth["model"])
            for method in elasticities:
                columns[method][..., STATE] = np.maximum(columns[method][..., STATE] + severance, 0)
        rows = keyed_frame(
            {"fips": panel.fips, "year": panel.years[at:].tolist(), "government": GOVERNMENTS}, columns
        )
        yield rows.filter(pl.col("year") > year).drop_nulls().with_columns(from_year=year, item=pl.lit(tax))
