"""Census national population projections: people, fertility and mortality by single age."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.interface import AGES
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.cells import numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited

SERIES = "https://www2.census.gov/programs-surveys/popproj/datasets/2023/2023-popproj"
MOTHERS_AGES = range(14, 55)
# Death rates come for White with Asian, Black with American Indian, and Hispanic people.
MORTALITY_GROUPS = (1, 2, 1, 3)

PROJECTED_POPULATION = Source(
    "census_projected_population",
    "Census national population projections, main series",
    r"np\d{4}_d1(_mid)?\.csv",
    fixed(f"{SERIES}/np2023_d1_mid.csv"),
    parse=lambda file: read_population(file),
)
PROJECTED_FERTILITY = Source(
    "census_projected_fertility",
    "Census projected fertility rates",
    r"np\d{4}_a1\.csv",
    fixed(f"{SERIES}/np2023_a1.csv"),
    parse=lambda file: read_fertility(file),
)
PROJECTED_MORTALITY = Source(
    "census_projected_mortality",
    "Census projected death rates",
    r"np\d{4}_a2\.csv",
    fixed(f"{SERIES}/np2023_a2.csv"),
    parse=lambda file: read_mortality(file),
)


@dataclass(frozen=True)
class Yearly:
    """Values of consecutive years, with years first."""

    years: Ints
    values: Floats

    def nearest(self, years: Ints) -> Floats:
        return self.values[np.clip(years - self.years[0], 0, len(self.years) - 1)]


def read_population(file: RawFile) -> tuple[Yearly, Floats]:
    """People as (years, age, sex, group), and as (years, age, sex) for any later years without races."""
    table = _AgeTable(file, ["sex", "origin", "race"], [f"pop_{age}" for age in range(AGES)])
    sexes = []
    for sex in (1, 2):
        white, black, not_hispanic, hispanic = (
            table.series(sex=sex, origin=origin, race=race)
            for origin, race in ((1, 1), (1, 2), (1, 0), (2, 0))
        )
        sexes.append(np.stack([white, black, not_hispanic - white - black, hispanic], axis=-1))
    people = np.stack(sexes, axis=2)
    by_sex = np.stack([table.series(sex=sex, origin=0, race=0) for sex in (1, 2)], axis=2)
    if len(people) < 2 or people.min() < 0:
        raise InputError(file, None, "needs two or more years in which no race exceeds its total")
    return Yearly(table.years[: len(people)], people), by_sex[len(people) :]


def read_fertility(file: RawFile) -> Yearly:
    """Births per woman of all groups, as (years, age)."""
    table = _AgeTable(file, ["group"], [f"asfr_{age}" for age in MOTHERS_AGES], highest=1.0)
    published = table.series(group=0)
    rates = np.zeros((len(published), AGES))
    rates[:, MOTHERS_AGES] = published
    return Yearly(table.years[: len(rates)], rates)


def read_mortality(file: RawFile) -> Yearly:
    """Deaths per person, as (years, age, sex, group)."""
    table = _AgeTable(file, ["nativity", "sex", "group"], [f"asdr_{age}" for age in range(AGES)], highest=2.0)
    sexes = [
        np.stack([table.series(nativity=0, sex=sex, group=group) for group in MORTALITY_GROUPS], axis=-1)
        for sex in (1, 2)
    ]
    rates = np.stack(sexes, axis=2)
    # The groups' rates end before the rates of all people do, and follow them from there.
    everyone = np.stack([table.series(nativity=0, sex=sex, group=0) for sex in (1, 2)], axis=2)
    trend = ratio(everyone[len(rates) :], everyone[len(rates) - 1], 1.0)
    rates = np.concatenate([rates, rates[-1] * trend[..., None]])
    return Yearly(table.years[: len(rates)], rates)


class _AgeTable:
    """A file with codes and a year down the side, and ages across."""

    def __init__(
        self, file: RawFile, keys: Sequence[str], ages: Sequence[str], highest: float = np.inf
    ) -> None:
        rows = read_delimited(file, [*keys, "year", *ages], keep=()).rows
        if rows.is_empty():
            raise InputError(file, None, "has no rows")
        self._file, self._detailed_years = file, 0
        self._keys = pl.DataFrame([whole_numbers(file, rows, key) for key in (*keys, "year")])
        self._values = np.column_stack([numbers(file, rows, age).to_numpy() for age in ages])
        wrong = (self._values < 0) | (self._values > highest)
        for column in np.flatnonzero(wrong.any(axis=0)).tolist():
            refuse(
                file, rows, pl.Series(wrong[:, column]), ages[column], "is negative, or not a rate per person"
            )
        years = self._keys["year"].to_numpy()
        self.years: Ints = np.arange(years.min(), years.max() + 1, dtype=np.int64)

    def series(self, **codes: int) -> Floats:
        """Rows from the file's first year on. Totals run to its last year, and races may stop earlier."""
        found = self._keys.with_row_index().filter(**codes).sort("year")
        is_total = not (codes.get("group") or codes.get("origin"))
        expected = len(self.years) if is_total else self._detailed_years or len(found)
        if found.is_empty() or found["year"].to_list() != self.years[:expected].tolist():
            raise InputError(self._file, _describe(codes), "does not have one row for each year of the file")
        if not is_total:
            self._detailed_years = expected
        return self._values[found["index"].to_numpy()]


def _describe(codes: Mapping[str, int]) -> str:
    return ", ".join(f"{key.upper()} {code}" for key, code in codes.items())
