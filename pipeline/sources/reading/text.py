"""Delimited text, read as text first so that codes keep their zeros and markers their meaning."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.sources.reading.encoding import decode
from tiebout.pipeline.sources.reading.marks import bare_name, year_of
from tiebout.pipeline.sources.reading.plain import plain_cells

__all__ = [
    "HEADER_SEARCH_LINES",
    "ROW",
    "TextTable",
    "column_name",
    "decode",
    "header_names",
    "read_delimited",
]

ROW = "_row"
SEPARATORS = ",\t|;"
HEADER_SEARCH_LINES = 60
QUOTED = r'"[^"]*"'
# Semicolons come from settings in which 1.250 is over a thousand and 1,250 is under two, but not always.
EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
POINT_IS_DECIMAL = r"^[+-]?((0|\d{4,}|[\d,]+,\d{3})\.\d+|\d+\.(\d{1,2}|\d{4,})|\d{1,3}(,\d{3}){2,})$"


@dataclass(frozen=True)
class TextTable:
    """`rows` holds trimmed text under normalized names, null for an empty cell, and the line in `_row`.

    `notes` are the lines of title and footnote around them.
    """

    rows: pl.DataFrame
    notes: list[str]
    separator: str


def column_name(header: object) -> str:
    """A header in lower case, with runs of white space as single spaces."""
    return " ".join(str(header or "").split()).strip('"').strip().lower()


def header_names(cells: Sequence[object], required: Sequence[str]) -> list[str]:
    """Column names. "Area Fips" or "area_fips(1)" stands for a required area_fips, and "2025(1)" for 2025."""
    names = [str(year_of(name) or name) for name in map(column_name, cells)]
    missing = {re.sub("[ _-]", "", name): name for name in required if name not in names}
    return [missing.get(re.sub("[ _-]", "", bare_name(name)), name) for name in names] if missing else names


def read_delimited(
    file: RawFile,
    required: Sequence[str],
    *,
    keep: Sequence[str] | None = None,
    first_cell_notes: bool = True,
) -> TextTable:
    """Read the table whose header holds all of `required` (lower case), whatever its separator.

    `keep` limits the columns read to those of them that are present. A line with words in its first
    cell alone is a note, unless `first_cell_notes` is off. Any other line whose number of cells differs
    from the header's is an error, which is how a file cut short in mid-row shows itself.
    """
    content = decode(file)
    if table := _read_plain(file, content, required, keep):
        return table
    records = _records(file, content)
    at, separator, names = _find_header(file, records["text"].head(HEADER_SEARCH_LINES), required, keep)
    gap = re.escape(separator) if separator != "\t" else r"\t"
    line, bare = pl.col("text"), pl.col("bare")
    body = records.slice(at + 1)
    if body["text"].str.contains('"', literal=True).any():
        # BEA puts a space before an opening quote, which a strict reader takes for text.
        body = body.with_columns(line.str.replace_all(rf'(^|{gap}) +"', '${1}"'))
        body = body.with_columns(line.str.replace_all(rf'" +({gap}|$)', '"${1}'))
    body = body.with_columns(bare=line.str.replace_all(QUOTED, "x")).filter(
        line.str.contains(rf'[^\s"{gap}]')
    )
    is_note = ~bare.str.contains(rf"{gap}.*[^\s{gap}]") & ~line.str.contains(rf'^[\s"]*\d+[\s"{gap}]*$')
    is_note &= pl.lit(first_cell_notes and len(names) > 1)
    notes = [*records["text"].head(at), *body.filter(is_note)["text"]]
    body = body.filter(~is_note)
    _check_widths(file, body, separator, len(names))
    wanted = _wanted(names, required, keep)
    repeated = [names[i] for i in wanted if names.count(names[i]) > 1]
    if repeated:
        raise InputError(file, f"line {records[ROW][at]}", f"has more than one column {repeated[0]!r}")
    rows = _split(file, body["text"], separator, names, wanted).with_columns(body[ROW])
    if separator == ";":
        _refuse_doubtful_numbers(file, rows)
    return TextTable(rows, [n.strip(f'" {separator}') for n in notes if n.strip(f'" {separator}')], separator)


def _read_plain(
    file: RawFile, content: str, required: Sequence[str], keep: Sequence[str] | None
) -> TextTable | None:
    """The same table at a fraction of the cost, if its header is the first line and nothing is untidy."""
    header, _, body = content.partition("\n")
    header = header.removesuffix("\r")
    if "\r" in header or header.count('"') % 2 or not required:
        return None
    try:
        _, separator, names = _find_header(file, [header], required, keep)
    except InputError:
        return None
    wanted = _wanted(names, required, keep)
    if separator == ";" or any(names.count(names[i]) > 1 for i in wanted):
        return None
    if (cells := plain_cells(body.encode(), separator, len(names), wanted)) is None:
        return None
    cells.columns = [names[i] for i in wanted]
    return TextTable(
        cells.with_columns(pl.int_range(2, pl.len() + 2, dtype=pl.get_index_type()).alias(ROW)), [], separator
    )


def _wanted(names: Sequence[str], required: Sequence[str], keep: Sequence[str] | None) -> list[int]:
    return [i for i, name in enumerate(names) if name and (keep is None or name in (*keep, *required))]


def _refuse_doubtful_numbers(file: RawFile, rows: pl.DataFrame) -> None:
    cells = rows.unpivot(index=ROW, variable_name="_column", value_name="_cell").sort(
        ROW, maintain_order=True
    )
    if rows.width > 1 and not cells["_cell"].str.contains(POINT_IS_DECIMAL).any():
        for row, column, cell in cells.filter(pl.col("_cell").str.contains(EITHER_WAY)).head(1).iter_rows():
            raise InputError(
                file,
                f"line {row}, column {column}",
                f"{cell!r} could be thousands or decimals in a file with semicolons; "
                "save it with commas between cells, or as a workbook",
            )


def _records(file: RawFile, content: str) -> pl.DataFrame:
    """The file's records with their line numbers; a quoted cell may run over several lines."""
    content = content.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not content or content.isspace():
        raise InputError(file, None, "is empty")
    if content.lstrip()[:20].lower().startswith(("<!doctype", "<html")):
        raise InputError(file, None, "is a web page, not a table; the download probably failed")
    lines = pl.DataFrame({"text": content.split("\n")}).with_row_index(ROW, 1)
    left_open = lines["text"].str.count_matches('"', literal=True).cum_sum() % 2 == 1
    if not left_open.any():
        return lines
    record = (~left_open).shift(1, fill_value=True).cum_sum()
    joined = lines.group_by(record.alias("record"), maintain_order=True).agg(
        pl.col(ROW).first(), pl.col("text").str.join(" ")
    )
    if left_open[-1]:
        raise InputError(
            file, f"line {joined[ROW][-1]}", "a quote is never closed; the file may be cut short"
        )
    return joined.drop("record")


