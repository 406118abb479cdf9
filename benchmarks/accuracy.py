"""Prints the tables of docs/accuracy.md from the backtests stored in a home folder.

tiebout backtest --vintage 2018 --launch 2005 --launch 2008 --launch 2010 --launch 2013 --launch 2015
tiebout backtest --vintage 2018 --launch 2010 --launch 2013 --area counties
python benchmarks/accuracy.py --home HOME
"""

import numpy as np
import polars as pl
from _models import VINTAGE, parser

from tiebout.model.evaluation.spread import fit_spread
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.evaluation.backtest.scores import model_errors, score
from tiebout.pipeline.evaluation.backtest.tables import BACKTEST, METHOD, MODEL, RULES, SCORED

MAIN = SCORED[:3]
SIZES = (2_500, 10_000, 100_000)


def stored(home, area):
    reader = Reader(home, Partition(VINTAGE, area))
    launches = [
        manifest.partition["launch"]
        for _, manifest in home.manifests()
        if manifest.step == "backtest"
        and manifest.partition.items() >= {"vintage": VINTAGE, "area": area}.items()
    ]
    return {launch: reader.read(BACKTEST, Partition(VINTAGE, area, launch=launch)) for launch in launches}


def by_method(scores, index):
    wide = scores.pivot("method", index=index, values="mape")
    own = scores.filter(method=MODEL).select(*index, "median_ape", "bias")
    methods = [method for method in METHOD.allowed if method in wide.columns]
    table = wide.select(*index, *methods, over_best_rule=pl.col(MODEL) / pl.min_horizontal(RULES))
    return table.join(own, index).with_columns(pl.col("variable").cast(pl.Enum(SCORED))).sort(index)


def coverage(runs):
    """Each launch's errors against the bounds that the earlier launches' errors gave by then."""
    for launch, rows in runs.items():
        bounds = {}
        for earlier in (
            each.filter(pl.col("year") <= launch) for year, each in runs.items() if year < launch
        ):
            for variable, _, cases in model_errors(earlier):
                bounds.setdefault(variable, []).append((fit_spread(*cases), len(cases[0])))
        covered = {}
        for variable, _, (error, horizon, population) in model_errors(rows):
            if variable in bounds:
                spreads, weights = zip(*bounds[variable], strict=True)
                squares = [spread.bound(horizon, population) ** 2 for spread in spreads]
                covered[variable] = 100 * np.mean(error**2 <= np.average(squares, axis=0, weights=weights))
        if covered:
            yield {"launch": launch} | {variable: covered.get(variable) for variable in SCORED}


def report(runs, level):
    runs = {launch: rows.filter(level=level) for launch, rows in runs.items()}
    scores = pl.concat(score(rows).with_columns(launch=launch) for launch, rows in runs.items())
    ends = scores.filter((pl.col("year") == VINTAGE) | (pl.col("horizon") == 10))
    print(by_method(ends, ["launch", "year", "variable"]))
    early = scores.filter(pl.col("horizon").is_in([1, 2, 5, 9]), method=MODEL).sort("launch", "horizon")
    print(
        early.pivot("variable", index=["launch", "horizon"], values="mape").select(
            "launch", "horizon", pl.exclude("launch", "horizon")
        )
    )
    for launch, rows in runs.items():
        last = rows.filter(variable="population").filter(
            pl.col("year") == (VINTAGE if launch < 2013 else pl.max("year"))
        )
        if level == "county":
            size = pl.lit(pl.Series(np.searchsorted(SIZES, last["launch_population"].to_numpy())))
            print(
                launch,
                last.with_columns(size=size)
                .pivot("method", index="size", values="error", aggregate_function=pl.element().abs().mean())
                .sort("size"),
            )
        worst = rows.filter(pl.col("variable").is_in(MAIN), method=MODEL, year=VINTAGE)
        worst = worst.sort(pl.col("error").abs(), descending=True).group_by("variable").head(3)
        print(
            launch, *(f"{v} {r} {e:+.0f}%;" for v, r, e in worst.select("variable", "region", "error").rows())
        )
    print("Percent inside the 80% ranges", pl.DataFrame(list(coverage(runs))))


def main():
    home = Home(parser(__doc__).parse_args().home)
    pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=220, float_precision=2, tbl_formatting="MARKDOWN")
    pl.Config(tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True)
    for area, level in (("states", "state"), ("counties", "county")):
        if runs := stored(home, area):
            print(f"\n{area}")
            report(runs, level)


if __name__ == "__main__":
    main()
