"""Tells the releases of a source's files apart: which is newer, and which takes another's place."""

import re
import zipfile
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from tiebout.pipeline.engine.limits import UNREADABLE, WORKBOOKS
from tiebout.pipeline.engine.source import RawFile, Source, opened_zip

UNDATED = 9999
MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?=\d{4})")
SAVED = re.compile(rb"<dcterms:(?:created|modified)[^>]*>([\d-]{10})")


def oldest_first(source: Source, files: Sequence[RawFile]) -> list[RawFile]:
    """By the source's `last_year` and by name. Namesakes go by the date inside them, not by their folder."""
    names = Counter(file.name for file in files)

    def place(file: RawFile) -> tuple[object, ...]:
        year = _last_year(source, file) if len(files) > 1 else 0
        return year, file.name, *((_saved(file), file.size()) if names[file.name] > 1 else ()), str(file)

    return sorted(files, key=place)


def left_behind(
    earlier: Iterable[RawFile], offered: Sequence[RawFile], series: Collection[int | None]
) -> list[RawFile]:
    """The earlier files that no offered one replaces, under the same name or as a later edition of it.

    `series` are the years that have a file each. Another year's file does not replace one of those.
    """
    unmatched, lost = list(offered), list(earlier)
    for replaces in (_is_same_bytes, _is_same_place, _is_namesake, _is_later_edition):
        for old in sorted(lost, key=_edition, reverse=True):
            if replaces is not _is_later_edition or first_number(old.name) not in series:
                new = next((new for new in unmatched if replaces(new, old)), None)
                if new is not None:
                    unmatched.remove(new)
                    lost.remove(old)
    return lost


def first_number(name: str) -> int | None:
    """The year in the name of one file of a yearly series, such as laucnty22.xlsx."""
    found = re.search(r"\d{2,}", name)
    return int(found[0]) if found else None


def family(file: RawFile) -> str:
    """What the names of a file's editions have in common."""
    return re.sub("[^a-z]", "", MONTH.sub("", file.name.lower().rpartition(".")[0]))


def _is_same_bytes(new: RawFile, old: RawFile) -> bool:
    return new.sha256 == old.sha256 and new.member == old.member


def _is_same_place(new: RawFile, old: RawFile) -> bool:
    return new.origin == old.origin and new.member == old.member


def _is_namesake(new: RawFile, old: RawFile) -> bool:
    return new.name.lower() == old.name.lower()


def _is_later_edition(new: RawFile, old: RawFile) -> bool:
    return family(new) == family(old) and _edition(new) >= _edition(old)


def _edition(file: RawFile) -> int:
    """Agencies leave the year out of the name of a file that they keep current."""
    return max(map(int, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", file.name)), default=UNDATED)


def _last_year(source: Source, file: RawFile) -> int:
    """A file that cannot be read counts as the newest, so that its fault is met and not passed over."""
    with suppress(Exception):
        return source.last_year(file) if source.last_year else 0
    return UNDATED


def _saved(file: RawFile) -> str:
    """The day on which a workbook says that it was saved, or that a zip gives for its member."""
    with suppress(KeyError, *UNREADABLE):
        if file.name.lower().endswith(WORKBOOKS):
            with (
                file.open() as stream,
                zipfile.ZipFile(stream) as book,
                book.open("docProps/core.xml") as core,
            ):
                return max(SAVED.findall(core.read(1 << 16)), default=b"").decode()
        if file.member is not None:
            return "{}-{:02}-{:02}".format(*opened_zip(file.stored).getinfo(file.member).date_time)
    return ""
