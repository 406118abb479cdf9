"""The 1987 SIC as finely as BEA's state tables show it, and its groupings. Model-labelled."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.pipeline.reference.classifications.industries import FARMS, GOVERNMENT

FIRST_YEAR = 1969
LAST_YEAR = 2000


@dataclass(frozen=True)
class SicLine:
    code: str  # its first major group: 50 also holds 51, 60 holds 61, and 372 the rest of 37
    name: str
    job_line: int
    division_line: int
    gdp_lines: tuple[int, ...]
    sector_53: str
    sector_14: str
    industries: tuple[str, ...]  # where most of it went under NAICS, the largest first

    @property
    def is_private_nonfarm(self) -> bool:
        return self.industries[0] not in (FARMS, *GOVERNMENT)


LINES = tuple(
    SicLine(
        row["sic"],
        row["name"],
        int(row["job_line"]),
        int(row["division_line"]),
        tuple(map(int, row["gdp_lines"].split())),
        row["sector_53"],
        row["sector_14"],
        tuple(row["industries"].split()),
    )
    for row in csv.DictReader((Path(__file__).parent / "data/lines.csv").read_text("utf-8").splitlines())
)
CODES = tuple(line.code for line in LINES)
INDEX = {code: at for at, code in enumerate(CODES)}
DIVISION_LINES = tuple(sorted({line.division_line for line in LINES}))
DIVISION_OF = np.array([DIVISION_LINES.index(line.division_line) for line in LINES])

ORDNANCE = "19"
# Major groups that BEA shows within another; 11 (anthracite) and 66 (combined offices) ended in 1987.
_WITHIN = {"02": "01", "11": "12", "51": "50", "61": "60", "66": "65"}


def line_of(code: str) -> str | None:
    """The line that holds a SIC code of two to four digits; None for government, and for all of 37."""
    major = _WITHIN.get(code[:2], code[:2])
    if major == "37" and len(code) > 2:
        return "371" if code[2] == "1" else "372"
    return major if major in INDEX else None


def schemes() -> pl.DataFrame:
    """Each line's place in the 53 and 14 sector schemes (REMI data procedures, industry combinations)."""
    rows = [(line.code, line.name, line.sector_53, line.sector_14) for line in LINES]
    return pl.DataFrame(rows, schema=["sic", "name", "sector_53", "sector_14"], orient="row")
