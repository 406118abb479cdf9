"""State jobs and pay by industry for the years after a table's last, marked as estimates."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.payroll import extension as rules
from tiebout.model.payroll.extension import GrowthRule, change, grow
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.state.grid import MEMBERSHIP, WAGE_SALARY_LINE, Grid, or_else
from tiebout.pipeline.history.state.national_payroll import redefined_industries
from tiebout.pipeline.reference.classifications.industries import FARMS, INDUSTRY_CODES

__all__ = ["EXTENDED", "IS_FARM", "MEASURES", "MEMBERSHIP", "WAGE_SALARY_LINE", "Cubes", "extend_states"]

EXTENDED = "extended"
MEASURES = ("jobs", "wage_salary_jobs", "wages", "compensation", "earnings", "value_added")
IS_FARM = np.array([code == FARMS for code in INDUSTRY_CODES])

Cubes = dict[str, Floats]


@dataclass(frozen=True)
class _JobEvidence:
    """What still counts jobs. Years run along the last axis, and NaN is unknown."""

    years: list[int]
    covered: Floats  # (states, industries) QCEW
    covered_in_nation: Floats  # (industries,) as BEA's wages would buy at QCEW's wage per job
    sectors: Floats  # (states, sectors) of the county job table
    employees_of_sectors: Floats  # (states,) of that table
    employees: Floats  # (states,) levels to meet, as are the next
    proprietors: Floats


def extend_states(
    known: pl.DataFrame,
    gdp: pl.DataFrame,
    payroll: pl.DataFrame | None = None,
    sector_jobs: pl.DataFrame | None = None,
    totals: pl.DataFrame | None = None,
    national_payroll: pl.DataFrame | None = None,
    job_totals: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """Rows in the shape of `known`, for each year of `gdp` after the last that has all jobs and pay.

    `known` (fips, year, industry, the measures) may run on with some measures null; its figures are kept.
    `gdp` has value_added and gdp_compensation; `payroll` QCEW's jobs, and `national_payroll` the nation's;
    `sector_jobs` BEA's jobs by line; `totals` each state's wages, compensation and proprietors_income.
    These may be of other releases than `known`, so only their growth is used. `job_totals` has each
    state's employees and proprietors, which are met exactly.
    """
    whole = known.fill_nan(None).drop_nulls(list(MEASURES[:5]))["year"].to_numpy()
    years = list(range(int(whole.min()), int(gdp["year"].to_numpy().max()) + 1))
    grid, last = Grid(sorted(known["fips"].unique()), years), years.index(int(whole.max()))
    given = {name: grid.by_industry(known, name) for name in MEASURES}
    cubes = {name: cube.copy() for name, cube in given.items()}
    cubes["value_added"] = or_else(cubes["value_added"], grid.by_industry(gdp, "value_added"))

    state_totals = {name: grid.cube(totals, name) for name in ("wages", "compensation", "proprietors_income")}
    _extend_pay(cubes, grid.by_industry(gdp, "gdp_compensation"), state_totals, last, years)
    evidence = _JobEvidence(
        years,
        grid.by_industry(payroll, "jobs"),
        _at_covered_pay(cubes["wages"].sum(axis=0), national_payroll, years),
        *grid.by_sector(sector_jobs),
        grid.cube(job_totals, "employees"),
        grid.cube(job_totals, "proprietors"),
    )
    _extend_jobs(cubes, evidence, last)
    return _rows(grid, cubes, given, known, last)


def _at_covered_pay(wages: Floats, payroll: pl.DataFrame | None, years: list[int]) -> Floats:
    """The nation's employees that BEA's wages would pay at QCEW's wage per job, where QCEW covers them.

    QCEW's own count jumps when BLS recodes a large employer, which BEA's wages smooth over.
    """
    rows = pl.DataFrame() if payroll is None else payroll
    jobs, covered = (
        to_array(rows, name, {"industry": INDUSTRY_CODES, "year": years}) for name in ("jobs", "wages")
    )
    return np.where(covered >= rules.LEAST_COVERAGE * wages, jobs * ratio(wages, covered), np.nan)


def _extend_pay(cubes: Cubes, gdp_compensation: Floats, totals: Cubes, last: int, years: list[int]) -> None:
    wages, compensation, earnings, value_added = (cubes[name] for name in MEASURES[2:])
    published = {name: cubes[name].copy() for name in ("wages", "earnings")}
    for now in range(last + 1, len(years)):
        then = now - 1
        rate = _first_change([gdp_compensation, published["wages"]], now)
        total = _linked(compensation[..., then].sum(axis=1), totals["compensation"], now)
        if np.isnan(or_else(compensation[..., now], rate)[np.isnan(total)]).any():
            raise TieboutError(f"Jobs cannot be carried to {years[now]}: no BEA table has its compensation.")
        loose = _first_change([published["earnings"], value_added], now)
        employee_share = ratio(compensation[..., then], np.abs(value_added[..., then]))
        paid = grow(compensation[..., then], or_else(rate, rules.pay_growth(loose, employee_share)))
        paid = np.fmax(rules.to_total(paid, total), wages[..., now])
        compensation[..., now] = paid = or_else(compensation[..., now], paid)

        usual = paid * ratio(wages[..., then], compensation[..., then], 1.0)
        usual = rules.to_total(usual, _linked(wages[..., then].sum(axis=1), totals["wages"], now))
        wages[..., now] = or_else(wages[..., now], np.minimum(usual, paid))

        owners_before = earnings[..., then] - compensation[..., then]
        growth = change(value_added[..., then], value_added[..., now])
        surplus_change = value_added[..., now] - value_added[..., then] - (paid - compensation[..., then])
        owners = rules.proprietors_income(owners_before, growth, surplus_change, IS_FARM)
        total = (
            owners_before.sum(axis=1)
            + totals["proprietors_income"][:, now]
            - totals["proprietors_income"][:, then]
        )
        earnings[..., now] = or_else(earnings[..., now], paid + rules.to_total(owners, total))


def _first_change(series: list[Floats], now: int) -> Floats:
    """Growth into a year in the first of some series that has both ends; NaN if none has."""
    rate = np.full(series[0].shape[:-1], np.nan)
    for levels in series:
        before, after = levels[..., now - 1], levels[..., now]
        rate = or_else(rate, np.where(np.isnan(before + after), np.nan, change(before, after)))
    return rate


def _linked(level: Floats, path: Floats, now: int) -> Floats:
    """Last year's level, grown as another release of the same series grew."""
    return level * ratio(path[..., now], path[..., now - 1], 1.0)


