"""Tables with the same rows in every year, which a scenario stores as its difference from the baseline.

A difference is a whole number of steps, and a step is a power of two. Each series, such as one industry of
one region, is a row with a list of steps for each column. The warehouse's views undo this as `expand` does.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine import schemas
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Column, Table
from tiebout.pipeline.engine.store import read_manifest

ROWS_PER_CHUNK = 1_000_000
# No step is over 2^-9 of its series' largest difference, so each is right to 0.1% of that.
SERIES_BITS = 9
# The figures that people add up and compare to the last digit.
FINE_BITS, FINE_COLUMNS = 29, ("jobs", "jobs_change", "compensation", "labor_force")
# Below 2^-40 of a level, a difference is rounding in the solver.
LEVEL_BITS = 40


@dataclass(frozen=True)
class YearlyTable(Table):
    """No step is over 2^-`bits` of its column's largest difference, so that sums over series hold."""

    bits: int = 18

    @property
    def series_key(self) -> list[str]:
        return [column.name for column in self.key if column.name != "year"]

    @property
    def numbers(self) -> list[Column]:
        return [column for column in self.values if column.type == "number"]


@dataclass(frozen=True)
class Yearly:
    """A YearlyTable's rows. `baseline` is the stored file of the same table to take differences from."""

    series: pl.DataFrame  # the columns that are the same in every year
    years: Sequence[int]
    values: Mapping[str, Floats]  # (years, series), with NaN for null
    baseline: Path | None = None

    def chunks(self, rows: int = ROWS_PER_CHUNK) -> Iterator[pl.DataFrame]:
        """Plain rows, year by year."""
        span = max(rows // max(self.series.height, 1), 1)
        for start in range(0, len(self.years), span):
            years = np.array(self.years[start : start + span], dtype=np.int32)
            yield pl.concat([self.series] * len(years)).with_columns(
                pl.Series("year", years.repeat(self.series.height)),
                *(
                    pl.Series(name, values[start : start + span].ravel(), nan_to_null=True)
                    for name, values in self.values.items()
                ),
            )


def write(table: YearlyTable, rows: Yearly, partition: Partition, path: Path) -> dict[str, Any]:
    """Check and store the rows, and give what the manifest says of them."""
    import pyarrow.parquet as pq

    _validate(table, rows, partition)
    entry: dict[str, Any] = {"rows": rows.series.height * len(rows.years)}
    before = _baseline_values(table, rows) if rows.baseline else None
    if rows.baseline and before is not None:
        # With its baseline's hash in it, a file that rests on another baseline is never taken for the same.
        edition = _entry(table, rows.baseline)["sha256"]
        packed = (
            _packed(table, rows, before, partition).to_arrow().replace_schema_metadata({"baseline": edition})
        )
        lists = {f"{column.name}.list.element": "DELTA_BINARY_PACKED" for column in table.numbers}
        plain = [name for name in packed.column_names if f"{name}.list.element" not in lists]
        pq.write_table(packed, path, compression="zstd", use_dictionary=plain, column_encoding=lists)
        file = Path(os.path.relpath(rows.baseline, path.parent)).as_posix()
        return {**entry, "baseline": {"file": file, "sha256": edition}}
    schema = schemas.conform(table, schemas.empty(table), partition).to_arrow().schema
    labels = [column.name for column in table.columns if column.type != "number"]
    split = {column.name: "BYTE_STREAM_SPLIT" for column in table.numbers}
    with pq.ParquetWriter(
        path, schema, compression="zstd", use_dictionary=labels, column_encoding=split
    ) as writer:
        for chunk in rows.chunks():
            writer.write_table(schemas.conform(table, chunk, partition).to_arrow())
    return entry


def scan(table: YearlyTable, path: Path) -> pl.LazyFrame:
    """A stored file's rows as levels, however it is stored."""
    stored = pl.scan_parquet(path, glob=False)
    if not (baseline := _entry(table, path).get("baseline")):
        return stored
    if not (base := path.parent / baseline["file"]).exists():
        raise TieboutError(
            f"The baseline was rebuilt after {path.parent.name} was simulated: simulate it again."
        )
    return expand(table, stored.collect(), pl.scan_parquet(base, glob=False))


def expand(table: YearlyTable, packed: pl.DataFrame, baseline: pl.LazyFrame) -> pl.LazyFrame:
    """The baseline's rows, which run year by year, with the differences added."""

    def level(column: Column) -> pl.Expr:
        steps = packed[column.name].explode().cast(pl.Float64).to_numpy().reshape(packed.height, -1)
        change = np.ldexp(steps.T, packed[exponent(column)].to_numpy()).ravel()
        value = pl.col(column.name).fill_null(0) + pl.Series(change, nan_to_null=True)
        return value.clip(column.minimum) if column.minimum is not None else value

    return baseline.with_columns(
        *(level(column).alias(column.name) for column in table.numbers),
        scenario=pl.lit(packed["scenario"][0]),
    )


def exponent(column: Column) -> str:
    return f"{column.name}_exponent"


def _entry(table: Table, path: Path) -> dict[str, Any]:
    manifest = read_manifest(path.parent)
    return manifest.outputs[table.name] if manifest else {}


def _validate(table: YearlyTable, rows: Yearly, partition: Partition) -> None:
    """A series keeps its limits if its least and greatest values do, and those are far fewer rows."""
    if len(set(rows.years)) != len(rows.years):
        raise schemas.CheckError(table.name, "repeats a year")
    nullable = {column.name for column in table.values if column.nullable}
    ends = []
    for year, (strict, lenient) in enumerate([(np.minimum, np.fmin), (np.maximum, np.fmax)]):
        values = [
            pl.Series(name, (lenient if name in nullable else strict).reduce(cube), nan_to_null=True)
            for name, cube in rows.values.items()
        ]
        ends.append(rows.series.with_columns(*values, year=rows.years[0] + year))
    schemas.validate(table, schemas.conform(table, pl.concat(ends), partition))


def _baseline_values(table: YearlyTable, rows: Yearly) -> dict[str, Floats] | None:
    """The baseline's arrays; None unless it has these very series and consecutive years."""
    assert rows.baseline is not None
    stored, count = pl.scan_parquet(rows.baseline, glob=False), rows.series.height
    years = np.arange(rows.years[0], rows.years[0] + len(rows.years))
    if not count or "baseline" in _entry(table, rows.baseline) or list(years) != list(rows.years):
        return None
    found = stored.select("year", *(column.name for column in table.numbers)).collect()
    if not np.array_equal(found["year"].to_numpy(), years.repeat(count)):
        return None
    first = stored.head(count).select(rows.series.columns).collect()
    if not first.equals(rows.series.cast(first.schema)):
        return None
    return {column.name: found[column.name].to_numpy().reshape(-1, count) for column in table.numbers}


def _packed(
    table: YearlyTable, rows: Yearly, before: Mapping[str, Floats], partition: Partition
) -> pl.DataFrame:
    columns = []
    for column in table.numbers:
        base = np.nan_to_num(before[column.name])
        level = rows.values.get(column.name, np.full(base.shape, np.nan))
        steps, exponents = _in_steps(
            level, base, FINE_BITS if column.name in FINE_COLUMNS else table.bits, column.minimum
        )
        flat = pl.Series(column.name, steps.T.ravel(), nan_to_null=True).cast(pl.Int32)
        columns += [flat.reshape((-1, len(rows.years))).arr.to_list(), pl.Series(exponent(column), exponents)]
    types = {column.name: schemas.POLARS_TYPES[column.type] for column in table.columns}
    return rows.series.select(
        *(pl.lit(value, types[key]).alias(key) for key, value in partition.values(table.scope).items()),
        *(pl.col(key).cast(types[key]) for key in table.series_key),
        pl.lit(rows.years[0], pl.Int32).alias("first_year"),
        *columns,
    )


def _in_steps(level: Floats, base: Floats, bits: int, minimum: float | None) -> tuple[Floats, Any]:
    change = level - base
    peak, size = np.nan_to_num(np.fmax.reduce(np.abs(change))), np.abs(base).max(axis=0)
    step = np.minimum(np.ldexp(peak, -SERIES_BITS), np.ldexp(peak.max(), -bits))
    exponents = np.frexp(np.maximum(step, np.ldexp(size, -LEVEL_BITS)))[1] - 1
    exact = np.ldexp(change, -exponents)
    # A value at its floor, such as a closed industry's jobs, is rounded down so that it reads as the floor.
    return np.where(level == minimum, np.floor(exact), np.rint(exact)), exponents.astype(np.int32)
