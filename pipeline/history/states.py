"""State history by industry: the paper's order of series, with its zero rule and sign rule."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.withheld.smoothing import interpolate
from tiebout.model.withheld.table import reconcile_table
from tiebout.model.withheld.trees import along
from tiebout.pipeline.classifications.industries import INDUSTRIES
from tiebout.pipeline.history.cubes import (
    Measure,
    Status,
    industry_frame,
    industry_matrix,
    keyed_frame,
    ratio,
)
from tiebout.pipeline.history.filling import FilledTable, aligned, fill_regional
from tiebout.pipeline.history.gdp_lines import finest_line, industry_gdp_lines
from tiebout.pipeline.history.structure import industry_lines, job_line_parent, line_tree, place_tree
from tiebout.pipeline.sources.bea.regional_table import NATION, RegionalTable, is_state

FIRST_YEAR = 1998
# The paper keeps an estimated wage rate between a third of and three times that of the place above.
WAGE_RATE_FACTOR = 3.0
SUPPLEMENT_FACTOR = 1.25


def fill_states(tables: Mapping[str, RegionalTable], gdp: FilledTable) -> dict[str, FilledTable]:
    """Fill jobs, earnings, wage and salary jobs, wages and compensation, each guided by those before."""
    lines = {name: industry_lines(table) for name, table in tables.items()}

    def like(source: FilledTable, name: str) -> Floats:
        return aligned(source.table, source.values, lines[name])

    def after(name: str, *guides: FilledTable, within: float = 0) -> FilledTable:
        table, related = lines[name], [like(guide, name) for guide in guides]
        # The zero rule: where a series is known to be zero, so are those that follow from it.
        empty = aligned(guides[0].table, guides[0].table.values, table) == 0
        usual = _at_usual_rate(table, related[0])
        plausible = (
            (np.nan_to_num(usual / within), np.nan_to_num(usual * within, nan=np.inf)) if within else None
        )
        filled = fill_regional(
            table, related, upper=np.where(empty, 0, np.inf), plausible=plausible, passes=1
        )
        return _with_error_of(filled, guides[0])

    published = [aligned(lines[n], lines[n].values, lines["jobs"]) for n in ("wage_salary_jobs", "wages")]
    gdp_lines = [finest_line(gdp.table, line.classification) for line in lines["jobs"].lines]
    jobs = fill_regional(
        lines["jobs"], [*published, aligned(gdp.table, gdp.values, lines["jobs"], gdp_lines)]
    )
    employees = after("wage_salary_jobs", jobs)
    jobs = _at_least(jobs, like(employees, "jobs"))
    wages = after("wages", employees, within=WAGE_RATE_FACTOR)
    compensation = _at_least(
        after("compensation", wages, within=SUPPLEMENT_FACTOR), like(wages, "compensation")
    )
    earnings = after("earnings", jobs, compensation)
    return {
        "jobs": jobs,
        "wage_salary_jobs": employees,
        "wages": wages,
        "compensation": compensation,
        "earnings": earnings,
    }


def _at_usual_rate(table: RegionalTable, base: Floats) -> Floats:
    """Each cell at the nation's rate per unit of `base`, or as far from it as its published years are."""
    national = ratio(table.values, base, np.nan)[table.rows([NATION])] * base
    return national * np.nan_to_num(interpolate(ratio(table.values, national, np.nan)), nan=1.0)


def _with_error_of(series: FilledTable, guide: FilledTable) -> FilledTable:
    """An estimate that leans on another estimate shares its relative error."""
    relative = aligned(guide.table, ratio(guide.filled.deviation, guide.values), series.table)
    inherited = np.minimum(np.nan_to_num(relative), 1) * np.abs(series.values) * series.table.hidden
    return replace(
        series, filled=replace(series.filled, deviation=np.hypot(series.filled.deviation, inherited))
    )


def _at_least(series: FilledTable, part: Floats) -> FilledTable:
    """Keep a whole above its part. The rest is a table with the same sums, so this can always be done."""
    table, filled = series.table, series.filled
    variance = np.where(table.hidden, filled.deviation**2 + (0.01 * series.values) ** 2 + 1, 0.0)
    trees = (place_tree(table), line_tree(table))
    raised = reconcile_table(filled.values, variance, trees, np.nan_to_num(part), draws=0)
    return replace(series, filled=replace(filled, values=raised.values, slack=raised.slack))


