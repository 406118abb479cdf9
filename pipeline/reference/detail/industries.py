"""The 402 industries of BEA's 2017 benchmark, each inside one model industry.

The codes, titles and NAICS 2017 codes are BEA's. The search words, the codes new in NAICS 2022, and the NAICS
codes of construction, real estate and government are model-labelled.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class DetailedIndustry:
    code: str
    name: str
    industry: str  # the model industry
    naics: tuple[str, ...]  # prefixes in NAICS 2017
    new_in_2022: tuple[str, ...]
    words: tuple[str, ...]


def _read() -> tuple[DetailedIndustry, ...]:
    text = (Path(__file__).parent / "data" / "industries.csv").read_text("utf-8")
    return tuple(
        DetailedIndustry(
            row["code"],
            row["name"],
            row["industry"],
            tuple(row["naics"].split()),
            tuple(row["new_in_2022"].split()),
            tuple(filter(None, row["words"].split(";"))),
        )
        for row in csv.DictReader(text.splitlines())
    )


DETAILED = _read()
DETAILED_CODES = tuple(each.code for each in DETAILED)
DETAILED_INDEX = {code: position for position, code in enumerate(DETAILED_CODES)}
# Accounting entries with no workers: customs duties, and the rent that owners pay themselves.
IMPUTED = ("4200ID", "531HSO")
EMPLOYERS = tuple(each for each in DETAILED if each.code not in IMPUTED)


@cache
def with_naics(code: str) -> tuple[DetailedIndustry, ...]:
    """Those that hold a NAICS code of 2017 or 2022, or that lie within it."""
    return tuple(
        each
        for each in EMPLOYERS
        if any(code.startswith(own) or own.startswith(code) for own in each.naics + each.new_in_2022)
    )
