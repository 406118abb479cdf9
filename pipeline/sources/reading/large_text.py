"""Text tables too large to hold as text, read a block of lines at a time."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.sources.reading.text import ROW, read_delimited

BLOCK_BYTES = 16 * 2**20
DAMAGE = (OSError, EOFError, RuntimeError, NotImplementedError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class _Block(RawFile):
    content: bytes = b""

    def read(self) -> bytes:
        return self.content


def first_bytes(file: RawFile, count: int = 8192) -> bytes:
    """The start of a file, enough to recognise its header."""
    try:
        with file.open() as stream:
            return stream.read(count)
    except DAMAGE as error:
        raise InputError(file, None, f"cannot be read ({error})") from None


def read_blocks(file: RawFile, required: Sequence[str], keep: Sequence[str]) -> Iterator[pl.DataFrame]:
    """The rows that `read_delimited` would give, in pieces. A large file's first line is its header."""
    try:
        with file.open() as stream:
            body = stream.read(BLOCK_BYTES)
            is_wide_text = b"\0" in body[:4]
            body += stream.read() if is_wide_text else stream.readline()
            header, prefix, lines_before = body[: body.find(b"\n") + 1], b"", 0
            while body or not prefix:
                yield _rows(file, prefix + body, lines_before, required, keep)
                lines_before += body.count(b"\n") - (not prefix)
                prefix, body = header or b"\n", stream.read(BLOCK_BYTES) + stream.readline()
    except DAMAGE as error:
        raise InputError(file, None, f"cannot be read ({error})") from None


def _rows(
    file: RawFile, content: bytes, lines_before: int, required: Sequence[str], keep: Sequence[str]
) -> pl.DataFrame:
    block = _Block(file.origin, file.stored, file.member, content=content)
    try:
        rows = read_delimited(block, required, keep=keep, first_cell_notes=False).rows
    except InputError as error:
        _, place, cause = error.args
        if place:
            place = re.sub(r"^line (\d+)", lambda found: f"line {int(found[1]) + lines_before}", place)
        raise InputError(file, place, cause) from None
    return rows.with_columns(pl.col(ROW) + lines_before)
