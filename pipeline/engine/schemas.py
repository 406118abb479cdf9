"""Polars types and pandera schemas, derived from the table registry."""

from collections.abc import Iterator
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

    def values(column: Column) -> pl.Expr:
        if column.name in given or column.name not in frame.columns:
            return pl.lit(given.get(column.name))
        return pl.col(column.name)

    filled = frame.with_columns(values(c).cast(POLARS_TYPES[c.type]).alias(c.name) for c in table.columns)
    return filled.select(c.name for c in table.columns)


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

    def rules(column: Column) -> Iterator[pl.Expr]:
        values = pl.col(column.name)
        if not column.nullable:
            yield values.is_not_null()
        if column.type == "number":
            yield values.is_finite()
        if column.minimum is not None:
            yield values >= column.minimum
        if column.maximum is not None:
            yield values <= column.maximum
        if column.allowed:
            yield values.is_in(column.allowed)
        if column.pattern:
            yield values.unique().str.contains(f"^(?:{column.pattern})")

    if dict(frame.schema) != {column.name: POLARS_TYPES[column.type] for column in table.columns}:
        return False
    if table.key and frame.n_unique([column.name for column in table.key]) < frame.height:
        return False
    every = [rule.all() for column in table.columns for rule in rules(column)]
    return not every or frame.select(pl.all_horizontal(every)).item()


def validate(table: Table, frame: pl.DataFrame) -> None:
    """Raise CheckError unless a conformed frame meets the table's schema.

    Pandera checks all that is built from agency files. It takes longer to load than a scenario to write, so
    the model's own tables go to it only if one pass of the same rules finds a fault.
    """
    if table.scope is not Scope.VINTAGE and meets_schema(table, frame):
        return
    from pandera.errors import SchemaError

    try:
        pandera_schema(table).validate(frame)
    except SchemaError as error:
        raise CheckError(table.name, f"failed its check: {str(error)[:600]}") from None
