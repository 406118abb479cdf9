"""BEA's regional accounts: jobs, income and GDP of states and counties."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source, fixed
from tiebout.pipeline.sources.bea.regional_files import parse_regional
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable

LIVE = "https://apps.bea.gov/regional/zip"
ARCHIVE = "https://apps.bea.gov/regional/histdata/releases"
LAST_JOB_YEAR = 2022  # BEA ended its job tables with this year
SPAN = r"\d{4}_\d{4}"


def file_pattern(names: str, areas: str = "_ALL_AREAS|STATE|[A-Z]{2}") -> str:
    """The files of a table under its present and former names. Metropolitan files are left out."""
    return rf"(?:{names})_(?:(?:{areas})_{SPAN}|{SPAN}_(?:{areas}))\.csv"


def regional_source(
    names: str, title: str, downloads: Callable[[int], Sequence[Download]], default: str | None = None
) -> Source:
    """`names` is the table's name, then any others that it has had, with | between."""
    table = names.split("|")[0]
    name, title = f"bea_{table.lower()}", f"BEA {title} ({table})"
    return Source(name, title, file_pattern(names), downloads, default, parse=parse_regional)


def live_zip(name: str) -> Callable[[int], Sequence[Download]]:
    return fixed(f"{LIVE}/{name}.zip")


_STATE_JOBS_ZIP = fixed(f"{ARCHIVE}/0324pistate/SAINC.zip")
_COUNTY_JOBS_ZIP = fixed(f"{LIVE}/CAEMP25N.zip", f"{ARCHIVE}/1123lapi/CAEMP25N.zip")

STATE_JOBS = regional_source("SAEMP25N|SA25N", "state jobs", _STATE_JOBS_ZIP)
STATE_WAGE_SALARY_JOBS = regional_source(
    "SAEMP27N|SA27N",
    "state wage and salary jobs",
    _STATE_JOBS_ZIP,
    "employees by industry are estimated from all jobs, wages and the usual shares of proprietors",
)
STATE_TOTALS = regional_source(
    "SAINC4|SA4",
    "state totals of income, people and jobs",
    live_zip("SAINC"),
    "total jobs after the job tables end are estimates, and the states' totals start in 1998",
)
STATE_EARNINGS = regional_source("SAINC5N|SA5N", "state income and earnings", live_zip("SAINC"))
STATE_COMPENSATION = regional_source("SAINC6N|SA6N", "state compensation", live_zip("SAINC"))
STATE_WAGES = regional_source("SAINC7N|SA7N", "state wages", live_zip("SAINC"))
STATE_TRANSFERS = regional_source("SAINC35", "state transfer receipts", live_zip("SAINC"))
STATE_PROPERTY_INCOME = regional_source("SAINC40", "state property income", live_zip("SAINC"))
STATE_TAXES = regional_source("SAINC50", "state personal taxes", live_zip("SAINC"))
STATE_COMMUTING = regional_source(
    "SAINC91", "state commuter earnings", live_zip("SAINC"), "only the net residence adjustment is known"
)
STATE_GDP = regional_source("SAGDP2|SAGDP2N", "state GDP", live_zip("SAGDP"))
STATE_GDP_COMPENSATION = regional_source(
    "SAGDP4|SAGDP4N",
    "compensation in state GDP",
    live_zip("SAGDP"),
    "if state compensation ends before the vintage, it follows earnings or GDP",
)

COUNTY_JOBS = regional_source("CAEMP25N|CA25N", "county jobs", _COUNTY_JOBS_ZIP)
COUNTY_INCOME = regional_source("CAINC4|CA4", "county income", live_zip("CAINC4"))
COUNTY_EARNINGS = regional_source(
    "CAINC5N|CA5N",
    "county earnings by industry",
    live_zip("CAINC5N"),
    "industries are split by payroll data, county GDP and the state's mix",
)
COUNTY_COMPENSATION = regional_source(
    "CAINC6N|CA6N",
    "county compensation by industry",
    live_zip("CAINC6N"),
    "compensation follows payroll data and earnings, within each county's total",
)
COUNTY_GDP = regional_source(
    "CAGDP2", "county GDP", live_zip("CAGDP2"), "each state's value added is shared out by earnings"
)
COUNTY_COMMUTING = regional_source(
    "CAINC91|CA91",
    "county commuter earnings",
    live_zip("CAINC91"),
    "only the net residence adjustment is known",
)

# The state rows of two county tables run later than some releases of the state tables.
LATER_STATE_JOBS = Source(
    "bea_caemp25n_states",
    "the state rows of BEA county jobs (CAEMP25N)",
    file_pattern("CAEMP25N", "_ALL_AREAS|US"),
    lambda vintage: [],
    "jobs by sector come from the state job table alone",
    parse=parse_regional,
    stand_in=True,
)
LATER_STATE_INCOME = Source(
    "bea_cainc4_states",
    "the state rows of BEA county income (CAINC4)",
    file_pattern("CAINC4", "_ALL_AREAS|US"),
    lambda vintage: [],
    "income comes from the state tables alone",
    parse=parse_regional,
    stand_in=True,
)


