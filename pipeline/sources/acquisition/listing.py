"""Lists the files of a mirror or a download: at any depth, zipped or not."""

import os
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from tiebout.pipeline.engine.configuration import Configuration
from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.limits import UNREADABLE, check_limits, require_within
from tiebout.pipeline.engine.source import RawFile, opened_zip, zip_members
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.sources.acquisition.blobs import CHUNK_BYTES, Blobs
from tiebout.pipeline.sources.acquisition.mirrors import Mirror, as_text, folders

SYNTHETIC_MARKER = "SYNTHETIC.txt"
# What browsers, Excel and macOS leave beside a file.
LITTER = (".", "~$", "__MACOSX")


def mirror_paths(mirror: Path, home: Path) -> list[Path]:
    """Every file of a mirror, following links once and leaving out a home folder inside it."""
    if not mirror.is_dir():
        raise InputError(mirror, None, "the mirror is not a folder")
    found, seen = [], {home.resolve(), mirror.resolve()}
    for folder, below, names in os.walk(mirror, followlinks=True):
        for name in sorted(below):
            real = Path(folder, name).resolve()
            if name.startswith(LITTER) or real in seen:
                below.remove(name)
            seen.add(real)
        found += [Path(folder, name) for name in names if not name.startswith(LITTER)]
    return sorted(path for path in found if path.is_file())


def is_synthetic(mirror: Mirror, home: Path) -> bool:
    """Whether a mirror is the sample economy's. One that holds the sample and more is refused."""
    paths = [path for folder in folders(mirror) for path in mirror_paths(folder, home)]
    samples = [path.parent for path in paths if path.name == SYNTHETIC_MARKER]
    if samples and not all(path.is_relative_to(samples[0]) for path in paths):
        raise TieboutError(
            f"The mirror {as_text(mirror)} holds the synthetic sample ({samples[0]}) among other files. "
            "Name a folder that holds only one kind."
        )
    return bool(samples)


def unpack(file: RawFile, blobs: Blobs, configuration: Configuration, depth: int = 2) -> Iterator[RawFile]:
    """A file itself, or a zip's members. A zip inside a zip is archived as a file of its own."""
    if not file.name.lower().endswith(".zip"):
        yield _renamed(file, configuration.renames)
        return
    if depth == 0:
        return
    limits = configuration.limits
    if file.member is not None:
        require_within(file, file.size(), limits, "file_bytes", "bytes")
        check_limits(file, limits)
        try:
            with file.open() as stream:
                digest = blobs.add_stream(stream)
        except (EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(file, None, f"cannot be read ({error})") from None
        file = RawFile(str(file), blobs.path(digest), sha256=digest)
    members = zip_members(file)
    require_within(file, len(members), limits, "members", "members")
    for member in members:
        if not member.name.startswith(LITTER):
            yield from unpack(member, blobs, configuration, depth - 1)


def without_copies(files: Iterable[RawFile]) -> list[RawFile]:
    """In order of name, less repeats of the same name and bytes: a zip left beside its contents."""
    by_name = defaultdict(list)
    for file in sorted(files, key=lambda file: (file.name, str(file))):
        by_name[file.name].append(file)
    kept: list[RawFile] = []
    for namesakes in by_name.values():
        first_by_content: dict[object, RawFile] = {}
        for file in namesakes:
            first_by_content.setdefault(_content_key(file) if len(namesakes) > 1 else None, file)
        kept += first_by_content.values()
    return kept


def _content_key(file: RawFile) -> tuple[int, int]:
    """Size and CRC-32, which a zip states without being unpacked."""
    try:
        if file.member is not None:
            entry = opened_zip(file.stored).getinfo(file.member)
            return entry.file_size, entry.CRC
        checksum = 0
        with file.open() as stream:
            while chunk := stream.read(CHUNK_BYTES):
                checksum = zlib.crc32(chunk, checksum)
        return file.size(), checksum
    except UNREADABLE as error:
        raise InputError(file, None, f"cannot be read ({error})") from None


def _renamed(file: RawFile, renames: dict[str, str]) -> RawFile:
    name = file.name
    for new, known in renames.items():
        if name.lower().startswith(new.lower()):
            return replace(file, alias=known + name[len(new) :])
    return file


def is_synthetic_home(home: Home) -> bool:
    return (home.root / SYNTHETIC_MARKER).exists()
