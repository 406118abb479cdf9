"""What changed between two published vintages: the agency files, and the figures."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import polars as pl

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.errors import TieboutError, suggestion
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.warehouse import changes
from tiebout.pipeline.warehouse.reading import connect, identifier, literal

CHANGED_SOURCES = """
    WITH editions AS (
        SELECT vintage, source, list(DISTINCT sha256 ORDER BY sha256) AS hashes, max(year_used) AS year_used,
            concat_ws(', ', 'release ' || max(release), 'year ' || max(year_used), left(min(sha256), 8))
                AS edition
        FROM meta.inputs GROUP BY ALL
    )
    SELECT source, a.edition AS earlier, b.edition AS later
    FROM (FROM editions WHERE vintage = $1) a FULL JOIN (FROM editions WHERE vintage = $2) b USING (source)
    WHERE a.hashes IS DISTINCT FROM b.hashes OR a.year_used IS DISTINCT FROM b.year_used
    ORDER BY source
"""


@dataclass(frozen=True)
class VintageDiff:
    """`sources` lists those whose files or year differ. `columns` has the shape of `meta.changes`."""

    sources: pl.DataFrame
    columns: pl.DataFrame


def diff_vintages(home: Path, earlier: int, later: int, table: str | None = None) -> VintageDiff:
    """Compare one published table, or else all of history."""
    published = catalog.published_tables()
    tables = [_table(table)] if table else [t for name, t in published.items() if name.startswith("history.")]
    with _holding(home, earlier, later) as warehouse:
        rows = [
            row for t in tables for row in changes.summarize(warehouse, t, _of(t, earlier), _of(t, later))
        ]
        sources = warehouse.sql(CHANGED_SOURCES, params=[earlier, later]).pl()
    return VintageDiff(sources, pl.DataFrame(rows, infer_schema_length=None))


def revised_cells(home: Path, earlier: int, later: int, table: str) -> pl.DataFrame:
    """Every figure that both vintages hold and that differs, largest change first."""
    found = _table(table)
    keys = ", ".join(f"a.{identifier(key)}" for key in changes.row_key(found))
    selects = [
        f"SELECT {keys}, {literal(column.name)} AS variable, a.{identifier(column.name)} AS earlier, "
        f"b.{identifier(column.name)} AS later, later - earlier AS change "
        f"FROM {changes.joined(found, _of(found, earlier), _of(found, later))} "
        f"WHERE a.vintage IS NOT NULL AND b.vintage IS NOT NULL AND {changes.differs(column.name)}"
        for column in changes.measures(found)
    ]
    with _holding(home, earlier, later) as warehouse:
        return warehouse.sql(f"FROM ({' UNION ALL '.join(selects)}) ORDER BY abs(change) DESC").pl()


def _table(name: str) -> Table:
    comparable = {
        name: table for name, table in catalog.published_tables().items() if changes.measures(table)
    }
    if name not in comparable:
        raise TieboutError(f"No published table of figures is named {name!r}.{suggestion(name, comparable)}")
    return comparable[name]


def _of(table: Table, vintage: int) -> str:
    return f"FROM {identifier(table.name)} WHERE vintage = {vintage:d}"


@contextmanager
def _holding(home: Path, *vintages: int) -> Iterator[duckdb.DuckDBPyConnection]:
    with connect(home) as warehouse:
        held = [
            v
            for (v,) in warehouse.execute(
                "SELECT DISTINCT vintage FROM meta.partitions ORDER BY 1"
            ).fetchall()
        ]
        for vintage in vintages:
            if vintage not in held:
                raise TieboutError(
                    f"Vintage {vintage} is not published. The warehouse holds {held or 'none'}."
                )
        yield warehouse
