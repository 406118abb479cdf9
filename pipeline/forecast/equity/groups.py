"""The national groupings behind the indicators: pay quintiles, and who works in each occupation."""

import csv
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.demography.interface import GROUPS, SEXES
from tiebout.model.equity.measures import quintiles
from tiebout.model.national.path import NationalPath
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.cubes import keyed_frame, to_array
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.reference.classifications.occupations import OCCUPATION_CODES
from tiebout.pipeline.sources.census.acs import NATION, acs_source

WEEKS = 52
BY_SEX = "B24010"
BY_RACE = tuple(f"{BY_SEX}{letter}" for letter in "ABCDEFGHI")
LINES = {BY_SEX: 303} | dict.fromkeys(BY_RACE, 73)
OCCUPATION_SURVEY = acs_source(
    "census_acs_occupations",
    "ACS one-year tables of occupation by sex and race",
    tuple(LINES),
    default="every occupation has the sex and race of the region's labor force",
)


def quintile_members(nation: NationalPath, occupations: pl.DataFrame) -> pl.DataFrame:
    weekly = pl.coalesce("median_weekly_wage", pl.col("annual_wage") / WEEKS)
    ranked = {
        "industry": (INDUSTRY_CODES, ratio(nation.compensation[0], nation.jobs[0])),
        "occupation": (OCCUPATION_CODES, to_array(occupations, weekly, {"occupation": OCCUPATION_CODES})),
    }
    return pl.concat(
        pl.DataFrame({"kind": kind, "code": codes, "quintile": quintiles(pay) + 1, "pay": pay})
        for kind, (codes, pay) in ranked.items()
    )


def occupation_workers(survey: pl.DataFrame) -> pl.DataFrame:
    """Each occupation's own mix of sexes, and within a sex the races of its broader occupation."""
    tables = {name: _by_sex(survey, name) for name in LINES}
    # Hispanics are of any race, and only Whites are tabulated without them. So what is left of the total
    # is shared between Blacks and the other races in proportion to their counts.
    _, black, indian, asian, islander, _, several, white, hispanic = (tables[name] for name in BY_RACE)
    left = np.maximum(sum(tables[name] for name in BY_RACE[:7]) - white - hispanic, 0)
    split = shares(np.stack([black, indian + asian + islander + several]), axis=0) * left
    races = shares(np.stack([white, *split, hispanic], axis=-1))
    mapping = (Path(__file__).parent / "data" / "acs_lines.csv").read_text("utf-8")
    lines = {row["occupation"]: row for row in csv.DictReader(mapping.splitlines())}
    workers = []
    for code in OCCUPATION_CODES:
        sexes = tables[BY_SEX][:, [int(line) for line in lines[code]["lines_by_sex"].split()]].sum(axis=1)
        workers.append(shares(sexes)[:, None] * races[:, int(lines[code]["line_by_race"])])
    axes = {"occupation": OCCUPATION_CODES, "sex": SEXES, "race": GROUPS}
    return keyed_frame(axes, {"share": np.array(workers)})


def _by_sex(survey: pl.DataFrame, table: str) -> Floats:
    """(sexes, lines) the nation's counts, numbered as the men's lines are."""
    rows = survey.filter(fips=NATION, table=table).drop_nulls("estimate").sort("line")
    if rows["line"].to_list() != list(range(1, LINES[table] + 1)):
        raise InputError(f"ACS table {table}", "the US row", f"has {len(rows)} figures, not {LINES[table]}")
    return np.pad(rows["estimate"].to_numpy()[1:].reshape(len(SEXES), -1), ((0, 0), (2, 0)))
