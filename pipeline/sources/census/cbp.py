"""County Business Patterns: the bulk files of every era, and exports from data.census.gov."""

import re
from collections.abc import Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.reference.classifications.payroll_codes import (
    AUXILIARY,
    NAICS_RANGES,
    PRIVATE,
    TOTAL,
    sic_division,
)
from tiebout.pipeline.sources.census import cbp_flags as flags
from tiebout.pipeline.sources.reading.cells import calendar_years, codes, numbers, refuse
from tiebout.pipeline.sources.reading.large_text import first_bytes, read_blocks
from tiebout.pipeline.sources.reading.precision import refuse_lost_digits
from tiebout.pipeline.sources.reading.text import ROW

FIRST_YEAR = 2001
URL = "https://www2.census.gov/programs-surveys/cbp/datasets/{0}/cbp{1:02}{2}.zip"


def _downloads(vintage: int) -> Sequence[Download]:
    years = range(FIRST_YEAR, vintage + 1)
    return [Download((URL.format(y, y % 100, kind),), optional=True) for y in years for kind in ("st", "co")]


CBP = Source(
    "census_cbp",
    "Census County Business Patterns",
    r"cbp\d\d(co|st)\.(txt|csv)|CBP\d{4}\.CB\d{4}CBP-Data\.csv",
    _downloads,
    default="county industries are estimated from QCEW and BEA's earnings and GDP",
    parse=lambda file: read_cbp(file),
)

BULK_COLUMNS = ("fipscty", "naics", "sic", "lfo", "empflag", "emp_nf", "ap_nf", *flags.BULK_SIZE_COLUMNS)
EXPORT_CODES = tuple(f"naics{edition}" for edition in (2002, 2007, 2012, 2017, 2022))
EXPORT_COLUMNS = (
    *EXPORT_CODES,
    "lfo",
    "empszes",
    "emp_f",
    "emp_n",
    "emp_n_f",
    "payann_f",
    "payann_n",
    "payann_n_f",
)
EVERY_KIND = ("001", "01", "1")  # an export's code for all legal forms, or all sizes
NO_FIGURE = ("N", "D", "S", "X", "null")


def year_in_name(file: RawFile) -> int | None:
    if found := re.search(r"cbp(\d\d)(co|st|us)", file.name, re.IGNORECASE):
        return int(found[1]) + (1900 if int(found[1]) >= 60 else 2000)
    found = re.match(r"CBP(\d{4})\.", file.name, re.IGNORECASE)
    return int(found[1]) if found else None


def read_cbp(file: RawFile) -> pl.DataFrame:
    """Cells in the columns of `read_qcew` and those of `cbp_flags.evidence`. The nation is 00000."""
    header = first_bytes(file).replace(b"\0", b"").lower()
    if b"geo_id" in header:
        required = ("geo_id", "year", "estab", "emp", "payann")
        return _export_cells(file, pl.concat(read_blocks(file, required, EXPORT_COLUMNS)))
    place = "uscode" if b"uscode" in header else "fipstate"
    blocks = read_blocks(file, (place, "emp", "ap", "est"), BULK_COLUMNS)
    return pl.concat([_bulk_cells(file, rows) for rows in blocks])


def _bulk_cells(file: RawFile, rows: pl.DataFrame) -> pl.DataFrame:
    year = year_in_name(file)
    if year is None:
        raise InputError(file, None, "has no year inside it, so it must keep a name like cbp18co.txt")
    if "lfo" in rows.columns:
        rows = rows.filter(pl.col("lfo") == "-")
    classification = next((name for name in ("naics", "sic") if name in rows.columns), None)
    if classification is None:
        raise InputError(file, "header", "has no column 'naics' or 'sic'")
    if "uscode" in rows.columns:
        rows = rows.with_columns(fipstate=pl.lit("00"))
    county = codes(file, rows, "fipscty", 3) if "fipscty" in rows.columns else "000"
    sizes = {
        size: numbers(file, rows, name, markers=("N",), blank=True)
        for name, size in flags.BULK_SIZE_COLUMNS.items()
        if name in rows.columns
    }
    cells = _cells(file, rows, classification, ("est", "emp", "ap")).with_columns(
        fips=codes(file, rows, "fipstate", 2) + county, year=pl.lit(year, pl.Int32)
    )
    flags.require_classes_add_up(
        file, rows, "est", cells, sizes, all_given=year < flags.LAST_YEAR_OF_WITHHOLDING
    )
    return flags.evidence(file, rows, cells, sizes)


