"""QCEW's annual file for the nation as one area."""

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.sources.reading.cells import numbers, refuse, whole_numbers
from tiebout.pipeline.sources.reading.text import read_delimited

KEYS = ("area_fips", "own_code", "industry_code", "year")
MEASURES = {"jobs": "annual_avg_emplvl", "wages": "total_annual_wages"}
CHANGES = {name: f"oty_{column}_chg" for name, column in MEASURES.items()}


def read_national_payroll(file: RawFile) -> pl.DataFrame:
    """Rows of year, ownership, code, jobs and wages, and jobs_before and wages_before: the year before's.

    Withheld figures are null, as are those of the year before if the file has no columns of changes.
    """
    optional = ("size_code", "disclosure_code", "oty_disclosure_code", *CHANGES.values())
    rows = read_delimited(file, [*KEYS, *MEASURES.values()], keep=optional).rows.filter(area_fips="US000")
    rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in optional if name not in rows)
    rows = rows.filter(numbers(file, rows, "size_code", blank=True).fill_null(0) == 0)
    if rows.is_empty():
        raise InputError(file, None, "has no rows for the area US000")
    refuse(file, rows, ~pl.struct(KEYS).is_first_distinct(), "industry_code", "comes a second time")
    figures: dict[str, pl.Expr] = {}
    for name, column in MEASURES.items():
        values, change = numbers(file, rows, column), numbers(file, rows, CHANGES[name], blank=True)
        refuse(file, rows, values < 0, column, "is negative")
        figures[name] = pl.when(pl.col("disclosure_code").ne_missing("N")).then(values)
        figures[f"{name}_before"] = figures[name] - pl.when(
            pl.col("oty_disclosure_code").ne_missing("N")
        ).then(change)
    return rows.select(
        year=whole_numbers(file, rows, "year"),
        ownership=pl.col("own_code").str.replace(r"\.0+$", ""),
        code=pl.col("industry_code").str.replace(r"\.0+$", ""),
        **figures,
    )


# A download has QCEW for every state, which says all that this file would.
NATIONAL_PAYROLL = Source(
    "bls_qcew_nation_by_year",
    "BLS Quarterly Census of Employment and Wages, the nation's file",
    r"\d{4}\.annual[ ._]US000.*\.csv",
    lambda vintage: [],
    default="in states without QCEW, jobs past BEA's last year follow wages",
    parse=read_national_payroll,
    stand_in=True,
)
