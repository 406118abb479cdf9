"""The states' baseline beside the Gardner Institute's and the Weldon Cooper Center's projections.

python benchmarks/outlook.py --home HOME --checks FOLDER, after `tiebout run --vintage 2024`.
The folder holds gardner_utah_state_projections.csv and the Center's workbook of ages for 2030 to 2050.
"""

from pathlib import Path

import numpy as np
import polars as pl
from _models import parser, print_table

from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.tables import FORECAST_REGION
from tiebout.pipeline.sources.reading.workbook import Workbook

UTAH, YEARS = "49000", (2030, 2040, 2050, 2060)


def weldon_cooper(folder):
    path = next(folder.glob("NationalProjections_*.xlsx"))
    book = Workbook(RawFile(str(path), path))
    return pl.concat(
        book.grid(str(year))
        .filter(pl.col("c2") == "Total", pl.col("c0") != "0")
        .select(region=pl.col("c0").str.zfill(2) + "000", year=year, theirs=pl.col("c3").cast(pl.Float64))
        for year in YEARS[:3]
    )


def main():
    options = parser(__doc__)
    options.add_argument("--checks", type=Path, required=True)
    options.add_argument("--vintage", type=int, default=2024)
    arguments = options.parse_args()
    ours = Reader(Home(arguments.home), Partition(arguments.vintage)).read(FORECAST_REGION)
    gardner, cooper = (
        pl.read_csv(arguments.checks / "gardner_utah_state_projections.csv"),
        weldon_cooper(arguments.checks),
    )

    def row(name, rows, column):
        values = dict(rows.select("year", column).rows())
        return [name, *(values[year] / 1e6 if year in values else "" for year in YEARS)]

    paths = {"Tiebout": ours.filter(region=UTAH)} | {
        f"Gardner {v}": gardner.filter(vintage=v) for v in (2025, 2022)
    }
    rows = [
        row(f"{name}, {column}", each, column)
        for column in ("population", "jobs")
        for name, each in paths.items()
    ]
    rows.append(row("Weldon Cooper, population", cooper.filter(region=UTAH), "theirs"))
    rows.append(row("Nation, Tiebout", ours.group_by("year").agg(pl.sum("population")), "population"))
    rows.append(row("Nation, Weldon Cooper", cooper.group_by("year").agg(pl.sum("theirs")), "theirs"))
    print_table(["Utah, millions", *YEARS], rows)

    start = ours.filter(year=arguments.vintage).select("region", start="population")
    both = cooper.join(ours, ["region", "year"]).join(start, "region")
    for (year,), each in both.sort("year").group_by("year", maintain_order=True):
        first, own, theirs = (
            each[name].to_numpy() / each[name].sum() for name in ("start", "population", "theirs")
        )
        gap, order = 100 * (own / theirs - 1), np.argsort(own / theirs)
        ends = ", ".join(f"{each['region'][int(at)]} {gap[at]:+.0f}%" for at in (*order[:4], *order[-4:]))
        correlation = np.corrcoef(np.log(own / first), np.log(theirs / first))[0, 1]
        print(f"{year}: median gap in shares {np.median(np.abs(gap)):.1f}% ({ends}); r = {correlation:.2f}")


if __name__ == "__main__":
    main()
