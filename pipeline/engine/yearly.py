"""Tables with the same rows in every year, which a scenario stores as its difference from the baseline.

Each series, such as one industry of one region, is then a row with a list for each column: see `differences`.
The warehouse's views undo this as `read` does.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine import parquet, schemas
from tiebout.pipeline.engine.differences import ABSENT, Steps, Whole, bends, in_steps, unbent, without_noise
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Column, Table
from tiebout.pipeline.engine.store import read_manifest

ROWS_PER_CHUNK = 1_000_000
# The figures that people add up and compare to the last digit.
FINE_BITS, FINE_COLUMNS = 29, ("jobs", "compensation", "labor_force")


@dataclass(frozen=True)
class YearlyTable(Table):
    """No step is over 2^-`series_bits` of its series' largest difference; 9 makes it right to 0.1%. Nor is
    one over 2^-`bits` of its column's largest, so that sums over series hold.

    Each `compared` column has two more, `_change` and `_percent`, which follow from its difference.
    """

    bits: int = 18
    series_bits: int = 9
    compared: tuple[str, ...] = ()

    @property
    def series_key(self) -> list[str]:
        return [column.name for column in self.key if column.name != "year"]

    @property
    def numbers(self) -> list[Column]:
        return [column for column in self.values if column.type == "number"]

    @property
    def stepped(self) -> list[Column]:
        """The numbers whose differences are stored."""
        derived = {f"{name}_{kind}" for name in self.compared for kind in ("change", "percent")}
        return [column for column in self.numbers if column.name not in derived]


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
    _validate(table, rows, partition)
    entry: dict[str, Any] = {"rows": rows.series.height * len(rows.years)}
    figures = [column.name for column in table.numbers]
    before = _baseline_values(table, rows) if rows.baseline else None
    if rows.baseline and before is not None:
        # With its baseline's hash in it, a file that rests on another baseline is never taken for the same.
        edition = _entry(table, rows.baseline)["sha256"]
        parquet.write(path, [_packed(table, rows, before, partition)], figures, {"baseline": edition})
        file = Path(os.path.relpath(rows.baseline, path.parent)).as_posix()
        return {**entry, "baseline": {"file": file, "sha256": edition}}
    chunks = chain([schemas.empty(table)], map(_without_noise, rows.chunks()))
    parquet.write(path, (schemas.conform(table, chunk, partition) for chunk in chunks), figures)
    return entry


def scan(table: YearlyTable, path: Path) -> pl.LazyFrame:
    """A stored file's rows as levels, however it is stored."""
    if not (base := _baseline_of(table, path)):
        return pl.scan_parquet(path, glob=False)
    packed = pl.read_parquet(path, glob=False)

    values = {}
    for column in table.stepped:
        before, change = pl.col(column.name), _steps(packed, column).change().ravel()
        level = before.fill_null(0) + (moved := pl.lit(pl.Series(change, nan_to_null=True)))
        values[column.name] = level if column.minimum is None else level.clip(column.minimum)
        if column.name in table.compared:
            values[f"{column.name}_change"] = pl.when(before.is_not_null()).then(moved)
            values[f"{column.name}_percent"] = pl.when(before != 0).then(100 * moved / before)
    return pl.scan_parquet(base, glob=False).with_columns(**values, scenario=pl.lit(packed["scenario"][0]))


def read(table: YearlyTable, path: Path, names: Sequence[str]) -> Yearly:
    """Some of a stored file's `stepped` numbers as levels, however it is stored."""
    if not (base := _baseline_of(table, path)):
        return _levels(table, path, names)
    before, columns = _levels(table, base, names), [c for c in table.stepped if c.name in names]
    packed = pl.read_parquet(path, columns=[*names, *map(exponent, columns)], glob=False)
    values = {}
    for column in columns:
        level = _or_zero(before.values[column.name]) + _steps(packed, column).change()
        values[column.name] = level if column.minimum is None else np.maximum(level, column.minimum)
    return replace(before, values=values)


def step_lists(table: YearlyTable, path: Path) -> pl.DataFrame:
    """A file of differences with the steps themselves in its lists, as the warehouse holds them."""
    packed = pl.read_parquet(path, glob=False)
    for column in table.stepped:
        counts = _steps(packed, column).counts
        flat = pl.Series(column.name, counts.T.ravel())
        if counts.min() == ABSENT:
            flat = flat.replace(ABSENT, None)
        lists = flat.reshape((-1, len(counts))).arr.to_list()
        packed.replace_column(packed.get_column_index(column.name), lists)
    return packed


