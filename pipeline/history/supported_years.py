"""Which vintages a set of files can build, told from their names and first lines before any step runs."""

import csv
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bls import laus
from tiebout.pipeline.sources.census import population_totals

Files = Callable[[Source], Sequence[RawFile]]
HEAD_BYTES = 4096


@dataclass(frozen=True)
class LastYear:
    """Where a table ends that the vintage may not outrun. Other tables can carry it to `carried_to`."""

    source: Source
    year: int
    carried_to: int


def last_years(files: Files, *, counties: bool = False) -> list[LastYear]:
    """The tables that limit the vintage. Every other table is carried forward from its last year."""
    limits: list[tuple[Source, Callable[[Sequence[RawFile]], int], tuple[Source, ...]]] = [
        (bea.STATE_GDP, _regional_end, ()),
        (bea.STATE_EARNINGS, _regional_end, (bea.STATE_TOTALS, bea.LATER_STATE_INCOME)),
        (laus.STATE_LABOR_FORCE, _labor_force_end, ()),
        (population_totals.POPULATION_TOTALS, _estimates_end, ()),
    ]
    if counties:
        limits.append((bea.COUNTY_INCOME, _regional_end, ()))
    found = []
    for source, end, stand_ins in limits:
        # A source with no file at all is reported where files are supplied.
        if source.name in catalog.sources() and (own := files(source)):
            year = end(own)
            later = (end(theirs) for other in stand_ins if (theirs := files(other)))
            found.append(LastYear(source, year, max([year, *later])))
    return found


def newest_supported(files: Files, *, counties: bool = False) -> int | None:
    """The last year that every limiting table publishes; None if there is no such table."""
    return min((table.year for table in last_years(files, counties=counties)), default=None)


def require_years(files: Files, vintage: int, *, counties: bool = False) -> None:
    """Name every table that ends too early for a vintage, and the newest vintage that would build."""
    tables = last_years(files, counties=counties)
    short = [table for table in tables if table.carried_to < vintage]
    if not short:
        return
    newest, carried = min(table.year for table in tables), min(table.carried_to for table in tables)
    advice = f"The newest vintage that the files support is {newest}"
    advice += " for counties" if counties else ""
    if counties and (states := newest_supported(files)) and states > newest:
        advice += f", and {states} for states"
    if carried > newest:
        advice += f" ({carried} with income by industry estimated from the states' totals)"
    ends = (f"  {table.source.title} ends in {table.year}" for table in short)
    raise TieboutError("\n".join([f"Vintage {vintage} needs newer files:", *ends, f"{advice}."]))


def _regional_end(files: Sequence[RawFile]) -> int:
    """The last year that every area has in some file. One file may hold all areas."""
    by_area: dict[str, int] = {}
    for file in files:
        state = re.search(r"_([A-Z]{2})[_.]", file.name.upper())
        area = state[1] if state else "all"
        by_area[area] = max(by_area.get(area, 0), _last_column(file))
    return max(by_area.pop("all", 0), min(by_area.values(), default=0))


def _last_column(file: RawFile) -> int:
    """The last year with a figure in the first row. If that is unclear, the last year in the name."""
    try:
        with file.open() as stream:
            lines = stream.read(HEAD_BYTES).decode("latin-1").splitlines()
        header, first, *_ = csv.reader(lines[:2], skipinitialspace=True)
    except (OSError, EOFError, ValueError, RuntimeError, csv.Error, zipfile.BadZipFile, zlib.error):
        header, first = [], []  # the table's own reader says what is wrong
    years = [
        int(name[:4])
        for name, cell in zip(header, first, strict=False)
        if re.match(r"\d{4}", name) and cell.strip() not in ("", "(NA)")
    ]
    return max(years or map(int, re.findall(r"\d{4}", file.name)))


def _labor_force_end(files: Sequence[RawFile]) -> int:
    return max(
        laus.county_file_year(file) or int(laus.read_states(file).drop_nulls()["year"].to_numpy().max())
        for file in files
    )


def _estimates_end(files: Sequence[RawFile]) -> int:
    return max(map(population_totals.edition, files))
