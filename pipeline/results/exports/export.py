"""Exports: chooses the format and the tables, and puts the files in place whole."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results.exports import files
from tiebout.pipeline.results.exports.excel import write_workbook
from tiebout.pipeline.results.exports.selection import Part, Selection
from tiebout.pipeline.results.runs import Run, find_vintage
from tiebout.pipeline.warehouse.reading import connect, warehouse_path

FORMATS = {
    "xlsx": "xlsx",
    "excel": "xlsx",
    "csv": "csv",
    "parquet": "parquet",
    "duckdb": "duckdb",
    "db": "duckdb",
}
# A workbook starts with what fits in one. Industries join it once it is narrowed to some places.
WORKBOOK = (
    "forecast.change",
    "analysis.region",
    "forecast.impact",
    "forecast.components",
    "projection.region",
)
WORKBOOK_FOR_PLACES = (
    "analysis.effect",
    "analysis.industry",
    "analysis.industry_effect",
    "analysis.history_region",
)


def export(
    home: Path,
    out: Path,
    scenarios: Sequence[str] = (),
    *,
    vintage: int | None = None,
    area: str | None = None,
    regions: Sequence[str] = (),
    tables: Sequence[str] = (),
    query: str | None = None,
    format: str | None = None,
) -> list[Path]:
    """Write a file, or a folder of CSV or Parquet files, and list what was written."""
    kind = _format(out, format)
    if query and (scenarios or area or regions or tables):
        raise TieboutError("--query chooses its own rows: leave out scenarios, --area, --region and --table.")
    if out.resolve() == warehouse_path(home).resolve():
        raise TieboutError(f"{out} is the warehouse itself; choose another --out.")
    is_folder = kind in ("csv", "parquet") and out.suffix.lower() != f".{kind}"
    if out.exists() and out.is_dir() != is_folder:
        raise TieboutError(f"{out} is a {'file' if is_folder else 'folder'}; choose another --out.")
    with connect(home) as connection:
        try:
            selection = Selection(
                Run(connection, find_vintage(connection, vintage)), area, scenarios, regions
            )
            parts = [selection.query(query)] if query else _tables(selection, kind, tables)
            _check_target(selection, out, kind, is_folder, parts)
            folder = out if is_folder else out.parent
            folder.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=folder, prefix=".export-") as scratch:
                target = Path(scratch) if is_folder else Path(scratch) / out.name
                if kind == "duckdb" and not (tables or query):
                    files.write_warehouse(connection, target, parts, every_region=not regions)
                else:
                    _write(selection, target, kind, parts, query)
                return [path.replace(folder / path.name) for path in sorted(Path(scratch).iterdir())]
        except duckdb.Error as error:
            raise TieboutError(str(error)) from None


def _format(out: Path, asked: str | None) -> str:
    by_name = FORMATS.get(out.suffix.lower().removeprefix("."))
    kind = FORMATS.get(asked.lower()) if asked else by_name
    if kind is None:
        raise TieboutError(
            "End --out in .xlsx, .duckdb, .csv or .parquet, or name a folder and give --format csv or "
            "parquet."
        )
    if by_name not in (None, kind):
        raise TieboutError(f"{out} is not a name for a {kind} file.")
    return kind


def _tables(selection: Selection, kind: str, named: Sequence[str]) -> list[Part]:
    if named:
        return list({part.name: part for part in map(selection.table, named)}.values())
    if kind == "xlsx":
        names = [*WORKBOOK, *(WORKBOOK_FOR_PLACES if "region" in selection.wanted else ())]
    else:
        names = selection.stored_tables()
    parts = (selection.table(name, ordered=kind in ("xlsx", "csv")) for name in names)
    return [part for part in parts if part.rows]


def _check_target(selection: Selection, out: Path, kind: str, is_folder: bool, parts: Sequence[Part]) -> None:
    if kind in ("csv", "parquet") and not is_folder and len(parts) != 1:
        raise TieboutError(
            f"A .{kind} file holds one table: give one --table or a --query, or name a folder with --format "
            f"{kind}."
        )
    if kind == "duckdb" and out.stem.lower() in {name.partition(".")[0] for name in selection.comments}:
        raise TieboutError(f"DuckDB would confuse the file {out.name} with its schema {out.stem}; rename it.")


def _write(selection: Selection, target: Path, kind: str, parts: Sequence[Part], query: str | None) -> None:
    connection, companions = selection.connection, selection.companions(parts, query)
    if kind == "xlsx":
        write_workbook(connection, target, parts, companions)
    elif kind == "duckdb":
        files.write_tables(connection, target, parts, companions)
    else:
        for part in parts:
            path = target / f"{part.name}.{kind}" if target.is_dir() else target
            if kind == "csv":
                files.write_csv(connection, path, part.sql)
            else:
                files.write_parquet(connection, path, part, companions["about"])
        for name, frame in companions.items():
            path = target / f"_{name}.csv" if target.is_dir() else target.with_suffix(f".{name}.csv")
            files.write_companion(connection, path, frame)