def _export_cells(file: RawFile, rows: pl.DataFrame) -> pl.DataFrame:
    code = next((name for name in EXPORT_CODES if name in rows.columns), None)
    if code is None:
        raise InputError(file, "header", "has no NAICS column, such as NAICS2017")
    # This also leaves out the second header, which spells the names out.
    rows = rows.filter(pl.col("geo_id").str.contains(r"^0[45]00000US")).rename({code: "naics"})
    if "lfo" in rows.columns:
        rows = rows.filter(pl.col("lfo").is_in(EVERY_KIND))
    rows, sizes = _sizes_as_columns(file, rows)
    rows = rows.with_columns(pl.col("^(emp|payann)_.*$").replace("null", None))
    absent = [
        name for name in EXPORT_COLUMNS if name.startswith(("emp_", "payann_")) and name not in rows.columns
    ]
    rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in absent).with_columns(
        # Ranges are lower-case letters, in the flag or in place of the figure.
        empflag=pl.coalesce("emp_f", pl.col("emp").str.extract(r"^([a-m])$")).str.to_uppercase(),
        emp=pl.col("emp").str.replace(r"^[a-m]$", "D"),
        emp_nf=pl.coalesce(pl.col("emp_n_f", "emp_n").str.extract(r"^([A-Z])$")),
        ap_nf=pl.coalesce(pl.col("payann_f", "payann_n_f", "payann_n").str.extract(r"^([A-Z])$")),
    )
    place = rows["geo_id"].str.slice(9).str.pad_end(5, "0")
    refuse(file, rows, ~place.str.contains(r"^\d{5}$"), "geo_id", "is not a state or county")
    cells = _cells(file, rows, "naics", ("estab", "emp", "payann"))
    cells = cells.with_columns(fips=place, year=calendar_years(file, rows, "year"))
    flags.require_classes_add_up(file, rows, "estab", cells, sizes, all_given=False)
    return flags.evidence(file, rows, cells, sizes)


def _sizes_as_columns(file: RawFile, rows: pl.DataFrame) -> tuple[pl.DataFrame, dict[str, pl.Series]]:
    """An export gives each size class a row of its own."""
    if "empszes" not in rows.columns:
        return rows, {}
    key = ["geo_id", "naics", "year"]
    counts = rows.select(*key, "empszes", count=numbers(file, rows, "estab", markers=NO_FIGURE))
    size = pl.col("empszes").replace_strict(flags.EXPORT_SIZE_CODES, default=None)
    by_size = counts.group_by(key).agg(
        pl.col("count").filter(size == name).sum().alias(name) for name in flags.SIZE_CLASSES
    )
    whole = rows.filter(pl.col("empszes").is_in(EVERY_KIND)).join(by_size, on=key, how="left").sort(ROW)
    return whole, {name: whole[name] for name in flags.SIZE_CLASSES}


def _cells(
    file: RawFile, rows: pl.DataFrame, classification: str, figures: tuple[str, str, str]
) -> pl.DataFrame:
    establishments = numbers(file, rows, figures[0])
    jobs, payroll = (numbers(file, rows, name, markers=NO_FIGURE) for name in figures[1:])
    for name, values in zip(figures, (establishments, jobs, payroll), strict=True):
        refuse(file, rows, values < 0, name, "is negative")
        refuse_lost_digits(file, rows, name)
    written = rows[classification].fill_null("")
    spell = _naics_code if classification == "naics" else _sic_code
    industry = written.replace_strict(
        {code: spell(code) for code in written.unique()}, return_dtype=pl.String
    )
    refuse(file, rows, industry.is_null(), classification, f"is not a {classification.upper()} code")
    cells = {"industry": industry, "establishments": establishments, "jobs": jobs, "wages": payroll * 1000}
    return pl.DataFrame(cells).with_columns(
        classification=pl.lit(classification), quarter=pl.lit(0, pl.Int8), ownership=pl.lit(PRIVATE)
    )


def _naics_code(written: str) -> str | None:
    code = written.rstrip("-/")
    if written in ("------", "00", "0"):
        return TOTAL
    return NAICS_RANGES.get(code, code) if re.fullmatch(r"\d{2,6}|31-33|44-45|48-49", code) else None


def _sic_code(written: str) -> str | None:
    """Groups are padded with zeros, and no industry's own code ends in one."""
    if written == "----":
        return TOTAL
    if re.fullmatch(r"\d\d--", written):
        return sic_division(written)
    if re.fullmatch(r"\d{3}[\\/]", written):
        return sic_division(written) + AUXILIARY
    if not re.fullmatch(r"\d{3,4}", written):
        return None
    code = written.zfill(4)
    return code[:2] + code[2:].rstrip("0")
