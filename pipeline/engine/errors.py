"""Errors that a user should see as a short message."""

import difflib
from collections.abc import Iterable

from tiebout.model.errors import TieboutError

__all__ = ["InputError", "TieboutError", "suggestion"]


class InputError(TieboutError):
    """A file cannot be read as it is. The message names the file, the place and the cause."""

    def __init__(self, file: object, place: str | None, cause: str) -> None:
        super().__init__(str(file), place, cause)

    def __str__(self) -> str:
        file, place, cause = self.args
        return f"{file}, {place}: {cause}" if place else f"{file}: {cause}"


def suggestion(given: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known names, or nothing if none is near."""
    by_folded = {name.casefold(): name for name in known}
    folded = given.casefold()
    near = difflib.get_close_matches(folded, by_folded, n=3, cutoff=0.7)
    near = near or [name for name in by_folded if len(folded) > 2 and folded in name][:3]
    return f" Did you mean {' or '.join(repr(by_folded[name]) for name in near)}?" if near else ""
