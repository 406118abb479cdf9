"""The work of the projection step: from stored history and a forecast to one variant's result."""

from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from tiebout.model.projection.inputs import Regime
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Product
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.projection import variants
from tiebout.pipeline.forecast.projection.assembly import project_state
from tiebout.pipeline.forecast.projection.defaults.states import States
from tiebout.pipeline.forecast.projection.frames import Projected
from tiebout.pipeline.forecast.projection.jobs import TREND_YEARS, extended, forecast_jobs
from tiebout.pipeline.forecast.tables import FORECAST_REGION


def forecasts(home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
    """The forecast that gives a variant its jobs, and the baseline whose trend extends them."""
    scenario = replace(partition, scenario=variants.load(home, partition).jobs.scenario)
    return [(FORECAST_REGION, each) for each in dict.fromkeys((scenario, partition.baseline()))]


def project_variant(context: Context) -> Projected:
    home, partition = context.home, context.partition
    variant = variants.load(home, partition)
    data = States(context).data(partition.area, variant.years, variant.parameters)
    paths = [
        forecast_jobs(
            context.scan(FORECAST_REGION, each).select("region", "year", "jobs").collect(), data.places
        )
        for _, each in forecasts(home, partition)
    ]
    jobs = extended(paths[0], variant.years + 1, trend=paths[-1])
    result = project_state(data, jobs, variant, variants.kept_files(home, partition))
    context.note(f"Net migration is set by {_regimes(result)}.")
    if len(paths[0]) < len(jobs):
        last, span = context.vintage + len(paths[0]) - 1, min(TREND_YEARS, len(paths[0]) - 1)
        context.note(
            f"The forecast ends in {last}; its jobs go on at the baseline's growth of the last {span} years."
        )
    if variant.missionaries:
        context.note(f"The missionary rates are {variant.missionaries.basis}.")
    return result


def _regimes(result: Projected) -> str:
    words = {
        Regime.ESTIMATE: "postcensal estimates",
        Regime.TARGET: "a target",
        Regime.JOBS: "jobs",
        Regime.CLOSED: "the rule that nobody moves",
    }
    spans = []
    for regime, pairs in groupby(
        zip(result.projection.regimes, result.projection.years, strict=True), itemgetter(0)
    ):
        years = [year for _, year in pairs]
        spans.append(f"{words[regime]} in {years[0]}" + (f"-{years[-1]}" if years[1:] else ""))
    return ", then ".join(spans)
