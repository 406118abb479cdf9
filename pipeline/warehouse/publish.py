"""Builds the next warehouse beside the old one and swaps it in, so that a reader sees one whole run."""

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import duckdb
from filelock import FileLock

from tiebout.pipeline.engine.configuration import load_configuration
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.runner import Task, folder_of
from tiebout.pipeline.engine.store import Home, Manifest, flush_to_disk, read_manifest
from tiebout.pipeline.sources.acquisition.listing import is_synthetic_home
from tiebout.pipeline.sources.freshness import freshness_check_rows
from tiebout.pipeline.warehouse import meta, spare, writing
from tiebout.pipeline.warehouse.changes import revision_check_rows, update_changes
from tiebout.pipeline.warehouse.held import Held, inspect
from tiebout.pipeline.warehouse.layout import layout_hash
from tiebout.pipeline.warehouse.ledger import (
    Ledger,
    drop_unlisted_files,
    link_files,
    next_folder,
    read_ledger,
    settle_next,
    write_ledger,
)


def publish(
    home: Home,
    tasks: Iterable[Task] = (),
    withdraw: Callable[[Manifest], bool] | None = None,
    *,
    ahead: spare.CopyAhead | None = None,
) -> bool:
    """Publish the stored results of tasks that all succeeded. Says whether the warehouse changed.

    Every other partition stays as it was last published, unless `withdraw` picks it.
    """
    with FileLock(home.locks / "publish"), duckdb.connect() as connection:
        was_killed = next_folder(home).exists()
        settle_next(home)
        before = read_ledger(home)
        after = _next_ledger(home, before, tasks, withdraw)
        layout, checks = layout_hash(is_synthetic_home(home)), check_rows(home, after)
        held = inspect(connection, home.warehouse, after, layout)
        if held.contents == _contents_hash(after, checks):
            return False
        scratch = next_folder(home)
        scratch.mkdir()
        try:
            built = scratch / home.warehouse.name
            with connection:
                held = _start(connection, home, built, held, after, ahead)
                writing.open_next(connection, home, built)
                update_changes(connection, home, before, after)
                checks = checks if after.changes == before.changes else check_rows(home, after)
                writing.write_results(connection, home, held, after)
                contents = _contents_hash(after, checks)
                writing.write_meta(connection, home, held, after, checks, layout=layout, contents=contents)
                connection.execute("CHECKPOINT warehouse")
            flush_to_disk(built)
            # A log of the old file, left by someone who wrote to it, must not be applied to the new one.
            home.warehouse.with_name(f"{home.warehouse.name}.wal").unlink(missing_ok=True)
            write_ledger(home, after, scratch)
            # After a removal the user expects the space back.
            if held.layout and withdraw is None:
                spare.keep_as_spare(home)
            spare.swap_in(home, built)
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise TieboutError(f"The warehouse could not be written, and stays as it was: {error}") from None
        finally:
            settle_next(home)
        # This looks at every stored file, and a publish that only adds leaves none over.
        if was_killed or not before.manifests.items() <= after.manifests.items():
            drop_unlisted_files(home, after)
    return True


def upgrade(folder: Path) -> None:
    """Write a warehouse of an earlier format again, from its ledger.

    It stays as it is, and can still be read, if the home is read-only or busy, or lacks its files.
    """
    home = Home(folder.absolute())
    with suppress(OSError, TieboutError):
        with duckdb.connect() as connection:
            held = inspect(connection, home.warehouse, ledger := read_ledger(home), None)
        if held.slices and held.kept(ledger) == held.slices.keys() == ledger.slices().keys():
            with FileLock(home.locks / "publish", timeout=0):
                pass
            publish(home)


def is_published(home: Home, tasks: Iterable[Task]) -> bool:
    """Whether publishing these tasks would change nothing."""
    before = read_ledger(home)
    after = Ledger(before.manifests | _stored(home, tasks), before.changes)
    with duckdb.connect() as connection:
        held = inspect(connection, home.warehouse, after, layout_hash(is_synthetic_home(home)))
    return held.contents == _contents_hash(after, check_rows(home, after))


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


def _contents_hash(ledger: Ledger, checks: list[meta.Row]) -> str:
    warnings = [(row["vintage"], row["subject"], row["check_name"]) for row in checks if not row["passed"]]
    return hashlib.sha256(json.dumps([ledger.hashes, sorted(warnings)], sort_keys=True).encode()).hexdigest()


def _start(
    connection: duckdb.DuckDBPyConnection,
    home: Home,
    path: Path,
    held: Held,
    ledger: Ledger,
    ahead: spare.CopyAhead | None,
) -> Held:
    """Put the file to build on at `path`, and return what it holds. No file means a fresh start."""
    # DuckDB files do not shrink, so when much is replaced a fresh one is both smaller and as quick.
    if 2 * (len(held.slices) - len(held.kept(ledger))) >= held.slice_count:
        spare.spare_path(home).unlink(missing_ok=True)
        return Held(differing=frozenset(ledger.hashes))
    if spare.take_spare(home, path) and (older := inspect(connection, path, ledger, held.layout)).layout:
        return older
    if not (ahead and ahead.take(path)):
        spare.copy_published(home, path)
    return held
