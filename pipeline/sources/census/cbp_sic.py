"""County Business Patterns on the SIC basis."""

from tiebout.pipeline.engine.source import Download, Source
from tiebout.pipeline.sources.census.cbp import URL, read_cbp

YEARS = range(1986, 1998)

CBP_SIC = Source(
    "census_cbp_sic",
    "Census County Business Patterns by SIC",
    r"cbp(8[6-9]|9[0-7])(co|st)\.(txt|csv)",
    lambda vintage: [
        Download((URL.format(year, year % 100, kind),), optional=True)
        for year in YEARS
        for kind in ("st", "co")
    ],
    default="within a SIC division, counties follow QCEW or their state",
    parse=read_cbp,
)
