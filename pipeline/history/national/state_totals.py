"""The nation in BEA's regional tables: summed over states in the vintage year, and its own rows after."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints
from tiebout.model.national.evidence import Start
from tiebout.model.national.path import INCOME_TOTALS
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.history.national.years import on_years
from tiebout.pipeline.history.tables import MEASURES
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, SECTORS
from tiebout.pipeline.sources.bea.regional import read_regional
from tiebout.pipeline.sources.bea.regional_table import NATION

RETAIL = np.array([industry.sector == "44RT" for industry in INDUSTRIES])
# Lines of the state GDP tables, which are in the order of the model's industries but for retail's four.
_GDP_LINES = [4, 5, 7, 8, 9, 10, 11, *range(14, 25), *range(26, 35), 35, 35, 35, 35, *range(37, 45)]
_GDP_LINES += [46, 47, 48, 49, 52, 53, 54, 55, 57, 58, 60, 64, 66, 67, 69, 71, 72, 73, 74, 77, 78, 80, 81, 82]
GDP_LINES = dict(zip(INDUSTRY_CODES, [*_GDP_LINES, 84, 85, 86], strict=True))
OVERSEAS_LINES = {"GFGN": 102, "GFGD": 103}
FARM_JOBS, FARM_INCOME = 70, 81


def industry_totals(industry: pl.DataFrame, year: int) -> pl.DataFrame:
    """One row for each model industry, in order."""
    sums = industry.filter(pl.col("year") == year).group_by("industry").agg(pl.selectors.float().sum())
    return pl.DataFrame({"industry": INDUSTRY_CODES}).join(sums, "industry", "left", maintain_order="left")


def start(industry: pl.DataFrame, region: pl.DataFrame, vintage: int) -> Start:
    totals = industry_totals(industry, vintage)
    income = region.filter(pl.col("year") == vintage).select(INCOME_TOTALS).sum().row(0, named=True)
    return Start(income=income, **{name: totals[name].to_numpy() for name in MEASURES})


class Nation:
    """The United States rows of one regional table. No state's figures are kept."""

    def __init__(self, context: Context, source: Source, years: Ints) -> None:
        self.unknown = np.full(len(years), np.nan)
        self.lines: dict[int, Floats] = {}
        table = read_regional(context.files(source)) if context.files(source) else None
        if table is not None and NATION in table.fips:
            for file, release in table.releases.items():
                context.used(file, release=release)
            values = on_years(table.years, table.values[table.rows([NATION])[0]].T, years)
            self.lines = dict(zip(table.codes, values.T, strict=True))

    def total(self, lines: Sequence[int]) -> Floats:
        """A line that is unknown in all years counts as zero beside others, since NAICS has dropped some."""
        parts = [self.lines[line] for line in lines if np.isfinite(self.lines.get(line, np.nan)).any()]
        if not parts:
            return self.unknown
        return np.where(np.isfinite(parts).any(axis=0), np.nansum(parts, axis=0), np.nan)

    def by_job_lines(self, farms: int = FARM_JOBS) -> Floats:
        """(Y, I) from a table that is numbered as the job tables are, but for its line of farms."""
        lines = ([farms if line == FARM_JOBS else line for line in each.job_lines] for each in INDUSTRIES)
        return np.stack([self.total(each) for each in lines], axis=1)

    def by_sector(self) -> Floats:
        return np.stack([self.total([sector.job_line]) for sector in SECTORS], axis=1)

    def by_gdp_lines(self) -> Floats:
        """(Y, I) without federal activity overseas. Each retail industry holds all of retail."""
        abroad = {code: np.nan_to_num(self.total([line])) for code, line in OVERSEAS_LINES.items()}
        return np.stack(
            [self.total([line]) - abroad.get(code, 0) for code, line in GDP_LINES.items()], axis=1
        )
