"""QCEW (ES-202) on the SIC basis."""

from tiebout.pipeline.engine.source import Download, Source
from tiebout.pipeline.sources.bls.qcew import read_qcew

YEARS = range(1975, 2001)
URL = "https://data.bls.gov/cew/data/files/{0}/sic/csv/sic_{0}_annual_singlefile.zip"

QCEW_SIC = Source(
    "bls_qcew_sic",
    "BLS Quarterly Census of Employment and Wages by SIC",
    r"sic[._]\d{4}\.(annual|q1(-q[1-4])?)[. ].*csv",
    lambda vintage: [Download((URL.format(year),), optional=True) for year in YEARS],
    default="within a SIC division, counties follow County Business Patterns or their state",
    parse=read_qcew,
)
