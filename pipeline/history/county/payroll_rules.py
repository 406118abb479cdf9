"""QCEW and CBP on BEA's concept, merged by the paper's rules A to D (REMI data procedures, county data)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tiebout.model.arrays import Floats
from tiebout.model.withheld.smoothing import along_path, interpolate, years_from_known
from tiebout.pipeline.history.cubes import Status, industry_axes, ratio, to_array

# Assumed relative errors of a county's share of its state: from the source's concept, and per root year.
CONCEPT_ERROR = {"qcew": 0.03, "cbp": 0.20}
YEARLY_DRIFT = 0.12


@dataclass(frozen=True)
class Payroll:
    """By county, industry and year; NaN where a county's industry has no payroll data in any year."""

    employees: Floats
    error: Floats  # relative
    wage_rate: Floats  # relative to the state's; NaN under rules B and C
    status: NDArray[np.uint8]


def merge_payroll(
    rows: pl.DataFrame, counties: Sequence[str], years: Sequence[int], state_employees: Floats
) -> Payroll:
    """One state's rows of `evidence.county_payroll`, given BEA's employees by industry and year."""
    qcew, cbp = (_scaled(rows, source, counties, years, state_employees) for source in ("qcew", "cbp"))
    # QCEW comes first (rules A and B), unless it is withheld and CBP knows better (rule C).
    use_cbp = (np.isnan(qcew.employees) & ~np.isnan(cbp.employees)) | (cbp.error < qcew.error)
    employees = np.where(use_cbp, cbp.employees, qcew.employees)
    error = np.where(use_cbp, cbp.error, qcew.error)
    status = np.where(use_cbp, cbp.status, qcew.status)

    # Rule D: the other years follow the state's path.
    missing = np.isnan(employees)
    path = np.broadcast_to(state_employees, employees.shape)
    return Payroll(
        along_path(employees, path),
        np.sqrt(interpolate(error) ** 2 + YEARLY_DRIFT**2 * years_from_known(~missing)),
        np.where(missing, interpolate(qcew.wage_rate), np.where(use_cbp, np.nan, qcew.wage_rate)),
        np.where(missing, Status.interpolated, status).astype(np.uint8),
    )


def _scaled(
    rows: pl.DataFrame, source: str, counties: Sequence[str], years: Sequence[int], state_employees: Floats
) -> Payroll:
    """Scale one source by the ratio of BEA's state figure to its own."""
    rows = rows.filter(pl.col("source") == source)
    axes = industry_axes([f"{counties[0][:2]}000", *counties], years)
    jobs, wages, variance = (to_array(rows, name, axes) for name in ("jobs", "wages", "jobs_variance"))
    wages_known = to_array(rows, pl.col("wages_status") != "estimated", axes)[1:] == 1
    # The paper scales QCEW by its state figure, and CBP by the sum of its counties.
    summed = np.nansum(jobs[1:], axis=0)
    whole = np.where(np.isnan(jobs[0]) | (source == "cbp"), summed, jobs[0])
    factor = ratio(state_employees, whole, np.nan)
    # A source that misses much of an industry, as with railroads and churches, says less about it.
    uncovered = 0.5 * np.abs(np.log(np.maximum(factor, 1e-3)))
    error = np.sqrt(CONCEPT_ERROR[source] ** 2 + uncovered**2 + variance[1:] / (jobs[1:] + 1) ** 2)
    state_rate = ratio(wages[0], jobs[0], ratio(np.nansum(wages[1:], axis=0), summed, np.nan))
    rate = np.where(wages_known & (source == "qcew"), ratio(wages[1:], jobs[1:] * state_rate, np.nan), np.nan)
    status = np.where(wages_known, Status.qcew, Status.qcew_jobs) if source == "qcew" else Status.cbp
    return Payroll(jobs[1:] * factor, error, rate, np.broadcast_to(status, rate.shape).astype(np.uint8))
