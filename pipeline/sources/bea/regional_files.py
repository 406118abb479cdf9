"""Parse one file of a BEA regional table: any layout since 2016, an export, or an answer of the API."""

import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.sources.bea.regional_table import (
    MARK_TEXT,
    Line,
    Mark,
    Place,
    RegionalTable,
    unit_scale,
)
from tiebout.pipeline.sources.bea.regional_text import INDENT, LINE_WITHOUT_FIGURES, regional_rows
from tiebout.pipeline.sources.reading.cells import codes, numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.marks import TRAILING_MARKS, unmarked
from tiebout.pipeline.sources.reading.precision import refuse_lost_digits
from tiebout.pipeline.sources.reading.text import ROW

__all__ = ["INDENT", "LINE_WITHOUT_FIGURES", "parse_regional"]

FORMER_NAMES = {
    "CA1": "CAINC1",
    "CA4": "CAINC4",
    "CA5": "CAINC5S",
    "CA5N": "CAINC5N",
    "CA6": "CAINC6S",
    "CA6N": "CAINC6N",
    "CA25": "CAEMP25S",
    "CA25N": "CAEMP25N",
    "CA91": "CAINC91",
    "SA5N": "SAINC5N",
    "SA6N": "SAINC6N",
    "SA7N": "SAINC7N",
    "SA25": "SAEMP25S",
    "SA25N": "SAEMP25N",
    "SA27": "SAEMP27S",
    "SA27N": "SAEMP27N",
}
MARKERS = {text: mark for mark, text in enumerate(MARK_TEXT) if text and mark != Mark.E}
MARKER_TEXTS = pl.Enum(list(MARKERS))
PARTIAL_FIGURE = r"^\(?E\)? ?(\d+)$|^(\d+) ?\(?E\)?$"
MARKER_WITH_NOTE = rf"^(\([A-Z]{{1,2}}\)){TRAILING_MARKS}$"
UNIT_IN_WORDS = re.compile(r"\(((?:\w+ of )?[^()]*(?:dollars|jobs|persons))\)", re.IGNORECASE)
FOOTNOTE_MARK = re.compile(r"\s*\d+/\s*$")
USUAL_UNITS = dict.fromkeys(("EMP25", "EMP27"), "number of jobs") | dict.fromkeys(
    ("INC5", "INC6", "INC7"), "thousands of dollars"
)
QUARTER = re.compile(r"(\d{4})[:. ]?q([1-4])")
TABLE_NAME = re.compile(r"[SCM][AQ](?:[A-Z]*\d+[A-Z]?|RPP|RPI|IRPD|SUMMARY)(?![A-Za-z0-9])")
HEAD_CHARACTERS = 150_000  # unused; programs written against earlier releases may import it
LARGEST_REMEMBERED = 2_500_000  # bytes
Warn = Callable[[str], None]


def parse_regional(file: RawFile, warn: Warn | None = None) -> RegionalTable:
    """With `warn`, a file may be as an analyst keeps it: quarterly, or without some rows or its notes."""
    if warn is None and file.sha256 and type(file) is RawFile and file.size() < LARGEST_REMEMBERED:
        table = _remembered(file)
        return replace(table, values=table.values.copy(), marks=table.marks.copy())
    return _parse(file, warn)


@lru_cache(maxsize=320)
def _remembered(file: RawFile) -> RegionalTable:
    """Up to five steps read each county table, in fifty files. An archived file never changes."""
    return _parse(file, None)


