"""Writes Parquet files with the encodings that suit figures."""

from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from pathlib import Path

import polars as pl


def write(
    path: Path,
    frames: Iterable[pl.DataFrame],
    figures: Collection[str],
    about: Mapping[str, str] | None = None,
) -> int:
    """Write one frame or more, and count their rows.

    The bytes of `figures` are regrouped by their place in the number, so that the leading ones compress.
    Other columns repeat a few values, and get a dictionary.
    """
    import pyarrow.parquet as pq

    parts = (frame.to_arrow(compat_level=pl.CompatLevel.oldest()) for frame in frames)
    first, rows = next(parts), 0
    leaves = {
        field.name: field.name + ".list.element" * bool(field.type.num_fields) for field in first.schema
    }
    labels = [name for name in leaves if name not in figures]
    with pq.ParquetWriter(
        path,
        first.schema.with_metadata(about or {}),
        compression="zstd",
        use_dictionary=labels,
        write_statistics=labels,
        column_encoding={leaf: "BYTE_STREAM_SPLIT" for name, leaf in leaves.items() if name in figures},
        store_decimal_as_integer=True,
    ) as writer:
        for part in chain([first], parts):
            if part.num_rows:
                writer.write_table(part)
            rows += part.num_rows
    return rows
