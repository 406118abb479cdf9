"""Polars types and pandera schemas, derived from the table registry."""

import math
from typing import Any

import polars as pl

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.products import Column, Table

POLARS_TYPES: dict[str, type[pl.DataType]] = {
    "text": pl.String,
    "integer": pl.Int32,
    "number": pl.Float64,
    "flag": pl.Boolean,
}
# Above this, pandera compares keys only to say which repeat: that takes half of its time.
MANY_ROWS = 100_000


class CheckError(TieboutError):
    """A table broke its declared schema, so it was not stored."""

    def __init__(self, table: str, cause: str) -> None:
        super().__init__(table, cause)
        self.table = table

    def __str__(self) -> str:
        return " ".join(self.args)


def empty(table: Table) -> pl.DataFrame:
    """A frame with a table's own columns and no rows."""
    return pl.DataFrame(schema={c.name: POLARS_TYPES[c.type] for c in (*table.key, *table.values)})


def conform(table: Table, frame: pl.DataFrame, partition: Partition) -> pl.DataFrame:
    """The declared columns in order and type, with the partition's. Absent nullable columns are null."""
    given = partition.values(table.scope)
    missing = [
        c.name
        for c in table.columns
        if c.name not in given and c.name not in frame.columns and not c.nullable
    ]
    if missing:
        raise CheckError(table.name, f"lacks the columns {', '.join(missing)}")

    held = {series.name: series for series in frame.get_columns()}

    def values(column: Column) -> pl.Series:
        kind = POLARS_TYPES[column.type]
        if column.name in given or column.name not in held:
            return pl.Series(column.name, [given.get(column.name)], kind).new_from_index(0, frame.height)
        return held[column.name] if held[column.name].dtype == kind else held[column.name].cast(kind)

    return pl.DataFrame([values(column) for column in table.columns])


def pandera_schema(table: Table) -> Any:
    import pandera.polars as pa  # slow to import, and planning a run does not need it

    def checks(column: Column) -> list[Any]:
        found = []
        if column.type == "number":
            found.append(pa.Check(lambda d: d.lazyframe.select(pl.col(d.key).is_finite()), name="finite"))
        if column.minimum is not None:
            found.append(pa.Check.ge(column.minimum))
        if column.maximum is not None:
            found.append(pa.Check.le(column.maximum))
        if column.allowed:
            found.append(pa.Check.isin(column.allowed))
        if column.pattern:
            found.append(pa.Check.str_matches(column.pattern))
        return found

    return pa.DataFrameSchema(
        {c.name: pa.Column(POLARS_TYPES[c.type], checks(c), nullable=c.nullable) for c in table.columns},
        unique=[c.name for c in table.key] or None,
        strict=True,
        name=table.name,
    )


def meets_schema(table: Table, frame: pl.DataFrame) -> bool:
    """What `pandera_schema` asks, without saying where a frame fails."""
    if dict(frame.schema) != {column.name: POLARS_TYPES[column.type] for column in table.columns}:
        return False
    return _keys_differ(table, frame) and all(_keeps_limits(c, frame[c.name]) for c in table.columns)


def _keys_differ(table: Table, frame: pl.DataFrame) -> bool:
    if not table.key:
        return True
    keys = frame[[column.name for column in table.key]]
    # Different hashes prove it, in a quarter of the time.
    return keys.hash_rows().n_unique() == frame.height or keys.n_unique() == frame.height


def _keeps_limits(column: Column, values: pl.Series) -> bool:
    if values.null_count():
        if not column.nullable:
            return False
        values = values.drop_nulls()
    if values.is_empty():
        return True
    if column.type in ("number", "integer"):
        figures = values.to_numpy()
        least, most = figures.min(), figures.max()
        return (
            math.isfinite(least)
            and math.isfinite(most)
            and (column.minimum is None or least >= column.minimum)
            and (column.maximum is None or most <= column.maximum)
        )
    if column.allowed and not set(values.unique()) <= set(column.allowed):
        return False
    return not column.pattern or values.unique().str.contains(f"^(?:{column.pattern})").all()


def validate(table: Table, frame: pl.DataFrame) -> None:
    """Raise CheckError unless a conformed frame meets the table's schema.

    Pandera checks all that is built from agency files. It takes longer to load than a scenario to write, so
    the model's own tables go to it only if one pass of the same rules finds a fault.
    """
    if table.scope is not Scope.VINTAGE and meets_schema(table, frame):
        return
    from pandera.errors import SchemaError

    schema = pandera_schema(table)
    if (
        frame.height > MANY_ROWS
        and set(schema.unique or ()) <= set(frame.columns)
        and _keys_differ(table, frame)
    ):
        schema.unique = None
    try:
        schema.validate(frame)
    except SchemaError as error:
        raise CheckError(table.name, f"failed its check: {str(error)[:600]}") from None
