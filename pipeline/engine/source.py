"""Sources: the agency files that steps read."""

import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from tiebout.pipeline.errors import InputError


@dataclass(frozen=True)
class Download:
    """One file to fetch: the first of `urls` that answers. An `optional` one may not exist yet."""

    urls: tuple[str, ...]
    optional: bool = False


@dataclass(frozen=True)
class Source:
    """A family of agency files.

    `pattern` is a regular expression for the whole name of a file or zip member, in any letter case.
    `downloads` gives what a vintage needs. `default` says what is used when no file is there; a
    source without one is required.
    """

    name: str
    title: str
    pattern: str
    downloads: Callable[[int], Sequence[Download]]
    default: str | None = None

    def matches(self, file_name: str) -> bool:
        return re.fullmatch(self.pattern, file_name, re.IGNORECASE) is not None


def fixed(*urls: str) -> Callable[[int], Sequence[Download]]:
    """One file that is the same for every vintage, at the first of these addresses that answers."""
    return lambda vintage: [Download(urls)]


@dataclass(frozen=True)
class RawFile:
    """A file, or one member of a zip. `origin` is the place where it was found, `stored` where it is."""

    origin: str
    stored: Path
    member: str | None = None
    sha256: str = ""

    @property
    def name(self) -> str:
        return PurePosixPath(self.member or self.origin).name

    def __str__(self) -> str:
        return f"{self.origin}/{self.member}" if self.member else self.origin

    def read(self) -> bytes:
        try:
            if self.member is None:
                return self.stored.read_bytes()
            with zipfile.ZipFile(self.stored) as archive:
                return archive.read(self.member)
        except (OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(self, None, f"cannot be read ({error})") from None


def local_files(path: Path) -> list[RawFile]:
    """A user's file, or the members of a user's zip."""
    if not path.is_file():
        raise InputError(path, None, "no such file")
    if path.suffix.lower() != ".zip":
        return [RawFile(str(path), path)]
    try:
        with zipfile.ZipFile(path) as archive:
            members = [info.filename for info in archive.infolist() if not info.is_dir()]
    except zipfile.BadZipFile:
        raise InputError(path, None, "is not a whole zip file; it may be cut short") from None
    return [RawFile(str(path), path, name) for name in members if not name.startswith("__MACOSX/")]
