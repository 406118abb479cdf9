"""One measure of some states, from its published SIC lines to the model's industries."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.cubes import industry_axes, keyed_frame, to_array
from tiebout.pipeline.history.sic.lines import CODES
from tiebout.pipeline.history.sic.published import SicTable
from tiebout.pipeline.history.sic.weights import Pattern, fit_flows, fit_pooled, split_lines, weights_of
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.sql.sic import run


def line_axes(fips: Sequence[str], years: Sequence[int]) -> dict[str, Sequence[object]]:
    return {"fips": fips, "sic": CODES, "year": years}


@dataclass(frozen=True)
class Conversion:
    """`table` is on the 1987 basis. `naics` has fips, industry, year and value for the overlap years.

    `guide` has fips, sic, year and value: another measure, whose lines show how the members of a
    published line moved. A pattern that is given state by state follows the order of `table.fips`.
    """

    table: SicTable
    naics: pl.DataFrame
    pattern: Pattern
    guide: pl.DataFrame | None = None

    @cached_property
    def overlap(self) -> list[int]:
        return sorted(set(self.table.years) & set(self.naics["year"].unique()))

    @cached_property
    def published(self) -> Floats:
        return self.table.cube()

    def margins(self, year: int) -> tuple[Floats, Floats]:
        """One year as SIC and as NAICS publish it."""
        naics = to_array(self.naics, "value", industry_axes(self.table.fips, [year]))
        return self.published[..., self.table.years.index(year)], naics[..., 0]

    def national_flows(self, year: int) -> Floats:
        return fit_pooled(self.pattern, self.table.group, *self.margins(year))

    def fit(self, year: int) -> Floats:
        start = self.pattern
        if start.flows.ndim == 2:
            start = start.starting_from(self.national_flows(year))
        return fit_flows(start, self.table.group, *self.margins(year))

    @cached_property
    def flows(self) -> dict[int, Floats]:
        """For each overlap year, flows by state, line and industry."""
        return {year: self.fit(year) for year in self.overlap}

    def lines_from(self, flows: Floats, year: int) -> Floats:
        """Every line in every year, given the flows of one."""
        table, guide = self.table, None
        if self.guide is not None:
            guide = np.nan_to_num(to_array(self.guide, "value", line_axes(table.fips, table.years)))
        return split_lines(self.published, table.group, flows.sum(axis=2), guide, table.years.index(year))

    def error(self, fitted: int, year: int, weights: Floats | None = None) -> float:
        """Summed absolute error over the total, when one year's fit (or `weights`) converts another."""
        flows = self.flows[fitted]
        lines = self.lines_from(flows, fitted)[:, None, :, self.table.years.index(year)]
        converted, published = (
            (lines @ weights_of(flows if weights is None else weights))[:, 0],
            self.margins(year)[1],
        )
        return float(np.abs(converted - published).sum() / np.abs(published).sum())

    @cached_property
    def lines(self) -> pl.DataFrame:
        """fips, sic, year, value and status. Each overlap year is split by its own fit."""
        table, first = self.table, self.overlap[0]
        values = self.lines_from(self.flows[first], first)
        for year in self.overlap[1:]:
            at = table.years.index(year)
            values[..., at] = self.lines_from(self.flows[year], year)[..., at]
        status = np.where(table.cube("withheld") > 0, 1, 0)
        status = np.where(table.cube("recoded") > 0, 2, status)[:, table.group]
        status[:, np.bincount(table.group)[table.group] > 1] = 3
        names = pl.Series(["published", "estimated", "recoded", "split"]).gather(status.ravel())
        return keyed_frame(line_axes(table.fips, table.years), {"value": values, "status": names})

    @cached_property
    def weights(self) -> pl.DataFrame:
        """fips, year, sic, industry and weight, for each overlap year."""
        return pl.concat(
            weight_rows(self.table.fips, flows).with_columns(year=pl.lit(year, pl.Int32))
            for year, flows in self.flows.items()
        )

    @cached_property
    def converted(self) -> pl.DataFrame:
        """fips, industry, year and value, by the weights of the overlap year nearest the SIC years."""
        return convert(self.lines, self.weights.filter(year=self.overlap[0]))


def weight_rows(fips: Sequence[str], flows: Floats) -> pl.DataFrame:
    weights = weights_of(flows)
    place, line, industry = np.nonzero(weights)
    return pl.DataFrame(
        {
            "fips": pl.Series(fips).gather(place),
            "sic": pl.Series(CODES).gather(line),
            "industry": pl.Series(INDUSTRY_CODES).gather(industry),
            "weight": weights[place, line, industry],
        }
    )


def convert(lines: pl.DataFrame, weights: pl.DataFrame) -> pl.DataFrame:
    return run("convert", lines=lines, weights=weights)
