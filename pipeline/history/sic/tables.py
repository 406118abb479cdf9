"""History before NAICS: the converted series, and the SIC tables and weights behind them."""

from dataclasses import replace

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, amount, integer, number, text
from tiebout.pipeline.history.tables import HISTORY_INDUSTRY, MEASURES
from tiebout.pipeline.reference.classifications.industries import SECTORS
from tiebout.pipeline.reference.columns import FIPS, INDUSTRY, YEAR

SIC = text("sic", "The line of the 1987 SIC, as listed in sic.scheme")
MEASURE = text(
    "measure",
    "A measure of history.industry, or gdp_compensation for compensation as state GDP counts it",
    allowed=(*MEASURES, "gdp_compensation"),
)
EITHER_UNIT = "jobs or dollars"

STATE_CONVERTED = HISTORY_INDUSTRY.part("history.state_converted")

COUNTY_SECTOR = Table(
    "history.county_sector",
    "County jobs and earnings by sector from 1969: converted from SIC to 2000, then as history.industry",
    Scope.VINTAGE,
    key=(FIPS, YEAR, text("sector", "One of the 23 sectors", allowed=tuple(s.code for s in SECTORS))),
    values=(
        amount("jobs", "jobs", "Full-time and part-time jobs, proprietors included"),
        number("earnings", "dollars", "Compensation and proprietors' income", nullable=True),
        text(
            "status",
            "converted from SIC divisions, or summed from history.industry",
            allowed=("converted", "summed"),
        ),
    ),
).rounded(jobs=4, earnings=0)

SIC_SCHEME = Table(
    "sic.scheme",
    "The lines of the 1987 SIC, and the sector of each in the 53 and 14 sector schemes",
    Scope.VINTAGE,
    key=(SIC,),
    values=(
        text("name", "The line's name"),
        text("sector_53", "Its sector in sic.sector_53"),
        text("sector_14", "Its sector in sic.sector_14"),
    ),
)

SIC_INDUSTRY = Table(
    "sic.industry",
    "State tables from 1969 to 2000 on the 1987 SIC, with withheld cells filled",
    Scope.VINTAGE,
    key=(FIPS, YEAR, MEASURE, SIC),
    values=(
        number("value", EITHER_UNIT, "The line's amount"),
        text(
            "status",
            "published; estimated if withheld; recoded from an older SIC; or split from a wider line",
            allowed=("published", "estimated", "recoded", "split"),
        ),
    ),
)


def _scheme_table(sectors: int) -> Table:
    return Table(
        f"sic.sector_{sectors}",
        f"sic.industry in the {sectors} sectors of the REMI model; a measure with no SIC table is empty",
        Scope.VINTAGE,
        key=(FIPS, YEAR, text("sector", "The sector's name")),
        values=tuple(replace(c, nullable=True) for c in HISTORY_INDUSTRY.values if c.name in MEASURES),
    )


SECTOR_53, SECTOR_14 = _scheme_table(53), _scheme_table(14)

SIC_WEIGHTS = Table(
    "sic.weights",
    "The share of each SIC line that goes to each industry. A measure's first year converts its history",
    Scope.VINTAGE,
    key=(FIPS, integer("year", "The overlap year on which the weights were fitted"), MEASURE, SIC, INDUSTRY),
    values=(amount("weight", "share", "Sums to one over a line's industries"),),
)

SIC_LINK = Table(
    "sic.link",
    "Each industry in the first overlap year, as converted from SIC and as published under NAICS",
    Scope.VINTAGE,
    key=(FIPS, MEASURE, INDUSTRY),
    values=(
        integer("year", "The overlap year"),
        number("converted", EITHER_UNIT, "From the SIC table"),
        number("published", EITHER_UNIT, "From the NAICS table"),
        amount("factor", "ratio", "Published over converted; empty unless both are positive", nullable=True),
    ),
)

SIC_PAYROLL = Table(
    "sic.county_payroll",
    "Private payroll jobs of states and counties on the 1987 SIC, with withheld cells filled",
    Scope.VINTAGE,
    key=(FIPS, YEAR, text("source", "The survey", allowed=("qcew", "cbp")), SIC),
    values=(amount("jobs", "jobs", "Covered jobs"), amount("wages", "dollars", "Their annual wages")),
)
