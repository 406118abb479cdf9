"""Employees by state and industry, when BEA's table of them is absent."""

from importlib import resources

import numpy as np
import polars as pl

from tiebout.model.payroll.extension import employees_among
from tiebout.pipeline.history.cubes import industry_axes, keyed_frame, to_array
from tiebout.pipeline.history.state.grid import WAGE_SALARY_LINE, Grid
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

# Proprietors' share of each industry's jobs in the nation in 2018, estimated from SAEMP25N and SAEMP27N.
SHARES = resources.files("tiebout.pipeline.reference.parameters") / "data" / "proprietor_shares.csv"


def with_estimated_employees(industry: pl.DataFrame, jobs: RegionalTable) -> pl.DataFrame:
    """Adds wage_salary_jobs. The job table has each state's total of them."""
    grid = Grid(sorted(industry["fips"].unique()), sorted(industry["year"].unique()))
    employees = employees_among(
        grid.by_industry(industry, "jobs"),
        grid.by_industry(industry, "wages"),
        to_array(pl.read_csv(SHARES.read_bytes(), infer_schema=False), "share", {"industry": INDUSTRY_CODES}),
        grid.cube(jobs.select(grid.states, [WAGE_SALARY_LINE]).frame(), "value"),
    )
    no_range = np.full(employees.shape, np.nan)
    columns = {
        "wage_salary_jobs": employees,
        "wage_salary_jobs_low": no_range,
        "wage_salary_jobs_high": no_range,
    }
    rows = keyed_frame(industry_axes(grid.states, grid.years), columns)
    joined = industry.join(rows, ["fips", "industry", "year"], maintain_order="left")
    return joined.with_columns(wage_salary_jobs_status=pl.lit("estimated"))
