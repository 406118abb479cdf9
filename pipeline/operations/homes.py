"""Keeps synthetic and real data in separate homes, and runs in one home out of each other's way."""

import re
import shutil
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, ReadWriteLock, Timeout

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.operations.undo import recover
from tiebout.pipeline.sources.acquisition.listing import SYNTHETIC_MARKER, is_synthetic, is_synthetic_home
from tiebout.pipeline.sources.acquisition.mirrors import Mirror, as_text
from tiebout.pipeline.sources.acquisition.pins import pinned_vintages


def as_home(home: Home | Path | str) -> Home:
    return Home(Path(home.root if isinstance(home, Home) else home).absolute())


def holds_real_data(home: Home) -> bool:
    return not is_synthetic_home(home) and bool(pinned_vintages(home) or home.warehouse.exists())


def admit(home: Home, mirror: Mirror | None) -> None:
    """Refuse files of the other kind than the home's. No mirror means downloads, which are real."""
    if mirror is not None and is_synthetic(mirror, home.root):
        if not is_synthetic_home(home):
            if holds_real_data(home):
                raise TieboutError(
                    f"{home.root} holds real data, and {as_text(mirror)} is synthetic: use another --home."
                )
            write_whole(
                home.root / SYNTHETIC_MARKER, b"The data in this folder describes an invented economy.\n"
            )
    elif is_synthetic_home(home):
        raise TieboutError(
            f"{home.root} holds the synthetic demo. "
            "`tiebout run` replaces it with real data, or use another --home."
        )


def clear_demo(home: Home) -> None:
    """Drop the demo's results. Its warehouse stays, labelled as it is, until a real one replaces it."""
    with FileLock(home.locks / "publish"):
        others = [home.root / name for name in (".next-warehouse", "records", "archive/vintages")]
        for folder in (home.published, home.partitions, home.definitions, *others):
            shutil.rmtree(folder, ignore_errors=True)
        (home.root / SYNTHETIC_MARKER).unlink(missing_ok=True)


@contextmanager
def vintages_locked(
    home: Home, vintages: Iterable[int], *, alone: bool, say: Callable[[str], None] = lambda message: None
) -> Iterator[None]:
    """A run that changes a vintage's files holds it alone. Scenarios on the same files share it."""
    with ExitStack() as stack:
        for vintage in sorted(set(vintages)):
            try:
                lock = ReadWriteLock(home.locks / f"{vintage}.db", is_singleton=False)
                stack.callback(lock.close)
                _wait_for(lock.acquire_write if alone else lock.acquire_read, f"vintage {vintage}", say)
            except sqlite3.Error as error:
                raise OSError(f"Vintage {vintage} could not be locked in {home.locks}: {error}") from None
        recover(home)
        yield


@contextmanager
def cases_locked(home: Home, names: Iterable[str], say: Callable[[str], None]) -> Iterator[None]:
    """Within a shared vintage, one run at a time works on each scenario or projection."""
    with ExitStack() as stack:
        # In one order, so that two sweeps cannot wait for each other.
        for key, name in sorted({re.sub(r"\W+", "-", name.lower()): name for name in names}.items()):
            lock = FileLock(home.locks / "cases" / key)
            _wait_for(lock.acquire, name, say)
            stack.callback(lock.release)
        recover(home)
        yield


def _wait_for(acquire: Callable[..., object], what: str, say: Callable[[str], None]) -> None:
    """In short waits, because Ctrl-C cannot interrupt SQLite's."""
    for attempt in count():
        with suppress(Timeout):
            acquire(timeout=0.25)
            return
        if attempt == 0:
            say(f"Waiting for another run of {what}")
