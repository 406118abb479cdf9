"""Hide published QCEW and CBP cells, fill them, and score the result beside simpler methods.

python benchmarks/payroll_holdout.py MIRROR [--only qcew|cbp|across] [--seed N]
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.payroll.cells import MEASURES, Node, fill_cells, industry_tree, merge_files
from tiebout.pipeline.history.payroll.evidence import by_industry, cut_detail
from tiebout.pipeline.history.payroll.unsuppress import READERS
from tiebout.pipeline.reference.classifications.payroll_codes import PRIVATE
from tiebout.pipeline.reference.geography.crosswalk import is_state

FILES = {"qcew": "*_annual_singlefile_GA.zip", "cbp": "cbp*_UT.zip"}
SERIES = ["fips", "ownership", "industry"]
CELL = [*SERIES, "year"]
HIDDEN_SHARE = 0.15  # of the series that are published in every year
SIZES = {"under 20": 20, "20-99": 100, "100-999": 1000, "1,000 and over": np.inf}
METHODS = ("filled", "interpolated shares", "by establishments", "equal split")
RAISED_LIMIT = 6

Parents = dict[Node, Node | None]


def lineage(node: Node | None, parents: Parents) -> list[Node]:
    return [] if node is None else [node, *lineage(parents[node], parents)]


def rectangles(cells: pl.DataFrame, parents: Parents, seed: int) -> pl.DataFrame:
    """Corners of rectangles of two counties by two sibling industries, each hidden for a run of years."""
    random = np.random.default_rng(seed)
    years = sorted(cells["year"].unique())
    published = cells.filter(~is_state(), pl.col("jobs") > 0, pl.col("wages") > 0, ownership=PRIVATE)
    always = published.group_by(SERIES).len().filter(len=len(years)).sort(SERIES)
    counties, siblings = defaultdict(set), defaultdict(list)
    for fips, owner, code, _ in always.iter_rows():
        counties[owner, code].add(fips)
    for node in counties:
        if not node[1].startswith(("00", "10")):
            siblings[parents[node]].append(node)
    series = [
        (fips, node) for group in siblings.values() for node in group for fips in sorted(counties[node])
    ]
    corners: list[tuple[str, str, str, int, str]] = []
    taken: set[tuple[str, Node]] = set()
    above_taken: set[tuple[str, Node]] = set()

    def is_free(fips: str, node: Node) -> bool:
        return (fips, node) not in above_taken and all(
            (fips, up) not in taken for up in lineage(node, parents)
        )

    for pick in random.permutation(len(series)):
        fips, node = series[pick]
        options = [
            (other, sibling)
            for sibling in siblings[parents[node]]
            if sibling != node
            and fips in counties[sibling]
            and is_free(fips, node)
            and is_free(fips, sibling)
            for other in sorted(counties[node] & counties[sibling] - {fips})
            if is_free(other, node) and is_free(other, sibling)
        ]
        if not options:
            continue
        other, sibling = options[random.integers(len(options))]
        length = random.choice([1, 2, 3, len(years)])
        start = random.integers(len(years) - length + 1)
        gap = "never published" if length == len(years) else f"{length} year gap"
        for place, corner in ((fips, node), (fips, sibling), (other, node), (other, sibling)):
            taken.add((place, corner))
            above_taken.update((place, up) for up in lineage(corner, parents))
            corners += [(place, *corner, year, gap) for year in years[start : start + length]]
        if len(taken) >= HIDDEN_SHARE * len(series):
            break
    return pl.DataFrame(corners, schema=[*CELL, "gap"], orient="row").cast({"year": pl.Int32})


def hide(cells: pl.DataFrame, corners: pl.DataFrame, parents: Parents) -> pl.DataFrame:
    """Withhold each corner and all below it, which would otherwise give it away."""
    pairs = [(*up, node[1]) for node in parents for up in lineage(node, parents) if up[0] == node[0]]
    below = pl.DataFrame(pairs, schema=["ownership", "industry", "part"], orient="row")
    hidden = corners.join(below, on=["ownership", "industry"]).select(
        *SERIES[:2], "year", industry="part", hide=True
    )
    masked = (pl.when(pl.col("hide").is_null()).then(name).alias(name) for name in MEASURES)
    return cells.join(hidden, on=CELL, how="left").with_columns(masked).drop("hide")


def split_down(cells: pl.DataFrame, parents: Parents, measure: str, equal: bool) -> pl.DataFrame:
    """From the top down, share what is left of each parent among its withheld children."""
    tree = pl.DataFrame(
        [(*node, *(parent or (None, None)), len(lineage(node, parents))) for node, parent in parents.items()],
        schema=["ownership", "industry", "up_owner", "up", "depth"],
        orient="row",
    )
    rows = cells.select(*CELL, count="establishments", value=measure).join(tree, on=["ownership", "industry"])
    family = ["fips", "year", "up_owner", "up"]
    done = [rows.filter(depth=1)]
    value, count = pl.col("value"), pl.col("count").clip(0.25)
    hidden_count = count.filter(value.is_null()).sum().over(family)
    # Establishments that have no row take their part too.
    left_count = pl.max_horizontal(hidden_count, pl.col("all") - (count.sum().over(family) - hidden_count))
    share = 1 / value.null_count().over(family) if equal else count / left_count
    for depth in range(2, tree["depth"].to_numpy().max() + 1):
        above = done[-1].select(
            "fips", "year", up_owner="ownership", up="industry", total="value", all="count"
        )
        level = rows.filter(depth=depth).join(above, on=family, how="left")
        left = (pl.col("total") - value.sum().over(family)).clip(0)
        done.append(level.with_columns(value.fill_null(left * share)).drop("total", "all"))
    return pl.concat(done).select(*CELL, "value")


def interpolated_shares(cells: pl.DataFrame, measure: str) -> pl.DataFrame:
    state = cells.filter(is_state()).select("ownership", "industry", "year", state=measure)
    share = (pl.col(measure) / pl.col("state")).interpolate().forward_fill().backward_fill().over(SERIES)
    rows = cells.join(state, on=["ownership", "industry", "year"]).sort(CELL)
    return rows.select(*CELL, value=(share * pl.col("state")).fill_nan(None))


def score(cells: pl.DataFrame, source: str, seed: int) -> dict[str, pl.DataFrame]:
    parents = industry_tree(cells.select("ownership", "industry").unique().iter_rows(), "naics")
    corners = rectangles(cells, parents, seed)
    masked = hide(cells, corners, parents)
    filled = fill_cells(masked, source)
    tables = {}
    for measure in MEASURES:
        rows = corners.join(cells.select(*CELL, truth=measure, size="jobs"), on=CELL).join(
            filled.select(*CELL, filled=measure, low=f"{measure}_low", high=f"{measure}_high"), on=CELL
        )
        rivals = (
            interpolated_shares(masked, measure),
            split_down(masked, parents, measure, equal=False),
            split_down(masked, parents, measure, equal=True),
        )
        for name, rival in zip(METHODS[1:], rivals, strict=True):
            rows = rows.join(rival.rename({"value": name}), on=CELL, how="left")
        tables[measure] = summarise(rows)
    return tables


def summarise(rows: pl.DataFrame) -> pl.DataFrame:
    """Total absolute error as a percentage of the hidden total, and the ranges' coverage."""
    truth, size, gap = pl.col("truth"), pl.col("size"), pl.col("gap")
    # Shares cannot be interpolated without a published year, or a published state.
    comparable = pl.col(METHODS[1]).is_not_null()
    groups = {"all hidden cells": pl.lit(True), "with shares to interpolate": comparable}
    groups |= {name: comparable & (gap == name) for name in sorted(rows["gap"].unique())[:-1]}
    groups["never published"] = gap == "never published"
    for (name, top), bottom in zip(SIZES.items(), (0, *SIZES.values()), strict=False):
        groups[f"{name} jobs"] = comparable & (size >= bottom) & (size < top)
        groups[f"{name} jobs, never published"] = groups["never published"] & (size >= bottom) & (size < top)
    errors = [
        pl.when(pl.col(name).null_count() == 0)
        .then(100 * (pl.col(name) - truth).abs().sum() / truth.sum())
        .alias(name)
        for name in METHODS
    ]
    covered = 100 * truth.is_between(pl.col("low") - 0.5, pl.col("high") + 0.5).mean()
    return pl.concat(
        rows.filter(rule).select(
            pl.lit(name).alias("cells"), pl.len().alias("count"), *errors, covered.alias("in 80% range")
        )
        for name, rule in groups.items()
    )


