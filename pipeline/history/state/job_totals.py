"""Hold each state's jobs by industry to the totals that BEA still publishes."""

import polars as pl

from tiebout.pipeline.sources.bea.regional_table import RegionalTable

EMPLOYEE_LINE, PROPRIETOR_LINE = 7020, 7040
# A release that moves a state's total by less than this share leaves its industries as published.
LEAST_REVISION = 1e-4


def to_state_totals(industry: pl.DataFrame, totals: RegionalTable) -> pl.DataFrame:
    """Employees and proprietors, each scaled to the state's total in every year that has one."""
    key = ("fips", "year")
    cells = totals.select(lines=[EMPLOYEE_LINE, PROPRIETOR_LINE]).frame()
    wanted = cells.pivot("line", index=key, values="value").cast({"year": industry["year"].dtype})
    employees, owners = pl.col("wage_salary_jobs"), pl.col("jobs") - pl.col("wage_salary_jobs")
    hired = (pl.col(str(EMPLOYEE_LINE)) / employees.sum().over(key)).fill_null(1.0)
    owning = (pl.col(str(PROPRIETOR_LINE)) / owners.sum().over(key)).fill_null(1.0)
    moved = (pl.max_horizontal((hired - 1).abs(), (owning - 1).abs()) > LEAST_REVISION) | (
        pl.col("jobs_status") == "extended"
    )
    scaled = {"jobs": employees * hired + owners * owning, "wage_salary_jobs": employees * hired}
    columns = {}
    for name, value in scaled.items():
        status = pl.col(f"{name}_status")
        columns[name] = pl.when(moved).then(value).otherwise(name)
        columns[f"{name}_status"] = (
            pl.when(moved & (status == "published")).then(pl.lit("adjusted")).otherwise(status)
        )
        for end in (f"{name}_low", f"{name}_high"):
            columns[end] = pl.col(end) * (columns[name] / pl.col(name)).fill_nan(1.0)
    joined = industry.join(wanted, key, "left", maintain_order="left")
    return joined.with_columns(**columns).select(industry.columns)
