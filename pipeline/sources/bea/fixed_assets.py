"""BEA's net stocks of private nonresidential fixed assets. The mapping to industries is model-labelled."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.reference.classifications.industries import GOVERNMENT, INDUSTRY_CODES
from tiebout.pipeline.sources.reading.blocks import block, nearest_year, numbered, whole_years, year_header
from tiebout.pipeline.sources.reading.code_lists import regroup
from tiebout.pipeline.sources.reading.workbook import Workbook

SHEET = "Datasets"
# A series is named for its industry and asset; these are the three totals of each industry.
TOTAL = r"^K1N(\w{4})1(EQ|ST|IP)00\.A$"
# The tables' codes in every edition, where they do not simply start with the model's code.
ASSET_CODES = {
    "111CA": "110C|11[12].",
    "113FF": "11[345].",
    "3361MV": "336[M123]",
    "3364OT": "336[O4-9]",
    "339": "33[89].",
    "311FT": "31[12].",
    "313TT": "31[34].",
    "315AL": "31[56].",
    "441": "44RT|441.",
    "445": "44RT|445.",
    "452": "44RT|452.",
    "4A0": "44RT|4A0.|44[2-46-8].|45[134].",
    "487OS": "48[78].|492.",
    "521CI": "52[12].",
    "532RL": "53[23].",
    "711AS": "71[12].",
}


def read_stocks(file: RawFile, vintage: int) -> tuple[int, pl.DataFrame]:
    """The nearest whole year, and code, structures and equipment (with intellectual property) in dollars."""
    where, grid = f"{file}, sheet {SHEET}", Workbook(file).grid(SHEET)
    _, years = year_header(where, grid)
    rows = numbered(grid).filter(pl.col("c0").str.contains(TOTAL))
    if rows.is_empty():
        raise InputError(where, None, "has no totals of equipment and structures")
    values = block(where, rows, years, ["....."])
    year = nearest_year(whole_years(where, [*map(int, years)], values), vintage)
    dollars = np.nan_to_num(values[:, list(years).index(str(year))]) * 1e6
    name, value = pl.col("c0"), pl.col("dollars")
    is_structure = name.str.extract(TOTAL, 2) == "ST"
    stocks = rows.with_columns(dollars=dollars).group_by(code=name.str.extract(TOTAL, 1))
    totals = stocks.agg(
        structures=value.filter(is_structure).sum(), equipment=value.filter(~is_structure).sum()
    )
    return year, totals.sort("code")


def membership(file: RawFile, codes: Sequence[str]) -> Floats:
    """(private industries, codes) ones where one of the file's codes belongs to an industry."""
    private = [code for code in INDUSTRY_CODES if code not in GOVERNMENT]
    return regroup(file, codes, {code: ASSET_CODES.get(code, code.ljust(4, ".")) for code in private})


FIXED_ASSETS = Source(
    "bea_fixed_assets",
    "BEA net capital stock by industry",
    r"detailnonres_stk1\.xlsx",
    fixed("https://apps.bea.gov/national/FA2004/Details/xls/detailnonres_stk1.xlsx"),
    default="each industry's capital is its capital income over an assumed gross return.",
    parse=lambda file: membership(file, read_stocks(file, 9999)[1]["code"].to_list()),
    last_year=lambda file: read_stocks(file, 9999)[0],
)
