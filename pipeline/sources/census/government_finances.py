"""The Census Bureau's survey of state and local government finances, by state and level of government."""

import re

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.sources.reading.cells import numbers, refuse
from tiebout.pipeline.sources.reading.encoding import decode
from tiebout.pipeline.sources.reading.text import HEADER_SEARCH_LINES, ROW
from tiebout.pipeline.sources.reading.workbook import Workbook

FOLDER = "https://www2.census.gov/programs-surveys/gov-finances/tables"
FIRST_YEAR, FIRST_WHOLE_TABLE, FIRST_PUBLIC_USE = 2012, 2017, 2023
# The lines of table 1 that are read: a word of each one's label, and the item codes that add up to it.
LINES = {
    2: ("general revenue", r"[BCTU]\d\d|D[2-9]\d|A[0-8]\d"),
    4: ("federal", r"B\d\d"),
    5: ("state", r"C\d\d"),
    6: ("local", r"D[2-9]\d"),
    8: ("taxes", r"T\d\d"),
    9: ("property", "T01"),
    11: ("general sales", "T09"),
    12: ("selective sales", r"T1\d"),
    18: ("individual income", "T40"),
    19: ("corporate income", "T41"),
    20: ("motor vehicle", "T24"),
    21: ("other taxes", r"T2[0-35-9]|T[59]\d"),
    23: ("charges", r"A[0-8]\d"),
    25: ("higher education", "A1[68]"),
    27: ("hospitals", "A36"),
    38: ("miscellaneous", r"U\d\d"),
    39: ("interest", "U20"),
    55: ("intergovernmental", r"[LMQS]\d\d"),
    66: ("direct general", r"[EFGJ][0-8]\d|I89"),
    71: ("higher education", "[EFG]1[68]"),
    73: ("elementary", "[EFG]12"),
    77: ("welfare", "[EFG]7[4579]|J6[78]"),
    81: ("hospitals", "[EFG]36"),
    83: ("health", "[EFG]32"),
    86: ("highways", "[EFG]4[45]"),
    92: ("police", "[EFG]62"),
    93: ("fire", "[EFG]24"),
    94: ("correction", "[EFG]0[45]"),
    110: ("interest", "I89"),
}
TOTALS = {8: (9, 11, 12, 18, 19, 20, 21), 2: (4, 5, 6, 8, 23, 38)}
ROUNDING = 10e3
LEVELS = {"2": "state", "3": "local"}
RECORD = r"^(?<place>\d\d)(?<level>\d) (?<code>\w{3}) +(?<amount>-?\d+) .* (?<year>\d\d)\s*$"
# Older public-use files number the states and the District from 1 to 51, in the order of their FIPS codes.
FIPS_IN_ORDER = [f"{code:02}" for code in range(57) if code not in (3, 7, 14, 43, 52)]


def _downloads(vintage: int) -> list[Download]:
    """Each is optional, since a year appears about eighteen months after its end."""
    found = []
    for year in range(FIRST_YEAR, vintage + 1):
        folders = (f"{FOLDER}/{year}", f"{FOLDER}/{year}/summary-tables")
        if year >= FIRST_PUBLIC_USE:
            names = (f"{year}_Individual_Unit_Files.zip", f"{year}_Individual_Unit_File.zip")
            found.append(Download(tuple(f"{folders[0]}/{name}" for name in names), optional=True))
            continue
        for half in [""] if year >= FIRST_WHOLE_TABLE else "ab":
            urls = [f"{folder}/{year % 100}slsstab1{half}.xlsx" for folder in folders]
            found.append(Download(tuple(urls[::-1] if half else urls), optional=True))
    return found


def survey_year(file: RawFile) -> int:
    year = int(file.name[:2])
    return year + (1900 if year > 80 else 2000)


def is_table(file: RawFile) -> bool:
    return not file.name.lower().endswith(".txt")


def read_finances(file: RawFile) -> pl.DataFrame:
    """place (a name, or a FIPS code), government, and a column of dollars for each of LINES."""
    rows = _table(file) if is_table(file) else _public_use(file)
    for total, parts in TOTALS.items():
        gap = pl.sum_horizontal(map(str, parts)) - pl.col(str(total))
        for place, government in rows.filter(gap.abs() > ROUNDING).select("place", "government").rows():
            cause = f"lines {', '.join(map(str, parts))} do not add up to line {total}"
            raise InputError(file, f"{place}, {government} government", cause)
    return rows


