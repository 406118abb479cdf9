"""Supplies a source's files: from a mirror into the archive, or from the archive alone."""

import json
import shutil
from functools import cached_property
from pathlib import Path

from tiebout.pipeline.engine.source import RawFile, Source, local_files
from tiebout.pipeline.engine.store import Home, file_hash, scratch_beside, write_whole
from tiebout.pipeline.errors import TieboutError


class Supplier:
    def __init__(self, home: Home, mirror: Path | None) -> None:
        self.home = home
        self.mirror = mirror
        self._hashes: dict[Path, str] = {}

    def files(self, source: Source, vintage: int) -> list[RawFile]:
        pin = self.home.archive / "pins" / str(vintage) / f"{source.name}.json"
        if self.mirror is not None:
            entries = [
                {
                    "origin": file.stored.relative_to(self.mirror).as_posix(),
                    "member": file.member,
                    "sha256": self._archive(file.stored),
                }
                for file in sorted(self._listing, key=lambda file: (file.name, str(file)))
                if source.matches(file.name)
            ]
            write_whole(pin, json.dumps(entries).encode())
        else:
            entries = json.loads(pin.read_bytes()) if pin.exists() else []
        if not entries and source.default is None:
            raise TieboutError(f"No file for {source.title}: expected a name like {source.pattern}")
        return [RawFile(stored=self.home.archive / str(e["sha256"]), **e) for e in entries]  # type: ignore[arg-type]

    @cached_property
    def _listing(self) -> list[RawFile]:
        assert self.mirror is not None
        return [file for path in self.mirror.rglob("*") if path.is_file() for file in local_files(path)]

    def _archive(self, path: Path) -> str:
        if path not in self._hashes:
            digest = self._hashes[path] = file_hash(path)
            target = self.home.archive / digest
            if not target.exists():
                scratch = scratch_beside(target)
                shutil.copyfile(path, scratch)
                scratch.replace(target)
        return self._hashes[path]
