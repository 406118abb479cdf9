"""The model's 66 industries and 23 sectors, under BEA's summary codes. The mappings are model-labelled."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Industry:
    code: str
    name: str
    sector: str
    io_codes: tuple[str, ...]  # industries of BEA's summary input-output tables
    naics: tuple[str, ...]  # prefixes in NAICS 2002 to 2017; private ownership only
    job_lines: tuple[int, ...]  # lines of BEA's state job tables


@dataclass(frozen=True)
class Sector:
    code: str
    name: str
    job_line: int


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((Path(__file__).parent / "data" / name).read_text("utf-8").splitlines()))


INDUSTRIES = tuple(
    Industry(
        row["code"],
        row["name"],
        row["sector"],
        tuple(row["io_codes"].split()),
        tuple(row["naics"].split()),
        tuple(map(int, row["job_lines"].split())),
    )
    for row in _rows("industries.csv")
)
SECTORS = tuple(Sector(row["code"], row["name"], int(row["job_line"])) for row in _rows("sectors.csv"))
INDUSTRY_CODES = tuple(industry.code for industry in INDUSTRIES)
INDUSTRY_INDEX = {code: position for position, code in enumerate(INDUSTRY_CODES)}

FARMS, REAL_ESTATE = "111CA", "531"
FEDERAL_CIVILIAN, MILITARY, STATE_AND_LOCAL = "GFGN", "GFGD", "GSL"
GOVERNMENT = (FEDERAL_CIVILIAN, MILITARY, STATE_AND_LOCAL)
