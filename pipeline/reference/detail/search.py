"""Finds industries from what a person typed: a code of BEA or NAICS, a name, or a few words."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

from tiebout.pipeline.engine.errors import TieboutError, suggestion
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, SECTORS
from tiebout.pipeline.reference.detail.industries import EMPLOYERS, DetailedIndustry, with_naics
from tiebout.pipeline.reference.geography.names import fold

CONSTRUCTION = "23"
SECTOR_RANGES = {"31 33": "31G", "44 45": "44RT", "48 49": "48TW"}
# They describe any establishment, so they are dropped from a search that finds nothing with them.
GENERAL_WORDS = {"plant", "factory", "facility", "company", "industry", "business", "new", "and", "of"}
MOST_LISTED = 6
Found = tuple[DetailedIndustry, ...]


@dataclass(frozen=True)
class Match:
    """Whole model industries, or detailed industries within them."""

    label: str
    industries: tuple[str, ...]
    detailed: Found = ()


def search(text: str) -> Found:
    """Every detailed industry that the text could mean, the closest first."""
    whole = _whole(text)
    within = [each for each in EMPLOYERS if whole and each.industry in whole.industries]
    return tuple(
        dict.fromkeys([*_named(text, EMPLOYERS), *within, *with_code(text), *_worded(text, EMPLOYERS)])
    )


def match(
    text: str, prefer: Collection[str] = (), advice: str = " `tiebout industries WORD` finds one."
) -> Match:
    """The one meaning of a name. Words are sought first in the model industries of `prefer`."""
    if whole := _whole(text):
        return whole
    if found := with_code(text):
        return of_detailed(found)
    # Without a preference, "hospital" is the employer and not the kind of structure.
    preferred = [e for e in EMPLOYERS if (e.industry in prefer if prefer else e.industry != CONSTRUCTION)]
    if prefer:
        found = _named(text, preferred) or _worded(text, preferred)
    found = found or _named(text, EMPLOYERS) or _worded(text, preferred) or _worded(text, EMPLOYERS)
    if not found:
        names = [
            *(each.name for each in INDUSTRIES),
            *(each.name for each in SECTORS),
            *(name for each in EMPLOYERS for name in (each.name, *each.words)),
        ]
        hint = "" if _is_naics(text) else suggestion(text, names)
        raise TieboutError(f"There is no industry {text!r}.{hint or advice}")
    if len({each.industry for each in found}) > 1:
        raise TieboutError(f"Which {text!r}? Write the code of one of: {listed(found)}.")
    return of_detailed(found)


def of_detailed(found: Found) -> Match:
    return Match(listed(found), tuple(dict.fromkeys(each.industry for each in found)), found)


def listed(found: Sequence[DetailedIndustry]) -> str:
    more = f"; and {len(found) - MOST_LISTED} more" if len(found) > MOST_LISTED else ""
    return "; ".join(f"{each.code} {each.name}" for each in found[:MOST_LISTED]) + more


def _whole(text: str) -> Match | None:
    name = fold(SECTOR_RANGES.get(fold(text), text))
    for industry in INDUSTRIES:
        if name in (fold(industry.code), fold(industry.name)):
            return Match(f"{industry.code} {industry.name}", (industry.code,))
    for sector in SECTORS:
        if name in (fold(sector.code), fold(sector.name)):
            codes = tuple(industry.code for industry in INDUSTRIES if industry.sector == sector.code)
            return Match(f"{sector.code} {sector.name}", codes)
    return None


def _is_naics(text: str) -> bool:
    return re.fullmatch(r"[0-9]{2,6}", text.strip()) is not None


def with_code(text: str) -> Found:
    """By BEA's code, or else by a NAICS code of 2017 or 2022."""
    own = tuple(each for each in EMPLOYERS if each.code == text.strip().upper())
    return own or (with_naics(text.strip()) if _is_naics(text) else ())


def _named(text: str, among: Sequence[DetailedIndustry]) -> Found:
    return tuple(each for each in among if _stems(text) in map(_stems, (each.name, *each.words)))


def _worded(text: str, among: Sequence[DetailedIndustry]) -> Found:
    """Those with a word that starts with each of the text's, leaving aside what a title excepts."""
    for wanted in (_stems(text), _stems(text) - GENERAL_WORDS):
        found = tuple(
            each
            for each in among
            if wanted and all(any(_fits(stem, own) for own in _vocabulary(each)) for stem in wanted)
        )
        if found:
            return found
    return ()


def _fits(stem: str, own: str) -> bool:
    """A short word must be whole, or "car" would find carpets and health care."""
    return own == stem or (len(stem) > 3 and own.startswith(stem))


@cache
def _vocabulary(industry: DetailedIndustry) -> frozenset[str]:
    return _stems(" ".join([re.sub(r"\(except[^)]*\)|, except.*", "", industry.name), *industry.words]))


@cache
def _stems(text: str) -> frozenset[str]:
    return frozenset(re.sub(r"(?<=..[^s])s$", "", re.sub("ies$", "y", each)) for each in fold(text).split())
