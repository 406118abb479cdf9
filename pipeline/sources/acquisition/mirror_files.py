"""What a mirror holds for each source."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.configuration import Configuration
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.limits import require_within
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.sources.acquisition.addresses import file_name
from tiebout.pipeline.sources.acquisition.blobs import Blobs
from tiebout.pipeline.sources.acquisition.editions import oldest_first
from tiebout.pipeline.sources.acquisition.listing import mirror_paths, unpack, without_copies
from tiebout.pipeline.sources.acquisition.mirrors import Mirror, folders
from tiebout.pipeline.sources.acquisition.pins import read_pin


class MirrorFiles:
    """`damaged` holds the zips that cannot be opened, so that one of them need not stop every source."""

    def __init__(self, mirror: Mirror, home: Home, blobs: Blobs, configuration: Configuration) -> None:
        self.home, self.blobs, self.limits = home, blobs, configuration.limits
        self.listing: list[RawFile] = []
        self.damaged: dict[RawFile, InputError] = {}
        self._digests: dict[tuple[Path, bool], str] = {}
        roots = folders(mirror)
        for root in roots:
            for path in mirror_paths(root, home.root):
                file = RawFile(Path(_label(root, roots), path.relative_to(root)).as_posix(), path)
                try:
                    self.listing += list(unpack(file, blobs, configuration))
                except InputError as fault:
                    self.damaged[file] = fault

    def of(self, source: Source, archive: bool) -> list[RawFile]:
        """Oldest release first. With `archive`, they are copied there."""
        found = without_copies(file for file in self.listing if source.matches(file.name))
        for file in found:
            require_within(file.origin, file.stored.stat().st_size, self.limits, "file_bytes", "bytes")
        return [self._hashed(file, archive) for file in oldest_first(source, found)]

    def damage_to(self, source: Source, vintage: int) -> dict[RawFile, InputError]:
        """The damaged zips that should hold this source, going by their names and by the vintage's pin."""
        if not self.damaged:
            return {}
        pin = read_pin(self.home, vintage, source.name)
        names = {file_name(url, each).lower() for each in source.downloads(vintage) for url in each.urls}
        names |= {PurePosixPath(file.origin).name.lower() for file in (pin.files if pin else [])}
        return {
            file: fault
            for file, fault in self.damaged.items()
            if file.name.lower() in names
            or any(source.matches(f"{file.name[:-4]}.{kind}") for kind in ("csv", "txt", "xlsx"))
        }

    def unexplained_damage(self, vintage: int) -> list[InputError]:
        """Damaged zips of no known source. Any of them could hold a required table's newest release."""
        known = {file for source in catalog.sources().values() for file in self.damage_to(source, vintage)}
        return [fault for file, fault in self.damaged.items() if file not in known]

    def _hashed(self, file: RawFile, archive: bool) -> RawFile:
        if file.sha256:
            return file
        if (file.stored, archive) not in self._digests:
            hashed = self.blobs.add if archive else self.blobs.digest
            self._digests[file.stored, archive] = hashed(file.stored)
        digest = self._digests[file.stored, archive]
        return replace(file, stored=self.blobs.path(digest) if archive else file.stored, sha256=digest)


def _label(root: Path, roots: Sequence[Path]) -> str:
    """Among several folders, a file's origin starts with as much of its folder's path as tells it apart."""
    own, others = root.resolve().parts, {other.resolve().parts for other in roots} - {root.resolve().parts}
    depth = next((n for n in range(1, len(own)) if all(own[-n:] != other[-n:] for other in others)), 1)
    return "/".join(own[-depth:]) if others else ""
