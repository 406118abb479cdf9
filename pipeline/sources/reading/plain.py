"""A shortcut for the tidy tables that most agency files are. It gives up at the first irregularity."""

import numpy as np
import polars as pl

QUOTE, FEED = ord('"'), ord("\n")


def plain_cells(body: bytes, separator: str, width: int, wanted: list[int]) -> pl.DataFrame | None:
    """The wanted columns as trimmed text or null, if every line is one row of exactly `width` cells."""
    gap = separator.encode()
    body = body.replace(b"\r\n", b"\n").rstrip(b"\n") + b"\n"
    if b"\r" in body or b"\x1a" in body or not _is_rectangle(body, gap[0], width):
        return None
    try:
        cells = pl.read_csv(body, has_header=False, separator=separator, columns=wanted, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    cells = cells.select(pl.all().str.strip_chars().replace("", None))
    # A full column after the first shows that no line is empty or a note.
    is_full = any(at > 0 and column.null_count() == 0 for at, column in zip(wanted, cells, strict=True))
    return cells if is_full and cells.height == body.count(b"\n") else None


def _is_rectangle(body: bytes, separator: int, width: int) -> bool:
    data = np.frombuffer(body, np.uint8)
    is_feed = data == FEED
    is_edge = is_feed | (data == separator)
    if b'"' in body:
        is_quote = data == QUOTE
        inside = np.logical_xor.accumulate(is_quote)
        is_edge &= ~inside
        # Each quote must open or close a whole cell, within its line.
        opens, closes = is_quote & inside, is_quote & ~inside
        if (
            (inside & is_feed).any()
            or (opens[1:] & ~is_edge[:-1]).any()
            or (closes[:-1] & ~is_edge[1:]).any()
        ):
            return False
    ends_line = is_feed[np.flatnonzero(is_edge)]
    return len(ends_line) == width * np.count_nonzero(ends_line) and bool(ends_line[width - 1 :: width].all())
