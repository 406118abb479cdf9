"""The backtest of taxes."""

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, amount, integer, number
from tiebout.pipeline.history.finance.tables import FISCAL_YEAR, GOVERNMENT, ITEM
from tiebout.pipeline.reference.columns import FIPS

FROM_YEAR = integer("from_year", "The fiscal year whose revenue is carried forward")
METHODS = {
    "model": "On the actual base, with the elasticity estimated up to from_year, or else one",
    "fitted": "On the actual base, with the elasticity in use, whose estimate saw these years",
    "income_share": "At a constant share of personal income",
}

TAX_BACKTEST = Table(
    "fiscal.backtest",
    "Each tax carried forward on its actual base, beside what was collected. Changes of law count as errors",
    Scope.VINTAGE,
    key=(FROM_YEAR, FIPS, FISCAL_YEAR, GOVERNMENT, ITEM),
    values=(
        number("actual", "dollars", "Revenue in the survey of finances"),
        *(amount(name, "dollars", meaning) for name, meaning in METHODS.items()),
    ),
)
TAX_BACKTEST_SCORE = Table(
    "fiscal.backtest_score",
    "Errors of fiscal.backtest: the sum over states of the absolute errors, over the sum of actual revenue",
    Scope.VINTAGE,
    key=(FROM_YEAR, FISCAL_YEAR, GOVERNMENT, ITEM),
    values=(
        integer("states", "States that levied the tax"),
        *(amount(name, "percent", meaning) for name, meaning in METHODS.items()),
        integer("model_wins", "States in which model is nearer than income_share"),
    ),
)
