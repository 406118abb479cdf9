"""Match the lines of BEA's GDP tables, which are numbered afresh in some releases, to other industries."""

from collections.abc import Sequence

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.withheld.hierarchy import naics_cover
from tiebout.pipeline.reference.classifications.industries import (
    FEDERAL_CIVILIAN,
    INDUSTRIES,
    MILITARY,
    STATE_AND_LOCAL,
)
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

GOVERNMENT_NAMES = {
    FEDERAL_CIVILIAN: "federal civilian",
    MILITARY: "military",
    STATE_AND_LOCAL: "state and local",
}
NO_LINE = -1


def finest_line(gdp: RegionalTable, naics: str | Sequence[str]) -> int:
    """The narrowest line that holds these NAICS codes."""
    # Internet publishing left NAICS in 2007, and GDP counts it under 519 in all years.
    wanted = naics_cover(naics) - naics_cover("516") or naics_cover("519" if "516" in naics else "")
    covers = [(naics_cover(line.classification), line.code) for line in gdp.lines]
    holding = [(len(cover), code) for cover, code in covers if wanted and wanted <= cover]
    return min(holding)[1] if holding else NO_LINE


def industry_gdp_lines(gdp: RegionalTable) -> list[int]:
    """For each model industry, the narrowest line that holds it."""
    found = []
    for industry in INDUSTRIES:
        if industry.code in GOVERNMENT_NAMES:
            names = (GOVERNMENT_NAMES[industry.code], "government")
            named = (n.code for name in names for n in gdp.lines if n.description.lower().startswith(name))
            found.append(next(named, NO_LINE))
        else:
            found.append(finest_line(gdp, industry.naics))
        if found[-1] == NO_LINE:
            raise InputError(gdp.origin, None, f"has no line that holds {industry.name.lower()}")
    return found
