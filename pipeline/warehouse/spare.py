"""The starting point of the next warehouse: a copy of this one, or the one before it if nobody has that open.

Copying takes time in proportion to all that is stored. Bringing the previous file up to date takes time
in proportion to the last two publishes, at the price of keeping it.
"""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import Self

import duckdb
from filelock import FileLock, Timeout

from tiebout.pipeline.engine.store import Home, flush_to_disk

# A smaller file is copied while a scenario is solved, so a spare is not worth twice the disk.
SMALLEST_BYTES = 1_000_000_000


def spare_path(home: Home) -> Path:
    return home.root / ".previous-warehouse"


def keep_as_spare(home: Home) -> None:
    """Give the published file a second name, under which it outlives the swap."""
    if sys.platform == "linux" and home.warehouse.stat().st_size >= SMALLEST_BYTES:
        with suppress(OSError):
            os.link(home.warehouse, spare_path(home))


def swap_in(home: Home, built: Path) -> None:
    """Publish a file, without waiting for the old one to be freed."""
    old = None
    with suppress(OSError):
        if sys.platform == "linux" and home.warehouse.stat().st_nlink == 1:
            old = home.warehouse.open("rb")
    try:
        built.replace(home.warehouse)
    finally:
        # Whoever closes a file last frees its blocks, which takes time in proportion to them.
        if old:
            Thread(target=old.close).start()


def take_spare(home: Home, target: Path) -> bool:
    """Move the spare to `target` if changing it can disturb no reader, copy in progress or linked backup."""
    with suppress(OSError, duckdb.Error):
        spare_path(home).replace(target)
        if target.stat().st_nlink == 1 and not _is_open(home):
            duckdb.connect(target).close()  # DuckDB's lock also tells of other users' readers
            return True
    target.unlink(missing_ok=True)
    return False


def _is_open(home: Home) -> bool:
    """Whether a process has any of this home's warehouses open, since their names do not tell them apart."""
    import psutil

    opened = (file for each in psutil.process_iter(["open_files"]) for file in each.info["open_files"] or ())
    return any(
        Path(file.path).is_relative_to(home.root.resolve()) and ".duckdb" in file.path for file in opened
    )


def copy_published(home: Home, target: Path) -> None:
    _copy(home.warehouse, target, Event())


class CopyAhead:
    """Copies the warehouse while a scenario is solved, so that its publish need not wait for that."""

    def __init__(self, home: Home, target: Path) -> None:
        self._home, self._target, self._unwanted = home, target, Event()
        self._copied: tuple[int, ...] | None = None
        self._thread = Thread(target=self._run)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._unwanted.set()
        self._thread.join()
        self._target.unlink(missing_ok=True)

    def take(self, target: Path) -> bool:
        """Move the copy to `target` if it is of the published file. The caller holds the lock."""
        self._thread.join()
        if self._copied != _identity(self._home.warehouse):
            self._target.unlink(missing_ok=True)
            return False
        self._target.replace(target)
        return True

    def _run(self) -> None:
        # One at a time: of several runs, only the first to publish could use its copy.
        with suppress(OSError, Timeout), FileLock(self._home.locks / "copy", timeout=0):
            if not spare_path(self._home).exists():
                identity = _identity(self._home.warehouse)
                try:
                    _copy(self._home.warehouse, self._target, self._unwanted)
                    if not self._unwanted.is_set():
                        flush_to_disk(self._target)
                        self._copied = identity
                except OSError:
                    self._target.unlink(missing_ok=True)


def _identity(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


def _copy(source: Path, target: Path, unwanted: Event) -> None:
    """Inside the kernel, which XFS, Btrfs, ZFS and NFS 4.2 do by sharing blocks."""
    target.unlink(missing_ok=True)
    try:
        with source.open("rb") as old, target.open("wb") as new:
            while not unwanted.is_set() and os.copy_file_range(old.fileno(), new.fileno(), 1 << 27):
                pass
    except (AttributeError, OSError):
        shutil.copyfile(source, target)
