"""The baseline's industries, as arrays a year at a time."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.projects.sizing import Totals
from tiebout.pipeline.history.cubes import to_arrays
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES

# By calendar year, the (R, I) columns of forecast.industry.
Baseline = Callable[[int], Mapping[str, Floats]]
COLUMNS = ("jobs", "output", "real_output", "value_added", "wages", "compensation", "earnings")
ROWS_HELD = 1_000_000


class StoredBaseline:
    """Holds a span of years at once: all of them for states, and a few for every county."""

    def __init__(self, rows: pl.LazyFrame, regions: Sequence[str], through: int) -> None:
        self.rows, self.regions, self.through = rows, regions, through
        self.span = max(ROWS_HELD // (len(regions) * len(INDUSTRY_CODES)), 1)
        self.years = range(0)
        self.held: dict[str, Floats] = {}

    def __call__(self, year: int) -> Mapping[str, Floats]:
        if year not in self.years:
            self.years = range(year, min(year + self.span, self.through + 1))
            rows = self.rows.filter(pl.col("year").is_between(year, self.years[-1]))
            frame = rows.select("year", "region", "industry", *COLUMNS).collect()
            axes = {"year": self.years, "region": self.regions, "industry": INDUSTRY_CODES}
            self.held = dict(zip(COLUMNS, to_arrays(frame, COLUMNS, axes), strict=True))
        return {name: values[year - self.years[0]] for name, values in self.held.items()}


def totals(columns: Mapping[str, Floats]) -> Totals:
    return Totals(
        columns["jobs"],
        columns["output"],
        columns["output"] - columns["value_added"],
        columns["wages"],
        columns["compensation"] - columns["wages"],
        columns["earnings"] - columns["compensation"],
    )
