"""Stores nested dataclasses of arrays as npz files, without pickling."""

import dataclasses
import json
import typing
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
OUTLINE = "outline"


def save(value: object, path: Path) -> None:
    arrays: dict[str, Any] = {}

    def outline(item: Any) -> Any:
        if isinstance(item, np.ndarray):
            name = f"array{len(arrays)}"
            arrays[name] = item
            return {"array": name}
        if dataclasses.is_dataclass(item):
            return {"fields": {f.name: outline(getattr(item, f.name)) for f in dataclasses.fields(item)}}
        if isinstance(item, dict):
            return {"pairs": [[key, outline(entry)] for key, entry in item.items()]}
        if isinstance(item, list | tuple):
            return {type(item).__name__: [outline(entry) for entry in item]}
        return item.item() if isinstance(item, np.generic) else item

    arrays[OUTLINE] = np.frombuffer(json.dumps(outline(value)).encode(), dtype=np.uint8)
    with path.open("wb") as file:
        np.savez(file, **arrays)


def load(kind: type[T], path: Path) -> T:
    with np.load(path, allow_pickle=False) as arrays:

        def rebuild(item: Any, hint: Any) -> Any:
            if not isinstance(item, dict):
                return item
            ((form, content),) = item.items()
            if form == "array":
                return arrays[content]
            if form == "fields":
                target = _dataclass_in(hint)
                hints = typing.get_type_hints(target)
                return target(**{name: rebuild(entry, hints[name]) for name, entry in content.items()})
            if form == "pairs":
                return {key: rebuild(entry, hint) for key, entry in content}
            entries = [rebuild(entry, hint) for entry in content]
            return entries if form == "list" else tuple(entries)

        return rebuild(json.loads(arrays[OUTLINE].tobytes()), kind)


def _dataclass_in(hint: Any) -> Any:
    """The dataclass that a hint such as `X`, `X | None` or `dict[int, X]` refers to."""
    if dataclasses.is_dataclass(hint):
        return hint
    return next(filter(None, map(_dataclass_in, typing.get_args(hint))), None)
