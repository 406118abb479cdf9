"""From text cells to numbers and codes, with errors that name the line."""

from collections.abc import Collection

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.sources.reading.marks import MARKED_NUMBER, MARKED_YEAR, STRAY_END
from tiebout.pipeline.sources.reading.text import ROW

GROUPED = r"^[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$"

KNOWN_FAULTS = {
    r"^[+-]?[\d.]+,\d+$": "has a decimal comma; save the file with decimal points",
    r"^[+-]?\d{1,3}(\.\d{3}){2,}$": "has points between its thousands; save the file without them",
    r"^\$? *\([\d$,.]{2,}\)$|^[\d,.]+-$": "is not a number; if it is negative, put a minus sign before it",
    r"^[+-]?[\d.]+ ?%$": "is not a number; write it without the percent sign, in the column's own unit",
    r"^#[A-Z/0]+[!?]?$|^#{3,}$": "is not a number but a spreadsheet's error; mend the cell",
}


def refuse(file: object, rows: pl.DataFrame, bad: pl.Series | pl.Expr, column: str, cause: str) -> None:
    """Raise for the first of the rows that is bad, quoting its cell in `column`."""
    if isinstance(bad, pl.Series) and not bad.any():
        return
    for row in rows.filter(bad).head(1).iter_rows(named=True):
        place = f"line {row[ROW]}, column {column}" if ROW in row else f"column {column}"
        raise InputError(
            file, place, f"{'an empty cell' if row[column] is None else repr(row[column])} {cause}"
        )


def numbers(
    file: object, rows: pl.DataFrame, column: str, *, markers: Collection[str] = (), blank: bool = False
) -> pl.Series:
    """A column as numbers. `markers`, and empty cells if `blank`, become null; other text is an error.

    Footnote marks and thousands separators are dropped. A decimal comma is refused, since 1,234
    could mean either.
    """
    cells = rows[column]
    values = cells.cast(pl.Float64, strict=False)
    excused = cells.is_in(list(markers)).fill_null(blank) if markers else cells.is_null() & blank
    if (values.is_null() & ~excused).any():
        tidy = cells.str.replace_all("[\u00a0\u202f]", " ").str.replace("^[\u2212\u2013]", "-")
        tidy = tidy.str.replace(r"^([+-]?)\$ *", "${1}").str.replace(MARKED_NUMBER, "${1}")
        plain = tidy.str.replace_all("[, ']", "").zip_with(tidy.str.contains(GROUPED).fill_null(False), tidy)
        values = plain.cast(pl.Float64, strict=False)
    bad = ~values.is_finite().fill_null(False) & ~excused
    if bad.any():
        for pattern, cause in KNOWN_FAULTS.items():
            refuse(file, rows, bad & cells.str.contains(pattern).fill_null(False), column, cause)
        refuse(
            file,
            rows,
            bad,
            column,
            "is neither a number nor a known marker" if markers else "is not a number",
        )
    return values.set(excused, None) if markers else values


def whole_numbers(file: object, rows: pl.DataFrame, column: str) -> pl.Series:
    values = numbers(file, rows, column)
    refuse(file, rows, (values != values.round()) | (values.abs() >= 2**31), column, "is not a whole number")
    return values.cast(pl.Int32)


def calendar_years(file: object, rows: pl.DataFrame, column: str) -> pl.Series:
    """A column of years. A raised footnote number that a workbook runs into its year is refused."""
    cells = rows[column]
    if not cells.unique().str.contains("^[0-9]{4}$").all():
        cells = cells.str.replace(r"^(\d)[, ](\d{3})", "${1}${2}").str.replace(MARKED_YEAR, "${1}")
    years = cells.cast(pl.Float64, strict=False)
    is_year = years.is_between(1900, 2099) & (years == years.round())
    refuse(file, rows, ~is_year.fill_null(False), column, "is not a year")
    return years.cast(pl.Int32)


def codes(file: object, rows: pl.DataFrame, column: str, width: int = 5) -> pl.Series:
    """Digit codes such as FIPS, with the leading zeros that a spreadsheet may have dropped."""
    written = rows[column].unique()
    cells = written.str.strip_chars("\"'= ").str.replace(r"\.0{1,2}$", "")
    cells = cells.str.replace(r"^(\d{1,2}),(\d{3})$", "${1}${2}")
    bad = written.filter(~cells.str.contains(rf"^\d{{1,{width}}}$").fill_null(False))
    if len(bad):
        is_bad = rows[column].is_in(bad.to_list(), nulls_equal=True)
        refuse(file, rows, is_bad, column, f"is not a code of up to {width} digits")
    cells = cells.str.zfill(width)
    return rows[column] if cells.equals(written) else rows[column].replace_strict(written, cells)


def short_names(rows: pl.DataFrame, column: str) -> pl.Series:
    """Names of series or places in lower case, without a stray mark that would get their row passed over."""
    written = rows[column].unique().drop_nulls()
    return rows[column].replace(written, written.str.replace(STRAY_END, "").str.to_lowercase())
