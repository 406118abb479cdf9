"""Whether county history agrees with the payroll reports that it rests on."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

KEY = ("fips", "year", "industry")
# Smaller cells turn on how one employer is classed.
FEWEST_JOBS = 200
Check = Callable[[str, str, bool, str], None]


@dataclass(frozen=True)
class Comparison:
    name: str
    source: str
    what: str
    history: pl.Expr
    reported: pl.Expr
    ratios: tuple[float, float]  # of history to the report, between which they agree
    tolerated: float  # the share of cells that may disagree


_WAGES, _EMPLOYEES = pl.col("wages"), pl.col("wage_salary_jobs")
_PAYROLL, _JOBS = pl.col("reported_wages"), pl.col("reported_jobs")
# BEA counts all that QCEW does, and more. A few cells must differ, where BEA has moved an employer to
# another county or industry and published the result. CBP classes employers in its own way.
COMPARISONS = (
    Comparison("wages_cover_qcew", "qcew", "wages", _WAGES, _PAYROLL, (0.8, float("inf")), 0.0025),
    Comparison("employees_cover_qcew", "qcew", "employees", _EMPLOYEES, _JOBS, (0.8, float("inf")), 0.005),
    Comparison(
        "pay_near_qcew", "qcew", "pay per job", _WAGES / _EMPLOYEES, _PAYROLL / _JOBS, (0.5, 2), 0.005
    ),
    Comparison("pay_near_cbp", "cbp", "pay per job", _WAGES / _EMPLOYEES, _PAYROLL / _JOBS, (0.5, 2), 0.02),
)


def published_reports(payroll: pl.DataFrame) -> pl.DataFrame:
    """The large cells of `evidence.county_payroll` that the agency published."""
    rows = payroll.filter(pl.col("jobs") >= FEWEST_JOBS, jobs_status="published", wages_status="published")
    return rows.select(*KEY, "source", reported_jobs="jobs", reported_wages="wages")


def beside_reports(history: pl.DataFrame, reports: pl.DataFrame) -> pl.DataFrame:
    return history.select(*KEY, _WAGES, _EMPLOYEES).join(reports, on=KEY)


def check_agreement(cells: pl.DataFrame, check: Check) -> None:
    """One check for each comparison that the rows of `beside_reports` allow."""
    for each in COMPARISONS:
        ratios = cells.filter(source=each.source).select(
            *KEY, ratio=(each.history / each.reported).fill_nan(0)
        )
        if ratios.is_empty():
            continue
        low, high = each.ratios
        apart = ratios.filter(~pl.col("ratio").is_between(low, high))
        limits = f"under {low:.0%}" + (f" or over {high:.0%}" if high < float("inf") else "")
        detail = (
            f"Of {ratios.height:,} published {each.source.upper()} cells with {FEWEST_JOBS} jobs or more, "
            f"{apart.height:,} have {each.what} {limits} of it in county history"
        )
        for fips, year, industry, ratio in apart.sort(pl.col("ratio").log().abs(), *KEY).tail(1).rows():
            detail += f"; the furthest is {ratio:.0%}, in county {fips}, industry {industry}, {year}"
        check(each.name, "history.industry", apart.height <= each.tolerated * ratios.height, detail)
