"""The step that carries BEA's detailed industries to the vintage."""

import polars as pl

from tiebout.model.projects.detail import DetailEconomy
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.detail.industries import SOURCES, detail_economy
from tiebout.pipeline.history.detail.tables import DETAIL, DETAILED_INDUSTRY
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.reference.detail.industries import DETAILED


@step(outputs=[DETAIL, DETAILED_INDUSTRY], inputs=[NATIONAL_PATH], sources=SOURCES)
def detailed_industries(context: Context) -> Outputs:
    """Carry BEA's detail tables to the vintage's prices, with jobs and pay from QCEW."""
    detail = detail_economy(context, context.load(NATIONAL_PATH))
    return {DETAIL: detail, DETAILED_INDUSTRY: _rows(detail)}


def _rows(detail: DetailEconomy) -> pl.DataFrame:
    per_dollar = {
        "output": 1,
        "value_added": 1 - (detail.domestic + detail.imported).sum(axis=1),
        "jobs": detail.jobs,
        "wages": detail.wages,
        "imported_inputs": detail.imported.sum(axis=1),
    }
    labels = {name: [getattr(each, name) for each in DETAILED] for name in ("code", "name", "industry")}
    totals = {name: rate * detail.output for name, rate in per_dollar.items()}
    return pl.DataFrame(labels | totals).filter(detail.known)
