"""BLS's Quarterly Census of Employment and Wages: annual or quarterly, NAICS or SIC, in any packaging."""

import re
from collections.abc import Callable, Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import Download, RawFile, Source
from tiebout.pipeline.reference.classifications.payroll_codes import ALL_OWNERS, TOTAL
from tiebout.pipeline.sources.reading.cells import calendar_years, numbers, refuse
from tiebout.pipeline.sources.reading.large_text import read_blocks
from tiebout.pipeline.sources.reading.precision import refuse_lost_digits

FIRST_YEAR = 2001
LAST_BEA_JOB_YEAR = 2022
URL = "https://data.bls.gov/cew/data/files/{0}/csv/{0}_annual_singlefile.zip"
# Single files, the members of the zips by area and by industry, and open-data slices of an area.
NAICS_NAMES = r"(\d{4}\.(annual|q1(-q[1-4])?)[. ].*|\d{5})\.csv"


def _downloads(first_year: int) -> Callable[[int], Sequence[Download]]:
    return lambda vintage: [
        Download((URL.format(year),), optional=True) for year in range(first_year, vintage + 1)
    ]


QCEW = Source(
    "bls_qcew",
    "BLS Quarterly Census of Employment and Wages",
    NAICS_NAMES,
    _downloads(FIRST_YEAR),
    default="county industries are estimated from County Business Patterns and BEA's earnings and GDP",
    parse=lambda file: read_qcew(file),
)
QCEW_RECENT = Source(
    "bls_qcew_recent",
    "BLS Quarterly Census of Employment and Wages, from BEA's last year of jobs",
    NAICS_NAMES,
    lambda vintage: _downloads(LAST_BEA_JOB_YEAR)(vintage) if vintage > LAST_BEA_JOB_YEAR else [],
    default="jobs past BEA's last year follow compensation",
    parse=lambda file: read_qcew(file),
)

KEYS = ("area_fips", "own_code", "industry_code", "year", "qtr", "disclosure_code")
# Files by area and by industry add "_count" to the name.
ESTABLISHMENTS = ("annual_avg_estabs", "annual_avg_estabs_count", "qtrly_estabs", "qtrly_estabs_count")
ANNUAL = ("annual_avg_emplvl", "total_annual_wages")
QUARTERLY = ("month1_emplvl", "month2_emplvl", "month3_emplvl", "total_qtrly_wages")
OWNERS = ("0", "1", "2", "3", "4", "5")
OWNER_SUBTOTALS = ("8", "9")
NAICS_CODE = r"^(\d{2,6}|31-33|44-45|48-49)$"
SIC_CODE = r"^([A-K]|\d{2,4})$"


def year_in_name(file: RawFile) -> int | None:
    """The year that a bulk file's name gives, so that others need not be opened."""
    found = re.match(r"(?:sic[._])?(\d{4})\.", file.name, re.IGNORECASE)
    return int(found[1]) if found else None


def read_qcew(file: RawFile) -> pl.DataFrame:
    """The cells of states and counties.

    Columns: classification, fips, year, quarter (0 for a year), ownership, industry, establishments,
    jobs (the period's average) and wages. Withheld jobs and wages are null, not the file's zeros.
    """
    columns = ("size_code", *ESTABLISHMENTS, *ANNUAL, *QUARTERLY)
    return pl.concat(_cells(file, _local_rows(file, rows)) for rows in read_blocks(file, KEYS, columns))


def _local_rows(file: RawFile, rows: pl.DataFrame) -> pl.DataFrame:
    """Without the nation, metropolitan areas, size classes and subtotals of owners."""
    # A spreadsheet or data frame may have written the codes as numbers.
    rows = rows.with_columns(pl.col(KEYS).str.replace(r"\.0+$", ""))
    area = pl.col("area_fips")
    refuse(
        file,
        rows,
        ~area.str.contains(r"^(\d{4,5}|[A-Z][A-Z\d]{4})$").fill_null(False),
        "area_fips",
        "is no area",
    )
    known_owner = pl.col("own_code").is_in(OWNERS + OWNER_SUBTOTALS).fill_null(False)
    refuse(file, rows, ~known_owner, "own_code", "is not an ownership code")
    wanted = area.str.contains(r"^\d") & pl.col("own_code").is_in(OWNERS)
    if "size_code" in rows.columns:
        wanted &= pl.lit(numbers(file, rows, "size_code", blank=True).fill_null(0) == 0)
    return rows.filter(wanted)


