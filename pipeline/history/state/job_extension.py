"""State jobs and pay by industry for the years after BEA's last, marked as estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.payroll import extension as rules
from tiebout.model.payroll.extension import GrowthRule, change, grow
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.reference.classifications.industries import FARMS, INDUSTRIES, INDUSTRY_CODES, SECTORS

EXTENDED = "extended"
MEASURES = ("jobs", "wage_salary_jobs", "wages", "compensation", "earnings", "value_added")
WAGE_SALARY_LINE = 20
MEMBERSHIP = np.array(
    [[float(industry.sector == sector.code) for sector in SECTORS] for industry in INDUSTRIES]
)
IS_FARM = np.array([code == FARMS for code in INDUSTRY_CODES])

Cubes = dict[str, Floats]


@dataclass(frozen=True)
class _Grid:
    states: list[str]
    years: list[int]

    def cube(
        self, rows: pl.DataFrame | None, value: str, by: str = "", labels: Sequence[object] = ()
    ) -> Floats:
        """(states, labels, years), or (states, years) with no `by`; NaN where the rows are silent."""
        axes: dict[str, list[Any]] = {
            "fips": self.states,
            **({by: list(labels)} if by else {}),
            "year": self.years,
        }
        cube = np.full([len(axis) for axis in axes.values()], np.nan)
        if rows is not None and rows.height:
            at = (
                pl.col(name).replace_strict(axis, range(len(axis)), default=None)
                for name, axis in axes.items()
            )
            found = rows.select(*at, value).drop_nulls()
            cube[tuple(found[name].to_numpy() for name in axes)] = found[value].to_numpy()
        return cube

    def by_industry(self, rows: pl.DataFrame | None, value: str) -> Floats:
        return self.cube(rows, value, "industry", INDUSTRY_CODES)


def extend_states(
    known: pl.DataFrame,
    gdp: pl.DataFrame,
    payroll: pl.DataFrame | None = None,
    sector_jobs: pl.DataFrame | None = None,
    totals: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """Rows in the shape of `known`, for each year of `gdp` after the last with jobs.

    `known` (fips, year, industry, the measures) may run on with some measures null; its figures are kept.
    `gdp` has value_added and gdp_compensation; `payroll` QCEW's jobs; `sector_jobs` BEA's jobs by line;
    `totals` each state's wages, compensation and proprietors_income. These four may be of other
    releases than `known`, so only their growth is used.
    """
    with_jobs = known.drop_nulls("jobs").filter(pl.col("jobs").is_not_nan())
    years = list(range(int(with_jobs["year"].to_numpy().min()), int(gdp["year"].to_numpy().max()) + 1))
    grid = _Grid(sorted(known["fips"].unique()), years)
    last = years.index(int(with_jobs["year"].to_numpy().max()))
    given = {name: grid.by_industry(known, name) for name in MEASURES}
    cubes = {name: cube.copy() for name, cube in given.items()}
    cubes["value_added"] = _or(cubes["value_added"], grid.by_industry(gdp, "value_added"))

    state_totals = {name: grid.cube(totals, name) for name in ("wages", "compensation", "proprietors_income")}
    _extend_pay(cubes, grid.by_industry(gdp, "gdp_compensation"), state_totals, last, years)
    sectors = grid.cube(
        sector_jobs, "jobs", "line", [*(sector.job_line for sector in SECTORS), WAGE_SALARY_LINE]
    )
    _extend_jobs(cubes, grid.by_industry(payroll, "jobs"), sectors, last)
    return _rows(grid, cubes, given, known, last)


def _or(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def _extend_pay(cubes: Cubes, gdp_compensation: Floats, totals: Cubes, last: int, years: list[int]) -> None:
    wages, compensation, earnings, value_added = (cubes[name] for name in MEASURES[2:])
    surplus = value_added - gdp_compensation
    for now in range(last + 1, len(years)):
        then = now - 1
        if np.isnan(_or(compensation[..., now], gdp_compensation[..., now])).any():
            raise TieboutError(
                f"Jobs cannot be carried to {years[now]}: no BEA table has its compensation by industry."
            )
        paid = grow(compensation[..., then], change(gdp_compensation[..., then], gdp_compensation[..., now]))
        paid = rules.to_total(paid, _linked(compensation[..., then].sum(axis=1), totals["compensation"], now))
        compensation[..., now] = paid = _or(compensation[..., now], paid)

        usual = paid * ratio(wages[..., then], compensation[..., then], 1.0)
        usual = rules.to_total(usual, _linked(wages[..., then].sum(axis=1), totals["wages"], now))
        wages[..., now] = _or(wages[..., now], np.minimum(usual, paid))

        owners_before = earnings[..., then] - compensation[..., then]
        growth = change(value_added[..., then], value_added[..., now])
        owners = rules.proprietors_income(
            owners_before, growth, np.nan_to_num(surplus[..., now] - surplus[..., then]), IS_FARM
        )
        total = (
            owners_before.sum(axis=1)
            + totals["proprietors_income"][:, now]
            - totals["proprietors_income"][:, then]
        )
        earnings[..., now] = _or(earnings[..., now], paid + rules.to_total(owners, total))


def _linked(level: Floats, path: Floats, now: int) -> Floats:
    """Last year's level, grown as another release of the same series grew."""
    return level * ratio(path[..., now], path[..., now - 1], 1.0)


