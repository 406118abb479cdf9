"""The step that puts ranges on a scenario's effects."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.evaluation.ranges import draws as range_draws
from tiebout.pipeline.evaluation.ranges.tables import EFFECT_RANGE, EFFECT_SENSITIVITY
from tiebout.pipeline.forecast.solving import MODEL_INPUTS


@step(
    outputs=[EFFECT_RANGE, EFFECT_SENSITIVITY],
    inputs=MODEL_INPUTS,
    needs=range_draws.needs,
    definitions=range_draws.definitions,
)
def effect_draws(context: Context) -> Outputs:
    """Solve a scenario for each draw of the parameters, if its ranges were asked for."""
    return range_draws.ranges_and_sensitivity(context)
