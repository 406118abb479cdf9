"""Takes back a run's changes to definitions and pins unless it publishes, even if the run is killed.

Before a run changes such files it keeps links to the old ones in `.pending`. If it fails it puts them
back. If it is killed, the next run does.
"""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.sources.acquisition.pins import pins_folder
from tiebout.pipeline.warehouse.ledger import read_ledger

PENDING, PLAN, OWNER = ".pending", "undo.json", "owner"


@contextmanager
def pending_folder(home: Home) -> Iterator[Path]:
    """A folder that lasts as long as the block. Its lock tells other runs that its owner is alive."""
    folder = home.root / PENDING / uuid.uuid4().hex
    with ExitStack() as held:
        with FileLock(home.locks / "pending"):
            held.enter_context(FileLock(folder / OWNER))
        try:
            yield folder
        finally:
            # If the disk refuses this, the folder stays for the next run, and the first error is shown.
            with suppress(OSError), FileLock(home.locks / "pending"):
                _settle(home, folder)


def recover(home: Home) -> None:
    """Finish for the runs that were killed. Every run calls this once it holds its locks."""
    with FileLock(home.locks / "pending"):
        for folder in sorted((home.root / PENDING).glob("*")):
            with suppress(Timeout), FileLock(folder / OWNER, timeout=0):
                _settle(home, folder)


@contextmanager
def undone_unless_published(
    home: Home, paths: Iterable[Path], *, vintages: Sequence[int] = (), partitions: Sequence[str] = ()
) -> Iterator[None]:
    """Restore files and folders after a block that fails before it publishes.

    `vintages` and `partitions` (folders in the store) are results that the caller's locks keep others from
    publishing. A change to them in the ledger therefore means that this run published.
    """
    names = [path.relative_to(home.root).as_posix() for path in paths]
    with pending_folder(home) as folder:
        if names:
            kept = [
                file.relative_to(home.root).as_posix()
                for name in names
                for file in files_in(home.root / name)
            ]
            for name in kept:
                link(home.root / name, folder / name)
            watched: dict[str, Any] = {"vintages": list(vintages), "partitions": list(partitions)}
            plan = {"paths": names, "kept": kept, "watched": watched, "before": _published(home, **watched)}
            write_whole(folder / PLAN, json.dumps(plan).encode())
        yield
        (folder / PLAN).unlink(missing_ok=True)


@contextmanager
def vintages_undone_unless_published(home: Home, vintages: Sequence[int]) -> Iterator[None]:
    """For a run that holds its vintages alone: all of their definitions and pins."""
    definitions = [home.definitions / str(vintage) for vintage in vintages]
    with undone_unless_published(home, definitions + pinned_folders(home, vintages), vintages=vintages):
        yield


def pinned_folders(home: Home, vintages: Iterable[int]) -> list[Path]:
    """A first build that fails keeps its pins, so that its downloads are not repeated."""
    return [folder for vintage in vintages if (folder := pins_folder(home, vintage)).exists()]


def files_in(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    return [
        Path(root, name) for root, _, names in os.walk(path) for name in names if not name.startswith(".")
    ]


def link(file: Path, target: Path) -> None:
    """A link keeps the old content, because these files are replaced whole and never edited in place."""
    try:
        os.link(file, target)
    except FileNotFoundError:
        if target.parent.is_dir():
            raise
        target.parent.mkdir(parents=True)
        link(file, target)
    except OSError:  # a file system without hard links
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target)


def _settle(home: Home, folder: Path) -> None:
    """Safe to repeat after a kill. It only renames and deletes, so it also works on a full disk."""
    if (folder / PLAN).exists():
        plan = json.loads((folder / PLAN).read_bytes())
        if _published(home, **plan["watched"]) == plan["before"]:
            kept = {home.root / name for name in plan["kept"]}
            for file in {file for name in plan["paths"] for file in files_in(home.root / name)} - kept:
                file.unlink()
            for name in plan["kept"]:
                if (folder / name).exists():
                    (home.root / name).parent.mkdir(parents=True, exist_ok=True)
                    (folder / name).replace(home.root / name)
        (folder / PLAN).unlink()
    shutil.rmtree(folder, ignore_errors=True)


def _published(home: Home, vintages: list[int], partitions: list[str]) -> str:
    named = set(partitions)
    fingerprints = sorted(
        f"{folder} {manifest.fingerprint}"
        for folder, manifest in read_ledger(home).manifests.items()
        if folder in named or manifest.partition["vintage"] in vintages
    )
    return hashlib.sha256("\n".join(fingerprints).encode()).hexdigest()
