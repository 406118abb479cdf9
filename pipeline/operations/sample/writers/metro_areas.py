"""The sample's delineation file: one metropolitan area across a state line, and one within a state."""

from pathlib import Path

from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets

HEADER = (
    "CBSA Code",
    "CBSA Title",
    "Metropolitan/Micropolitan Statistical Area",
    "FIPS State Code",
    "FIPS County Code",
)
# By position among the sample's counties.
AREAS = {("99010", "Alder City-Lakeside, XA"): (0, 1), ("99020", "Twin Rivers, XA-XB"): (3, 4)}


def write(folder: Path, economy: SampleEconomy) -> None:
    rows = [
        (*area, "Metropolitan Statistical Area", economy.counties[at].fips[:2], economy.counties[at].fips[2:])
        for area, positions in AREAS.items()
        for at in positions
    ]
    sheet = [("List 1. Core based statistical areas",), (), HEADER, *rows, (), ("Note: invented areas.",)]
    write_sheets(folder / "census" / "geo" / "list1_2023.xlsx", {"List 1": sheet})
