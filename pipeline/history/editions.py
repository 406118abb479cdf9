"""Choosing among several releases of one file."""

from collections.abc import Callable, Sequence

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.source import RawFile


def latest_edition(
    context: Context, files: Sequence[RawFile], read: Callable[[RawFile], pl.DataFrame]
) -> pl.DataFrame | None:
    """The rows of the file whose years run latest. If they end before the vintage, the run says so."""
    editions = {file: read(file) for file in files}
    if not editions:
        return None
    ends = {file: max(rows.drop_nulls()["year"], default=0) for file, rows in editions.items()}
    file = max(reversed(ends), key=ends.__getitem__)
    record_end(context, file, ends[file])
    return editions[file]


def record_end(context: Context, file: RawFile, last_year: int) -> None:
    """Mark a file as used, and if it ends before the vintage put its last year in the notes and inputs."""
    is_late = last_year < context.vintage
    context.used(file, year=last_year if is_late else None)
    if is_late:
        context.note(f"{file.name} ends in {last_year}, before the vintage, and is carried forward.")
