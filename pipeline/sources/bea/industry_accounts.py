"""Gross output and its prices, from BEA's GDP by industry."""

import re
from collections.abc import Sequence

import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.sources.reading.blocks import block, numbered, year_header
from tiebout.pipeline.sources.reading.marks import unmarked
from tiebout.pipeline.sources.reading.workbook import Workbook

GROSS_OUTPUT = Source(
    "bea_gross_output",
    "BEA gross output by industry",
    r"GrossOutput\.xlsx",
    fixed("https://apps.bea.gov/industry/Release/ZIP/GdpByInd.zip"),
    default="relative prices stay as in the vintage year until the last input-output table.",
    parse=lambda file: _last_year(file),
    last_year=lambda file: _last_year(file),
)
PRICES, SALES = "TGO104-A", "TGO105-A"

# The tables carry no codes: each model industry's line, by the start of its title. The military takes
# national defense, and federal civilian government the nondefense line.
TITLES = dict(
    pair.split("=")
    for pair in re.split(
        r";\s+",
        """111CA=Farms; 113FF=Forestry, fishing; 211=Oil and gas; 212=Mining, except; 213=Support activities;
        22=Utilities; 23=Construction; 321=Wood; 327=Nonmetallic; 331=Primary metals; 332=Fabricated;
        333=Machinery; 334=Computer and electronic; 335=Electrical; 3361MV=Motor vehicles, bodies;
        3364OT=Other transportation equipment; 337=Furniture; 339=Miscellaneous manufacturing;
        311FT=Food and beverage and; 313TT=Textile; 315AL=Apparel; 322=Paper; 323=Printing; 324=Petroleum;
        325=Chemical; 326=Plastics; 42=Wholesale; 441=Motor vehicle and parts; 445=Food and beverage stores;
        452=General merchandise; 4A0=Other retail; 481=Air; 482=Rail; 483=Water; 484=Truck; 485=Transit;
        486=Pipeline; 487OS=Other transportation and; 493=Warehousing; 511=Publishing; 512=Motion picture;
        513=Broadcasting; 514=Data processing; 521CI=Federal Reserve; 523=Securities; 524=Insurance;
        525=Funds; 531=Real estate$; 532RL=Rental and leasing; 54=Professional, scientific;
        55=Management of; 561=Administrative and support; 562=Waste management; 61=Educational services$;
        621=Ambulatory; 622=Hospitals; 623=Nursing; 624=Social assistance; 711AS=Performing arts;
        713=Amusements; 721=Accommodation$; 722=Food services; 81=Other services; GFGN=Nondefense;
        GFGD=National defense; GSL=State and local""",
    )
)


def summary_book(files: Sequence[RawFile]) -> Workbook:
    """The edition that runs latest. The underlying-detail workbook has the same name and other sheets."""
    books = [book for book in map(Workbook, reversed(files)) if PRICES in book.sheets]
    if not books:
        raise InputError(files[0], None, f"has no sheet {PRICES!r}")
    return max(books, key=lambda book: max(year_header(f"{book.file}, sheet {PRICES}", book.grid(PRICES))[1]))


def _last_year(file: RawFile) -> int:
    book = Workbook(file)
    if PRICES not in book.sheets and any(name.startswith("UGO") for name in book.sheets):
        return 0
    return min(read_by_industry(book, sheet, list(TITLES))[0][-1] for sheet in (PRICES, SALES))


def read_by_industry(book: Workbook, sheet: str, codes: Sequence[str]) -> tuple[list[int], Floats]:
    """The years, and (years, industries) values."""
    where, grid = f"{book.file}, sheet {sheet}", book.grid(sheet)
    at, years = year_header(where, grid)
    rows = numbered(grid).slice(at + 1).filter(pl.col("c1").is_not_null())
    titles = [unmarked(title) for title in rows["c1"]]
    found = []
    for code in codes:
        position = next((i for i, title in enumerate(titles) if re.match(TITLES[code], title)), None)
        if position is None:
            raise InputError(where, None, f"has no line for {TITLES[code].rstrip('$')!r}")
        found.append(position)
    return [int(year) for year in years], block(where, rows[found], years, markers=["...", "....."]).T
