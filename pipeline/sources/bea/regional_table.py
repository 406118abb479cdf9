"""A BEA regional table in memory: a cube of places, lines and years."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile

NATION = "00000"
LAST_YEAR = 9999


class Mark(IntEnum):
    """What stands in a cell."""

    NUMBER = 0
    D = 1  # withheld to protect a firm; counted in totals
    T = 2  # withheld to protect the matching earnings cell; counted in totals
    L = 3  # under 10 jobs or $50,000; counted in totals
    E = 4  # the figure is only the larger part of the true value
    NA = 5  # not available, or the place or line did not exist
    NM = 6  # not meaningful
    NO_ROW = 7  # the file does not have the cell, which says nothing of its value


MARK_TEXT = (None, "(D)", "(T)", "(L)", "E", "(NA)", "(NM)", "(no row)")


def is_county(fips: str) -> bool:
    return not fips.endswith("000")


def is_state(fips: str) -> bool:
    return fips.endswith("000") and NATION < fips < "90000"


@dataclass(frozen=True)
class Place:
    fips: str
    name: str
    region: str | None  # the code of its BEA region, such as 97000


@dataclass(frozen=True)
class Line:
    code: int
    description: str
    indent: int
    classification: str  # NAICS or SIC codes; empty if there are none
    unit: str  # as the file words it, in lower case
    rounding: float  # the last digit shown, in dollars, jobs or persons

    @property
    def scale(self) -> float:
        """Dollars, jobs or persons in one unit of the file."""
        return unit_scale(self.unit)

    @property
    def is_money(self) -> bool:
        return "dollars" in self.unit

    @property
    def is_chained(self) -> bool:
        return bool(re.search("chained|constant", self.unit))

    @property
    def is_amount(self) -> bool:
        """False for an average, a rate or an index, which nothing adds up to."""
        return self.scale > 1 if self.is_money else bool(re.search("jobs|persons", self.unit))


def unit_scale(unit: str) -> float:
    return {"thousands": 1e3, "millions": 1e6, "billions": 1e9}.get(unit.split(" ")[0], 1.0)


@dataclass(frozen=True)
class RegionalTable:
    """`values` are in dollars, jobs or persons, and NaN under every mark but E."""

    name: str
    releases: dict[RawFile, str]  # the files behind it, each with its release date
    places: tuple[Place, ...]
    lines: tuple[Line, ...]
    years: tuple[int, ...]
    values: Floats
    marks: NDArray[np.uint8]
    renumbered: bool = False  # an income table's industry lines, under the job table's numbers

    @property
    def is_quarterly(self) -> bool:
        """If so, each of `years` is ten times the year, plus the quarter."""
        return self.years[0] > LAST_YEAR

    @property
    def fips(self) -> list[str]:
        return [place.fips for place in self.places]

    @property
    def codes(self) -> list[int]:
        return [line.code for line in self.lines]

    @property
    def hidden(self) -> NDArray[np.bool_]:
        return (self.marks >= Mark.D) & (self.marks <= Mark.E)

    @property
    def origin(self) -> str:
        """How an error names the table."""
        first, *others = self.releases
        return f"{self.name} in {first.origin}" if others else str(first)

    def line(self, code: int) -> Floats:
        """One line's values, by place and year."""
        return self.values[:, self.positions([code])[0]]

    def positions(self, codes: Iterable[int]) -> list[int]:
        return self._find("line", codes, self.codes)

    def rows(self, fips: Iterable[str]) -> list[int]:
        return self._find("place", fips, self.fips)

    def select(
        self,
        places: Sequence[str] | None = None,
        lines: Sequence[int] | None = None,
        years: Sequence[int] | None = None,
    ) -> Self:
        """Part of the table, in the order asked for. Anything that it lacks is an error."""
        rows = self.rows(self.fips if places is None else places)
        columns = self.positions(self.codes if lines is None else lines)
        layers = self._find("year", self.years if years is None else years, self.years)

        def part(cube: NDArray[Any]) -> NDArray[Any]:
            cut = cube
            for axis, at in enumerate((rows, columns, layers)):
                if at != list(range(cube.shape[axis])):
                    cut = cut.take(at, axis)
            return cube.copy() if cut is cube else cut

        return replace(
            self,
            places=tuple(self.places[i] for i in rows),
            lines=tuple(self.lines[i] for i in columns),
            years=tuple(self.years[i] for i in layers),
            values=part(self.values),
            marks=part(self.marks),
        )

    def between(self, first: int, last: int) -> Self:
        """The years that the table has within a span."""
        years = [year for year in self.years if first <= year <= last]
        if not years:
            raise InputError(self.origin, None, f"has no year from {first} to {last}")
        return self.select(years=years)

    def frame(self, **cubes: NDArray[np.generic]) -> pl.DataFrame:
        """One row a cell: fips, line, year, value (null if none), marker, and any further cubes."""
        place, line, year = np.indices(self.values.shape).reshape(3, -1)
        return pl.DataFrame(
            {
                "fips": pl.Series(self.fips).gather(place),
                "line": np.array(self.codes, dtype=np.int32)[line],
                "year": np.array(self.years, dtype=np.int32)[year],
                "value": self.values.ravel(),
                "marker": pl.Series(MARK_TEXT).gather(self.marks.ravel()),
                **{name: cube.ravel() for name, cube in cubes.items()},
            }
        ).fill_nan(None)

    def _find(self, kind: str, wanted: Iterable[object], present: Sequence[object]) -> list[int]:
        position = {key: at for at, key in enumerate(present)}
        try:
            return [position[key] for key in wanted]
        except KeyError as missing:
            raise InputError(self.origin, None, f"has no {kind} {missing.args[0]}") from None
