"""BLS's projections of jobs by occupation, and its table of workers' education."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.reference.classifications.occupations import EDUCATION
from tiebout.pipeline.sources.bls.industry_projections import NO_VALUE, titled_sheet
from tiebout.pipeline.sources.reading.blocks import block, numbered
from tiebout.pipeline.sources.reading.marks import unmarked
from tiebout.pipeline.sources.reading.text import ROW, column_name
from tiebout.pipeline.sources.reading.workbook import Workbook

OCCUPATION_PROJECTIONS = Source(
    "bls_occupation_projections",
    "BLS projections by occupation",
    r"occupation\.xlsx",
    fixed("https://www.bls.gov/emp/ind-occ-matrix/occupation.xlsx"),
    default="staffing is that of OEWS, which omits the self-employed, and has no trend.",
    parse=lambda file: read_occupation_round(file),
)
EDUCATIONAL_ATTAINMENT = Source(
    "bls_education",
    "BLS educational attainment by occupation",
    r"education\.xlsx",
    fixed("https://www.bls.gov/emp/ind-occ-matrix/education.xlsx"),
    default="there are no shares of education by occupation.",
    parse=lambda file: read_education(file),
)
SOC_CODE = r"^\d\d-\d{4}$"


@dataclass(frozen=True)
class OccupationRound:
    """`rows` has code, jobs and projected_jobs of the line items, which do not overlap."""

    file: RawFile
    base_year: int
    last_year: int
    rows: pl.DataFrame


def read_occupation_round(file: RawFile) -> OccupationRound:
    where, grid = titled_sheet(
        Workbook(file), "employment by detailed occupation", "occupational projections"
    )
    labels, rows = _table(where, grid)
    years = sorted(label for label in labels if re.fullmatch(r"employment, \d{4}", label))[-2:]
    if len(years) < 2 or "occupation type" not in labels:
        raise InputError(where, "header", "needs the occupation type, and employment for two years")
    rows = rows.filter(pl.col(labels["occupation type"]) == "Line item")
    values = block(where, rows, {label: labels[label] for label in years}, NO_VALUE)
    table = pl.DataFrame({"code": rows["code"], "jobs": values[:, 0], "projected_jobs": values[:, 1]})
    table = table.drop_nans()  # an occupation without a projection is not projected to vanish
    if table.is_empty():
        raise InputError(where, None, "has no occupation with jobs in both years")
    return OccupationRound(file, int(years[0][-4:]), int(years[1][-4:]), table)


def read_education(file: RawFile) -> tuple[int, pl.DataFrame]:
    """The round's base year, and code with the percent of workers at each level of EDUCATION."""
    where, grid = titled_sheet(Workbook(file), "educational attainment for workers")
    labels, rows = _table(where, grid)
    columns = {}
    for level, title in EDUCATION.items():
        columns[level] = next((name for label, name in labels.items() if label.startswith(title)), "")
        if not columns[level]:
            raise InputError(where, "header", f"has no column for {title!r}")
    values = np.nan_to_num(block(where, rows, columns, NO_VALUE))
    for at in np.flatnonzero(np.abs(values.sum(axis=1) - 100) > 2)[:1]:
        raise InputError(where, f"row {rows[ROW][int(at)]}", "its percentages do not add to 100")
    year = int(next(label for label in labels if _is_code(label))[:4])
    return year, pl.DataFrame(values, schema=list(EDUCATION), orient="row").with_columns(rows["code"])


def _is_code(label: str) -> bool:
    return re.fullmatch(r"\d{4} national employment matrix code", label) is not None


def _table(where: str, grid: pl.DataFrame) -> tuple[dict[str, str], pl.DataFrame]:
    """The grid column of each label, and the rows that have an occupation code."""
    for cells in grid.head(5).iter_rows(named=True):
        labels = {unmarked(column_name(cell)): name for name, cell in cells.items() if cell}
        for label in filter(_is_code, labels):
            rows = numbered(grid).with_columns(code=labels[label])
            return labels, rows.filter(pl.col("code").str.contains(SOC_CODE))
    raise InputError(where, "header", "has no column of National Employment Matrix codes")
