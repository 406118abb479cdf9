"""BEA's SIC tables, with withheld cells filled, on the lines that each of them shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints
from tiebout.model.withheld.trees import along
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.cubes import keyed_frame, line_matrix, to_array
from tiebout.pipeline.history.sic.lines import DIVISION_LINES, FIRST_YEAR, LAST_YEAR, LINES, ORDNANCE
from tiebout.pipeline.history.withheld.filling import FilledTable, aligned, fill_regional
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable, is_county

FARM_JOBS, FARM_INCOME, NONFARM_JOBS, NONFARM_INCOME = 70, 81, 80, 82
PRIVATE_NONFARM, GOVERNMENT = 90, 900
ORDNANCE_LINE, COMBINED_OFFICES_LINE = 447, 735
OTHER_SERVICES = (70,)


@dataclass(frozen=True)
class SicTable:
    """Rows of fips, sic, year, value and withheld. A published line has the code of one of its members."""

    rows: pl.DataFrame
    holder: tuple[str, ...]  # for each of LINES, the published line that holds it
    kind: str  # lines, gdp or divisions

    @property
    def fips(self) -> list[str]:
        return sorted(self.rows["fips"].unique())

    @property
    def years(self) -> list[int]:
        return sorted(self.rows["year"].unique())

    @property
    def group(self) -> Ints:
        """For each of LINES, the position of its holder in `cube`."""
        return np.unique(self.holder, return_inverse=True)[1]

    def cube(self, column: str = "value") -> Floats:
        """By place, published line and year."""
        axes: dict[str, Sequence[object]] = {"fips": self.fips, "sic": sorted(set(self.holder))}
        return to_array(self.rows, column, axes | {"year": self.years})

    def with_rows(self, rows: pl.DataFrame) -> "SicTable":
        return replace(self, rows=rows)


def industry_part(table: RegionalTable, *, divisions: bool = False, counties: bool = False) -> RegionalTable:
    """A table's industry lines and SIC years, numbered as the job table numbers them."""
    places = [fips for fips in table.fips if counties or not is_county(fips)]
    table = table.select(places).between(FIRST_YEAR, LAST_YEAR)
    if "GDP" in table.name:
        return table
    renumbered = {FARM_INCOME: FARM_JOBS, NONFARM_INCOME: NONFARM_JOBS} if "INC" in table.name else {}
    tops = list(renumbered or (FARM_JOBS, NONFARM_JOBS))
    wanted = {PRIVATE_NONFARM, GOVERNMENT, *DIVISION_LINES} if divisions else set(table.codes)
    part = table.select(lines=tops + [c for c in table.codes if c >= PRIVATE_NONFARM and c in wanted])
    return replace(part, lines=tuple(replace(n, code=renumbered.get(n.code, n.code)) for n in part.lines))


def fill(table: RegionalTable, guide: FilledTable | None = None) -> FilledTable:
    related = [] if guide is None else [aligned(guide.table, guide.values, table)]
    return fill_regional(table, related, passes=1)


def sic_table(filled: FilledTable, states: Sequence[str]) -> SicTable:
    """The rows of those `states` that a filled table has."""
    table = filled.table
    kind = "gdp" if "GDP" in table.name else "lines" if LINES[1].job_line in table.codes else "divisions"
    members = [_published_lines(at, kind) for at in range(len(LINES))]
    # GDP's other services are mostly engineering and management, and were revised with them.
    names = {lines: line.code for line, lines in reversed(list(zip(LINES, members, strict=True)))}
    names |= {OTHER_SERVICES: "87"} if kind == "gdp" else {}
    sums = {code: list(lines) for lines, code in names.items()}
    needed = table.positions(line for lines in sums.values() for line in lines)
    if kind == "lines":
        sums["65"].append(COMBINED_OFFICES_LINE)
        sums[ORDNANCE] = [ORDNANCE_LINE]
    present = [fips for fips in states if fips in table.fips]
    at, matrix = table.rows(present), line_matrix(list(sums.values()), table.codes)
    for place, year in np.argwhere((table.marks[at][:, needed] >= Mark.NA).all(axis=1))[:1]:
        raise InputError(table.origin, f"place {present[place]}, {table.years[year]}", "has no figures")
    columns = {"value": filled.values, "withheld": table.hidden * 1.0}
    rows = keyed_frame(
        {"fips": present, "sic": list(sums), "year": table.years},
        {name: along(matrix, cube[at], 1) for name, cube in columns.items()},
    )
    return SicTable(rows, tuple(names[lines] for lines in members), kind)


def _published_lines(at: int, kind: str) -> tuple[int, ...]:
    line = LINES[at]
    return {"gdp": line.gdp_lines, "lines": (line.job_line,), "divisions": (line.division_line,)}[kind]
