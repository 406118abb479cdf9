"""A file whose content has been put into another form, in memory."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Self

from tiebout.pipeline.engine.source import RawFile


@dataclass(frozen=True)
class HeldFile(RawFile):
    """It keeps the name of the file that it came from, so that errors point there."""

    content: bytes = field(default=b"", repr=False, compare=False)

    @classmethod
    def of(cls, file: RawFile, content: bytes) -> Self:
        return cls(file.origin, file.stored, file.member, file.sha256, file.alias, content=content)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        yield io.BytesIO(self.content)

    def size(self) -> int:
        return len(self.content)
