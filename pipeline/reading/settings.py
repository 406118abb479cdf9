"""TOML files that people write."""

import tomllib
from pathlib import Path
from typing import Any

from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.errors import InputError
from tiebout.pipeline.reading.text import decode

LARGEST_BYTES = 10_000_000


def read_toml(path: Path) -> dict[str, Any]:
    file = local_files(path)[0]
    if path.stat().st_size > LARGEST_BYTES:
        raise InputError(path, None, f"is larger than {LARGEST_BYTES // 1_000_000} MB")
    content = decode(file).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(content)
    except tomllib.TOMLDecodeError as error:
        hint = "; use straight quotes" if "\u201c" in content else ""
        raise InputError(path, None, f"is not valid TOML: {error}{hint}") from None
