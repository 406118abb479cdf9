"""A mirror: one folder of agency files, or several that are read as one."""

import os
from collections.abc import Sequence
from pathlib import Path

Mirror = Path | Sequence[Path]


def folders(mirror: Mirror | str | Sequence[str | Path] | None) -> tuple[Path, ...]:
    given = [mirror] if isinstance(mirror, str | Path) else mirror or ()
    return tuple(dict.fromkeys(Path(folder).expanduser() for folder in given))


def from_environment() -> tuple[Path, ...]:
    """The folders of TIEBOUT_MIRROR, which are separated as those of PATH are."""
    return folders([part for part in os.environ.get("TIEBOUT_MIRROR", "").split(os.pathsep) if part])


def as_text(mirror: Mirror) -> str:
    """The form that TIEBOUT_MIRROR takes."""
    return os.pathsep.join(str(folder.resolve()) for folder in folders(mirror))
