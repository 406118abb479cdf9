"""Builds the next warehouse beside the old one and swaps it in, so that a reader sees one whole run."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import duckdb
import polars as pl
from filelock import FileLock

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.configuration import load_configuration
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.runner import Task, folder_of
from tiebout.pipeline.engine.schemas import POLARS_TYPES
from tiebout.pipeline.engine.store import Home, Manifest, flush_to_disk, read_manifest
from tiebout.pipeline.engine.yearly import YearlyTable
from tiebout.pipeline.sources.acquisition.listing import is_synthetic_home
from tiebout.pipeline.sources.acquisition.pins import now
from tiebout.pipeline.sources.freshness import freshness_check_rows
from tiebout.pipeline.warehouse import meta, spare, stored
from tiebout.pipeline.warehouse.changes import revision_check_rows, update_changes
from tiebout.pipeline.warehouse.layout import create_layout, layout_hash
from tiebout.pipeline.warehouse.ledger import (
    Ledger,
    Slice,
    drop_unlisted_files,
    link_files,
    next_folder,
    read_ledger,
    settle_next,
    write_ledger,
)
from tiebout.pipeline.warehouse.reading import (
    FORMAT_VERSION,
    PORTABLE,
    literal,
    require_known_format,
)

Held = dict[Slice, set[str]]


def publish(
    home: Home, tasks: Iterable[Task] = (), withdraw: Callable[[Manifest], bool] | None = None
) -> bool:
    """Publish the stored results of tasks that all succeeded. Says whether the warehouse changed.

    Every other partition stays as it was last published, unless `withdraw` picks it.
    """
    with FileLock(home.locks / "publish"):
        settle_next(home)
        before = read_ledger(home)
        after = _next_ledger(home, before, tasks, withdraw)
        synthetic = is_synthetic_home(home)
        layout, contents, held = _inspect(home.warehouse)
        if layout != layout_hash(synthetic):
            held = {}
        elif contents == _contents_hash(home, after):
            return False
        scratch = next_folder(home)
        scratch.mkdir()
        try:
            built = scratch / home.warehouse.name
            held = _start(home, built, held, after, layout)
            _build(home, built, held, before, after, synthetic)
            write_ledger(home, after, scratch)
            # After a removal the user expects the space back.
            if held and withdraw is None:
                spare.keep_as_spare(home)
            built.replace(home.warehouse)
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise TieboutError(f"The warehouse could not be written, and stays as it was: {error}") from None
        finally:
            settle_next(home)
        drop_unlisted_files(home, after)
    return True


def upgrade(folder: Path) -> None:
    """Write a warehouse of an earlier format again, from its ledger.

    It stays as it is, and can still be read, if the home is read-only or busy, or lacks its files.
    """
    home = Home(folder.absolute())
    with suppress(OSError, TieboutError):
        ledger, held = read_ledger(home), _inspect(home.warehouse)[2]
        wanted = ledger.slices()
        if held and _kept(held, wanted) == held.keys() == wanted.keys():
            with FileLock(home.locks / "publish", timeout=0):
                pass
            publish(home)


def is_published(home: Home, tasks: Iterable[Task]) -> bool:
    """Whether publishing these tasks would change nothing."""
    layout, contents, _ = _inspect(home.warehouse)
    ledger = read_ledger(home)
    ledger.manifests.update(_stored(home, tasks))
    return layout == layout_hash(is_synthetic_home(home)) and contents == _contents_hash(home, ledger)


def check_rows(home: Home, ledger: Ledger) -> list[meta.Row]:
    """The checks that warn without blocking."""
    settings = load_configuration(home.root).refresh
    return [
        *freshness_check_rows(home, meta.input_rows(ledger), settings),
        *revision_check_rows(ledger, settings.revision_percent),
        *meta.step_check_rows(ledger),
    ]


def _stored(home: Home, tasks: Iterable[Task]) -> dict[str, Manifest]:
    manifests = {}
    for task in tasks:
        folder = folder_of(home, task)
        if (manifest := read_manifest(folder)) is None:
            raise TieboutError(f"{folder} is not built, so nothing was published.")
        manifests[folder.relative_to(home.partitions).as_posix()] = manifest
    return manifests


def _next_ledger(
    home: Home, before: Ledger, tasks: Iterable[Task], withdraw: Callable[[Manifest], bool] | None
) -> Ledger:
    kept = {folder: old for folder, old in before.manifests.items() if not (withdraw and withdraw(old))}
    new = _stored(home, tasks)
    for folder, manifest in new.items():
        link_files(home, folder, manifest)
    return Ledger(kept | new, before.changes)


def _contents_hash(home: Home, ledger: Ledger) -> str:
    manifests = {folder: vars(manifest) for folder, manifest in ledger.manifests.items()}
    warnings = sorted(
        (row["vintage"], row["subject"], row["check_name"])
        for row in check_rows(home, ledger)
        if not row["passed"]
    )
    return hashlib.sha256(json.dumps([manifests, warnings], sort_keys=True).encode()).hexdigest()


def _inspect(path: Path) -> tuple[str, str, Held]:
    """A warehouse's layout and contents hashes, and the files behind each slice. Empty if it is unusable."""
    held: Held = defaultdict(set)
    with duckdb.connect() as connection:
        try:
            connection.execute(f"ATTACH {literal(path)} AS warehouse (READ_ONLY); USE warehouse")
            require_known_format(connection, path)
            [(layout, contents)] = connection.execute(
                "SELECT layout, contents FROM meta.warehouse"
            ).fetchall()
            keys = [column.name for column in meta.WHERE]
            rows = connection.execute(
                f"SELECT table_name, sha256, {', '.join(keys)} FROM meta.partitions"
            ).fetchall()
        except duckdb.Error:
            # Missing, damaged, or locked by someone who opened it for writing: the ledger can rebuild it.
            return "", "", {}
    for table, digest, *values in rows:
        held[table, tuple((k, v) for k, v in zip(keys, values, strict=True) if v is not None)].add(digest)
    return layout, contents, dict(held)


