"""Columns that many tables share."""

from tiebout.pipeline.engine.products import integer, text
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES

FIPS = text("fips", "The state or county, as five digits; a state ends in 000", pattern=r"^\d{5}$")
YEAR = integer("year", "The calendar year")
INDUSTRY = text("industry", "The industry, by BEA's summary code", allowed=INDUSTRY_CODES)
REGION = text("region", "The region: a FIPS code, or its name in an area file")
