"""Reads reports, and alters the warehouse behind them."""

import html
import re
import shutil
from contextlib import contextmanager

import duckdb

from tiebout.pipeline.results import words


def text_of(path):
    body = path.read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def figure(text, pattern):
    return float(re.search(pattern, text)[1].replace(",", "").replace(words.MINUS, "-"))


def values(grid):
    """A table's figures by the label of their row. Of two rows with one label, the first."""
    return {row[0].strip(): [getattr(cell, "value", cell) for cell in row[1:]] for row in grid.rows[::-1]}


@contextmanager
def altered(home, folder):
    """A copy of the warehouse, open for writing."""
    with duckdb.connect(shutil.copy(home / "warehouse.duckdb", folder)) as connection:
        yield connection