FINANCES = Source(
    "census_government_finances",
    "Census state and local government finances",
    r"\d\dslsstab1[ab]?\.xlsx?|\d\dstatetypepu\.txt",
    _downloads,
    default="budgets hold each state's own tax collections, and every other line is assumed, "
    "at the nation's usual share of personal income.",
    parse=read_finances,
)


def _table(file: RawFile) -> pl.DataFrame:
    grid = Workbook(file).grid()
    head = grid.head(HEADER_SEARCH_LINES).rows()
    at = next((at for at, cells in enumerate(head) if "Description" in cells[:2]), None)
    if at is None or grid.height < at + 4:
        raise InputError(file, "header", "has no row of states that starts with 'Description'")
    titled = re.search(r"by State:\s*(\d{4})", " ".join(filter(None, (c for row in head[:at] for c in row))))
    if titled and int(titled[1]) != survey_year(file):
        raise InputError(file, "title", f"is for {titled[1]}, but its name says {survey_year(file)}")
    rows, place, found = _lines(file, grid), None, []
    for column, name, *words in list(zip(grid.columns, *head[at : at + 4], strict=True))[2:]:
        place = name or place
        heading = re.fullmatch(
            r"(state|local) government amount\d?", " ".join(w or "" for w in words).lower()
        )
        if heading:
            label = f"{place}, {heading[1]}"
            cells = rows.select(ROW, pl.col(column).alias(label))
            dollars = numbers(file, cells, label, markers=("-", "(X)", "X")).fill_null(0) * 1e3
            found.append((place, heading[1], *dollars))
    if not found:
        raise InputError(file, "header", "has no columns of state and of local government amounts")
    return pl.DataFrame(found, ["place", "government", *map(str, LINES)], orient="row")


def _lines(file: RawFile, grid: pl.DataFrame) -> pl.DataFrame:
    """The rows of LINES, found by number because labels repeat."""
    rows = grid.with_row_index(ROW, 1).with_columns(line=pl.col("c0").cast(pl.Float64, strict=False))
    rows = rows.filter(pl.col("line").is_in([float(line) for line in LINES])).sort("line")
    refuse(file, rows, pl.col("line").is_duplicated(), "c0", "numbers more than one row")
    labels = dict(rows.select("line", "c1").rows())
    for line, (words, _) in LINES.items():
        if line not in labels:
            raise InputError(file, None, f"has no line {line} ({words}); it may be cut short")
        if words not in " ".join((labels[line] or "").lower().split()):
            cause = f"is {labels[line]!r}, not {words}; the table has been renumbered"
            raise InputError(file, f"table line {line}", cause)
    return rows


def _public_use(file: RawFile) -> pl.DataFrame:
    lines = pl.DataFrame({"record": decode(file).rstrip("\x1a").splitlines()}, {"record": pl.String})
    lines = lines.with_row_index(ROW, 1).filter(pl.col("record").str.strip_chars() != "")
    rows = lines.with_columns(fields=pl.col("record").str.extract_groups(RECORD)).unnest("fields")
    refuse(file, rows, pl.col("amount").is_null(), "record", "is not a whole public-use record")
    refuse(file, rows, pl.col("year") != file.name[:2], "year", "is not the year in the file's name")
    refuse(file, rows, pl.struct("place", "level", "code").is_duplicated(), "code", "is given twice")
    places = sorted(set(rows["place"]) | {"00"})
    if places == [f"{code:02}" for code in range(len(FIPS_IN_ORDER))]:
        rows = rows.with_columns(pl.col("place").replace_strict(places, FIPS_IN_ORDER))
    # The tables leave out what local governments pay one another.
    rows = rows.filter((pl.col("level") != "3") | ~pl.col("code").str.contains("^[MQ]"))
    dollars = pl.col("amount").cast(pl.Float64) * 1e3
    sums = rows.group_by("place", government=pl.col("level").replace_strict(LEVELS, default=None)).agg(
        dollars.filter(pl.col("code").str.contains(f"^({codes})$")).sum().alias(str(line))
        for line, (_, codes) in LINES.items()
    )
    # The District of Columbia has no state government, and so no records of one.
    both = (
        sums.filter(government="local")
        .select("place")
        .join(pl.DataFrame({"government": list(LEVELS.values())}), how="cross")
    )
    complete = both.join(sums, ["place", "government"], "left").fill_null(0.0)
    return complete.with_columns(pl.col("place") + "000").sort("place", "government")