def _parse(file: RawFile, warn: Warn | None) -> RegionalTable:
    text = regional_rows(file)
    rows, periods = text.rows, _periods(file, text.rows.columns, quarters=warn is not None)
    if not {"linecode", "description"} & set(rows.columns):
        rows = _one_statistic(file, rows, text.notes)
    if missing := [name for name in ("LineCode", "Description") if name.lower() not in rows.columns]:
        raise InputError(file, "header", f"needs a {missing[0]} column")
    notes = text.notes
    if rows[next(iter(periods))].has_nulls():
        # Headings are rows with no line and no figures. So are notes, once the columns have been moved.
        placed = pl.col("geofips").str.contains(r"^\W*\d{1,5}\b\W*0*$").fill_null(False)
        bare = pl.all_horizontal(pl.col(*periods).is_null()) & (pl.col("linecode").is_null() | ~placed)
        notes = [*notes, *rows.filter(bare & ~placed)["geofips"].drop_nulls()]
        rows = rows.filter(~bare)
    if rows.is_empty():
        raise InputError(file, None, "has no rows")
    release = _release(file, notes, warn)
    # A table may come as fifty small files, so what is tidy already is spared the checks.
    if not all(re.fullmatch("[0-9]{5}", code or "") for code in set(rows["geofips"].to_list())):
        rows = rows.with_columns(codes(file, rows, "geofips"))
    if not all(re.fullmatch("[1-9][0-9]{0,8}", code or "") for code in set(rows["linecode"].to_list())):
        rows = rows.with_columns(whole_numbers(file, rows, "linecode"))
    (first_of_place, place), (first_of_line, line) = (_in_order(rows[key]) for key in ("geofips", "linecode"))
    if np.bincount(place * len(first_of_line) + line).max() > 1:
        repeated = ~pl.struct("geofips", "linecode").is_first_distinct()
        refuse(file, rows, repeated, "linecode", "comes a second time for this place")

    at, years = (place, line), list(periods)
    places = _places(rows[first_of_place])
    decimals = np.zeros(len(first_of_line), dtype=int)
    np.maximum.at(decimals, line, [_decimals(cell) for cell in rows[years[-1]].to_list()])
    name = _table_name(file, rows, text.notes)
    lines = _lines(file, rows[first_of_line], decimals.tolist(), text.notes, USUAL_UNITS.get(name[2:-1]))
    shape = (len(places), len(lines), len(years))
    values, marks = np.full(shape, np.nan), np.full(shape, Mark.NO_ROW, dtype=np.uint8)
    values[at], marks[at] = _cells(file, rows, years)
    _require_every_row(file, at, places, lines, warn)
    scale = np.array([line.scale for line in lines])[:, None]
    values = np.where(scale > 1, np.round(values * scale), values)
    return RegionalTable(name, {file: release}, places, lines, tuple(periods.values()), values, marks)


def _periods(file: RawFile, columns: list[str], quarters: bool) -> dict[str, int]:
    """The columns of figures, in order of time. None that looks like one is passed over."""
    years = {name: int(found[1]) for name in columns if (found := re.fullmatch(r"[xy]?(\d{4})", name))}
    quarterly = {name: int(q[1] + q[2]) for name in columns if (q := QUARTER.fullmatch(unmarked(name)))}
    for name in columns:
        if re.match(r"(19|20)\d\d", name) and name not in years | quarterly:
            raise InputError(file, "header", f"{name!r} is neither a year nor a quarter")
    if quarterly and (years or not quarters):
        cause = (
            "mixes years and quarters" if years else "is a quarterly table, and a run needs the annual one"
        )
        raise InputError(file, "header", cause)
    if not years and not quarterly:
        raise InputError(file, "header", "needs a column for each year")
    return dict(sorted((years or quarterly).items(), key=lambda period: period[1]))


