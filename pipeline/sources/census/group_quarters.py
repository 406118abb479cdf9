"""Group quarters by type and county: table P5 of the 2020 census."""

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.census.acs import read_api_answer
from tiebout.pipeline.sources.census.population_totals import place_codes
from tiebout.pipeline.sources.reading.cells import numbers, refuse

TYPES = {
    "correctional": "p5_003n",
    "juvenile": "p5_004n",
    "nursing": "p5_005n",
    "other_institutional": "p5_006n",
    "college": "p5_008n",
    "military": "p5_009n",
    "other_noninstitutional": "p5_010n",
}
TOTAL = "p5_001n"
_QUERY = (
    f"https://api.census.gov/data/2020/dec/pl?get={','.join([TOTAL, *TYPES.values()]).upper()}&for=county:*"
)

GROUP_QUARTERS = Source(
    "census_group_quarters",
    "Census group quarters by type",
    r"pl\d{4}_P5_county\.json",
    lambda vintage: [Download((_QUERY,), optional=True, name="pl2020_P5_county.json")],
    default="no prisoners are set apart, and students are spread over a state's counties by population",
    parse=lambda file: read_group_quarters(file),
)


def read_group_quarters(file: RawFile) -> pl.DataFrame:
    """Rows of fips and the persons in each of TYPES."""
    rows = read_api_answer(file)
    for column in ("state", "county", TOTAL, *TYPES.values()):
        if column not in rows.columns:
            raise InputError(file, "header", f"has no column {column.upper()!r}")
    people = pl.DataFrame({name: numbers(file, rows, column) for name, column in TYPES.items()})
    wrong = (people.sum_horizontal() != numbers(file, rows, TOTAL)) | (people.min_horizontal() < 0)
    refuse(file, rows, wrong, TOTAL, "is not the sum of the types of group quarters")
    return people.with_columns(place_codes(file, rows))
