"""Parse one file of a BEA regional table, in any layout since 2016 or as the interactive site exports it."""

import re
from datetime import datetime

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
from tiebout.pipeline.sources.reading.cells import codes, numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import ROW, decode, read_delimited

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
PARTIAL_FIGURE = r"^\(?E\)? ?(\d+)$|^(\d+) ?\(?E\)?$"
UNIT_IN_WORDS = re.compile(r"\(((?:\w+ of )?[^()]*(?:dollars|jobs|persons))\)", re.IGNORECASE)
FOOTNOTE_MARK = re.compile(r"\s*\d+/\s*$")
# The 2019 release left the figures off line 90 of SAINC30 and SAINC40; its parts are there.
LINE_WITHOUT_FIGURES = re.compile(
    r'^.*,SAINC[34]0,\d+,"\.\.\.","[^"]*ividends, interest, and rent[^"]*"(?=\r?$)', re.MULTILINE
)
# The table reader trims cells, so a description's indent is first turned into visible characters.
INDENT = "\u00b7"
HEAD_CHARACTERS = 150_000


class _Prepared(RawFile):
    """The file with its indents protected, line for line."""

    def read(self) -> bytes:
        text = decode(RawFile(self.origin, self.stored, self.member))
        if re.search("SAINC[34]0", text[:3000]):
            text = LINE_WITHOUT_FIGURES.sub("", text)
        # Every place repeats the same lines, so the head of the file shows every indent.
        head = re.sub(r'(?<=[,\t;"]) +(?=[A-Za-z])', _visible, text[:HEAD_CHARACTERS])
        return (head + text[HEAD_CHARACTERS:]).encode()


def _visible(spaces: re.Match[str]) -> str:
    before = spaces.string[spaces.string.rfind("\n", 0, spaces.start()) + 1 : spaces.start()]
    inside_a_cell = before.count('"') % 2 == 1 and not before.endswith('"')
    return spaces[0] if inside_a_cell or "geofips" in before.lower() else INDENT * len(spaces[0])


def parse_regional(file: RawFile) -> RegionalTable:
    text = read_delimited(_Prepared(file.origin, file.stored, file.member), ("geofips", "description"))
    rows = text.rows.rename({"industryid": "linecode"}, strict=False)
    labels = ("geoname", "tablename", "table", "unit")
    rows = rows.with_columns(pl.col(name).str.strip_chars(INDENT) for name in labels if name in rows.columns)
    years = [name for name in rows.columns if re.fullmatch(r"\d{4}", name)]
    if "linecode" not in rows.columns or not years:
        raise InputError(file, "header", "needs a LineCode column and a column for each year")
    release = _release(file, text.notes)
    # The interactive site writes headings as rows with no line and no figures.
    rows = rows.filter(pl.any_horizontal(pl.col("linecode", *years).is_not_null()))
    if rows.is_empty():
        raise InputError(file, None, "has no rows")
    rows = rows.with_columns(codes(file, rows, "geofips"), whole_numbers(file, rows, "linecode"))
    repeated = ~pl.struct("geofips", "linecode").is_first_distinct()
    refuse(file, rows, repeated, "linecode", "comes a second time for this place")

    places = _places(rows)
    lines = _lines(file, rows, years, text.notes)
    at = (
        rows["geofips"].replace_strict({place.fips: i for i, place in enumerate(places)}).to_numpy(),
        rows["linecode"].replace_strict({line.code: i for i, line in enumerate(lines)}).to_numpy(),
    )
    shape = (len(places), len(lines), len(years))
    values, marks = np.full(shape, np.nan), np.full(shape, Mark.NA, dtype=np.uint8)
    values[at], marks[at] = _cells(file, rows, years)
    _require_every_row(file, at, places, lines)
    scale = np.array([line.scale for line in lines])[:, None]
    values = np.where(scale > 1, np.round(values * scale), values)
    name = _table_name(file, rows, text.notes)
    return RegionalTable(name, {file: release}, places, lines, tuple(map(int, years)), values, marks)


def _release(file: RawFile, notes: list[str]) -> str:
    """The date in the closing notes, which also prove that the file is whole."""
    for note in notes:
        if found := re.search(r"Last updated:\W*([A-Z][a-z]+) (\d{1,2}), (\d{4})", note):
            try:
                return f"{datetime.strptime(f'{found[1][:3]} {found[2]} {found[3]}', '%b %d %Y'):%Y-%m-%d}"
            except ValueError:
                raise InputError(file, "closing notes", f"{found[0]!r} is not a date") from None
    raise InputError(file, "last line", "BEA's closing note 'Last updated' is missing; the file is cut short")