def state_codes(table: RegionalTable) -> list[str]:
    return sorted(fips for fips in table.fips if is_state(fips))


def state_industry(series: Mapping[str, FilledTable], gdp: FilledTable) -> pl.DataFrame:
    """Rows for every year that has GDP; a series that ends sooner is null from there on."""
    states, years = state_codes(series["jobs"].table), gdp.table.years
    measures = {name: _by_industry(filled, states, years) for name, filled in series.items()}
    measures["value_added"] = split_gdp(gdp, states, measures["compensation"].values)
    return industry_frame(states, years, measures)


def _by_industry(series: FilledTable, states: Sequence[str], years: Sequence[int]) -> Measure:
    table = series.table
    table.positions(line for industry in INDUSTRIES for line in industry.job_lines if line != 904)
    matrix = industry_matrix(table.codes)
    at = [table.years.index(year) if year in table.years else -1 for year in years]

    def summed(cube: Floats) -> Floats:
        by_industry = along(matrix, cube[table.rows(states)], 1)
        return np.pad(by_industry, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)[..., at]

    # A line that is not available while its parent is has no figure; it is not zero.
    missing = summed(~np.isnan(series.filled.values) * 1.0) == 0
    return Measure(
        np.where(missing, np.nan, summed(series.values)),
        np.sqrt(summed(series.filled.deviation**2)),
        np.where(summed(table.hidden * 1.0) > 0, Status.estimated, Status.published).astype(np.uint8),
    )


def split_gdp(gdp: FilledTable, states: Sequence[str], weights: Floats) -> Measure:
    """A GDP table by model industry. A line that holds several is split in proportion to `weights`."""
    lines = np.array(gdp.table.positions(industry_gdp_lines(gdp.table)))
    together = (lines[:, None] == lines).astype(float)
    weights = interpolate(weights)
    share = ratio(weights, np.einsum("ij,sjt->sit", together, weights), 1 / together.sum(axis=1)[:, None])
    at = np.ix_(gdp.table.rows(states), lines)
    status = np.where(gdp.table.hidden[at], Status.estimated, Status.published)
    status[:, together.sum(axis=1) > 1] = Status.split
    return Measure(gdp.filled.values[at] * share, gdp.filled.deviation[at] * share, status.astype(np.uint8))


def state_detail(jobs: FilledTable, wages: FilledTable, industry: pl.DataFrame) -> pl.DataFrame:
    """The finest lines of each industry. Past the end of a table they keep their last shares."""
    states = state_codes(jobs.table)
    parents = {job_line_parent(code) for code in jobs.table.codes if code >= 100}
    owner = {line: item.code for item in INDUSTRIES for line in item.job_lines}
    leaves = {
        code: found
        for code in jobs.table.codes
        if code not in parents and (found := owner.get(code) or owner.get(job_line_parent(code)))
    }
    years = sorted(industry["year"].unique())
    axes: dict[str, Sequence[object]] = {"fips": states, "line": list(leaves), "year": years}
    columns = {}
    for name, series in (("jobs", jobs), ("wages", wages)):
        table = series.table
        at = np.minimum(np.searchsorted(table.years, years), len(table.years) - 1)
        columns[f"{name}_part"] = series.values[np.ix_(table.rows(states), table.positions(leaves), at)]
    key = ("fips", "year", "industry")

    def part_of(name: str) -> pl.Expr:
        part, whole = pl.col(f"{name}_part"), pl.col(f"{name}_part").sum().over(key)
        return (
            pl.when(whole > 0)
            .then(part * (pl.col(name) / whole))
            .otherwise(pl.col(name) / pl.len().over(key))
        )

    return (
        keyed_frame(axes, columns)
        .with_columns(industry=pl.col("line").replace_strict(leaves))
        .join(industry.select(*key, "jobs", "wages"), on=key)
        .select(*key, "line", jobs=part_of("jobs"), wages=part_of("wages"))
    )
