"""Finds the declared tables, steps and sources."""

import importlib
import pkgutil
from collections.abc import Iterator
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


@cache
def tables() -> dict[str, Table]:
    return {table.name: table for table in declared("tiebout.pipeline.tables", Table)}


@cache
def steps() -> dict[str, Step]:
    return {step.name: step for step in declared("tiebout.pipeline.steps", Step)}


def sources() -> dict[str, Source]:
    return {source.name: source for step in steps().values() for source in step.sources}


def producer(product: Product) -> Step:
    for step in steps().values():
        if any(output.name == product.name for output in step.outputs):
            return step
    raise LookupError(f"no step writes {product.name}")
