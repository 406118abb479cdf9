"""Stores the columns that declare `decimals` in fewer bits, and reads them back.

Most become Parquet decimals. The end of a range becomes a small code for its distance from the value, in
asinh(figure / unit): a scale that is logarithmic for large figures and passes through zero. Codes go with the
root of that distance, so that narrow and wide ranges are both kept well. The warehouse's views decode
as `unpacked` does.
"""

import numpy as np
import polars as pl

from tiebout.pipeline.engine.products import Column, Table

# An end is then right to the root of its distance over 32: to 3% at 2.7 times its value, and 1% at 1.1 times.
CODES_PER_ROOT = 32
DECIMAL_DIGITS = 18


def rounded_columns(table: Table) -> list[Column]:
    return [column for column in table.values if column.decimals is not None]


def stored_name(column: Column) -> str:
    """An end's decimals are part of the stored format, because its code does not say what they were."""
    if column.decimals is None:
        return column.name
    return f"{column.name}_{'code' if column.around else 'rounded'}"


def whole_of(table: Table, end: Column) -> Column | None:
    return next((column for column in rounded_columns(table) if column.name == end.within), None)


def units_in_one(end: Column) -> float:
    return 10.0 ** (end.decimals or 0)


def packed(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Checked rows as they are stored."""
    if not (chosen := rounded_columns(table)):
        return rows
    rows = rows.with_columns(_encoded(c, rows) if c.around else _decimal(c) for c in chosen)
    return rows.rename({column.name: stored_name(column) for column in chosen})


def unpacked(table: Table, stored: pl.LazyFrame) -> pl.LazyFrame:
    """Stored rows with their declared columns. An earlier release's file passes unchanged."""
    chosen = [column for column in rounded_columns(table) if stored_name(column) in stored.collect_schema()]
    if not chosen:
        return stored
    return (
        stored.rename({stored_name(column): column.name for column in chosen})
        .cast({column.name: pl.Float64 for column in chosen})
        .with_columns(_decoded(table, column) for column in chosen if column.around)
    )


def _decimal(column: Column) -> pl.Expr:
    decimals, values = column.decimals or 0, pl.col(column.name)
    if decimals < 0:
        values = (values / 10**-decimals).round() * 10**-decimals
    return values.cast(pl.Decimal(DECIMAL_DIGITS, max(decimals, 0)))


def _encoded(end: Column, rows: pl.DataFrame) -> pl.Series:
    # Single precision is far finer than a code, and several times as quick.
    there, here = (
        np.arcsinh(rows[name].cast(pl.Float32).to_numpy() * np.float32(units_in_one(end)))
        for name in (end.name, end.around)
    )
    distance = there - here
    codes = np.rint(np.copysign(np.sqrt(np.abs(distance)), distance) * CODES_PER_ROOT)
    return pl.Series(end.name, codes, nan_to_null=True).cast(pl.Int32)


def _decoded(table: Table, end: Column) -> pl.Expr:
    value, root, scale = pl.col(end.around), pl.col(end.name) / CODES_PER_ROOT, units_in_one(end)
    units = ((value * scale).arcsinh() + root * root.abs()).sinh().round()
    units = pl.when(units != 0).then(units).otherwise(0.0)  # never a negative zero
    found = units / scale if scale > 1 else units * round(1 / scale)
    if whole := whole_of(table, end):
        found = pl.min_horizontal(found, pl.coalesce(_decoded(table, whole), whole.around))
    # Rounding must not carry an end across its value.
    return (
        pl.when(root < 0)
        .then(pl.min_horizontal(found, value))
        .when(root > 0)
        .then(pl.max_horizontal(found, value))
        .when(root == 0)
        .then(value)
        .alias(end.name)
    )
