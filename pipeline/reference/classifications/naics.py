"""NAICS 1997 to 2022 onto the model's industries, which follow NAICS 2002 to 2017. Model-labelled."""

from collections.abc import Mapping
from functools import cache

from tiebout.pipeline.reference.classifications.industries import INDUSTRIES

Shares = Mapping[str, float]

EDITIONS = (1997, 2002, 2007, 2012, 2017, 2022)
# The first data year of each edition in each survey. BLS recoded its 1990s to NAICS 2002.
FIRST_YEARS = {
    "qcew": {1990: 2002, 2007: 2007, 2011: 2012, 2017: 2017, 2022: 2022},
    "cbp": {1998: 1997, 2003: 2002, 2008: 2007, 2012: 2012, 2017: 2017, 2024: 2022},
}

# For an edition, the prefixes that it lacks and those that it has instead. The same code can mean
# two things: 513 is broadcasting in 1997 and publishing in 2022.
_CHANGES: dict[int, tuple[tuple[str, ...], dict[str, Shares]]] = {
    1997: (("515", "516", "517", "518", "519"), {"513": {"513": 1.0}, "514": {"514": 1.0}}),
    2022: (
        ("442", "443", "446", "447", "448", "451", "452", "453", "454", "511", "515", "516"),
        {
            # Online sellers joined the stores that sell the same goods, and cannot be told apart.
            "455": {"452": 1.0},
            **{code: {"4A0": 1.0} for code in ("449", "456", "457", "458", "459")},
            "513": {"511": 1.0},
            "5161": {"513": 1.0},
            # Networks came from broadcasting, streaming and social media from internet publishing.
            # The even split is assumed.
            "5162": {"513": 0.5, "514": 0.5},
        },
    ),
}


def edition_of(source: str, year: int) -> int:
    editions = FIRST_YEARS[source]
    return editions[max((first for first in editions if first <= year), default=min(editions))]


@cache
def prefixes(edition: int) -> Mapping[str, Shares]:
    """The NAICS codes that make up the private industries, none inside another, with their shares."""
    if edition not in EDITIONS:
        raise ValueError(f"There is no NAICS {edition}; the editions are {EDITIONS}")
    dropped, added = _CHANGES.get(edition, ((), {}))
    usual: dict[str, Shares] = {
        prefix: {industry.code: 1.0} for industry in INDUSTRIES for prefix in industry.naics
    }
    # Private postal contractors go with couriers.
    usual["491"] = usual["492"]
    return {prefix: shares for prefix, shares in usual.items() if prefix not in dropped} | added


def industries_of(code: str, edition: int) -> Shares:
    """The model industries that take a private NAICS code; none if it is too coarse or unclassified."""
    known = prefixes(edition)
    return next((known[code[:length]] for length in range(2, 5) if code[:length] in known), {})
