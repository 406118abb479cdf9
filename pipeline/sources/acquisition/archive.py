"""Supplies a source's files: from a mirror or a download into the archive, or from the archive alone."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from tiebout.pipeline.engine.configuration import load_configuration
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.limits import check_limits, require_within
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.sources.acquisition.blobs import Blobs
from tiebout.pipeline.sources.acquisition.listing import mirror_paths, unpack, without_copies
from tiebout.pipeline.sources.acquisition.mirrors import Mirror, as_text, folders
from tiebout.pipeline.sources.acquisition.pins import Pin, now, read_pin, write_pin

if TYPE_CHECKING:
    from tiebout.pipeline.sources.acquisition.downloads import Downloader


class MissingSourceError(TieboutError):
    """A source that has no default has no file."""


class Supplier:
    """With a mirror or `download`, it renews each source's pin when first asked. Else it follows the pins."""

    def __init__(
        self,
        home: Home,
        mirror: Mirror | None = None,
        *,
        download: bool = False,
        say: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.home, self.mirror, self.say = home, mirror or None, say
        self.download = download and self.mirror is None
        self.configuration = load_configuration(home.root)
        self.blobs = Blobs(home)
        self._supplied: dict[tuple[str, int], list[RawFile]] = {}

    @property
    def renews(self) -> bool:
        return self.mirror is not None or self.download

    def verify(self, file: RawFile) -> None:
        self.blobs.verify(file)

    def files(self, source: Source, vintage: int) -> list[RawFile]:
        if (source.name, vintage) not in self._supplied:
            pin = read_pin(self.home, vintage, source.name)
            if self.renews:
                pin = self._renew(source, vintage, pin)
            if source.default is None and not (pin and pin.files):
                raise self.missing(source, vintage, [])
            self._supplied[source.name, vintage] = pin.files if pin else []
        return self._supplied[source.name, vintage]

    def require(self, wanted: Iterable[tuple[Source, int]]) -> None:
        """Get many sources, and name all the missing ones in one error."""
        missing = []
        for source, vintage in dict.fromkeys(wanted):
            try:
                self.files(source, vintage)
            except MissingSourceError as error:
                missing.append(str(error))
        if missing:
            raise MissingSourceError("\n".join([*missing, "`tiebout sources` lists what a vintage needs."]))

    def offer(self, source: Source, vintage: int, archive: bool = True) -> Pin:
        """What the mirror or the agency has now. The vintage's pin stays as it is."""
        if self.mirror is None:
            files, problems, whole = self._downloader.files(source, vintage)
            # Part of a source would pass for all of it.
            return Pin(without_copies(files) if whole else [], None, now(), problems)
        found = without_copies(file for file in self._listing if source.matches(file.name))
        return Pin([self._hashed(file, archive) for file in found], as_text(self.mirror), now(), [])

    def _renew(self, source: Source, vintage: int, before: Pin | None) -> Pin:
        pin = self.offer(source, vintage)
        if pin.problems and not pin.files and before and before.files:
            pin = replace(before, problems=[f"{problem}; kept the earlier copy" for problem in pin.problems])
        if not pin.files and source.default is None:
            raise self.missing(source, vintage, pin.problems)
        for problem in pin.problems:
            self.say(f"Warning: {source.title}: {problem}")
        known = set(before.identity) if before else set()
        for file in pin.files:
            if (file.name, file.sha256) not in known:
                check_limits(file, self.configuration.limits)
        if before is None or replace(pin, checked_at=before.checked_at) != before or _is_dated(before):
            write_pin(self.home, vintage, source.name, pin)
        return pin

    def missing(self, source: Source, vintage: int, problems: list[str]) -> MissingSourceError:
        if self.download:
            cause = "; ".join(problems) or "it has no address to download from, so pass it with --mirror"
        elif self.mirror is not None:
            cause = f"{as_text(self.mirror)} has no file named like {source.pattern}"
        else:
            cause = (
                f"none is archived for vintage {vintage}; run `tiebout run --vintage {vintage}` for this area"
            )
        return MissingSourceError(f"No file for {source.title}: {cause}")

    def _hashed(self, file: RawFile, archive: bool) -> RawFile:
        if file.sha256:
            return file
        require_within(
            file.origin, file.stored.stat().st_size, self.configuration.limits, "file_bytes", "bytes"
        )
        if (file.stored, archive) not in self._digests:
            self._digests[file.stored, archive] = (self.blobs.add if archive else self.blobs.digest)(
                file.stored
            )
        digest = self._digests[file.stored, archive]
        return replace(file, stored=self.blobs.path(digest), sha256=digest)

    @cached_property
    def _digests(self) -> dict[tuple[Path, bool], str]:
        return {}

    @cached_property
    def _listing(self) -> list[RawFile]:
        roots = folders(self.mirror)
        # Among several folders, a file's origin starts with its folder's name.
        files = [
            RawFile(Path(root.resolve().name * (len(roots) > 1), path.relative_to(root)).as_posix(), path)
            for root in roots
            for path in mirror_paths(root, self.home.root)
        ]
        return [member for file in files for member in unpack(file, self.blobs, self.configuration)]

    @cached_property
    def _downloader(self) -> "Downloader":
        from tiebout.pipeline.sources.acquisition.downloads import Downloader

        return Downloader(self.home, self.blobs, self.configuration, self.say)


def _is_dated(pin: Pin) -> bool:
    return pin.checked_at.date() != now().date()
