"""The states and years on which jobs and pay are revised and extended."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, SECTORS

WAGE_SALARY_LINE = 20
MEMBERSHIP = np.array(
    [[float(industry.sector == sector.code) for sector in SECTORS] for industry in INDUSTRIES]
)


@dataclass(frozen=True)
class Grid:
    states: list[str]
    years: list[int]

    def cube(
        self, rows: pl.DataFrame | None, value: str, by: str = "", labels: Sequence[object] = ()
    ) -> Floats:
        """(states, labels, years), or (states, years) with no `by`; NaN where the rows are silent."""
        axes: dict[str, Sequence[object]] = {
            "fips": self.states,
            **({by: labels} if by else {}),
            "year": self.years,
        }
        return to_array(pl.DataFrame() if rows is None else rows, value, axes)

    def by_industry(self, rows: pl.DataFrame | None, value: str) -> Floats:
        return self.cube(rows, value, "industry", INDUSTRY_CODES)

    def by_sector(self, rows: pl.DataFrame | None) -> tuple[Floats, Floats]:
        """From the lines of a job table: each sector's jobs, and all employees."""
        lines = self.cube(rows, "jobs", "line", [*(sector.job_line for sector in SECTORS), WAGE_SALARY_LINE])
        return lines[:, :-1], lines[:, -1]


def or_else(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)
