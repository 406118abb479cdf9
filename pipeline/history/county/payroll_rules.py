"""QCEW and CBP on BEA's concept, merged by the paper's rules A to D (REMI data procedures, county data)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tiebout.model.arrays import Floats
from tiebout.model.withheld.smoothing import along_path, interpolate, years_from_known
from tiebout.pipeline.history.cubes import Status, industry_axes, ratio, to_arrays

# Assumed relative errors of a county's share of its state: from the source's concept, and per root year.
CONCEPT_ERROR = {"qcew": 0.03, "cbp": 0.20}
YEARLY_DRIFT = 0.12
# The same for a county's wage rate over its state's.
RATE_ERROR = {"qcew": 0.02, "cbp": 0.12}
YEARLY_RATE_DRIFT = 0.05
# Wages that are estimated only in so small a part still give the wage rate.
NEARLY_KNOWN = 0.05


@dataclass(frozen=True)
class Payroll:
    """By county, industry and year; NaN where a county's industry has no payroll data in any year."""

    employees: Floats
    error: Floats  # relative
    wage_rate: Floats  # QCEW's, relative to the state's; NaN under rules B and C
    status: NDArray[np.uint8]
    rates: tuple[
        tuple[Floats, Floats], ...
    ] = ()  # each source's relative wage rate in all years, and its error
    published: Floats = field(default_factory=lambda: np.array(np.nan))
    """Employees, where the agency withheld none of them."""
    counted: Floats = field(default_factory=lambda: np.array(np.nan))
    """Under rule A, the share of `published` that QCEW itself counted. BEA's figure should be no lower."""
    wages: Floats = field(default_factory=lambda: np.array(np.nan))
    """Under rule A, QCEW's wages as they were published."""


def merge_payroll(
    rows: pl.DataFrame, counties: Sequence[str], years: Sequence[int], state_employees: Floats
) -> Payroll:
    """One state's rows of `evidence.county_payroll`, given BEA's employees by industry and year."""
    qcew, cbp = (_scaled(rows, source, counties, years, state_employees) for source in ("qcew", "cbp"))
    # QCEW comes first (rules A and B), unless it is withheld and CBP knows better (rule C).
    use_cbp = (np.isnan(qcew.employees) & ~np.isnan(cbp.employees)) | (cbp.error < qcew.error)
    use_cbp &= np.isnan(qcew.published)
    employees = np.where(use_cbp, cbp.employees, qcew.employees)
    error = np.where(use_cbp, cbp.error, qcew.error)
    status = np.where(use_cbp, cbp.status, qcew.status)

    # Rule D: the other years follow the state's path.
    missing = np.isnan(employees)
    path = np.broadcast_to(state_employees, employees.shape)
    seen = ~missing.all(axis=-1)
    employees[seen] = along_path(employees[seen], path[seen])
    return Payroll(
        employees,
        _carried_error(error, YEARLY_DRIFT),
        np.where(missing, interpolate(qcew.wage_rate), np.where(use_cbp, np.nan, qcew.wage_rate)),
        np.where(missing, Status.interpolated, status).astype(np.uint8),
        qcew.rates + cbp.rates,
        np.where(use_cbp, cbp.published, qcew.published),
        qcew.counted,
        qcew.wages,
    )


def _carried_error(error: Floats, drift: float) -> Floats:
    """An error that is NaN in some years, which take the nearest and add to it with distance."""
    seen, carried = ~np.isnan(error).all(axis=-1), error.copy()
    carried[seen] = np.sqrt(
        interpolate(error[seen]) ** 2 + drift**2 * years_from_known(~np.isnan(error[seen]))
    )
    return carried


def _scaled(
    rows: pl.DataFrame, source: str, counties: Sequence[str], years: Sequence[int], state_employees: Floats
) -> Payroll:
    """Scale one source by the ratio of BEA's state figure to its own."""
    rows = rows.filter(pl.col("source") == source)
    if rows.is_empty():
        nothing = np.full((len(counties), *state_employees.shape), np.nan)
        return Payroll(nothing, nothing, nothing, np.full(nothing.shape, Status.interpolated, dtype=np.uint8))
    axes = industry_axes([f"{counties[0][:2]}000", *counties], years)
    rows = rows.with_columns(known=pl.col("wages_status") != "estimated")
    doubt = (
        pl.col("wages_variance").sqrt() / pl.col("wages") if "wages_variance" in rows.columns else pl.lit(1.0)
    )
    columns = ("jobs", "wages", "jobs_variance", "known", pl.col("known") | (doubt < NEARLY_KNOWN))
    jobs, wages, variance, known, nearly = to_arrays(rows, columns, axes)
    wages_known = known[1:] == 1
    # The paper scales QCEW by its state figure, and CBP by the sum of its counties.
    summed = np.nansum(jobs[1:], axis=0)
    whole = np.where(np.isnan(jobs[0]) | (source == "cbp"), summed, jobs[0])
    factor = ratio(state_employees, whole, np.nan)
    # A source that misses much of an industry, as with railroads and churches, says less about it.
    uncovered = 0.5 * np.abs(np.log(np.maximum(factor, 1e-3)))
    error = np.sqrt(CONCEPT_ERROR[source] ** 2 + uncovered**2 + variance[1:] / (jobs[1:] + 1) ** 2)
    state_rate = ratio(wages[0], jobs[0], ratio(np.nansum(wages[1:], axis=0), summed, np.nan))
    rate = np.where(nearly[1:] == 1, ratio(wages[1:], jobs[1:] * state_rate, np.nan), np.nan)
    rate_error = np.hypot(RATE_ERROR[source] + NEARLY_KNOWN * ~wages_known, uncovered / 4) + 0 * rate
    status = np.where(wages_known, Status.qcew, Status.qcew_jobs) if source == "qcew" else Status.cbp
    return Payroll(
        jobs[1:] * factor,
        error,
        np.where(wages_known, rate, np.nan),
        np.broadcast_to(status, rate.shape).astype(np.uint8),
        ((interpolate(rate), _carried_error(rate_error, YEARLY_RATE_DRIFT)),),
        np.where(wages_known, jobs[1:] * factor, np.nan),
        np.where(wages_known, np.minimum(ratio(np.ones(1), factor), 1), np.nan),
        np.where(wages_known, wages[1:], np.nan),
    )
