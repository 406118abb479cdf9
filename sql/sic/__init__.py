"""The statements of the SIC conversions, run on Polars frames."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl


def run(name: str, values: Mapping[str, object] | None = None, **frames: pl.DataFrame) -> pl.DataFrame:
    """One statement's result. `frames` are its tables, and `values` its $parameters."""
    import duckdb  # slow to import, and planning a run does not need it

    statement = (Path(__file__).parent / f"{name}.sql").read_text("utf-8")
    # One thread adds in one order, so that the same inputs give the same bytes.
    with duckdb.connect(config={"threads": 1}) as connection:
        for table, frame in frames.items():
            connection.register(table, frame.to_arrow())
        return connection.sql(statement, params=values).pl()
