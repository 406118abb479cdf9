"""Long numbers that a spreadsheet has shortened."""

import polars as pl

from tiebout.pipeline.sources.reading.cells import refuse

EXPONENT_FORM = r"^[+-]?\d(?:\.(?<decimals>\d*))?(?<letter>[eE])\+?(?<exponent>\d{1,2})$"
# R writes a round number exactly, as in 1.72e+08. C's %g cuts any number down to this many decimals.
CUT_DECIMALS = 5


def refuse_lost_digits(file: object, rows: pl.DataFrame, column: str) -> None:
    """Stop at a figure such as 1.23457E+11, from which every subtraction would be wrong."""
    doubtful = rows.filter(pl.col(column).str.contains_any(["E", "e"]))
    if doubtful.is_empty():
        return
    form = pl.col(column).str.extract_groups(EXPONENT_FORM).struct
    decimals = form["decimals"].str.len_chars().fill_null(0)
    lost = (form["exponent"].cast(pl.Int32) > decimals) & (
        (form["letter"] == "E") | (decimals == CUT_DECIMALS)
    )
    cause = (
        "has lost its last digits, as when a spreadsheet shortens a long number; "
        "use the agency's file, or format the column as whole numbers before you save it"
    )
    refuse(file, doubtful, lost, column, cause)
