"""The vintage that a command means when it is given none."""

from pathlib import Path

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.warehouse.ledger import read_ledger


def stored_vintage(home: Home | Path, vintage: int | None = None) -> int:
    """The vintage, or else the newest that the home has published."""
    home = as_home(home)
    if found := vintage or max(read_ledger(home).vintages(), default=None):
        return found
    raise TieboutError(f"{home.root} holds no vintage yet. Build one with `tiebout run` or `tiebout demo`.")
