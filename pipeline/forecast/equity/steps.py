"""Steps that say who gains."""

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.forecast.equity import groups, tables
from tiebout.pipeline.forecast.equity.indicators import AXES, NATIONAL_INPUTS, Indicators
from tiebout.pipeline.forecast.scenarios.stored import compared_with
from tiebout.pipeline.forecast.solving import from_baseline
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.structural.tables import OCCUPATION_WAGES
from tiebout.pipeline.sources.census.acs import read_nearest


@step(
    outputs=[tables.QUINTILE_MEMBER, tables.OCCUPATION_WORKERS],
    inputs=[NATIONAL_PATH, OCCUPATION_WAGES],
    sources=[groups.OCCUPATION_SURVEY],
)
def equity_groups(context: Context) -> Outputs:
    """Rank industries and occupations by pay, and find who works in each occupation."""
    survey = read_nearest(context, groups.OCCUPATION_SURVEY)
    workers = empty(tables.OCCUPATION_WORKERS)
    if missing := sorted(set(groups.LINES) - set(survey["table"])):
        if not survey.is_empty():
            context.note(f"Without the ACS tables {', '.join(missing)}, {groups.OCCUPATION_SURVEY.default}.")
    else:
        workers = groups.occupation_workers(survey)
        context.note("The ACS gives race for 25 broad occupations, so each finer one takes its group's.")
    members = groups.quintile_members(context.load(NATIONAL_PATH), context.read(OCCUPATION_WAGES))
    return {tables.QUINTILE_MEMBER: members, tables.OCCUPATION_WORKERS: workers}


@step(
    outputs=tables.INDICATORS,
    inputs=[*AXES, *NATIONAL_INPUTS],
    needs=from_baseline(*AXES, *tables.INDICATORS),
)
def indicators(context: Context) -> Outputs:
    """Jobs, pay and prices by income group, sex, race and education, and their changes from the baseline."""
    return Indicators(context, compared_with(context.home, context.partition)).tables()
