"""The rows of a BEA regional file as text, in the bulk layout whatever form they came in."""

import json
import re

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.sources.bea.regional_table import MARK_TEXT, Mark
from tiebout.pipeline.sources.reading.held import HeldFile
from tiebout.pipeline.sources.reading.text import ROW, TextTable, decode, header_names, read_delimited

# The 2019 release left the figures off line 90 of SAINC30 and SAINC40; its parts are there.
LINE_WITHOUT_FIGURES = re.compile(
    r'^.*,SAINC[34]0,\d+,"\.\.\.","[^"]*ividends, interest, and rent[^"]*"(?=\r?$)', re.MULTILINE
)
# The table reader trims cells, so a description's indent is first turned into visible characters.
INDENT = "\u00b7"
LABELS = ("geofips", "geoname", "region", "tablename", "table", "linecode", "industryclassification", "unit")
BULK_START = re.compile(r'"?GeoFIPS"?,"?GeoName"?,[^\r\n]*\bDescription\b[^\r\n]*\r?\n')
BULK_ROW = re.compile(r' ?"?\d{5}"?,')
API_SCALES = {"3": "thousands of ", "6": "millions of ", "9": "billions of "}


def regional_rows(file: RawFile) -> TextTable:
    """A description keeps its indent, as spaces. Labels are trimmed, and figures may not be."""
    text = decode(file)
    table = (
        _api_answer(file, text) if text.lstrip().startswith("{") else _bulk(text) or _any_table(file, text)
    )
    spelt = {name: re.sub("[ _-]", "", name) for name in table.rows.columns}
    known = {name: plain for name, plain in spelt.items() if plain in LABELS and plain not in spelt}
    rows = table.rows.rename(known).rename({"industryid": "linecode"}, strict=False)
    labels = [name for name in LABELS if name in rows.columns]
    rows = rows.with_columns(pl.col(labels).str.strip_chars(f"{INDENT} "))
    return TextTable(rows, table.notes, table.separator)


def _bulk(text: str) -> TextTable | None:
    """A file just as BEA writes it, at five times the speed of the general reader. None for any other."""
    header = BULK_START.match(text)
    if not header:
        return None
    notes, end = list[str](), len(text)
    while not BULK_ROW.match(text, start := text.rfind("\n", 0, end) + 1):
        note, end = text[start:end].strip(), start - 1
        if len(notes) > 20 or not start or not re.fullmatch(r'("[A-Za-z][^"]*")?', note):
            return None
        notes.insert(0, note.strip('"'))
    names = header_names(header[0].split(","), ())
    body = text[header.end() - 1 : end].replace('\n "', '\n"')[1:].rstrip()
    try:
        rows = pl.read_csv(body.encode(), has_header=False, schema=dict.fromkeys(names, pl.String))
    except pl.exceptions.PolarsError:
        return None
    if (
        rows.shape != (body.count("\n") + 1, len(names))
        or rows[names[-1]].has_nulls()
        or ', "' in body[:2000]
    ):
        return None
    return TextTable(rows.with_row_index(ROW, 2), [note for note in notes if note], ",")


def _any_table(file: RawFile, text: str) -> TextTable:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if re.search("SAINC[34]0", text[:3000]):
        text = LINE_WITHOUT_FIGURES.sub("", text)
    text = re.sub(r'(?<=[,\t;|"]) +(?=[A-Za-z])', _visible, text)
    table = read_delimited(HeldFile.of(file, text.encode()), ("geofips",))
    rows = table.rows
    if "description" in rows.columns:
        rows = rows.with_columns(pl.col("description").str.replace_all(INDENT, " ", literal=True))
    return TextTable(rows, [note.replace(INDENT, " ").strip() for note in table.notes], table.separator)


def _visible(spaces: re.Match[str]) -> str:
    before = spaces.string[spaces.string.rfind("\n", 0, spaces.start()) + 1 : spaces.start()]
    inside_a_cell = before.count('"') % 2 == 1 and not before.endswith('"')
    return spaces[0] if inside_a_cell or "geofips" in before.lower() else INDENT * len(spaces[0])


def _api_answer(file: RawFile, text: str) -> TextTable:
    """The API gives a record a cell. It writes a withheld figure as 0, with the marker in a note."""
    try:
        answer = json.loads(text)["BEAAPI"]
        results = answer.get("Results", {})
        results = results[0] if isinstance(results, list) else results
        if error := answer.get("Error") or results.get("Error"):
            raise InputError(file, None, f"is an error from BEA's API: {error.get('APIErrorDescription')}")
        records = [_api_cell(record, results.get("Statistic")) for record in results["Data"]]
        notes = [note["NoteText"] for note in results.get("Notes", ())]
        cells = pl.DataFrame(records, infer_schema_length=None).unique(maintain_order=True)
        # A period that a series lacks is not known to be zero.
        rows = cells.pivot("period", values="value", sort_columns=True).fill_null(MARK_TEXT[Mark.NO_ROW])
    except (ValueError, LookupError, TypeError, AttributeError, pl.exceptions.PolarsError):
        raise InputError(file, None, "is JSON, but not a whole answer from BEA's Regional API") from None
    return TextTable(rows.rename(str.lower).with_row_index(ROW, 1), notes, ",")


def _api_cell(record: dict[str, str], statistic: str | None) -> dict[str, str]:
    table, line = record["Code"].rsplit("-", 1)
    unit, scale = record["CL_UNIT"].lower(), API_SCALES.get(str(record.get("UNIT_MULT")), "")
    marks = (mark for mark in MARK_TEXT if mark and mark[0] == "(" and mark in record.get("NoteRef", ""))
    return {
        "geofips": record["GeoFips"],
        "geoname": record.get("GeoName", ""),
        "tablename": table,
        "linecode": line,
        "description": record.get("Description") or statistic or "",
        "unit": unit if unit.startswith(scale) else scale + unit,
        "period": record["TimePeriod"],
        "value": next(marks, str(record["DataValue"])),
    }
