"""BEA's county tables by industry, filled and laid out by area, model industry or sector, and year."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import polars as pl
import scipy

from tiebout.model.arrays import Floats, Ints
from tiebout.model.withheld.trees import along
from tiebout.pipeline.history.county.areas import AreaMap, Areas
from tiebout.pipeline.history.cubes import industry_matrix, line_matrix, to_array
from tiebout.pipeline.history.withheld.filling import FilledTable, aligned, fill_regional
from tiebout.pipeline.history.withheld.gdp_lines import finest_line, industry_gdp_lines
from tiebout.pipeline.history.withheld.hierarchy import industry_lines
from tiebout.pipeline.reference.classifications.industries import FARMS, INDUSTRIES, SECTORS
from tiebout.pipeline.reference.geography import connecticut
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

SECTOR_OF = np.array([[sector.code for sector in SECTORS].index(item.sector) for item in INDUSTRIES])
WAGE_SALARY_JOBS, FARM_PROPRIETORS_INCOME = 20, 71
# In dollars. A smaller loss would be published as zero.
LEAST_LOSS = 500.0


@dataclass(frozen=True)
class Reading:
    """What one table says, by area, line and year. NaN where it lacks the area or year."""

    values: Floats
    deviation: Floats
    withheld: Floats  # how many of the cells behind each value were

    @classmethod
    def none(cls, areas: Areas, lines: int) -> Self:
        return cls(*[np.broadcast_to(np.nan, (len(areas.fips), lines, len(areas.years)))] * 3)

    @classmethod
    def of(cls, filled: FilledTable, matrix: scipy.sparse.csr_array, areas: Areas) -> Self:
        passage = AreaMap(filled.table, areas)
        values, variance, withheld = (
            passage.total(along(matrix, cube, 1))
            for cube in (filled.values, filled.filled.deviation**2, filled.table.hidden)
        )
        if (linked := passage.linked[:, None]).any():
            variance += linked * linked.cumsum(axis=-1) * (connecticut.YEARLY_ERROR * values) ** 2
            withheld += linked
        return cls(values, np.sqrt(variance), withheld)

    def clear_of_zero(self) -> Self:
        """For dollars. Many estimates come to cents, and must not read as a loss or as nothing at all."""
        is_trace = (self.withheld > 0) & (self.values > -LEAST_LOSS) & (self.values < 1)
        return replace(self, values=np.where(is_trace, 1.0, self.values))

    def part(self, rows: slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class CountyTables:
    jobs: RegionalTable
    income: RegionalTable
    earnings: RegionalTable | None
    compensation: RegionalTable | None
    gdp: RegionalTable | None


@dataclass(frozen=True)
class Evidence:
    sector_jobs: Reading
    earnings: Reading
    compensation: Reading
    gdp: Reading  # by the groups of industries that county GDP shows
    gdp_group: Ints  # each industry's group
    employees: Floats  # all wage and salary jobs, by area and year
    farm_proprietors_income: Floats

    def part(self, rows: slice) -> Evidence:
        readings = (self.sector_jobs, self.earnings, self.compensation, self.gdp)
        jobs, earnings, compensation, gdp = (reading.part(rows) for reading in readings)
        return Evidence(
            jobs,
            earnings,
            compensation,
            gdp,
            self.gdp_group,
            self.employees[rows],
            self.farm_proprietors_income[rows],
        )


def gather_evidence(
    tables: CountyTables, payroll: pl.DataFrame, areas: Areas, note: Callable[[str], None]
) -> Evidence:
    """Fill jobs first, from whatever other tables publish; then the rest, guided by jobs."""

    def report(filled: FilledTable) -> None:
        filled.require_consistent()
        note(filled.summary())

    jobs = _fill_jobs(tables, payroll)
    report(jobs)

    def by_industry(table: RegionalTable | None) -> Reading:
        if table is None:
            return Reading.none(areas, len(INDUSTRIES))
        lines = industry_lines(table)
        filled = fill_regional(lines, [_guide(jobs, lines)], passes=1, ranges=False)
        report(filled)
        return Reading.of(filled, industry_matrix(lines.codes), areas).clear_of_zero()

    gdp, group = Reading.none(areas, len(SECTORS)), SECTOR_OF
    if tables.gdp is not None:
        codes, group = np.unique(industry_gdp_lines(tables.gdp), return_inverse=True)
        matching = [_same_line(jobs.table, line.classification) for line in tables.gdp.lines]
        filled = fill_regional(tables.gdp, [_guide(jobs, tables.gdp, matching)], passes=1, ranges=False)
        report(filled)
        gdp = Reading.of(filled, line_matrix([[code] for code in codes], tables.gdp.codes), areas)

    jobs.table.positions(sector.job_line for sector in SECTORS)
    sectors = line_matrix([[sector.job_line] for sector in SECTORS], jobs.table.codes)
    farms = np.full((len(areas.fips), len(areas.years)), np.nan)
    if FARM_PROPRIETORS_INCOME in tables.income.codes:
        farms = AreaMap(tables.income, areas).lines([FARM_PROPRIETORS_INCOME], required=False)[:, 0]
    return Evidence(
        Reading.of(jobs, sectors, areas),
        by_industry(tables.earnings),
        by_industry(tables.compensation),
        gdp,
        group,
        AreaMap(tables.jobs, areas).lines([WAGE_SALARY_JOBS])[:, 0],
        farms,
    )


def _fill_jobs(tables: CountyTables, payroll: pl.DataFrame) -> FilledTable:
    jobs = industry_lines(tables.jobs)
    related = [
        _payroll_by_sector(rows, jobs)
        for _, rows in payroll.sort("source").group_by("source", maintain_order=True)
    ]
    for table in (tables.compensation, tables.earnings):
        if table is not None:
            lines = industry_lines(table)
            related.append(aligned(lines, lines.values, jobs))
    if tables.gdp is not None:
        matching = [finest_line(tables.gdp, line.classification) for line in jobs.lines]
        related.append(aligned(tables.gdp, tables.gdp.values, jobs, matching))
    return fill_regional(jobs, related, ranges=False)


def _guide(jobs: FilledTable, table: RegionalTable, lines: Sequence[int] = ()) -> Floats:
    """Jobs laid out as another table. Where they do not exist, as in a planning region, they say nothing."""
    return aligned(jobs.table, jobs.filled.values, table, lines)


def _payroll_by_sector(rows: pl.DataFrame, jobs: RegionalTable) -> Floats:
    """Payroll jobs on the lines of the job table, where they are known to within a tenth."""
    line = {sector.code: sector.job_line for sector in SECTORS}
    of_industry = {item.code: line[item.sector] for item in INDUSTRIES if item.code != FARMS}
    sums = (
        rows.group_by("fips", "year", line=pl.col("industry").replace_strict(of_industry, default=None))
        .agg(pl.col("jobs", "jobs_variance").sum())
        .filter(pl.col("jobs_variance").sqrt() <= 0.1 * pl.col("jobs") + 2)
    )
    return to_array(sums, "jobs", {"fips": jobs.fips, "line": jobs.codes, "year": jobs.years})


def _same_line(jobs: RegionalTable, classification: str) -> int:
    same = (line.code for line in jobs.lines if classification and line.classification == classification)
    return next(same, -1)
