"""Footnote marks, which agencies attach to years, numbers and labels without notice."""

import re

_NOTE = r"(?:\d{1,2}|[pPrR])(?:, ?(?:\d{1,2}|[pPrR]))*"
_BRACKETED = rf"\({_NOTE}\)|\[{_NOTE}\]"
# (1), [2], (p), \1\, /1/, 1/, a/, asterisks, daggers, raised digits, and p or r for preliminary or revised.
TRAILING_MARKS = rf"(?:\s*(?:{_BRACKETED}|[\\/]\d{{1,2}}[\\/]|[*†‡¹²³⁴-⁹])|\s+\d{{1,2}}/|\s+[a-z]/)+"
_AFTER_A_NUMBER = rf"(?:{TRAILING_MARKS}|\s*[pPrR]|[a-z]/)"
# The one group is the number itself.
MARKED_NUMBER = rf"^(?:(?:{_BRACKETED})\s*)?([+-]?\$?[\d,.' ]*?\d){_AFTER_A_NUMBER}?$"
MARKED_YEAR = rf"^((?:19|20)\d\d)(?:\.0+)?{_AFTER_A_NUMBER}?$"
# What may stray onto the end of a series' name or a code, which themselves end in a letter or digit.
STRAY_END = rf"(?:{TRAILING_MARKS}|[\s.,;:])+$"


def year_of(cell: object) -> int | None:
    """The year in a header or a cell such as "2025(1)"; None if it is no year."""
    found = re.match(MARKED_YEAR, str(cell or "").strip())
    return int(found[1]) if found else None


def unmarked(label: str | None) -> str:
    """A label without the footnote marks at its end."""
    return re.sub(f"{TRAILING_MARKS}$", "", label or "").strip()


def bare_name(name: str) -> str:
    """A header or code without footnote marks or punctuation at its end."""
    return re.sub(STRAY_END, "", name)


def number_of(cell: str | None) -> float | None:
    """One cell's number, whatever its marks and commas; None if it has none."""
    found = re.match(MARKED_NUMBER, cell or "")
    plain = re.fullmatch(r"[+-]?(\d{1,3}(,\d{3})+|\d*)(\.\d+)?", found[1]) if found else None
    return float(plain[0].replace(",", "")) if plain else None