def _extend_jobs(cubes: Cubes, evidence: _JobEvidence, last: int) -> None:
    jobs, employees = cubes["jobs"], cubes["wage_salary_jobs"]
    proprietors = (jobs - employees).clip(0)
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
        all_hired = or_else(
            evidence.employees[:, now],
            _linked(employees[..., then].sum(axis=1), evidence.employees_of_sectors, now),
        )
        by_rule = employee_rule.growth([rate[..., then] for rate in for_employees])
        hired = or_else(
            employees[..., now], _employees(employees[..., then], by_rule, evidence, all_hired, now)
        )
        owners = grow(
            proprietors[..., then], proprietor_rule.growth([rate[..., then] for rate in for_proprietors])
        )
        owners = rules.to_total(owners, evidence.proprietors[:, now])
        sectors = _linked(jobs[..., then] @ MEMBERSHIP, evidence.sectors, now)
        hired, owners = rules.to_sectors(hired, owners, MEMBERSHIP, sectors, all_hired)
        hired = rules.to_total(hired, evidence.employees[:, now])
        owners = rules.to_total(owners, evidence.proprietors[:, now])

        # One of the two job tables may still have the year.
        within_jobs = jobs[..., now] * ratio(hired, hired + owners, 1.0)
        employees[..., now] = or_else(employees[..., now], or_else(within_jobs, hired))
        jobs[..., now] = or_else(jobs[..., now], employees[..., now] + owners)
        proprietors[..., now] = (jobs[..., now] - employees[..., now]).clip(0)


def _employees(before: Floats, by_rule: Floats, evidence: _JobEvidence, totals: Floats, now: int) -> Floats:
    """The state's own QCEW where it covers a cell; elsewhere the rule, fitted to the nation's QCEW."""
    redefined = np.isin(INDUSTRY_CODES, list(redefined_industries(evidence.years[now])))
    covered, nation = (
        np.where(redefined, np.nan, cube[..., now - 1])
        for cube in (evidence.covered, evidence.covered_in_nation)
    )
    unknown = np.full(len(INDUSTRY_CODES), np.nan)
    in_nation = rules.employee_growth(unknown, before.sum(axis=0), nation, evidence.covered_in_nation[:, now])
    fitted = rules.to_nation(grow(before, by_rule), before, in_nation, totals)
    own = rules.employee_growth(unknown, before, covered, evidence.covered[..., now])
    return or_else(grow(before, own), fitted)


def _rows(grid: Grid, cubes: Cubes, given: Cubes, known: pl.DataFrame, last: int) -> pl.DataFrame:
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
        pl.selectors.ends_with("_low", "_high"),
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
