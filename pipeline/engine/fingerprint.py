"""A step's fingerprint: a hash of its code, inputs and files. An unchanged one means no work."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from tiebout.pipeline.engine.context import stored_path
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.step import Step
from tiebout.pipeline.engine.store import Home, file_hash

ROOT = Path(__file__).parents[2]
IMPORT = re.compile(r"^\s*from (tiebout[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# These move results about and do not change them.
PLUMBING = ("tiebout.pipeline.engine", "tiebout.pipeline.sources.acquisition")


def fingerprint(home: Home, step: Step, partition: Partition, files: Mapping[Source, list[RawFile]]) -> str:
    parts = [code_hash(step.function.__module__)]
    parts += [stored_path(home, product, where).name for product, where in step.upstream(home, partition)]
    parts += [f"{source.name} {file.name} {file.sha256}" for source in files for file in files[source]]
    if step.definitions:
        parts += [f"{p.name} {file_hash(p)}" for p in step.definitions(home, partition) if p.is_file()]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


@cache
def code_hash(module: str) -> str:
    """A hash of a module, all of Tiebout that it imports, and their data files."""
    seen: set[str] = set()
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in seen and not name.startswith(PLUMBING):
            seen.add(name)
            pending += _inspect(name)[1]
    return hashlib.sha256("".join(sorted({_inspect(name)[0] for name in seen})).encode()).hexdigest()


@cache
def _inspect(module: str) -> tuple[str, list[str]]:
    """A module's own hash, and the names that it imports (some of which are not modules)."""
    base = ROOT.joinpath(*module.split(".")[1:])
    path = next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)
    if path is None:
        return "", []
    code = path.read_text(encoding="utf-8")
    imported = []
    for package, names in IMPORT.findall(code):
        imported += [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    return "".join(file_hash(p) for p in (path, *_data_files(path, code))), imported


def _data_files(path: Path, code: str) -> Iterator[Path]:
    """The data and SQL files beside or below a module that locates files by its own place."""
    if "__file__" in code or "resources" in code:
        yield from (p for p in sorted(path.parent.rglob("*")) if p.suffix in (".toml", ".csv", ".sql"))
