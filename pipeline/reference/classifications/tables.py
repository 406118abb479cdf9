"""The names behind the codes, for joining in SQL."""

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, integer, text
from tiebout.pipeline.reference.classifications.occupations import OCCUPATION_CODES
from tiebout.pipeline.reference.columns import INDUSTRY

INDUSTRY_NAMES = Table(
    "names.industry",
    "The model's industries and their sectors. The mapping to NAICS is model-labelled",
    Scope.VINTAGE,
    key=(INDUSTRY,),
    values=(
        text("industry_name", "The industry's name"),
        text("sector", "The industry's sector, by BEA's code"),
        text("sector_name", "The sector's name"),
        text("naics", "The NAICS prefixes that the industry covers; empty for government"),
        integer("position", "The industry's place in BEA's order, from 1"),
    ),
)
OCCUPATION_LABELS = Table(
    "names.occupation",
    "The model's occupations: the minor groups of the Standard Occupational Classification, and the military",
    Scope.VINTAGE,
    key=(text("occupation", "The occupation, by its SOC minor group", allowed=OCCUPATION_CODES),),
    values=(text("occupation_name", "The occupation's name"),),
)