def _kept(held: Held, wanted: dict[Slice, list[meta.Row]]) -> set[Slice]:
    return {key for key, outputs in wanted.items() if held.get(key) == {o["sha256"] for o in outputs}}


def _start(home: Home, path: Path, held: Held, ledger: Ledger, layout: str) -> Held:
    """Put the file to build on at `path`, and return what it holds. No file means a fresh start."""
    # DuckDB files do not shrink, so when much is replaced a fresh one is both smaller and as quick.
    if 2 * len(_kept(held, ledger.slices())) <= len(held):
        spare.spare_path(home).unlink(missing_ok=True)
        return {}
    if spare.take_spare(home, path):
        spare_layout, _, spare_held = _inspect(path)
        if spare_layout == layout:
            return spare_held
    spare.copy_published(home, path)
    return held


def _build(home: Home, path: Path, held: Held, before: Ledger, after: Ledger, synthetic: bool) -> None:
    wanted, afresh = after.slices(), not path.exists()
    kept = _kept(held, wanted)
    with duckdb.connect() as connection:
        connection.execute(f"SET temp_directory = {literal(path.parent / 'spill')}")
        # Or DuckDB would merge each new scenario's rows with older ones, and write those again.
        connection.execute("SET max_vacuum_tasks = 0")
        connection.execute(f"ATTACH {literal(path)} AS warehouse {PORTABLE * afresh}; USE warehouse")
        if afresh:
            create_layout(connection, synthetic)
        update_changes(connection, home, before, after)
        connection.execute("BEGIN")
        tables = catalog.published_tables()
        for name, where in held.keys() - kept:
            stored.delete(connection, tables[name], dict(where))
        for name, where in sorted(wanted.keys() - kept):
            stored.insert(connection, home, tables[name], wanted[name, where])
        for name, table in tables.items():
            if isinstance(table, YearlyTable):
                outputs = [output for (of, _), each in wanted.items() if of == name for output in each]
                stored.keep_replaced_levels(connection, home, table, outputs)
        _write_meta(connection, home, after, synthetic)
        connection.execute("COMMIT; CHECKPOINT warehouse")
    flush_to_disk(path)
    # A write-ahead log of the old file, left by someone who wrote to it, must not be applied to the new one.
    home.warehouse.with_name(f"{home.warehouse.name}.wal").unlink(missing_ok=True)


def _write_meta(connection: duckdb.DuckDBPyConnection, home: Home, ledger: Ledger, synthetic: bool) -> None:
    about = {
        "format_version": FORMAT_VERSION,
        "tiebout_version": version("tiebout"),
        "synthetic": synthetic,
        "published_at": now().isoformat(timespec="seconds"),
        "layout": layout_hash(synthetic),
        "contents": _contents_hash(home, ledger),
    }
    contents: dict[str, Iterable[meta.Row]] = {
        "meta.warehouse": [about],
        "meta.inputs": meta.input_rows(ledger),
        "meta.notes": meta.note_rows(ledger),
        "meta.checks": [*meta.schema_check_rows(ledger), *check_rows(home, ledger)],
        "meta.partitions": meta.partition_rows(ledger),
        "meta.changes": [
            row for _, comparison in sorted(ledger.changes.items()) for row in comparison["rows"]
        ],
    }
    for name, rows in contents.items():
        schema = {column.name: POLARS_TYPES[column.type] for column in meta.META_TABLES[name][1]}
        frame = pl.DataFrame([[row.get(key) for key in schema] for row in rows], schema, orient="row")
        connection.execute(f"DELETE FROM {name}")
        stored.insert_frame(connection, name, frame)
