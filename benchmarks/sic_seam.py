"""Growth across the seam between SIC and NAICS, beside that of the years around it, and its plot.

    python benchmarks/sic_seam.py [--home HOME] [--vintage 2018] [--plot docs/images/sic-seam.svg]

It reads a home that `tiebout run` has built, with `--county-history` for the county row.
"""

import argparse
from contextlib import suppress
from pathlib import Path

import altair as alt
import polars as pl

from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.sic.counties import sum_sectors
from tiebout.pipeline.history.sic.tables import COUNTY_SECTOR, SIC_LINK, STATE_CONVERTED
from tiebout.pipeline.history.tables import STATE_INDUSTRY
from tiebout.pipeline.reference.classifications.industries import SECTORS

STATES = {"06000": "California", "26000": "Michigan", "48000": "Texas", "49000": "Utah"}
PLOTTED = ("31G", "44RT", "51", "54", "62")
REACH = 4


def report(label, rows, name, part, seam):
    """`mix` is the summed absolute gap between each cell's growth and its place's, over the total."""
    value, before = pl.col(name), pl.col("before")
    rows = rows.filter(pl.col("year").is_between(seam - REACH - 1, seam + REACH)).sort("year")
    rows = rows.with_columns(before=value.shift().over("fips", part)).drop_nulls("before")
    expected = before * (value.sum() / before.sum()).over("fips", "year")
    years = (
        rows.with_columns(gap=(value - expected).abs())
        .group_by("year")
        .agg(growth=value.sum() / before.sum() - 1, mix=pl.col("gap").sum() / value.sum())
    )
    at, around = years.filter(year=seam), years.filter(pl.col("year") != seam)
    cells = (
        f"{c} {at[c][0]:.1%} (around it {around[c].min():.1%} to {around[c].max():.1%})"
        for c in ("growth", "mix")
    )
    print(f"{label}, {seam}: {', '.join(cells)}")


def plot(history, path):
    names = {sector.code: sector.name for sector in SECTORS}
    rows = sum_sectors(history.filter(pl.col("fips").is_in(list(STATES)))).filter(
        pl.col("sector").is_in(PLOTTED)
    )
    rows = rows.select(
        "year", pl.col("jobs") / 1000, pl.col("sector").replace(names), state=pl.col("fips").replace(STATES)
    )
    lines = (
        alt.Chart()
        .mark_line(strokeWidth=1.6, aria=False)
        .encode(
            alt.X("year:Q", title=None, axis=alt.Axis(format="d", tickCount=5), scale=alt.Scale(nice=False)),
            alt.Y("jobs:Q", title="Thousand jobs"),
            alt.Color("sector:N", title=None, legend=alt.Legend(orient="bottom", columns=3, labelLimit=300)),
        )
    )
    seam = (
        alt.Chart()
        .transform_aggregate(rows="count()")
        .mark_rule(strokeDash=[3, 3], color="grey")
        .encode(x=alt.datum(1997.5))
    )
    chart = alt.layer(lines, seam, data=rows).properties(width=300, height=170)
    chart = chart.facet(alt.Facet("state:N", title=None), columns=2).resolve_scale(
        x="independent", y="independent"
    )
    chart.configure_axis(grid=False).configure_header(labelFontSize=12).save(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--home", type=Path, default=Path("tiebout-data"))
    parser.add_argument("--vintage", type=int, default=2018)
    parser.add_argument("--plot", type=Path)
    given = parser.parse_args()
    reader = Reader(Home(given.home), Partition(given.vintage))
    history = pl.concat([reader.read(STATE_CONVERTED), reader.read(STATE_INDUSTRY)])
    for name in ("jobs", "wages", "earnings"):
        report(f"State {name}", history, name, "industry", 1998)
    report("State value added", history, "value_added", "industry", 1997)
    factors = reader.read(SIC_LINK).filter(measure="value_added").select("fips", "industry", "factor")
    factor = pl.when(pl.col("year") < 1997).then(pl.col("factor").fill_null(1)).otherwise(1)
    linked = history.join(factors, on=["fips", "industry"]).with_columns(pl.col("value_added") * factor)
    report("State value added, linked", linked, "value_added", "industry", 1997)
    with suppress(TieboutError):  # county history is not built
        counties = reader.read(COUNTY_SECTOR)
        report("County jobs", counties, "jobs", "sector", 2001)
        covered = counties.filter(pl.col("earnings").is_not_null().all().over("fips"))
        report(f"Earnings of {covered['fips'].n_unique()} counties", covered, "earnings", "sector", 2001)
    if given.plot:
        plot(history, given.plot)


if __name__ == "__main__":
    main()
