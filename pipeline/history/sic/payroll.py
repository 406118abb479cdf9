"""QCEW and County Business Patterns of the SIC years, filled and put on the 1987 SIC."""

from collections.abc import Sequence
from itertools import groupby

import polars as pl

from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.payroll.cells import MEASURES, fill_states, merge_files
from tiebout.pipeline.history.sic import revisions
from tiebout.pipeline.history.sic.lines import CODES, line_of
from tiebout.pipeline.reference.classifications.payroll_codes import PRIVATE
from tiebout.pipeline.reference.geography.crosswalk import is_state, is_unallocated, to_areas
from tiebout.pipeline.sources.bls import qcew
from tiebout.pipeline.sources.census import cbp

LAST_YEAR_OF_1977 = 1987
READERS = {"qcew": (qcew.year_in_name, qcew.read_qcew), "cbp": (cbp.year_in_name, cbp.read_cbp)}


def read_cells(files: Sequence[RawFile], source: str, states: Sequence[str]) -> pl.DataFrame | None:
    """Private SIC cells down to BEA's lines, a year of files at a time."""
    code = pl.col("industry")
    wanted = (pl.col("classification") == "sic") & (pl.col("ownership") == PRIVATE)
    wanted &= (code.str.len_chars() <= 2) | code.str.contains(r"^37\d$|^[A-K]-")
    wanted &= pl.col("fips").str.slice(0, 2).is_in([s[:2] for s in states])
    year_in_name, read = READERS[source]

    def year_of(file: RawFile) -> int:
        return year_in_name(file) or 0

    years = [
        merge_files((file, read(file).filter(wanted)) for file in group)
        for _, group in groupby(sorted(files, key=year_of), key=year_of)
    ]
    years = [cells.filter(quarter=0) if (cells["quarter"] == 0).any() else cells for cells in years]
    whole = [cells for cells in years if set(cells["quarter"].unique()) in ({0}, {1, 2, 3, 4})]
    return pl.concat(whole) if whole else None


def filled_lines(cells: pl.DataFrame, source: str) -> pl.DataFrame:
    """fips, sic, year, jobs and wages, on today's county areas and each year's own SIC."""
    states = []
    for filled in fill_states(cells, source):
        lines = {code: line_of(code) for code in filled["industry"].unique() if code.isdigit()}
        periods = 4 if filled["quarter"][0] else 1
        rows = (
            filled.filter(~is_unallocated())
            .with_columns(sic=pl.col("industry").replace_strict(lines, default=None, return_dtype=pl.String))
            .drop_nulls("sic")
            .group_by("fips", "sic", "year", maintain_order=True)
            .agg(pl.col("jobs").sum() / periods, pl.col("wages").sum())
        )
        states.append(to_areas(rows, MEASURES, ["sic", "year"]))
    return pl.concat(states)


def on_1987_basis(lines: pl.DataFrame, coefficients: pl.DataFrame | None = None) -> pl.DataFrame:
    """National coefficients for the years to 1987, then the 3% rule place by place (REMI, ES-202 data).

    Without a user's coefficients, they come from the break in the states' summed jobs.
    """
    # A line that a place lacks is zero, so that a revision can move jobs into it.
    grid = lines.select("fips", "year").unique().join(pl.DataFrame({"sic": CODES}), how="cross")
    grid = grid.filter(pl.col("sic").is_in([c for codes in revisions.GROUPS_OF_1987.values() for c in codes]))
    lines = lines.join(grid, on=revisions.KEY, how="full", coalesce=True).sort(revisions.KEY)
    lines = lines.with_columns(pl.col(MEASURES).fill_null(0.0))
    if coefficients is None:
        states = lines.filter(is_state())
        jobs = (states if states.height else lines).select(*revisions.KEY, value="jobs")
        coefficients = revisions.national_coefficients(jobs, LAST_YEAR_OF_1977)

    def recoded(name: str) -> pl.DataFrame:
        rows = revisions.apply_coefficients(
            lines.select(*revisions.KEY, value=name), coefficients, LAST_YEAR_OF_1977
        )
        return revisions.smooth(rows, revisions.GROUPS_OF_1987, LAST_YEAR_OF_1977).rename({"value": name})

    rows = recoded("jobs").join(recoded("wages"), on=revisions.KEY)
    return rows.with_columns(pl.col(MEASURES).clip(0))
