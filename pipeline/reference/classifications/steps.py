"""The code lists, as tables."""

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, SECTORS
from tiebout.pipeline.reference.classifications.occupations import OCCUPATION_NAMES
from tiebout.pipeline.reference.classifications.tables import INDUSTRY_NAMES, OCCUPATION_LABELS


@step(outputs=[INDUSTRY_NAMES, OCCUPATION_LABELS])
def code_names(context: Context) -> Outputs:
    sector_names = {sector.code: sector.name for sector in SECTORS}
    industries = pl.DataFrame(
        {
            "industry": industry.code,
            "industry_name": industry.name,
            "sector": industry.sector,
            "sector_name": sector_names[industry.sector],
            "naics": " ".join(industry.naics),
            "position": position,
        }
        for position, industry in enumerate(INDUSTRIES, 1)
    )
    occupations = pl.DataFrame(
        list(OCCUPATION_NAMES.items()), ["occupation", "occupation_name"], orient="row"
    )
    return {INDUSTRY_NAMES: industries, OCCUPATION_LABELS: occupations}