def read_source(context: Context, source: Source, first_year: int = 0) -> RegionalTable:
    """A source's table, cut at the vintage, with its releases recorded, and its last year if earlier."""
    table = read_regional(context.files(source))
    is_sic = table.name.endswith("S")
    is_late = table.years[-1] < context.vintage and not is_sic
    if is_late:
        context.note(f"{table.name} ends in {table.years[-1]}, before the vintage, and is carried forward.")
    for file, release in table.releases.items():
        context.used(file, release=release, year=table.years[-1] if is_late else None)
    return table.between(first_year, context.vintage)


def read_optional(context: Context, source: Source, first_year: int = 0) -> RegionalTable | None:
    return read_source(context, source, first_year) if context.files(source) else None


def read_regional(files: Sequence[RawFile]) -> RegionalTable:
    """One table from its files, in any layout."""
    first, *others = read_tables(files)
    if others:
        raise InputError(others[0].origin, None, f"holds {others[0].name} where {first.name} was expected")
    return first


def read_without(files: Sequence[RawFile], unwanted: re.Pattern[bytes]) -> RegionalTable:
    """A table without some rows, which saves parsing them. They are blanked, so lines keep their numbers."""
    with TemporaryDirectory() as folder:
        copies = {
            RawFile(str(file), Path(folder) / str(at), alias=file.name): file
            for at, file in enumerate(_without_extracts(files))
        }
        for copy, file in copies.items():
            copy.stored.write_bytes(unwanted.sub(b"", file.read()))
        table = read_regional(list(copies))
    return replace(table, releases={copies[copy]: release for copy, release in table.releases.items()})


def read_tables(
    files: Sequence[RawFile], parse: Callable[[RawFile], RegionalTable] = parse_regional
) -> list[RegionalTable]:
    """Every table among some files. A place that comes in several releases takes the newest."""
    parts: dict[str, list[RegionalTable]] = {}
    for file in _without_extracts(files):
        part = _to_last_figure(parse(file))
        parts.setdefault(part.name, []).append(part)
    return [_merge(group) for group in parts.values()]


def _to_last_figure(table: RegionalTable) -> RegionalTable:
    """A newest year that is a heading with nothing under it has not been published."""
    filled = np.flatnonzero((table.marks < Mark.NA).any(axis=(0, 1)))
    is_whole = not filled.size or filled[-1] == len(table.years) - 1
    return table if is_whole else table.select(years=table.years[: filled[-1] + 1])


def _without_extracts(files: Sequence[RawFile]) -> list[RawFile]:
    """BEA's zips repeat the all-areas file state by state."""

    def edition(file: RawFile) -> tuple[str, str]:
        return str(file).removesuffix(file.name), re.sub(r"_(_ALL_AREAS|[A-Z]{2})(?=[_.])", "", file.name)

    whole = {edition(file) for file in files if "_ALL_AREAS" in file.name}
    return [file for file in files if "_ALL_AREAS" in file.name or edition(file) not in whole]


def _merge(parts: list[RegionalTable]) -> RegionalTable:
    if len(parts) == 1:
        return parts[0]
    parts = sorted(parts, key=lambda part: max(part.releases.values()), reverse=True)
    newest: dict[str, str] = {}
    current = []
    for part in parts:
        release = max(part.releases.values())
        kept = [fips for fips in part.fips if newest.setdefault(fips, release) == release]
        if kept:
            current.append(part if len(kept) == len(part.places) else part.select(kept))
    places = {place.fips: place for part in reversed(current) for place in part.places}
    lines = {line.code: line for part in current for line in part.lines}
    years = sorted({year for part in current for year in part.years})
    shape = (len(places), len(lines), len(years))
    whole = RegionalTable(
        parts[0].name,
        {file: release for part in current for file, release in part.releases.items()},
        tuple(places[fips] for fips in sorted(places)),
        tuple(lines.values()),
        tuple(years),
        np.full(shape, np.nan),
        np.full(shape, Mark.NO_ROW, dtype=np.uint8),
    )
    row_of, seen = {fips: row for row, fips in enumerate(whole.fips)}, np.zeros(len(places), dtype=bool)
    for part in current:
        rows = [row_of[fips] for fips in part.fips]
        if (part.codes, part.years) == (whole.codes, whole.years) and not seen[rows].any():
            whole.values[rows], whole.marks[rows] = part.values, part.marks
        else:
            _insert(whole, part, rows)
        seen[rows] = True
    return whole


def _insert(whole: RegionalTable, part: RegionalTable, rows: list[int]) -> None:
    at = np.ix_(rows, whole.positions(part.codes), [*map(whole.years.index, part.years)])
    for place, line, year in np.argwhere(np.abs(whole.values[at] - part.values) > 0)[:1]:
        where = f"place {part.fips[place]}, line {part.codes[line]}, {part.years[year]}"
        raise InputError(part.origin, where, "differs from another file of the same release")
    given = part.marks != Mark.NO_ROW
    whole.values[at] = np.where(given, part.values, whole.values[at])
    whole.marks[at] = np.where(given, part.marks, whole.marks[at])
