"""BLS's ten-year projections of jobs and real output by industry."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.blocks import block, numbered
from tiebout.pipeline.sources.reading.marks import unmarked
from tiebout.pipeline.sources.reading.text import column_name
from tiebout.pipeline.sources.reading.workbook import Workbook

INDUSTRY_PROJECTIONS = Source(
    "bls_industry_projections",
    "BLS projections by industry",
    r"industry\.xlsx",
    fixed("https://www.bls.gov/emp/industry-employment/industry.xlsx"),
    default="all industries grow alike after the actual years.",
    parse=lambda file: read_industry_round(file),
)
TITLE = "employment and output by industry"
MEASURE = re.compile(r"(employment|output),? (\d{4})([\[(]\d[\])])*")
NO_VALUE = ("\u2013", "\u2014", "-", ".")


@dataclass(frozen=True)
class IndustryRound:
    """`rows` has key, jobs, projected_jobs, output and projected_output, for the rows that have output.

    A key is the row's code without spaces, or its title in lower case where it has no code.
    """

    file: RawFile
    base_year: int
    last_year: int
    rows: pl.DataFrame


def titled_sheet(book: Workbook, *titles: str) -> tuple[str, pl.DataFrame]:
    """The sheet whose first cell holds one of the titles. Sheets are renumbered between rounds."""
    index = book.grid("Index")["c0"].drop_nulls().to_list() if "Index" in book.sheets else []
    listed = [" ".join(line.split()[:2]) for line in index if any(title in line.lower() for title in titles)]
    for sheet in [name for name in listed if name in book.sheets] + book.sheets:
        grid = book.grid(sheet)
        if grid.height and any(title in column_name(grid[0, 0]) for title in titles):
            return f"{book.file}, sheet {sheet}", grid
    raise InputError(book.file, None, f"has no table of {titles[0]}")


def read_industry_round(file: RawFile) -> IndustryRound:
    where, grid = titled_sheet(Workbook(file), TITLE)
    first = next((at for at, cell in enumerate(grid["c0"].head(8)) if (cell or "").startswith("Total")), None)
    if first is None:
        raise InputError(where, None, "has no row for the total of all industries")
    labels = _labels(grid.slice(1, first - 1))
    found = {
        (m[1], int(m[2])): name for name, label in labels.items() if (m := MEASURE.fullmatch(unmarked(label)))
    }
    years = sorted(year for measure, year in found if measure == "output" and ("employment", year) in found)
    code = next((name for name, label in labels.items() if "naics" in label or "code" in label), None)
    if len(years) < 2 or code is None:
        raise InputError(where, "header", "needs an industry code, and employment and output for two years")
    rows = numbered(grid).slice(first).filter(pl.col("c0").is_not_null())
    wanted = {f"{name} {year}": found[name, year] for name in ("employment", "output") for year in years[-2:]}
    values = block(where, rows, wanted, NO_VALUE)
    title = pl.col("c0").str.to_lowercase().str.replace_all(r"[\[(]\d[\])]", "").str.strip_chars()
    key = pl.coalesce(pl.col(code).str.replace_all(r"\s", "").replace("NA", None), title)
    names = ["jobs", "projected_jobs", "output", "projected_output"]
    table = pl.DataFrame(np.nan_to_num(values), schema=names, orient="row").with_columns(rows.select(key=key))
    # A figure without its projection is not a projection of zero.
    projected = (np.isfinite(values[:, ::2]) & np.isnan(values[:, 1::2])).sum(axis=1) == 0
    if not projected[0]:
        raise InputError(where, None, f"has no projection of the total for {years[-1]}")
    return IndustryRound(file, years[-2], years[-1], table.filter(projected).filter(pl.col("output") > 0))


def _labels(header: pl.DataFrame) -> dict[str, str]:
    """A label for each column. Older rounds put the measure on one row, merged, and years on a later one."""
    labels, top = {}, ""
    for column in header.iter_columns():
        top = column_name(column[0]) or top
        labels[column.name] = f"{top} {column_name(column[-1])}".strip() if header.height > 1 else top
    return labels
