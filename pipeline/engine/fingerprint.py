"""A step's fingerprint: a hash of its code, inputs and files. An unchanged one means no work."""

import hashlib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import grimp

from tiebout.pipeline.engine.context import stored_path
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.step import Step
from tiebout.pipeline.engine.store import Home, file_hash

PACKAGES = ("tiebout.model", "tiebout.pipeline", "tiebout.sql")
# It checks, sorts and stores every result, whatever a step imports.
ENGINE = "tiebout.pipeline.engine"
# These find modules and files. The fingerprint has the hashes of what they find.
PLUMBING = ("tiebout.pipeline.aliases", "tiebout.pipeline.sources.acquisition")
DATA_SUFFIXES = (".toml", ".csv", ".sql")


def fingerprint(home: Home, step: Step, partition: Partition, files: Mapping[Source, list[RawFile]]) -> str:
    parts = [code_hash(step.function.__module__)]
    parts += [stored_path(home, product, where).name for product, where in step.upstream(home, partition)]
    parts += [f"{source.name} {file.name} {file.sha256}" for source in files for file in files[source]]
    if step.definitions:
        parts += [f"{p.name} {file_hash(p)}" for p in step.definitions(home, partition) if p.is_file()]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


@cache
def code_hash(module: str) -> str:
    """A hash of a module, all of Tiebout that it imports, the engine, and their data files."""
    top = module.partition(".")[0]
    packages = PACKAGES if top == "tiebout" else (*PACKAGES, top)
    graph, seen = _imports(packages), set()
    pending = [module, *graph.find_descendants(ENGINE)]
    while pending:
        name = pending.pop()
        if name not in seen and name in graph.modules and not name.startswith(PLUMBING):
            seen.add(name)
            # Importing a module runs its package too.
            pending += [*graph.find_modules_directly_imported_by(name), name.rpartition(".")[0]]
    parts = [f"{name} {_own_hash(name)}" for name in sorted(seen)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


@cache
def _imports(packages: tuple[str, ...]) -> grimp.ImportGraph:
    return grimp.build_graph(*packages, cache_dir=None)


@cache
def _own_hash(module: str) -> str:
    if (path := _source_of(module)) is None:
        return ""
    return "".join(file_hash(file) for file in (path, *_data_files(path)))


def _source_of(module: str) -> Path | None:
    """Found without importing the module, or the packages between it and the top."""
    top = next((name for name in PACKAGES if f"{module}.".startswith(f"{name}.")), module.partition(".")[0])
    spec = find_spec(top)
    for folder in (spec and spec.submodule_search_locations) or ():
        base = Path(folder, *module.removeprefix(top).split("."))
        for path in (base / "__init__.py", base.with_suffix(".py")):
            if path.is_file():
                return path
    return None


def _data_files(path: Path) -> Iterator[Path]:
    """The data and SQL files beside or below a module that locates files by its own place."""
    code = path.read_bytes()
    if b"__file__" in code or b"resources" in code:
        yield from (file for file in sorted(path.parent.rglob("*")) if file.suffix in DATA_SUFFIXES)
