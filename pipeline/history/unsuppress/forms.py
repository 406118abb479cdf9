"""Tell what a file is, and turn a workbook into the text that the readers take."""

import re

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.payroll.unsuppress import source_of
from tiebout.pipeline.sources.reading.held import HeldFile
from tiebout.pipeline.sources.reading.large_text import first_bytes
from tiebout.pipeline.sources.reading.text import decode

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
HEAD_BYTES = 65_536
# Files that people take for ones that can be filled, by how they begin.
OTHER_FORMS = {
    rb"\s*\[\s*\[": "an answer from the Census API; use the bulk file, or an export from data.census.gov",
    rb"\s*\{(?!.*beaapi)": "JSON, but not from BEA's API; use the agency's CSV file",
    rb'\W*"?(msa|cbsa|csa)"?,"?naics': "CBP by metropolitan area; use the county or state file",
    rb'\W*"?zip"?,': "Business Patterns by ZIP code; use the county or state file",
    rb"\W*series_id": "one of BLS's time series files; for QCEW use the CSV files by year, area or industry",
    rb"%pdf": "a PDF document; use the agency's CSV file",
}


def as_text(file: RawFile) -> list[RawFile]:
    """The file itself, or each sheet of a workbook that holds an agency's table."""
    if not first_bytes(file, 4).startswith(WORKBOOK_STARTS):
        return [file]
    import fastexcel

    try:
        book = fastexcel.read_excel(file.read())
        # Cells are not trimmed, since BEA's indents show which lines add up.
        grids = [
            book.load_sheet(name, header_row=None, dtypes="string").to_polars() for name in book.sheet_names
        ]
    except fastexcel.FastExcelError:
        raise InputError(file, None, "is not a whole Excel workbook; if it is a zip, name it .zip") from None
    texts = [grid.write_csv(include_header=False, quote_style="non_numeric") for grid in grids if grid.height]
    sheets: list[RawFile] = [HeldFile.of(file, text.encode()) for text in texts]
    sheets = [sheet for sheet in sheets if source_of(sheet) or _is_bea(sheet)]
    if not sheets:
        raise InputError(file, None, "is a workbook with no sheet of a BEA regional table, QCEW or CBP")
    return sheets


def kind_of(file: RawFile) -> str:
    """bea, qcew or cbp. Any other file is refused as what it is."""
    head = _head(file)
    for start, form in OTHER_FORMS.items():
        if re.match(start, head, re.DOTALL):
            raise InputError(file, None, f"is {form}")
    if kind := source_of(file) or ("bea" if _is_bea(file) else None):
        return kind
    text = decode(file).strip()
    if text.lower().startswith(("<!doctype", "<html")):
        raise InputError(file, None, "is a web page, not a table; the download probably failed")
    if not text:
        raise InputError(file, None, "is empty")
    cause = "has no column GeoFIPS (BEA's regional tables), area_fips (QCEW), or fipstate or PAYANN (CBP)"
    raise InputError(file, "header", cause)


def _head(file: RawFile) -> bytes:
    return first_bytes(file, HEAD_BYTES).replace(b"\0", b"").lower()


def _is_bea(file: RawFile) -> bool:
    return re.search(rb"geo[ _-]?fips|beaapi", _head(file)) is not None