def _extend_jobs(cubes: Cubes, covered: Floats, published: Floats, last: int) -> None:
    employees = cubes["wage_salary_jobs"]
    proprietors = (cubes["jobs"] - employees).clip(0)
    pay, income = cubes["wages"], cubes["earnings"] - cubes["compensation"]

    def yearly(levels: Floats) -> Floats:
        return change(levels[..., :-1], levels[..., 1:])

    state_pay = yearly(pay.sum(axis=1, keepdims=True))
    for_employees, for_proprietors = [yearly(pay), state_pay], [yearly(income), state_pay]
    employee_rule = GrowthRule.fit(employees[..., : last + 1], [rate[..., :last] for rate in for_employees])
    proprietor_rule = GrowthRule.fit(
        proprietors[..., : last + 1], [rate[..., :last] for rate in for_proprietors]
    )
    for now in range(last + 1, employees.shape[-1]):
        then = now - 1
        by_rule = employee_rule.growth([rate[..., then] for rate in for_employees])
        hired = grow(
            employees[..., then],
            rules.employee_growth(by_rule, employees[..., then], covered[..., then], covered[..., now]),
        )
        hired = _or(employees[..., now], hired)
        owners = grow(
            proprietors[..., then], proprietor_rule.growth([rate[..., then] for rate in for_proprietors])
        )
        sectors = _linked(cubes["jobs"][..., then] @ MEMBERSHIP, published[:, :-1], now)
        all_hired = _linked(employees[..., then].sum(axis=1), published[:, -1], now)
        employees[..., now], proprietors[..., now] = rules.to_sectors(
            hired, owners, MEMBERSHIP, sectors, all_hired
        )
        cubes["jobs"][..., now] = employees[..., now] + proprietors[..., now]


def _rows(grid: _Grid, cubes: Cubes, given: Cubes, known: pl.DataFrame, last: int) -> pl.DataFrame:
    state, industry, year = np.indices(cubes["jobs"][..., last + 1 :].shape).reshape(3, -1)
    at = (state, industry, year + last + 1)
    rows = pl.DataFrame(
        {
            "fips": pl.Series(grid.states)[state],
            "year": pl.Series(np.array(grid.years)[at[2]], dtype=known["year"].dtype),
            "industry": pl.Series(INDUSTRY_CODES)[industry],
            **{name: cubes[name][at] for name in MEASURES},
        }
    )
    statuses = [f"{name}_status" for name in MEASURES]
    theirs = known.select(
        "fips",
        "year",
        pl.col("industry").cast(pl.String),
        *(
            pl.col(name).cast(pl.String) if name in known.columns else pl.lit("published").alias(name)
            for name in statuses
        ),
    )
    return rows.join(theirs, on=["fips", "year", "industry"], how="left", maintain_order="left").with_columns(
        pl.when(pl.Series(cubes[name][at] == given[name][at]))
        .then(status)
        .otherwise(pl.lit(EXTENDED))
        .alias(status)
        for name, status in zip(MEASURES, statuses, strict=True)
    )
