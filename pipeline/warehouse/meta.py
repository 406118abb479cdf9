"""The `meta` schema: where the warehouse's figures came from, and how they were checked."""

from collections.abc import Iterator
from typing import Any

from tiebout.pipeline.engine.products import PARTITION_COLUMNS, Column, flag, integer, number, text
from tiebout.pipeline.warehouse.ledger import Ledger, published_outputs

Row = dict[str, Any]
WHERE = tuple(PARTITION_COLUMNS.values())
STEP = text("step", "The pipeline step")
TABLE = text("table_name", "The published table")

META_TABLES: dict[str, tuple[str, tuple[Column, ...]]] = {
    "meta.warehouse": (
        "One row about this file",
        (
            integer("format_version", "The version of the warehouse's format"),
            text("tiebout_version", "The version of Tiebout that published it"),
            flag("synthetic", "Whether its figures describe the invented sample economy"),
            text("published_at", "When it was published, in ISO 8601"),
            text("layout", "A hash of its tables' and views' definitions"),
            text("contents", "A hash of the partitions that it holds"),
        ),
    ),
    "meta.inputs": (
        "Every agency file behind each vintage",
        (
            PARTITION_COLUMNS["vintage"],
            text("source", "The source's name"),
            text("file", "The file's place in the mirror or its address, and its name within a zip"),
            text("release", "The release, where the file states one"),
            text("sha256", "The hash of the file or its zip, and its name in the archive"),
            integer("year_used", "For a structural table, the year that stood in for the vintage"),
            text("steps", "The steps that read it"),
        ),
    ),
    "meta.notes": (
        "Defaults, substitutions and adjustments that the steps reported",
        (*WHERE, STEP, text("note", "What was done, and why")),
    ),
    "meta.checks": (
        "Check results. A table that fails its schema check is never published; the others only warn",
        (
            *WHERE,
            text("subject", "The table or source checked"),
            text("check_name", "The kind of check, such as schema, freshness or revision"),
            flag("passed", "Whether it passed"),
            text("detail", "What was found"),
        ),
    ),
    "meta.partitions": (
        "The stored files that make up each published table",
        (
            *WHERE,
            TABLE,
            text("part", "The stored table; several may feed one published table"),
            STEP,
            integer("row_count", "Its rows"),
            text("sha256", "The hash of its Parquet file"),
            text("built_at", "When it was built, in ISO 8601"),
            number("seconds", "seconds", "The time that its step took"),
            flag("stale", "Whether something that it was built from has been replaced since"),
        ),
    ),
    "meta.changes": (
        "How history changed between neighbouring vintages, and in a vintage's last rebuild",
        (
            integer("from_vintage", "The earlier vintage"),
            integer("to_vintage", "The later vintage, or the same one for a rebuild"),
            TABLE,
            text("column_name", "The column compared"),
            integer("rows_compared", "Rows whose key is in both"),
            integer("rows_revised", "Of those, rows whose value differs"),
            integer("rows_added", "Rows only in the later one"),
            integer("rows_dropped", "Rows only in the earlier one"),
            number(
                "revision_percent", "percent", "The sum of absolute revisions over that of earlier values"
            ),
            number("largest_revision", "the column's", "The largest revision, later minus earlier"),
            text("largest_at", "The key of the row with the largest revision"),
        ),
    ),
}


def input_rows(ledger: Ledger) -> list[Row]:
    """One row a file. Of the years that steps took from it, the one farthest from the vintage is shown."""
    rows: dict[tuple[int, str, str], Row] = {}
    readers = [item for item in ledger.manifests.items() if item[1].inputs]
    for _, manifest in sorted(readers, key=lambda item: (item[1].built_at, item[0])):
        vintage = manifest.partition["vintage"]
        for used in manifest.inputs:
            key = (vintage, used["source"], used["file"])
            same = key in rows and rows[key]["sha256"] == used["sha256"]
            before = rows[key] if same else {"release": None, "year_used": None, "steps": set()}
            years = [year for year in (before["year_used"], used["year_used"]) if year is not None]
            rows[key] = {
                **used,
                "vintage": vintage,
                "release": used["release"] or before["release"],
                "year_used": max(((abs(year - vintage), year) for year in years), default=(0, None))[1],
                "steps": before["steps"] | {manifest.step},
            }
    return [{**row, "steps": ", ".join(sorted(row["steps"]))} for _, row in sorted(rows.items())]


def note_rows(ledger: Ledger) -> Iterator[Row]:
    for _, manifest in sorted(ledger.manifests.items()):
        for note in dict.fromkeys(manifest.notes):
            yield {**manifest.partition, "step": manifest.step, "note": note}


def partition_rows(ledger: Ledger, stale: set[str] | None = None) -> Iterator[Row]:
    """For a part of a ledger, `stale` must come from the whole."""
    stale = ledger.stale() if stale is None else stale
    for folder, manifest in sorted(ledger.manifests.items()):
        for table, output in published_outputs(manifest):
            yield {
                **manifest.partition,
                "table_name": table.published_as,
                "part": table.name,
                "step": manifest.step,
                "row_count": output["rows"],
                "sha256": output["sha256"],
                "built_at": manifest.built_at,
                "seconds": manifest.seconds,
                "stale": folder in stale,
            }


def schema_check_rows(ledger: Ledger) -> Iterator[Row]:
    """A table has a manifest only if it passed."""
    for _, manifest in sorted(ledger.manifests.items()):
        for name, output in manifest.outputs.items():
            if "rows" in output:
                detail = f"{output['rows']:,} rows meet the declared types, ranges and key"
                yield {
                    **manifest.partition,
                    "subject": name,
                    "check_name": "schema",
                    "passed": True,
                    "detail": detail,
                }


def step_check_rows(ledger: Ledger) -> Iterator[Row]:
    for _, manifest in sorted(ledger.manifests.items()):
        yield from ({**manifest.partition, **check} for check in manifest.checks)