def exponent(column: Column) -> str:
    return f"{column.name}_exponent"


def _entry(table: Table, path: Path) -> dict[str, Any]:
    manifest = read_manifest(path.parent)
    return manifest.outputs[table.name] if manifest else {}


def _baseline_of(table: YearlyTable, path: Path) -> Path | None:
    if not (baseline := _entry(table, path).get("baseline")):
        return None
    if not (base := path.parent / baseline["file"]).exists():
        raise TieboutError(
            f"The baseline was rebuilt after {path.parent.name} was simulated: simulate it again."
        )
    return Path(base)


def _validate(table: YearlyTable, rows: Yearly, partition: Partition) -> None:
    """A series keeps its limits if its least and greatest values do, and those are far fewer rows."""
    if len(set(rows.years)) != len(rows.years):
        raise schemas.CheckError(table.name, "repeats a year")
    nullable = {column.name for column in table.values if column.nullable}
    ends = [pl.Series("year", np.repeat([rows.years[0], rows.years[0] + 1], rows.series.height))]
    for name, cube in rows.values.items():
        extremes = (np.fmin, np.fmax) if name in nullable else (np.minimum, np.maximum)
        ends.append(pl.Series(name, np.concatenate([end.reduce(cube) for end in extremes]), nan_to_null=True))
    schemas.validate(table, schemas.conform(table, rows.series.vstack(rows.series).hstack(ends), partition))


def _levels(table: YearlyTable, path: Path, names: Sequence[str]) -> Yearly:
    """The rows of a file of levels run year by year, unless it is empty or an earlier release wrote it."""
    stored = pl.scan_parquet(path, glob=False)
    labels = [c.name for c in (*table.key, *table.values) if c.type != "number" and c.name != "year"]
    found = stored.select("year", *names).collect()
    years = found["year"].unique().sort().to_list()
    count = found.height // max(len(years), 1)
    if not found["year"].is_sorted():
        stored = stored.sort("year", *table.series_key)
        found = stored.select(names).collect()
    values = {name: found[name].to_numpy().reshape(len(years), count) for name in names}
    return Yearly(stored.head(count).select(labels).collect(), years, values)


def _baseline_values(table: YearlyTable, rows: Yearly) -> Mapping[str, Floats] | None:
    """The baseline's arrays; None unless it has these very series and consecutive years."""
    assert rows.baseline is not None
    years = list(range(rows.years[0], rows.years[0] + len(rows.years)))
    if rows.series.is_empty() or "baseline" in _entry(table, rows.baseline) or years != list(rows.years):
        return None
    found = _levels(table, rows.baseline, [column.name for column in table.stepped])
    series = found.series[rows.series.columns]
    return found.values if found.years == years and series.equals(rows.series.cast(series.schema)) else None


def _packed(
    table: YearlyTable, rows: Yearly, before: Mapping[str, Floats], partition: Partition
) -> pl.DataFrame:
    keys = replace(table, key=tuple(column for column in table.key if column.name != "year"), values=())
    columns = [pl.Series("first_year", np.full(rows.series.height, rows.years[0], np.int32))]
    for column in table.stepped:
        base = _or_zero(before[column.name])
        level = rows.values[column.name] if column.name in rows.values else np.full(base.shape, np.nan)
        bits = FINE_BITS if column.name in FINE_COLUMNS else table.bits
        steps = in_steps(level, base, bits, table.series_bits, column.minimum)
        columns += [_lists(column, bends(steps.counts)), pl.Series(exponent(column), steps.exponents)]
    return schemas.conform(keys, rows.series, partition).hstack(columns)


def _lists(column: Column, values: Whole) -> pl.Series:
    return pl.Series(column.name, np.ascontiguousarray(values.T))


def _steps(packed: pl.DataFrame, column: Column) -> Steps:
    return Steps(unbent(packed[column.name].to_numpy().T), packed[exponent(column)].to_numpy())


def _without_noise(rows: pl.DataFrame) -> pl.DataFrame:
    figures = (series for series in rows.get_columns() if series.dtype == pl.Float64)
    return rows.with_columns(
        pl.Series(s.name, without_noise(s.to_numpy()), nan_to_null=True) for s in figures
    )


def _or_zero(values: Floats) -> Floats:
    missing = np.isnan(values)
    return np.where(missing, 0, values) if missing.any() else values
