"""Finds the declared tables, steps and sources."""

import importlib
import os
import pkgutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import TypeVar

from tiebout.pipeline.engine.products import Product, Table
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.engine.step import Step

T = TypeVar("T")


def declared(package: str, kind: type[T]) -> Iterator[T]:
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
        module = importlib.import_module(f"{package}.{found.name}")
        yield from (value for value in vars(module).values() if isinstance(value, kind))


def package() -> str:
    """The package whose `pipeline.steps`, `pipeline.tables` and `sql` are run. Drills name a small one."""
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
    """The warehouse's tables. One that several stored tables feed has all of their columns."""
    written = [product for step in steps().values() for product in step.outputs if isinstance(product, Table)]
    merged: dict[str, Table] = {}
    for table in sorted([*tables().values(), *written], key=lambda table: table.name != table.published_as):
        if table.published_as:
            first = merged.get(table.published_as) or replace(table, name=table.published_as)
            known = {column.name for column in first.columns}
            more = tuple(column for column in table.columns if column.name not in known)
            merged[table.published_as] = replace(first, values=first.values + more)
    return dict(sorted(merged.items()))


def sources() -> dict[str, Source]:
    return {source.name: source for step in steps().values() for source in step.sources}


def producer(product: Product) -> Step:
    for step in steps().values():
        if any(output.name == product.name for output in step.outputs):
            return step
    raise LookupError(f"no step writes {product.name}")