def _cells(file: RawFile, rows: pl.DataFrame) -> pl.DataFrame:
    disclosure = rows["disclosure_code"].fill_null("")
    # A dash marks a cell with no activity, whose zeros are true.
    refuse(file, rows, ~disclosure.is_in(["", "N", "-"]), "disclosure_code", "is not a known disclosure code")
    quarter, establishments, jobs, wages = _figures(file, rows)
    withheld = disclosure == "N"
    cells = pl.DataFrame(
        {
            "fips": rows["area_fips"].str.zfill(5),
            "year": calendar_years(file, rows, "year"),
            "quarter": quarter,
            "ownership": rows["own_code"],
            **_industries(file, rows),
            "establishments": establishments,
            "jobs": jobs.set(withheld, None),
            "wages": wages.set(withheld, None),
        }
    )
    # Industries of all owners together would repeat those of each owner.
    return cells.filter((pl.col("ownership") != ALL_OWNERS) | (pl.col("industry") == TOTAL))


def _figures(file: RawFile, rows: pl.DataFrame) -> tuple[pl.Series, pl.Series, pl.Series, pl.Series]:
    layout = next((names for names in (ANNUAL, QUARTERLY) if set(names) <= set(rows.columns)), None)
    counted = next((name for name in ESTABLISHMENTS if name in rows.columns), None)
    if layout is None or counted is None:
        needs = f"{', '.join((ESTABLISHMENTS[0], *ANNUAL))}, or {', '.join((ESTABLISHMENTS[2], *QUARTERLY))}"
        raise InputError(file, "header", f"needs the columns {needs}")
    periods = {"A": 0} if layout == ANNUAL else {"1": 1, "2": 2, "3": 3, "4": 4}
    refuse(file, rows, ~rows["qtr"].is_in(list(periods)).fill_null(False), "qtr", "does not fit the columns")
    figures = [numbers(file, rows, name) for name in (counted, *layout)]
    for name, values in zip((counted, *layout), figures, strict=True):
        refuse(file, rows, values < 0, name, "is negative")
        refuse_lost_digits(file, rows, name)
    establishments, *months, wages = figures
    jobs = pl.DataFrame(months).mean_horizontal()
    return rows["qtr"].replace_strict(periods, return_dtype=pl.Int8), establishments, jobs, wages


def _industries(file: RawFile, rows: pl.DataFrame) -> dict[str, pl.Series]:
    cells = rows["industry_code"].fill_null("")
    distinct = cells.unique()
    at = cells.replace_strict(distinct, range(len(distinct))).cast(pl.UInt32)
    written = distinct.str.to_uppercase()
    is_sic = written.str.starts_with("SIC_")
    sic = written.str.slice(4).str.replace(r"^0?(Z|TOTAL)$", TOTAL).str.replace(r"^0([A-K])$", "${1}")
    sic = sic.str.replace(r"^0[A-K](\d{2,4})$", "${1}")  # below a division, the code begins with its letter
    naics = written.str.replace("_", "-", literal=True).replace("10", TOTAL)
    valid = sic.str.contains(SIC_CODE).zip_with(is_sic, naics.str.contains(NAICS_CODE))
    refuse(file, rows, ~valid.gather(at), "industry_code", "is neither a NAICS nor a SIC code")
    return {
        "classification": is_sic.replace_strict({True: "sic", False: "naics"}, return_dtype=pl.String).gather(
            at
        ),
        "industry": sic.zip_with(is_sic, naics).gather(at),
    }
