"""Fill the withheld cells of a BEA regional table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Floats
from tiebout.model.withheld.table import Filled, fill_table
from tiebout.model.withheld.trees import along
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.withheld.hierarchy import line_tree, place_tree
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable, is_county

SMALL_JOBS, SMALL_DOLLARS = 9.0, 50_000.0
# Chained dollars add up only roughly.
CHAINED_LOOSENESS = 0.01
# A sum that misses by more than this many rounding units, plus this share, shows a damaged table.
GROSS_UNITS, GROSS_SHARE = 100, 0.01
NEVER_NEGATIVE = ("EMP25", "EMP27", "INC6", "INC7", "GDP4")


@dataclass(frozen=True)
class FilledTable:
    table: RegionalTable
    filled: Filled

    @property
    def values(self) -> Floats:
        """Every cell, with absent ones as zero."""
        return np.nan_to_num(self.filled.values)

    def require_consistent(self, *, published_too: bool = True) -> None:
        """Stop at a sum that misses by more than rounding can explain."""
        table, values, present = self.table, self.values, ~np.isnan(self.filled.values)
        if any(line.is_chained for line in table.lines):
            return
        miss = np.abs(self.filled.slack)
        if published_too:
            heads, parts = line_tree(table).sums()
            gaps = np.abs(along(parts, values, 1) - values[:, heads])
            gaps *= (along(parts, present, 1) > 0) * present[:, heads]
            np.maximum.at(miss.swapaxes(0, 1), heads, gaps.swapaxes(0, 1))
        rounding = np.array([line.rounding for line in table.lines])[:, None]
        for place, line, year in np.argwhere(miss > GROSS_UNITS * rounding + GROSS_SHARE * np.abs(values))[
            :1
        ]:
            where = f"place {table.fips[place]}, line {table.codes[line]}, {table.years[year]}"
            amount = f"{miss[place, line, year] / table.lines[line].scale:,.0f} ({table.lines[line].unit})"
            raise InputError(table.origin, where, f"differs from the sum of its parts by {amount}")

    def summary(self) -> str:
        """How many cells were filled, and the slack that conflicting sums needed."""
        table = self.table
        count = f"{table.name}: {int(table.hidden.sum()):,} withheld cells filled"
        roots = (fips for fips, up in zip(table.fips, place_tree(table).parents, strict=True) if up < 0)
        if apart := sorted({f"{fips[:2]}000" for fips in roots if is_county(fips)} & set(table.fips)):
            count += f"; the counties do not add up to {', '.join(apart)}, so those totals were not used"
        scale = np.array([line.scale for line in table.lines])[:, None]
        slack = np.abs(self.filled.slack) / scale
        missed = slack > 0.05 * np.array([line.rounding for line in table.lines])[:, None] / scale
        if any(line.is_chained for line in table.lines):
            return f"{count}; chained dollars add up only roughly"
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
    *,
    empty: ArrayLike = False,
    plausible: tuple[Floats, Floats] | None = None,
    passes: int = 2,
) -> FilledTable:
    """`related` cubes have the table's shape; see `aligned`. `empty` marks cells known to be zero."""
    amounts = [line for line in table.lines if line.is_amount] or table.lines
    signed = amounts[0].is_money and not table.name[2:].startswith(NEVER_NEGATIVE)
    floor, ceiling = _marker_bounds(table, signed)
    filled = fill_table(
        table.values,
        table.hidden & np.array([line.is_amount for line in table.lines])[:, None],
        place_tree(table),
        line_tree(table),
        related=related,
        lower=np.where(empty, 0.0, floor),
        upper=np.where(empty, 0.0, ceiling),
        plausible=plausible,
        signed=signed & (table.marks != Mark.E) & ~np.asarray(empty),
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
