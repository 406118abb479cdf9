"""The 95 minor groups of the 2018 Standard Occupational Classification, and the military."""

import csv
from pathlib import Path

_TEXT = (Path(__file__).parent / "data" / "occupations.csv").read_text("utf-8")
OCCUPATION_NAMES = {row["code"]: row["name"] for row in csv.DictReader(_TEXT.splitlines())}
OCCUPATION_CODES = tuple(OCCUPATION_NAMES)
OCCUPATION_INDEX = {code: position for position, code in enumerate(OCCUPATION_CODES)}
MILITARY_OCCUPATION, OTHER_MANAGERS = "55-0000", "11-9000"  # farmers are among the other managers

# The first four characters of any 2010 or 2018 SOC code name its minor group.
GROUP_OF_PREFIX = {code[:4]: code for code in OCCUPATION_CODES if code != MILITARY_OCCUPATION}

# BLS's seven levels, each with the start of its column title.
EDUCATION = {
    "less_than_high_school": "less than high school",
    "high_school": "high school",
    "some_college": "some college",
    "associate": "associate",
    "bachelor": "bachelor",
    "master": "master",
    "doctoral_or_professional": "doctoral",
}


def is_high_skill(code: str) -> bool:
    """Management, business, science and arts occupations: the SOC's major groups 11 to 29."""
    return int(code[:2]) <= 29