def _one_statistic(file: RawFile, rows: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """An export of one line names it in the title and gives no number, so it gets a negative one."""
    title = next((note for note in notes[1:3] if UNIT_IN_WORDS.search(note) and note[0] != "("), None)
    if title is None and len(notes) < 2:
        raise InputError(file, "header", "needs a LineCode column, or BEA's title that names the statistic")
    title = title or notes[1]
    return rows.with_columns(
        linecode=pl.lit(str(-1 - zlib.crc32(title.encode()) // 4)), description=pl.lit(title)
    )


def _release(file: RawFile, notes: list[str], warn: Warn | None) -> str:
    """The date in the closing notes, which also prove that the file is whole."""
    for note in notes:
        if found := re.search(r"Last updated:\W*([A-Z][a-z]+) (\d{1,2}),? (\d{4})", note):
            try:
                return f"{datetime.strptime(f'{found[1][:3]} {found[2]} {found[3]}', '%b %d %Y'):%Y-%m-%d}"
            except ValueError:
                raise InputError(file, "closing notes", f"{found[0]!r} is not a date") from None
    missing = "BEA's closing note 'Last updated' is missing"
    if warn is None:
        raise InputError(file, "last line", f"{missing}; the file is cut short")
    warn(f"{file}: {missing}, so its release is unknown and it may be cut short")
    return ""


def _table_name(file: RawFile, rows: pl.DataFrame, notes: list[str]) -> str:
    column = next((name for name in ("tablename", "table") if name in rows.columns), None)
    named = sorted(filter(None, set(rows[column].to_list()))) if column else []
    if len(named) > 1:
        raise InputError(file, None, f"holds both {named[0]} and {named[1]}; give each table its own file")
    for text in (*named, *notes, file.name.upper()):
        if found := TABLE_NAME.match(text):
            name = FORMER_NAMES.get(found[0], found[0])
            return re.sub(r"^(S[AQ]GDP\d+)N$", r"\1", name)
    raise InputError(file, None, "does not say which BEA table it is; begin its name with the table's")


def _in_order(keys: pl.Series) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row of each key, and each row's position among those."""
    listed = keys.to_list()
    order = {key: at for at, key in enumerate(dict.fromkeys(listed))}
    position = np.fromiter(map(order.__getitem__, listed), np.intp, len(listed))
    return np.unique(position, return_index=True)[1], position


def _decimals(cell: str | None) -> int:
    return len(found[1]) if cell and "." in cell and (found := re.search(r"\.(\d+) *$", cell)) else 0


def _places(first: pl.DataFrame) -> tuple[Place, ...]:
    return tuple(
        Place(
            row["geofips"],
            (row.get("geoname") or "").strip("* "),
            f"9{row['region']}000" if re.fullmatch("[1-8]", row.get("region") or "") else None,
        )
        for row in first.rows(named=True)
    )


def _lines(
    file: RawFile, first: pl.DataFrame, decimals: list[int], notes: list[str], usual: str | None
) -> tuple[Line, ...]:
    # A line that names no unit takes that of the title, of this kind of table, or of the first line.
    titled = [found[1] for note in notes[:3] if (found := UNIT_IN_WORDS.search(note))]
    titled += [note for note in notes[:3] if re.fullmatch(r"\w+ of .*(dollars|jobs)", note)]
    usual = titled[0] if titled else usual
    lines = []
    for row, digits in zip(first.rows(named=True), decimals, strict=True):
        indented = row["description"] or ""
        own = UNIT_IN_WORDS.search(indented)
        unit = (row.get("unit") or (own[1] if own else usual) or "").lower()
        if not unit:
            raise InputError(file, f"line {row[ROW]}", "gives no unit")
        usual = usual or unit
        description = indented.lstrip()
        lines.append(
            Line(
                int(row["linecode"]),
                FOOTNOTE_MARK.sub("", description).strip(),
                len(indented) - len(description),
                (row.get("industryclassification") or "").strip(". "),
                unit,
                unit_scale(unit) / 10**digits,
            )
        )
    return tuple(lines)


def _cells(file: RawFile, rows: pl.DataFrame, years: list[str]) -> tuple[Floats, NDArray[np.uint8]]:
    stacked = pl.concat([rows[year] for year in years]).rechunk()
    shape = (len(years), rows.height)
    values = stacked.cast(pl.Float64, strict=False).to_numpy(writable=True).reshape(shape)
    marks = np.zeros(shape, dtype=np.uint8)
    is_word = np.isnan(values)
    words = stacked.filter(pl.Series(is_word.ravel())).cast(MARKER_TEXTS, strict=False).to_physical()
    marks[is_word] = np.array([*MARKERS.values(), Mark.NUMBER])[words.fill_null(len(MARKERS)).to_numpy()]
    if stacked.str.contains_any(["E", "e"]).any():
        for year in years:
            refuse_lost_digits(file, rows, year)
    for column in np.flatnonzero((~np.isfinite(values) & (marks == Mark.NUMBER)).any(axis=1)):
        cells = rows[years[column]].str.strip_chars().replace("", None)
        if column >= max(len(years) - 2, 1):
            # A series that no place has in the newest years has not been published for them yet.
            blank = rows.select(pl.lit(cells).is_null().all().over("linecode")).to_series()
            cells = cells.set(blank, MARK_TEXT[Mark.NO_ROW])
        cells = cells.str.replace(MARKER_WITH_NOTE, "${1}")
        marks[column] = cells.replace_strict(MARKERS, default=0, return_dtype=pl.UInt8).to_numpy()
        marks[column, cells.str.contains(PARTIAL_FIGURE).fill_null(False).to_numpy()] = Mark.E
        plain = rows.with_columns(cells.str.replace(PARTIAL_FIGURE, "${1}${2}"))
        values[column] = numbers(file, plain, years[column], markers=MARKERS).to_numpy()
    return values.T, marks.T


def _require_every_row(
    file: RawFile,
    at: tuple[NDArray[np.intp], ...],
    places: tuple[Place, ...],
    lines: tuple[Line, ...],
    warn: Warn | None,
) -> None:
    seen = np.zeros((len(places), len(lines)), dtype=bool)
    seen[at] = True
    # A few lines are national only; a line that most places have is owed by all.
    lost = np.argwhere(~seen & (seen.mean(axis=0) >= 0.5))
    for place, line in lost[:1]:
        error = InputError(file, f"place {places[place].fips}", f"has no row for line {lines[line].code}")
        if warn is None:
            raise error
        warn(f"{error}. Absent rows ({len(lost):,} here) count as unknown, not as zero")
