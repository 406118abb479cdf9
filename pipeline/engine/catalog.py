"""Finds the declared tables, steps and sources."""

import importlib
import os
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeVar

from tiebout.pipeline.engine.products import Product, Table
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.engine.step import Step

T = TypeVar("T")
MODULES = {"steps": "*steps.py"}  # a topic may have several


def declared(package: str, kind: type[T]) -> Iterator[T]:
    """For `x.pipeline.steps`, what the modules named for steps declare, in any topic or in that package."""
    parent, _, role = package.rpartition(".")
    folder = Path(importlib.import_module(parent).__path__[0])
    for path in sorted([*folder.rglob(MODULES.get(role, f"{role}.py")), *folder.glob(f"{role}/[!_]*.py")]):
        name = ".".join([parent, *path.relative_to(folder).with_suffix("").parts])
        yield from (
            value for value in vars(importlib.import_module(name)).values() if isinstance(value, kind)
        )


def package() -> str:
    """The package whose `pipeline` and `sql` are run. Drills name a small one."""
    return os.environ.get("TIEBOUT_PIPELINE", "tiebout")


def tables() -> dict[str, Table]:
    return _tables(package())


def steps() -> dict[str, Step]:
    return _steps(package())


@cache
def _tables(root: str) -> dict[str, Table]:
    return {table.name: table for table in declared(f"{root}.pipeline.tables", Table)}


@cache
def _steps(root: str) -> dict[str, Step]:
    return {step.name: step for step in declared(f"{root}.pipeline.steps", Step)}


def published_tables() -> dict[str, Table]:
    """The warehouse's tables. One that several stored tables feed has all of their columns, and
    the decimals of the one that is rounded."""
    written = [product for step in steps().values() for product in step.outputs if isinstance(product, Table)]
    merged: dict[str, Table] = {}
    for table in sorted([*tables().values(), *written], key=lambda table: table.name != table.published_as):
        if table.published_as:
            first = merged.get(table.published_as) or replace(table, name=table.published_as)
            known = {column.name for column in first.columns}
            more = tuple(column for column in table.columns if column.name not in known)
            decimals = {c.name: c.decimals for c in table.values if c.decimals is not None}
            whole = replace(first, values=first.values + more)
            merged[table.published_as] = whole.rounded(**decimals) if decimals else whole
    return dict(sorted(merged.items()))


def sources() -> dict[str, Source]:
    return {source.name: source for step in steps().values() for source in step.sources}


def producer(product: Product) -> Step:
    if step := _producers(package()).get(product.name):
        return step
    raise LookupError(f"no step writes {product.name}")


@cache
def _producers(root: str) -> dict[str, Step]:
    return {output.name: step for step in _steps(root).values() for output in step.outputs}
