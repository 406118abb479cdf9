"""The archive's files, each kept unchanged under its SHA-256."""

import hashlib
import json
import os
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.engine.store import Home, file_hash, scratch_beside, write_whole

CHUNK_BYTES = 1 << 20
# A file written again within one tick of the clock keeps its times, so young files are not remembered.
SETTLED_SECONDS = 2
ABANDONED_SECONDS = 3600


class Blobs:
    def __init__(self, home: Home) -> None:
        self.folder = home.archive
        self._verified: set[str] = set()

    def path(self, digest: str) -> Path:
        return self.folder / digest

    def add(self, path: Path) -> str:
        """Archive a file, unless it is known to be there already."""
        digest = self._remembered(path)
        if digest is None or not self.path(digest).exists():
            signature = _signature(path)
            with path.open("rb") as stream:
                digest = self.add_stream(stream)
            if time.time() - path.stat().st_ctime > SETTLED_SECONDS:
                self._seen[str(path.resolve())] = [signature, digest]
                write_whole(self.folder / "seen.json", json.dumps(self._seen).encode())
        return digest

    def add_stream(self, stream: IO[bytes]) -> str:
        """Hash the very bytes that are copied, since a mirror may change while it is read."""
        scratch, digest = scratch_beside(self.folder / "new"), hashlib.sha256()
        try:
            with scratch.open("wb") as copy:
                while chunk := stream.read(CHUNK_BYTES):
                    digest.update(chunk)
                    copy.write(chunk)
                copy.flush()
                os.fsync(copy.fileno())
            scratch.replace(self.path(digest.hexdigest()))
        finally:
            scratch.unlink(missing_ok=True)
        self._verified.add(digest.hexdigest())
        return digest.hexdigest()

    def digest(self, path: Path) -> str:
        """A file's hash, without archiving it."""
        return self._remembered(path) or file_hash(path)

    def verify(self, file: RawFile) -> None:
        """Refuse an archived file that is gone or no longer matches its hash."""
        if file.sha256 in self._verified:
            return
        if not file.stored.exists() or file_hash(file.stored) != file.sha256:
            file.stored.unlink(missing_ok=True)
            raise InputError(
                file.origin,
                None,
                "its archived copy is missing or damaged; run again with the mirror or online",
            )
        self._verified.add(file.sha256)

    def drop_abandoned(self) -> None:
        """Delete what killed runs left half copied or half downloaded."""
        for path in self.folder.glob(".*.partial"):
            with suppress(FileNotFoundError):
                if time.time() - path.stat().st_mtime > ABANDONED_SECONDS:
                    path.unlink()

    def _remembered(self, path: Path) -> str | None:
        signature, digest = self._seen.get(str(path.resolve()), (None, None))
        return digest if signature == _signature(path) else None

    @cached_property
    def _seen(self) -> dict[str, list[str]]:
        path = self.folder / "seen.json"
        return json.loads(path.read_bytes()) if path.exists() else {}


def _signature(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