def _table_name(file: RawFile, rows: pl.DataFrame, notes: list[str]) -> str:
    named = [rows[column][0] or "" for column in ("tablename", "table") if column in rows.columns]
    for text in (*named, *notes, file.name.upper()):
        if found := re.match(r"[SCM]A(?:[A-Z]*\d+[A-Z]?|RPP)(?![A-Za-z0-9])", text):
            name = FORMER_NAMES.get(found[0], found[0])
            return re.sub(r"^(SAGDP\d+)N$", r"\1", name)
    raise InputError(file, None, "does not say which BEA table it is; begin its name with the table's")


def _places(rows: pl.DataFrame) -> tuple[Place, ...]:
    return tuple(
        Place(
            row["geofips"],
            (row.get("geoname") or "").strip("* "),
            f"9{row['region']}000" if re.fullmatch("[1-8]", row.get("region") or "") else None,
        )
        for row in rows.unique("geofips", keep="first", maintain_order=True).iter_rows(named=True)
    )


def _lines(file: RawFile, rows: pl.DataFrame, years: list[str], notes: list[str]) -> tuple[Line, ...]:
    decimals = pl.col(years[-1]).str.extract(r"\.(\d+)$").str.len_chars().fill_null(0)
    rows = rows.with_columns(decimals=decimals.max().over("linecode"))
    first = rows.unique("linecode", keep="first", maintain_order=True)
    # Without a Unit column, the title or the first line gives the unit of lines that name none.
    titled = [found[1] for note in notes[:3] if (found := UNIT_IN_WORDS.search(note))]
    titled += [note for note in notes[:3] if re.fullmatch(r"\w+ of .*(dollars|jobs)", note)]
    usual = titled[0] if titled else None
    lines = []
    for row in first.iter_rows(named=True):
        indented = row["description"] or ""
        own = UNIT_IN_WORDS.search(indented)
        unit = (row.get("unit") or (own[1] if own else usual) or "").lower()
        if not unit:
            raise InputError(file, f"line {row[ROW]}", "gives no unit")
        usual = usual or unit
        description = indented.lstrip(INDENT)
        lines.append(
            Line(
                row["linecode"],
                FOOTNOTE_MARK.sub("", description).strip(),
                len(indented) - len(description),
                (row.get("industryclassification") or "").strip(". "),
                unit,
                unit_scale(unit) / 10 ** row["decimals"],
            )
        )
    return tuple(lines)


def _cells(file: RawFile, rows: pl.DataFrame, years: list[str]) -> tuple[Floats, NDArray[np.uint8]]:
    stacked = pl.concat([rows[year] for year in years])
    shape = (len(years), rows.height)
    values = stacked.cast(pl.Float64, strict=False).to_numpy().reshape(shape).copy()
    marks = np.zeros(shape, dtype=np.uint8)
    for text, mark in MARKERS.items():
        marks[(stacked == text).fill_null(False).to_numpy().reshape(shape)] = mark
    for column in np.flatnonzero((~np.isfinite(values) & (marks == Mark.NUMBER)).any(axis=1)):
        cells = rows[years[column]]
        marks[column, cells.str.contains(PARTIAL_FIGURE).fill_null(False).to_numpy()] = Mark.E
        plain = rows.with_columns(cells.str.replace(PARTIAL_FIGURE, "${1}${2}"))
        values[column] = numbers(file, plain, years[column], markers=MARKERS).to_numpy()
    return values.T, marks.T


def _require_every_row(
    file: RawFile, at: tuple[NDArray[np.intp], ...], places: tuple[Place, ...], lines: tuple[Line, ...]
) -> None:
    """A lost row would pass for a line that does not exist, and its siblings would absorb it."""
    seen = np.zeros((len(places), len(lines)), dtype=bool)
    seen[at] = True
    # A few lines are national only; a line that most places have is owed by all.
    for place, line in np.argwhere(~seen & (seen.mean(axis=0) >= 0.5))[:1]:
        raise InputError(file, f"place {places[place].fips}", f"has no row for line {lines[line].code}")
