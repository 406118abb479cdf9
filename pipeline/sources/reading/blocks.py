"""Blocks of numbers in a sheet that has labels around it rather than one header."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.sources.reading.cells import numbers
from tiebout.pipeline.sources.reading.marks import year_of
from tiebout.pipeline.sources.reading.text import ROW


def numbered(grid: pl.DataFrame) -> pl.DataFrame:
    return grid.with_row_index(ROW, 1)


def block(
    where: str,
    rows: pl.DataFrame,
    columns: Mapping[str, str],
    markers: Collection[str] = (),
    blank: bool = True,
) -> Floats:
    """(rows, columns) numbers, NaN for markers and blanks. `columns` maps each label to its grid column."""
    cells = rows.select(pl.col(column).alias(label) for label, column in columns.items())
    values = cells.cast(pl.Float64, strict=False).to_numpy()
    excused = cells.select(pl.all().is_in(list(markers)).fill_null(blank)).to_numpy()
    # The careful reader is slower, so it sees only the columns with something to explain.
    for position in np.flatnonzero((~np.isfinite(values) & ~excused).any(axis=0)):
        label = cells.columns[position]
        column = numbers(where, cells.with_columns(rows[ROW]), label, markers=markers, blank=blank)
        values = values.copy()
        values[:, position] = column.to_numpy()
    return values


def year_header(where: str, grid: pl.DataFrame) -> tuple[int, dict[str, str]]:
    """The position of the first row with years across it, and the grid column of each year."""
    for at, cells in enumerate(grid.head(20).iter_rows(named=True)):
        years = {str(year): name for name, cell in cells.items() if (year := year_of(cell))}
        if len(years) > 1:
            for cell in cells.values():
                if re.match(r"(19|20)\d\d", cell or "") and not year_of(cell):
                    raise InputError(where, f"row {at + 1}", f"{cell!r} is not a year")
            return at, years
    raise InputError(where, "header", "has no row of years")


def whole_years(where: object, years: Sequence[int], values: Floats) -> list[int]:
    """The ascending years of (series, years) values, less those at the end that are not yet filled in.

    A series that has been blank for more than two years was discontinued, and is not waited for.
    """
    known = np.isfinite(values)
    count = int(np.flatnonzero(known.any(axis=0)).max(initial=-1)) + 1
    current = known[:, max(count - 3, 0) : count].any(axis=1)
    whole = np.flatnonzero(known[current, :count].all(axis=0))
    if not whole.size:
        raise InputError(where, None, "has no year with a figure for every series")
    return list(years[: whole[-1] + 1])


def nearest_year(years: Iterable[int], vintage: int) -> int:
    """The earlier one, if two are as near."""
    return min(years, key=lambda year: (abs(year - vintage), year))
