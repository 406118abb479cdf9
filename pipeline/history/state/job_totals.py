"""Bring the discontinued job tables up to the totals that BEA still revises, so that releases join."""

import numpy as np
import polars as pl

from tiebout.model.payroll.extension import to_sectors, to_total
from tiebout.pipeline.history.cubes import industry_axes, keyed_frame
from tiebout.pipeline.history.state.grid import MEMBERSHIP, Grid
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

JOBS_LINE, EMPLOYEE_LINE = 7010, 7020
# Years are left as published until the first in which a release moves this share of the nation's jobs.
LEAST_REVISION = 1e-4
KEY = ["fips", "industry", "year"]


def is_newer(table: RegionalTable, than: RegionalTable) -> bool:
    return max(table.releases.values()) > max(than.releases.values())


def job_totals(table: RegionalTable) -> pl.DataFrame | None:
    """Rows of fips, year, employees and proprietors, for the years in which SAINC4 counts jobs."""
    if not {JOBS_LINE, EMPLOYEE_LINE} <= set(table.codes):
        return None
    jobs, employees = table.line(JOBS_LINE), table.line(EMPLOYEE_LINE)
    columns = {"employees": employees, "proprietors": jobs - employees}
    rows = keyed_frame({"fips": table.fips, "year": table.years}, columns).drop_nulls()
    return rows if rows.height else None


def revised(industry: pl.DataFrame, totals: pl.DataFrame, sector_jobs: pl.DataFrame | None) -> pl.DataFrame:
    """Jobs by industry, moved to the `totals` of a later release in the years that it revised.

    `sector_jobs`, also of a later release, tell in which sectors the revision falls.
    """
    grid = Grid(sorted(industry["fips"].unique()), sorted(industry["year"].unique()))
    employees = grid.by_industry(industry, "wage_salary_jobs")
    proprietors = (grid.by_industry(industry, "jobs") - employees).clip(0)
    all_employees, all_proprietors = (grid.cube(totals, name) for name in ("employees", "proprietors"))
    gap = np.abs(all_employees - employees.sum(axis=1)) + np.abs(all_proprietors - proprietors.sum(axis=1))
    is_material = np.nansum(gap, axis=0) > LEAST_REVISION * np.nansum(all_employees + all_proprietors, axis=0)
    moved = np.logical_or.accumulate(is_material) & (gap > 0.5)
    if not moved.any():
        return industry
    sectors, _ = grid.by_sector(sector_jobs)

    state, year = np.nonzero(moved)
    at = (state, slice(None), year)
    hired, owners = to_sectors(employees[at], proprietors[at], MEMBERSHIP, sectors[at], all_employees[moved])
    new = np.full((2, *employees.shape), np.nan)
    new[0][at] = to_total(hired, all_employees[moved])
    new[1][at] = new[0][at] + to_total(owners, all_proprietors[moved])
    rows = keyed_frame(
        industry_axes(grid.states, grid.years), {"new_wage_salary_jobs": new[0], "new_jobs": new[1]}
    )
    joined = industry.join(rows.cast({"year": industry["year"].dtype}), KEY, "left", maintain_order="left")
    return joined.with_columns(*_replaced("jobs"), *_replaced("wage_salary_jobs")).select(industry.columns)


def _replaced(name: str) -> list[pl.Expr]:
    """A measure's columns where it has a new value. Its range moves with it."""
    value, status = pl.coalesce(f"new_{name}", name), pl.col(f"{name}_status")
    is_adjusted = (value != pl.col(name)) & (status == "published")
    return [
        value.alias(name),
        pl.when(is_adjusted).then(pl.lit("adjusted")).otherwise(status).alias(f"{name}_status"),
        pl.col(f"{name}_low", f"{name}_high") * (value / pl.col(name)).fill_nan(1.0),
    ]
