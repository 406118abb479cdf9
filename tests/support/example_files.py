"""The scenarios in `examples/`, for tests on vintage 2018."""

import re
import tomllib
from pathlib import Path

from tiebout.pipeline.forecast.scenarios.specification import parse_scenario

EXAMPLES = Path(__file__).parents[2] / "examples"
YEARS_EARLIER = 7


def example_from_2020(name):
    """The examples start in 2027. Moved earlier, they need a shorter forecast."""
    text = (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")
    moved = re.sub(r"\b20[23]\d\b(?!e)", lambda year: str(int(year[0]) - YEARS_EARLIER), text)
    return parse_scenario(tomllib.loads(moved), name)