def _find_header(
    file: RawFile, lines: Iterable[str], required: Sequence[str], keep: Sequence[str] | None
) -> tuple[int, str, list[str]]:
    nearest = list(required)
    for at, line in enumerate(lines):
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
            names = header_names(cells, required)
            missing = [name for name in required if name not in names]
            if not missing and any(names):
                names = header_names(cells, [*required, *(keep or ())])
                while not names[-1]:
                    names.pop()
                return at, separator, names
            nearest = min(nearest, missing, key=len)
    raise InputError(file, "header", f"has no column {', '.join(map(repr, nearest))}")


def _check_widths(file: RawFile, body: pl.DataFrame, separator: str, width: int) -> None:
    def cells(text: pl.Expr) -> pl.Expr:
        return text.str.count_matches(separator, literal=True) + 1

    bare = pl.col("bare")
    too_long = cells(bare.str.strip_chars_end(f"{separator} ")) > width
    wrong = body.filter((cells(bare) < width) | too_long).select(ROW, cells(bare)).head(1)
    for row, found in wrong.iter_rows():
        hint = "the file may be cut short" if found < width else "a cell may hold an unquoted separator"
        raise InputError(file, f"line {row}", f"has {found} cells where the header has {width}; {hint}")


def _split(
    file: RawFile, lines: pl.Series, separator: str, names: list[str], wanted: list[int]
) -> pl.DataFrame:
    if lines.is_empty():
        return pl.DataFrame(schema={names[i]: pl.String for i in wanted})
    header = separator.join(f"c{i}" for i in range(len(names)))
    try:
        cells = pl.read_csv(
            io.BytesIO(f"{header}\n{lines.str.join(chr(10)).item()}".encode()),
            separator=separator,
            columns=[f"c{i}" for i in wanted],
            infer_schema=False,
            truncate_ragged_lines=True,
        )
    except pl.exceptions.PolarsError as error:
        raise InputError(file, None, f"is not a well-formed table ({str(error).splitlines()[0]})") from None
    return cells.select(pl.col(f"c{i}").str.strip_chars().replace("", None).alias(names[i]) for i in wanted)
