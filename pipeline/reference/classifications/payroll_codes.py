"""The industry trees of QCEW and County Business Patterns, in one spelling. Model-labelled.

A NAICS code is its digits, with 31-33, 44-45 and 48-49 for the sectors that span several, and BLS's
domains and supersectors under 10x. A SIC code is its division's letter, or two to four digits.
"""

TOTAL = "00"
ALL_OWNERS, FEDERAL, STATE, LOCAL, INTERNATIONAL, PRIVATE = "0", "1", "2", "3", "4", "5"
# Suffixes of cells that no agency lists: a parent's unlisted children; and, where detail was cut
# away under a withheld cell, its published part and the rest.
OTHER, SHOWN, REST = "-other", "-shown", "-rest"
AUXILIARY = "-auxiliary"

NAICS_RANGES = {
    **dict.fromkeys(("31", "32", "33"), "31-33"),
    **dict.fromkeys(("44", "45"), "44-45"),
    **dict.fromkeys(("48", "49"), "48-49"),
}
SUPERSECTORS = {
    "1011": ("11", "21"),
    "1012": ("23",),
    "1013": ("31-33",),
    "1021": ("22", "42", "44-45", "48-49"),
    "1022": ("51",),
    "1023": ("52", "53"),
    "1024": ("54", "55", "56"),
    "1025": ("61", "62"),
    "1026": ("71", "72"),
    "1027": ("81",),
    "1028": ("92",),
    "1029": ("99",),
}
_SUPERSECTOR_OF = {sector: group for group, sectors in SUPERSECTORS.items() for sector in sectors}
# The last major group of each SIC division.
SIC_DIVISIONS = {
    9: "A",
    14: "B",
    17: "C",
    39: "D",
    49: "E",
    51: "F",
    59: "G",
    67: "H",
    89: "I",
    98: "J",
    99: "K",
}


def sic_division(code: str) -> str:
    return next(letter for last, letter in SIC_DIVISIONS.items() if int(code[:2]) <= last)


def parent_code(code: str, classification: str) -> str | None:
    """The code that this one adds into; None for the total."""
    if code == TOTAL:
        return None
    for suffix in (OTHER, SHOWN, REST, AUXILIARY):
        if code.endswith(suffix):
            return code.removesuffix(suffix)
    if classification == "sic":
        return TOTAL if len(code) == 1 else sic_division(code) if len(code) == 2 else code[:-1]
    if code in _SUPERSECTOR_OF:
        return _SUPERSECTOR_OF[code]
    if len(code) == 2 or code in ("101", "102"):
        return TOTAL
    return NAICS_RANGES.get(code[:-1], code[:-1])


def ancestors(code: str, classification: str) -> list[str]:
    """From the parent up to the total."""
    parent = parent_code(code, classification)
    return [] if parent is None else [parent, *ancestors(parent, classification)]