def missing_rows(cells: pl.DataFrame) -> pl.DataFrame:
    """Drop county rows with three to five establishments, as the Bureau drops those with one or two."""
    dropped = ~is_state() & (pl.col("establishments") < RAISED_LIMIT) & (pl.col("industry") != "00")
    filled = fill_cells(cells.filter(~dropped), "cbp", RAISED_LIMIT).select(*CELL, filled="jobs")
    rows = cells.filter(dropped).drop_nulls("jobs").join(filled, on=CELL, how="left").fill_null(0)
    jobs = pl.col("jobs").sum()
    return (
        rows.group_by(digits=pl.col("industry").str.extract(r"^(\d+)").str.len_chars())
        .agg(
            count=pl.len(),
            restored=100 * pl.col("filled").sum() / jobs,
            error=100 * (pl.col("filled") - pl.col("jobs")).abs().sum() / jobs,
        )
        .sort("digits")
    )


def against_other_survey(mirror: Path) -> pl.DataFrame:
    """Cells that BLS itself withheld have no truth, but CBP publishes some of them two years later."""

    def industries(source: str, name: str) -> pl.DataFrame:
        rows = by_industry(cut_detail(read_all(mirror, source, name), source), source)
        return rows.filter(~is_state(), pl.col("jobs").is_between(1, 500))

    cbp = industries("cbp", "cbp18*_UT.zip").filter(jobs_status="published")
    both = industries("qcew", "2016_qtrly_by_area_UT.zip").join(cbp, on=["fips", "industry"], suffix="_cbp")
    gap = (pl.col("jobs") / pl.col("jobs_cbp")).log().abs()
    return both.group_by("jobs_status").agg(count=pl.len(), median_gap=100 * gap.median()).sort("jobs_status")


def read_all(mirror: Path, source: str, name: str) -> pl.DataFrame:
    files = [file for path in sorted(mirror.rglob(name)) for file in local_files(path)]
    return merge_files((file, READERS[source](file)) for file in files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirror", type=Path)
    parser.add_argument("--only", choices=[*FILES, "across"])
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    pl.Config(
        tbl_formatting="ASCII_MARKDOWN",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        tbl_rows=-1,
        tbl_width_chars=200,
        fmt_str_lengths=60,
        float_precision=1,
    )
    if options.only in (None, "across"):
        print(f"Utah's QCEW against CBP: gap in log points\n{against_other_survey(options.mirror)}")
    for source in [source for source in FILES if options.only in (None, source)]:
        cells = read_all(options.mirror, source, FILES[source])
        for measure, table in score(cells, source, options.seed).items():
            print(f"\n{source.upper()} {measure}: absolute error, % of the hidden total\n{table}")
        if source == "cbp":
            print(f"\nCBP jobs of dropped rows, % of their total\n{missing_rows(cells)}")


if __name__ == "__main__":
    main()
