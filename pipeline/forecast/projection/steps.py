"""The step that projects one variant of a state's population and households."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.forecast.anchors.tables import ANCHORS, COUNTY_KNOWN
from tiebout.pipeline.forecast.projection import frames, solving, variants
from tiebout.pipeline.forecast.projection.defaults.states import INPUTS
from tiebout.pipeline.forecast.projection.tables import PROJECTION_POPULATION, PROJECTION_REGION


@step(
    outputs=[PROJECTION_REGION, PROJECTION_POPULATION],
    inputs=[*INPUTS, ANCHORS, COUNTY_KNOWN],
    needs=solving.forecasts,
    definitions=variants.definitions,
)
def projection(context: Context) -> Outputs:
    """Project a state's counties by age and sex from their jobs."""
    result = solving.project_variant(context)
    return {
        PROJECTION_REGION: frames.region_frame(result),
        PROJECTION_POPULATION: frames.population_frames(result),
    }
