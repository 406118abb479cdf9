"""Fill BEA regional tables, together where they guide one another."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tiebout.pipeline.history.withheld.filling import FilledTable, fill_regional
from tiebout.pipeline.history.withheld.hierarchy import industry_line_codes
from tiebout.pipeline.history.withheld.series import fill_series
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable

SERIES = {
    "EMP25N": "jobs",
    "EMP27N": "wage_salary_jobs",
    "INC7N": "wages",
    "INC6N": "compensation",
    "INC5N": "earnings",
}
STATUSES = ("published", "derived", "estimated", "absent", "withheld")
# Below this many rounding units of doubt, the sums have fixed the cell.
DERIVED_WITHIN = 0.01


def fill_tables(tables: Sequence[RegionalTable]) -> Iterator[tuple[FilledTable, list[int]]]:
    """Filled tables or parts of tables, each with the numbers that its lines have in the file."""
    for level in sorted({table.name[:2] for table in tables}):
        peers = {table.name[2:]: table for table in tables if table.name[:2] == level}
        series = {
            SERIES[n]: table for n, table in peers.items() if n in SERIES and industry_line_codes(table)
        }
        alone = {n: fill_regional(table) for n, table in peers.items() if SERIES.get(n) not in series}
        for name, filled in fill_series(series, alone.get("GDP2")).items():
            codes = industry_line_codes(series[name])
            if others := [code for code in series[name].codes if code not in codes]:
                yield fill_regional(series[name].select(lines=others)), others
            yield filled, codes
        yield from ((filled, filled.table.codes) for filled in alone.values())


def cell_rows(result: FilledTable, codes: Sequence[int]) -> pl.DataFrame:
    """One row for each cell, in the unit of the file."""
    table, filled = result.table, result.filled
    scale = np.array([line.scale for line in table.lines])[:, None]
    rounding = np.array([line.rounding for line in table.lines])[:, None]
    hidden, values = table.hidden, filled.values
    status = np.select(
        [table.marks >= Mark.NA, ~hidden, np.isnan(values), filled.deviation < DERIVED_WITHIN * rounding],
        [STATUSES.index(name) for name in ("absent", "published", "withheld", "derived")],
        STATUSES.index("estimated"),
    )
    ends = (np.where(hidden, end / scale, np.nan) for end in (filled.low, filled.high))
    rows = table.frame(filled=values / scale, low=next(ends), high=next(ends), slack=filled.slack / scale)
    # An export of one statistic names its line, and does not number it.
    labels = [
        str(code) if code >= 0 else line.description for code, line in zip(codes, table.lines, strict=True)
    ]
    year = pl.col("year")
    return rows.select(
        pl.lit(table.name).alias("table"),
        "fips",
        pl.col("line").replace_strict(table.codes, labels),
        year // 10 if table.is_quarterly else year,
        (year % 10 if table.is_quarterly else pl.lit(None)).alias("quarter"),
        pl.col("filled").round(4).alias("value"),
        pl.Series("status", STATUSES).gather(status.ravel()),
        pl.col("low", "high").round(4),
        "marker",
        pl.col("line").replace_strict(table.codes, [line.unit for line in table.lines]).alias("unit"),
        pl.col("slack").round(3).replace(0, None),
    )
