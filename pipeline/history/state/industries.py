"""State history by model industry."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Bools, Floats
from tiebout.model.withheld.smoothing import interpolate
from tiebout.model.withheld.trees import along
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.cubes import (
    Measure,
    Status,
    industry_frame,
    industry_matrix,
    keyed_frame,
    ratio,
)
from tiebout.pipeline.history.tables import MEASURES
from tiebout.pipeline.history.withheld.filling import FilledTable
from tiebout.pipeline.history.withheld.gdp_lines import industry_gdp_lines
from tiebout.pipeline.history.withheld.hierarchy import job_line_parent
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES
from tiebout.pipeline.sources.bea.regional_table import RegionalTable, is_state

FIRST_YEAR = 1998


def state_codes(table: RegionalTable) -> list[str]:
    return sorted(fips for fips in table.fips if is_state(fips))


def state_industry(series: Mapping[str, FilledTable], gdp: FilledTable) -> pl.DataFrame:
    """Rows for every year that has GDP; a series that ends sooner is null from there on."""
    states, years = state_codes(series["jobs"].table), gdp.table.years
    measures = {name: _by_industry(filled, states, years) for name, filled in series.items()}
    measures["value_added"] = split_gdp(gdp, states, measures["compensation"].values)
    return industry_frame(states, years, measures)


def require_complete(industry: pl.DataFrame, tables: Mapping[str, RegionalTable]) -> None:
    """A cell marked as not available is neither zero nor withheld, and nothing can stand in for it."""
    for name in MEASURES:
        for row in industry.filter(pl.col(name).is_null()).head(1).iter_rows(named=True):
            place = f"place {row['fips']}, industry {row['industry']}, {row['year']}"
            raise InputError(tables[name].origin if name in tables else "SAGDP2", place, "has no figure")


def _by_industry(series: FilledTable, states: Sequence[str], years: Sequence[int]) -> Measure:
    table = series.table
    table.positions(line for industry in INDUSTRIES for line in industry.job_lines if line != 904)
    matrix = industry_matrix(table.codes)
    at = [table.years.index(year) if year in table.years else -1 for year in years]

    def summed(cube: Floats | Bools) -> Floats:
        by_industry = along(matrix, cube[table.rows(states)], 1)
        return np.pad(by_industry, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)[..., at]

    # A line that is not available while its parent is has no figure; it is not zero.
    missing = summed(~np.isnan(series.filled.values)) == 0
    return Measure(
        np.where(missing, np.nan, summed(series.values)),
        np.sqrt(summed(series.filled.deviation**2)),
        np.where(summed(table.hidden) > 0, Status.estimated, Status.published).astype(np.uint8),
    )


def split_gdp(gdp: FilledTable, states: Sequence[str], weights: Floats) -> Measure:
    """A GDP table by model industry. A line that holds several is split in proportion to `weights`."""
    lines = np.array(gdp.table.positions(industry_gdp_lines(gdp.table)))
    together = (lines[:, None] == lines).astype(float)
    weights = interpolate(weights)
    share = ratio(weights, np.einsum("ij,sjt->sit", together, weights), 1 / together.sum(axis=1)[:, None])
    at = np.ix_(np.array(gdp.table.rows(states)), lines)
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
        columns[f"{name}_part"] = series.values[
            np.ix_(table.rows(states), table.positions(leaves), at.tolist())
        ]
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
