"""Fill the withheld cells of a BEA regional table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Floats
from tiebout.model.withheld.table import Filled, fill_table
from tiebout.pipeline.history.structure import line_tree, place_tree
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable

SMALL_JOBS, SMALL_DOLLARS = 9.0, 50_000.0
# Chained dollars add up only roughly.
CHAINED_LOOSENESS = 0.01
NEVER_NEGATIVE = ("EMP25", "EMP27", "INC6", "INC7", "GDP4")


@dataclass(frozen=True)
class FilledTable:
    table: RegionalTable
    filled: Filled

    @property
    def values(self) -> Floats:
        """Every cell, with absent ones as zero."""
        return np.nan_to_num(self.filled.values)

    def summary(self) -> str:
        """How many cells were filled, and the slack that conflicting sums needed."""
        table = self.table
        count = f"{table.name}: {int(table.hidden.sum()):,} withheld cells filled"
        scale = np.array([line.scale for line in table.lines])[:, None]
        slack = np.abs(self.filled.slack) / scale
        missed = slack > 0.05 * np.array([line.rounding for line in table.lines])[:, None] / scale
        if not missed.any():
            return f"{count}; every sum holds"
        place, line, year = np.unravel_index(slack.argmax(), slack.shape)
        where = f"{table.fips[place]}, line {table.codes[line]}, {table.years[year]}"
        return (
            f"{count}; {int(missed.sum()):,} sums need slack, at most {slack.max():,.1f} "
            f"({table.lines[line].unit}) at {where}"
        )


def fill_regional(
    table: RegionalTable,
    related: Sequence[Floats] = (),
    lower: ArrayLike | None = None,
    upper: ArrayLike = np.inf,
    plausible: tuple[Floats, Floats] | None = None,
    passes: int = 2,
) -> FilledTable:
    """`related` cubes and the bounds have the table's shape; see `aligned`."""
    amounts = [line for line in table.lines if line.is_amount] or table.lines
    signed = amounts[0].is_money and not table.name[2:].startswith(NEVER_NEGATIVE)
    floor, ceiling = _marker_bounds(table, signed)
    ceiling = np.minimum(ceiling, upper)
    filled = fill_table(
        table.values,
        table.hidden & np.array([line.is_amount for line in table.lines])[:, None],
        place_tree(table),
        line_tree(table),
        related=related,
        lower=np.minimum(floor if lower is None else np.maximum(floor, lower), ceiling),
        upper=ceiling,
        plausible=plausible,
        signed=signed and lower is None and (table.marks != Mark.E),
        unit=min(line.rounding for line in amounts),
        looseness=CHAINED_LOOSENESS * amounts[0].is_chained,
        passes=passes,
    )
    return FilledTable(table, filled)


def aligned(source: RegionalTable, values: Floats, like: RegionalTable, lines: Sequence[int] = ()) -> Floats:
    """A cube of `source` laid out as `like`, NaN where it has nothing. `lines` recodes those of `like`."""
    wanted: tuple[Sequence[object], ...] = (like.fips, lines or like.codes, like.years)
    present: tuple[Sequence[object], ...] = (source.fips, source.codes, source.years)
    index = []
    for keys, known in zip(wanted, present, strict=True):
        position = {key: at for at, key in enumerate(known)}
        index.append([position.get(key, -1) for key in keys])
    return np.pad(values, (0, 1), constant_values=np.nan)[np.ix_(*index)]


def _marker_bounds(table: RegionalTable, signed: bool) -> tuple[Floats, Floats]:
    small = np.array([SMALL_DOLLARS if line.is_money else SMALL_JOBS for line in table.lines])[:, None]
    is_small, is_partial = table.marks == Mark.L, table.marks == Mark.E
    floor = np.where(is_partial, table.values, np.where(is_small & signed, -small, 0.0))
    return floor, np.where(is_partial, 2 * table.values, np.where(is_small, small, np.inf))
