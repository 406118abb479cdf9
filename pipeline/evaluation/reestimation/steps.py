"""The step that re-estimates the model."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.evaluation.reestimation import estimates as estimation
from tiebout.pipeline.evaluation.reestimation import panel
from tiebout.pipeline.forecast.parameter_sets.tables import ESTIMATE


@step(outputs=[ESTIMATE], inputs=panel.INPUTS)
def estimates(context: Context) -> Outputs:
    """Re-estimate the behavioral equations on the vintage's own history."""
    return {ESTIMATE: estimation.estimate_all(context)}
