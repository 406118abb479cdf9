"""Fill the withheld cells of a BEA regional table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import filterfalse

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Bools, Floats
from tiebout.model.withheld.remainders import Outline, completed_table, with_remainders
from tiebout.model.withheld.table import Filled, fill_table
from tiebout.model.withheld.trees import along
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.withheld.hierarchy import line_outline, place_outline
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable, is_county, is_state

SMALL_JOBS, SMALL_DOLLARS = 9.0, 50_000.0
# Chained dollars add up only roughly.
CHAINED_LOOSENESS = 0.01
# A sum that misses by more than this many rounding units, plus this share, shows a damaged table.
GROSS_UNITS, GROSS_SHARE = 100, 0.01
MOST_NAMED = 3
NEVER_NEGATIVE = ("EMP25", "EMP27", "INC6", "INC7", "GDP4")


@dataclass(frozen=True)
class FilledTable:
    table: RegionalTable
    filled: Filled
    outlines: tuple[Outline, Outline] | None = None  # of its places and its lines

    def _outlines(self) -> tuple[Outline, Outline]:
        return self.outlines or (place_outline(self.table), line_outline(self.table))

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
            heads, parts = self._outlines()[1].exact().sums()
            gaps = np.abs(along(parts, values, 1) - values[:, heads])
            gaps *= (along(parts, present, 1) > 0) * present[:, heads]
            gaps *= along(parts, table.marks == Mark.NO_ROW, 1) == 0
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
        empty = int((table.hidden & np.isnan(self.filled.values)).sum())
        count = f"{table.name}: {int(table.hidden.sum()) - empty:,} withheld cells filled"
        if empty:
            count += f"; {empty:,} left empty, being rates or having nothing in the file to go by"
        count += "".join(f"; {gap}" for gap in self._gaps())
        scale = np.array([line.scale for line in table.lines])[:, None]
        slack = np.abs(self.filled.slack) / scale
        missed = slack > 0.05 * np.array([line.rounding for line in table.lines])[:, None] / scale
        if any(line.is_chained for line in table.lines):
            return f"{count}; chained dollars add up only roughly"
        if not missed.any():
            return f"{count}; every sum holds" if empty < table.hidden.sum() or not empty else count
        place, line, year = np.unravel_index(slack.argmax(), slack.shape)
        where = f"{table.fips[place]}, line {table.codes[line]}, {table.years[year]}"
        return (
            f"{count}; {int(missed.sum()):,} sums need slack, at most {slack.max():,.1f} "
            f"({table.lines[line].unit}) at {where}"
        )

    def _gaps(self) -> Iterator[str]:
        """The totals that could not be used as sums."""
        table, (places, lines) = self.table, self._outlines()
        roots = (fips for fips, up in zip(table.fips, places.tree.parents, strict=True) if up < 0)
        if apart := sorted({f"{fips[:2]}000" for fips in roots if is_county(fips)} & set(table.fips)):
            yield f"the counties do not add up to {', '.join(apart)}, so those totals were not used"
        short = sorted(table.places[at].fips for at in places.missing)
        for members, totals in (
            ("counties", filter(is_state, short)),
            ("states", filterfalse(is_state, short)),
        ):
            if listed := ", ".join(totals):
                yield f"the file's {members} do not add up to {listed}, so those totals are only upper bounds"
        if listed := ", ".join(sorted(table.lines[at].description for at in lines.missing)[:MOST_NAMED]):
            more = f" and {len(lines.missing) - MOST_NAMED} more" * (len(lines.missing) > MOST_NAMED)
            yield f"the file lacks some parts of {listed}{more}, so those totals are only upper bounds"


def fill_regional(
    table: RegionalTable,
    related: Sequence[Floats] = (),
    *,
    empty: ArrayLike = False,
    plausible: tuple[Floats, Floats] | None = None,
    passes: int = 2,
    least: ArrayLike = np.nan,
    most: ArrayLike = np.nan,
    ranges: bool = True,
) -> FilledTable:
    """`related` cubes have the table's shape; see `aligned`. `empty` marks cells known to be zero.

    `least` and `most` are bounds from other tables, NaN where there is none.
    """
    amounts = [line for line in table.lines if line.is_amount] or table.lines
    signed = amounts[0].is_money and not table.name[2:].startswith(NEVER_NEGATIVE)
    floor, ceiling = _marker_bounds(table, signed)
    places, lines = place_outline(table), line_outline(table)
    rowless = _unknown_without_row(table, places, lines)
    values, hidden = (
        table.values,
        (table.hidden | rowless) & np.array([line.is_amount for line in table.lines])[:, None],
    )
    if places.missing or lines.missing:
        values, hidden = completed_table(values, hidden, places, lines, signed)

    def extended(cube: ArrayLike, elsewhere: float) -> Floats:
        room = [(0, len(places.missing)), (0, len(lines.missing)), (0, 0)]
        whole = np.broadcast_to(cube, table.values.shape)
        return whole if whole.shape == values.shape else np.pad(whole, room, constant_values=elsewhere)

    if np.any(empty):
        floor, ceiling = np.where(empty, 0.0, floor), np.where(empty, 0.0, ceiling)
    floor, ceiling = extended(floor, 0.0), extended(ceiling, np.inf)
    if np.ndim(least):
        floor = np.minimum(np.fmax(floor, with_remainders(np.asarray(least), places, lines)), ceiling)
    if np.ndim(most):
        ceiling = np.maximum(np.fmin(ceiling, with_remainders(np.asarray(most), places, lines)), floor)
    filled = fill_table(
        values,
        hidden,
        places.completed(),
        lines.completed(),
        related=[with_remainders(cube, places, lines) for cube in related],
        lower=floor,
        upper=ceiling,
        plausible=plausible and (extended(plausible[0], 0.0), extended(plausible[1], np.inf)),
        signed=extended(signed & (table.marks != Mark.E) & ~np.asarray(empty), signed),
        unit=min(line.rounding for line in amounts),
        looseness=CHAINED_LOOSENESS * amounts[0].is_chained,
        passes=passes,
        shares=lines.equal_shares(),
        ranges=ranges,
    )
    return FilledTable(table, _as_in_file(filled, rowless), (places, lines))


def _unknown_without_row(table: RegionalTable, places: Outline, lines: Outline) -> Bools:
    """Cells that the file lacks, but that may be part of a total which it has."""
    rowless = table.marks == Mark.NO_ROW
    if not rowless.any():
        return rowless
    above, heads = places.tree.parents, lines.tree.parents
    in_year = table.marks.min(axis=1) < Mark.NA
    in_year |= in_year[above] & (above >= 0)[:, None]
    tied = (heads >= 0) | np.isin(np.arange(heads.size), heads) | table.hidden.any(axis=(0, 2))
    return rowless & in_year[:, None] & tied[:, None]


def _as_in_file(filled: Filled, rowless: Bools) -> Filled:
    """Without the remainders and the absent rows, whose estimates served only the other cells."""
    cubes = {}
    for name in (field.name for field in fields(filled)):
        cube = np.broadcast_to(getattr(filled, name), filled.values.shape)[: len(rowless), : rowless.shape[1]]
        nothing = 0.0 if name in ("deviation", "slack") else np.nan
        cubes[name] = np.where(rowless, nothing, cube) if rowless.any() else cube
    return Filled(**cubes)


def aligned(source: RegionalTable, values: Floats, like: RegionalTable, lines: Sequence[int] = ()) -> Floats:
    """A cube of `source` laid out as `like`, NaN where it has nothing. `lines` recodes those of `like`."""
    wanted: tuple[Sequence[object], ...] = (like.fips, lines or like.codes, like.years)
    present: tuple[Sequence[object], ...] = (source.fips, source.codes, source.years)
    index = []
    for keys, known in zip(wanted, present, strict=True):
        position = {key: at for at, key in enumerate(known)}
        index.append([position.get(key, -1) for key in keys])
    cube = values.astype(float, copy=False)
    for axis in (1, 2, 0):
        cube = cube.take(index[axis], axis)
        np.moveaxis(cube, axis, 0)[np.array(index[axis]) < 0] = np.nan
    return cube


def _marker_bounds(table: RegionalTable, signed: bool) -> tuple[Floats, Floats]:
    small = np.array([SMALL_DOLLARS if line.is_money else SMALL_JOBS for line in table.lines])[:, None]
    floor, ceiling = np.zeros(table.values.shape), np.full(table.values.shape, np.inf)
    is_small, is_partial = table.marks == Mark.L, table.marks == Mark.E
    ceiling[is_small] = np.broadcast_to(small, floor.shape)[is_small]
    floor[is_small] = -ceiling[is_small] if signed else 0.0
    floor[is_partial], ceiling[is_partial] = table.values[is_partial], 2 * table.values[is_partial]
    return floor, ceiling
