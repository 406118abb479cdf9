"""BEA's net stocks of private nonresidential fixed assets, by industry and type."""

import numpy as np
import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.blocks import block, nearest_year, numbered, year_header
from tiebout.pipeline.sources.reading.workbook import Workbook

FIXED_ASSETS = Source(
    "bea_fixed_assets",
    "BEA net capital stock by industry",
    r"detailnonres_stk1\.xlsx",
    fixed("https://apps.bea.gov/national/FA2004/Details/xls/detailnonres_stk1.xlsx"),
    default="each industry's capital is its capital income over an assumed gross return.",
)
SHEET = "Datasets"
# A series is named for its industry and asset; these are the three totals of each industry.
TOTAL = r"^K1N(\w{4})1(EQ|ST|IP)00\.A$"


def read_stocks(file: RawFile, vintage: int) -> tuple[int, pl.DataFrame]:
    """The nearest year, and code, structures and equipment (with intellectual property) in dollars."""
    where, grid = f"{file}, sheet {SHEET}", Workbook(file).grid(SHEET)
    _, years = year_header(where, grid)
    year = nearest_year(map(int, years), vintage)
    rows = numbered(grid).filter(pl.col("c0").str.contains(TOTAL))
    if rows.is_empty():
        raise InputError(where, None, "has no totals of equipment and structures")
    dollars = np.nan_to_num(block(where, rows, {str(year): years[str(year)]}, ["....."])[:, 0]) * 1e6
    name, value = pl.col("c0"), pl.col("dollars")
    is_structure = name.str.extract(TOTAL, 2) == "ST"
    stocks = rows.with_columns(dollars=dollars).group_by(code=name.str.extract(TOTAL, 1))
    totals = stocks.agg(
        structures=value.filter(is_structure).sum(), equipment=value.filter(~is_structure).sum()
    )
    return year, totals.sort("code")
