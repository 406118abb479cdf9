"""The home folder, and the partitions stored in it.

A step's partition is a folder of files named by their content, and a manifest that lists them.
Renaming the manifest into place commits all of the step's outputs at once.
"""

import hashlib
import json
import os
import re
import uuid
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")


@dataclass
class Manifest:
    step: str
    partition: dict[str, Any]
    fingerprint: str
    # By product name: file, sha256, rows for a table, and `baseline` for one stored as a difference.
    outputs: dict[str, dict[str, Any]]
    # The raw files read: source, file, sha256, release, year_used.
    inputs: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    built_at: str = ""
    seconds: float = 0.0
    format_version: int = FORMAT_VERSION
    # The stored files that it was built from, relative to the partitions folder.
    upstream: list[str] = field(default_factory=list)
    # The checks that warn without blocking: subject, check_name, passed, detail.
    checks: list[dict[str, Any]] = field(default_factory=list)


@dataclass(frozen=True)
class Home:
    """The folder that holds everything Tiebout writes."""

    root: Path

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def definitions(self) -> Path:
        """Users' areas, scenarios and national paths, kept so that any partition can be rebuilt."""
        return self.root / "definitions"

    @property
    def partitions(self) -> Path:
        return self.root / "partitions"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def published(self) -> Path:
        """The ledger of what the warehouse holds, and links to those files."""
        return self.root / "published"

    @property
    def locks(self) -> Path:
        return self.root / "locks"

    def folder(self, step: str, scope: Scope, partition: Partition) -> Path:
        parts = [safe_name(str(value), key) for key, value in partition.values(scope).items()]
        return self.partitions.joinpath(step, *parts)

    def manifests(self) -> Iterator[tuple[Path, Manifest]]:
        """Every committed partition, with its folder."""
        for path in sorted(self.partitions.rglob(MANIFEST)):
            if manifest := read_manifest(path.parent):
                yield path.parent, manifest


def safe_name(name: str, kind: str) -> str:
    """A name that is safe as a folder name."""
    if not SAFE_NAME.fullmatch(name):
        raise TieboutError(
            f"{name!r} cannot name a {kind}: use up to 64 letters, digits, hyphens and underscores, "
            "starting with a letter or digit."
        )
    return name


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def scratch_beside(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{uuid.uuid4().hex}.partial")


def flush_to_disk(path: Path) -> None:
    """Make a file durable before a rename or a manifest points to it."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file so that a reader sees the old content or the new, never a part."""
    scratch = scratch_beside(path)
    try:
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def read_manifest(folder: Path) -> Manifest | None:
    try:
        fields = json.loads((folder / MANIFEST).read_bytes())
    except FileNotFoundError:
        return None
    if fields["format_version"] > FORMAT_VERSION:
        raise TieboutError(f"{folder} was written by a newer Tiebout; upgrade to read it.")
    return Manifest(**fields)


def commit(folder: Path, manifest: Manifest) -> None:
    """Make a manifest current, and drop the files that it no longer lists. The caller holds the lock."""
    write_whole(folder / MANIFEST, json.dumps(asdict(manifest), indent=1).encode())
    current = {output["file"] for output in manifest.outputs.values()}
    for path in folder.iterdir():
        if path.suffix in (".parquet", ".npz", ".partial") and path.name not in current:
            path.unlink()
