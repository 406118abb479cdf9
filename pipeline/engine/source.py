"""Sources: the agency files that steps read."""

import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import IO

from tiebout.pipeline.engine.errors import InputError


@dataclass(frozen=True)
class Download:
    """One file to fetch: the first of `urls` that answers. An `optional` one may not exist yet.

    `name` is the file's name, for an address whose path does not end in it. Later addresses hold
    older releases, unless they are `copies` of the first.
    """

    urls: tuple[str, ...]
    optional: bool = False
    name: str | None = None
    copies: bool = False


@dataclass(frozen=True)
class Source:
    """A family of agency files.

    `pattern` is a regular expression for the whole name of a file or zip member, in any letter case.
    `downloads` gives what a vintage needs. `default` says what is used when no file is there; a
    source without one is required. `parse` reads any one of its files without a step, and raises
    InputError if it cannot: `tiebout sources --parse` calls it, and so does a run whose step has failed.
    `last_year` says how far a file runs, where its name does not, so that the newest release comes last.
    A `stand_in` only takes the place of another source, so its absence is not worth a word.
    """

    name: str
    title: str
    pattern: str
    downloads: Callable[[int], Sequence[Download]]
    default: str | None = None
    parse: Callable[["RawFile"], object] | None = field(default=None, compare=False)
    last_year: Callable[["RawFile"], int] | None = field(default=None, compare=False)
    stand_in: bool = False

    def matches(self, file_name: str) -> bool:
        return re.fullmatch(self.pattern, file_name, re.IGNORECASE) is not None


def fixed(*urls: str) -> Callable[[int], Sequence[Download]]:
    """One file that is the same for every vintage, at the first of these addresses that answers."""
    return lambda vintage: [Download(urls)]


@dataclass(frozen=True)
class RawFile:
    """A file, or one member of a zip. `origin` is the place where it was found, `stored` where it is.

    `alias` is the name to know it by, when its address has none or the agency changed it.
    """

    origin: str
    stored: Path
    member: str | None = None
    sha256: str = ""
    alias: str | None = None

    @property
    def name(self) -> str:
        return self.alias or PurePosixPath((self.member or self.origin).replace("\\", "/")).name

    def __str__(self) -> str:
        return f"{self.origin}/{self.member}" if self.member else self.origin

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The bytes as a stream. Members are never unpacked to disk, so their names cannot do harm."""
        if self.member is None:
            with self.stored.open("rb") as stream:
                yield stream
        else:
            archive = opened_zip(self.stored)
            with archive.open(self.member) as stream:
                yield stream

    def size(self) -> int:
        """In bytes, unpacked."""
        if self.member is None:
            return self.stored.stat().st_size
        return opened_zip(self.stored).getinfo(self.member).file_size

    def read(self) -> bytes:
        try:
            with self.open() as stream:
                # A stated length stops a member that unpacks to more than it declares.
                return stream.read(self.size() + 1)
        except (
            OSError,
            EOFError,
            RuntimeError,
            NotImplementedError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise InputError(self, None, f"cannot be read ({error})") from None


def opened_zip(path: Path) -> zipfile.ZipFile:
    status = path.stat()
    return _zip_edition(path, (status.st_size, status.st_ctime_ns, status.st_ino, os.getpid()))


@lru_cache(maxsize=2)
def _zip_edition(path: Path, edition: tuple[int, ...]) -> zipfile.ZipFile:
    """Kept open, because reading the directory again for each of QCEW's 4,000 members takes minutes."""
    return zipfile.ZipFile(path)


def zip_members(file: RawFile) -> list[RawFile]:
    try:
        with zipfile.ZipFile(file.stored) as archive:
            names = [info.filename for info in archive.infolist() if not info.is_dir()]
    except zipfile.BadZipFile:
        raise InputError(file, None, "is not a whole zip file; it may be cut short") from None
    return [
        RawFile(file.origin, file.stored, name, file.sha256)
        for name in names
        if not name.startswith("__MACOSX/")
    ]


def local_files(path: Path) -> list[RawFile]:
    """A user's file, or the members of a user's zip, within the configured limits."""
    from tiebout.pipeline.engine.configuration import default_home, load_configuration
    from tiebout.pipeline.engine.limits import check_limits, require_within

    if not path.is_file():
        raise InputError(path, None, "no such file")
    limits = load_configuration(default_home()).limits
    whole = RawFile(str(path), path)
    files = zip_members(whole) if path.suffix.lower() == ".zip" else [whole]
    require_within(path, len(files), limits, "members", "members")
    for file in files:
        check_limits(file, limits)
    return files
