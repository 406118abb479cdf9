"""A user's control totals, and the choice to use the known years, as a vintage's home keeps them."""

import json
import re
from pathlib import Path
from typing import Any

import polars as pl

from tiebout.model.trends.controls import NAMES
from tiebout.pipeline.engine.errors import InputError, suggestion
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.forecast.calibration.areas import LONGEST_FORECAST
from tiebout.pipeline.sources.reading.cells import numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import ROW
from tiebout.pipeline.sources.reading.workbook import read_user_table

NONE = "none"


def control_file(home: Home, vintage: int) -> Path:
    return home.definitions / str(vintage) / "control.json"


def _marker(home: Home, vintage: int) -> Path:
    return home.definitions / str(vintage) / "no-known-years"


def definitions(home: Home, partition: Partition) -> list[Path]:
    return [control_file(home, partition.vintage), _marker(home, partition.vintage)]


def uses_known_years(home: Home, vintage: int) -> bool:
    return not _marker(home, vintage).exists()


def store_anchors(home: Home, partition: Partition, control: Path | None, known_years: bool | None) -> None:
    """Keep what `--control` and `--known-years` say, for all of the vintage's areas. None changes nothing."""
    marker, kept = _marker(home, partition.vintage), control_file(home, partition.vintage)
    if known_years is not None:
        marker.unlink(missing_ok=True) if known_years else write_whole(marker, b"")
    if control is not None and str(control).lower() == NONE:
        kept.unlink(missing_ok=True)
    elif control is not None:
        rows = read_control(Path(control), partition.vintage).rows()
        content = {"file": Path(control).name, "area": partition.area, "rows": rows}
        write_whole(kept, json.dumps(content).encode())


def load_control(home: Home, vintage: int) -> dict[str, Any] | None:
    """The file's name, the area that it was given with, and the rows of `read_control`."""
    path = control_file(home, vintage)
    return json.loads(path.read_bytes()) if path.exists() else None


def read_control(path: Path, vintage: int) -> pl.DataFrame:
    """The line, place as written, year, variable and value of each figure after the vintage."""
    if not path.is_file():
        raise InputError(path, None, "no such file")
    file = RawFile(str(path), path)
    rows = read_user_table(file, ["fips", "year"])
    others = [name for name in rows.columns if name not in (ROW, "fips", "year", *NAMES)]
    given = [name for name in NAMES if name in rows.columns]
    for name in others:
        # Other columns are left alone, but one that was meant as a control must not pass unseen.
        missing = [each for each in NAMES if each not in given]
        if hint := suggestion(name, missing) if len(name) <= len(NAMES[1]) + 1 else "":
            raise InputError(file, "header", f"has a column {name!r}.{hint}")
        if re.fullmatch("age|sex|race|industry", name):
            raise InputError(file, "header", f"has a column {name!r}; give each place's totals alone")
    if not given:
        raise InputError(file, "header", "needs a column 'population' or 'jobs'")
    refuse(file, rows, pl.col("fips").is_null(), "fips", "names no place")
    years, last = whole_numbers(file, rows, "year"), vintage + LONGEST_FORECAST
    refuse(file, rows, ~years.is_between(1900, last), "year", f"is not a year up to {last}")
    parts = []
    for name in given:
        values = numbers(file, rows, name, blank=True)
        refuse(file, rows, values <= 0, name, "is not positive; leave the cell empty if there is no figure")
        parts.append(rows.select(ROW, "fips", year=years, variable=pl.lit(name), value=values))
    figures = pl.concat(parts).drop_nulls().filter(pl.col("year") > vintage)
    if figures.is_empty():
        raise InputError(file, None, f"has no figure after {vintage}, the last year of history")
    return figures
