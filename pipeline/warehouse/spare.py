"""The starting point of the next warehouse: a copy of this one, or the one before it if nobody has that open.

Copying takes time in proportion to all that is stored. Bringing the previous file up to date takes time
in proportion to the last two publishes, at the price of keeping it.
"""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import duckdb

from tiebout.pipeline.engine.store import Home

# A smaller file is copied in about a second, which is not worth twice the disk.
SMALLEST_BYTES = 1_000_000_000


def spare_path(home: Home) -> Path:
    return home.root / ".previous-warehouse"


def keep_as_spare(home: Home) -> None:
    """Give the published file a second name, under which it outlives the swap."""
    if sys.platform == "linux" and home.warehouse.stat().st_size >= SMALLEST_BYTES:
        with suppress(OSError):
            os.link(home.warehouse, spare_path(home))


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
    """Copy inside the kernel, which XFS, Btrfs, ZFS and NFS 4.2 do by sharing blocks."""
    target.unlink(missing_ok=True)
    try:
        with home.warehouse.open("rb") as old, target.open("wb") as new:
            while os.copy_file_range(old.fileno(), new.fileno(), 1 << 30):
                pass
    except (AttributeError, OSError):
        shutil.copyfile(home.warehouse, target)
