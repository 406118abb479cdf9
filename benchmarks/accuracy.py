"""Prints the tables of docs/accuracy.md from the backtests stored in a home folder.

tiebout backtest --vintage 2024 --launch 2005-2019
python benchmarks/accuracy.py --home HOME
tiebout backtest --vintage 2023 --launch 2013 --area counties
python benchmarks/accuracy.py --home HOME --vintage 2023 --area counties
"""

import numpy as np
import polars as pl
from _models import parser

from tiebout.model.evaluation.spread import fit_spread
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.evaluation.backtest.scores import model_errors
from tiebout.pipeline.evaluation.backtest.tables import BACKTEST, METHOD, MODEL, RULES, SCORED

MAIN = SCORED[:3]
DESIGN_END = 2012
SIZES = (2_500, 10_000, 100_000)


def stored(home, vintage, area):
    launches = sorted(
        manifest.partition["launch"]
        for _, manifest in home.manifests()
        if manifest.step == "backtest"
        and manifest.partition.items() >= {"vintage": vintage, "area": area}.items()
    )
    return pl.concat(
        Reader(home, Partition(vintage, area, launch=launch)).read(BACKTEST).with_columns(launch=launch)
        for launch in launches
    )


def by_method(rows):
    errors = rows.group_by("method", "variable").agg(pl.col("error").abs().mean())
    wide = errors.pivot("variable", index="method").sort(pl.col("method").cast(pl.Enum(METHOD.allowed)))
    return wide.select("method", *(name for name in SCORED if name in wide.columns))


def against_best_rule(rows, by):
    """The model's error, and that of the rule that is best in each group."""
    errors = (
        rows.filter(pl.col("variable").is_in(MAIN))
        .group_by(by, "variable", "method")
        .agg(pl.col("error").abs().mean())
    )
    own, rule = (
        pl.col("error").filter(pl.col("method").is_in(names)).min().round(2) for names in ([MODEL], RULES)
    )
    cells = errors.group_by(by, "variable").agg(cell=pl.format("{} / {}", own, rule))
    return cells.pivot("variable", index=by).select(by, *MAIN).sort(by)


def coverage(rows, fitted_on):
    """The percent of the model's errors inside the 80% bounds that other launches' errors give."""
    bounds = {}
    for each in fitted_on.partition_by("launch"):
        for variable, _, cases in model_errors(each):
            bounds.setdefault(variable, []).append((fit_spread(*cases), len(cases[0])))

    def bound(variable, horizon, population):
        spreads, weights = zip(*bounds[variable], strict=True)
        return np.sqrt(np.average([spread.bound(horizon, population) ** 2 for spread in spreads], 0, weights))

    for variable, _, (error, horizon, population) in model_errors(rows):
        if variable in bounds:
            widths = 100 * bound(variable, np.array([1.0, 5, 10, 20]), np.full(4, np.median(population)))
            covered = 100 * np.mean(np.abs(error) <= bound(variable, horizon, population))
            yield {"variable": variable, "covered": covered, "years 1, 5, 10, 20": str(widths.round(1))}


def report(rows):
    later = rows.filter(pl.col("launch") > DESIGN_END)
    print("Pooled", by_method(rows), "Launches after the design's last year", by_method(later), sep="\n")
    print("Years after it", by_method(rows.filter(pl.col("year") > DESIGN_END)), sep="\n")
    print(
        "Model / best rule", against_best_rule(rows, "launch"), against_best_rule(rows, "horizon"), sep="\n"
    )
    sized = rows.with_columns(size=np.searchsorted(SIZES, rows["launch_population"].to_numpy()))
    print(against_best_rule(sized, "size"))
    own = rows.filter(method=MODEL)
    print(
        own.group_by("variable").agg(
            median=pl.col("error").abs().median(), bias=pl.mean("error"), last=pl.max("year")
        )
    )
    worst = own.filter(pl.col("variable").is_in(MAIN)).group_by("variable", "region").agg(pl.mean("error"))
    print(worst.sort(pl.col("error").abs(), descending=True).group_by("variable").head(4))
    print("Ranges fitted on all launches", pl.DataFrame(list(coverage(own, own))), sep="\n")
    if not (early := own.filter(pl.col("year") <= DESIGN_END)).is_empty():
        print(
            "Fitted on years to 2012, and tried on later launches",
            pl.DataFrame(list(coverage(later, early))),
            sep="\n",
        )


def main():
    options = parser(__doc__)
    options.add_argument("--vintage", type=int, default=2024)
    options.add_argument("--area", default="states")
    arguments = options.parse_args()
    pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=220, float_precision=2, tbl_formatting="MARKDOWN")
    pl.Config(tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True, fmt_str_lengths=40)
    rows = stored(Home(arguments.home), arguments.vintage, arguments.area)
    report(rows.filter(level="state" if arguments.area == "states" else "county"))


if __name__ == "__main__":
    main()
