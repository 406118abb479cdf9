"""Runs steps without Dagster, and leaves records from which Dagster enters the runs later.

Loading Dagster and writing its events takes longer than a scenario does, so a command waits for neither.
"""

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.fingerprint import code_hash
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.schemas import CheckError
from tiebout.pipeline.engine.store import Home, Manifest, write_whole
from tiebout.pipeline.operations.batches import Batch, waves
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.pins import now, read_pin
from tiebout.pipeline.warehouse.ledger import read_ledger
from tiebout.pipeline.warehouse.meta import Row
from tiebout.pipeline.warehouse.publish import check_rows

FOLDER, PUBLICATION = "records", "-warehouse.json"
FILES_SHOWN, NOTES_SHOWN = 30, 50
KILLED = "The process that ran it was stopped."
# The context of the Dagster step that is running a command, if one is.
CALLER: ContextVar[Any] = ContextVar("caller", default=None)


@dataclass
class Publication:
    """What the warehouse holds. `faults` are the failed checks that do not block, by the check's name."""

    megabytes: float
    vintages: list[int]
    faults: dict[str, list[str]]


@dataclass
class Record:
    """One run: the steps of a batch, or else a publication."""

    batch: Batch | None = None
    publication: Publication | None = None
    # By source, what `pinned_files` gave.
    files: dict[str, dict[str, Any]] = field(default_factory=dict)
    # By step that was started: its code's hash, and if it finished its manifest.
    code: dict[str, str] = field(default_factory=dict)
    manifests: dict[str, Manifest] = field(default_factory=dict)
    # Why a step did not finish, and the table if one failed its check.
    failure: str = KILLED
    failed_table: str | None = None
    command: str = field(default_factory=lambda: command_line())
    ran_at: str = field(default_factory=lambda: now().isoformat(timespec="seconds"))


def through_dagster() -> bool:
    """A deployment with a Dagster instance of its own watches its runs as they happen."""
    return bool(os.environ.get("DAGSTER_HOME") or CALLER.get())


def command_line() -> str:
    is_command = bool(sys.argv) and Path(sys.argv[0]).stem in ("tiebout", "cli")
    return " ".join(["tiebout", *sys.argv[1:]])[:200] if is_command else "Python"


def run_and_record(home: Home, pending: Sequence[Task], progress: Progress) -> list[Task]:
    """Run ordered tasks in this process, and list those that did work."""
    supplier, built = Supplier(home), []
    for batch in (batch for wave in waves(home, pending) for batch in wave):
        files = {name: pinned_files(home, batch.partition.vintage, name) for name in batch.sources}
        record = Record(batch, files=files)
        with _kept(home, record) as save:
            for step in (catalog.steps()[name] for name in batch.steps):
                record.code[step.name] = code_hash(step.function.__module__)
                save()
                try:
                    with progress.working(step.name):
                        manifest, worked = runner.run_step(
                            home, step, batch.partition, supplier, progress.say
                        )
                except Exception as error:
                    record.failure = str(error) or repr(error)
                    record.failed_table = error.table if isinstance(error, CheckError) else None
                    raise
                record.manifests[step.name] = replace(
                    manifest, inputs=[], upstream=[], checks=[], notes=manifest.notes[:NOTES_SHOWN]
                )
                progress.finished(manifest, worked)
                built += [(step, batch.partition)] if worked else []
    return built


def record_publication(home: Home, checks: list[Row] | None = None) -> None:
    with _kept(home, Record(publication=publication(home, checks))):
        pass


def publication(home: Home, checks: list[Row] | None = None) -> Publication:
    ledger = read_ledger(home)
    faults = {"consistency": sorted(ledger.stale())}
    for row in check_rows(home, ledger) if checks is None else checks:
        if not row["passed"]:
            fault = f"{row['check_name']} of {row['subject']}, {row['vintage']}: {row['detail']}"
            faults.setdefault(row["check_name"], []).append(fault)
    return Publication(home.warehouse.stat().st_size / 1e6, ledger.vintages(), faults)


def pinned_files(home: Home, vintage: int, source: str) -> dict[str, Any]:
    """`version` is the files' own, so that recording them again does not make later assets seem stale."""
    pin = read_pin(home, vintage, source)
    found = {"version": hashlib.sha256(repr(pin.identity if pin else []).encode()).hexdigest()}
    if pin is None or not pin.files:
        return {**found, "file count": 0}
    hashes = {str(file): file.sha256 for file in pin.files[:FILES_SHOWN]}
    return {**found, "file count": len(pin.files), "from": pin.mirror or "download", "sha256": hashes}


def waiting(home: Home) -> list[Path]:
    return sorted((home.root / FOLDER).glob("*.json"))


def taken(home: Home) -> Iterator[Record]:
    """The records of runs that have ended, oldest first. Each is deleted when the next is asked for."""
    paths = waiting(home)
    # Each costs Dagster seconds, and says only what the warehouse held.
    superseded = [path for path in paths if path.name.endswith(PUBLICATION)][:-1]
    for path in paths:
        with suppress(Timeout), _locked(path):
            if path.exists():
                if path not in superseded:
                    yield _read(path)
                path.unlink()


@contextmanager
def _kept(home: Home, record: Record) -> Iterator[Callable[[], None]]:
    path = home.root / FOLDER / f"{time.time_ns()}-{os.getpid()}{'.json' if record.batch else PUBLICATION}"

    def save() -> None:
        write_whole(path, json.dumps(asdict(record), default=lambda scope: scope.value).encode())

    with _locked(path):
        try:
            yield save
        finally:
            with suppress(OSError):  # a full disk must not hide the first error, or fail a finished run
                save()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    with FileLock(lock := path.with_suffix(".lock"), timeout=0):
        try:
            yield
        finally:
            with suppress(OSError):
                lock.unlink()


def _read(path: Path) -> Record:
    fields = json.loads(path.read_bytes())
    if batch := fields["batch"]:
        where = {"scope": Scope(batch["scope"]), "partition": Partition(**batch["partition"])}
        fields["batch"] = Batch(**(batch | where))
    if fields["publication"]:
        fields["publication"] = Publication(**fields["publication"])
    fields["manifests"] = {step: Manifest(**entry) for step, entry in fields["manifests"].items()}
    return Record(**fields)
