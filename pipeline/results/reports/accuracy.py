"""How well the model forecast the past, beside the best of the simple rules."""

import polars as pl

from tiebout.pipeline.evaluation.backtest.tables import RULES
from tiebout.pipeline.results import words
from tiebout.pipeline.results.reports.drawing.page import Block, Grid, Section, Text
from tiebout.pipeline.results.runs import Run

SHOWN = {"jobs": "Jobs", "population": "Population", "personal_income": "Personal income"}
LEVELS = {"state": "states", "county": "counties"}


def accuracy(run: Run, method: str) -> Section:
    """From the area's own backtests, or else those of states. Empty without any."""
    scores = run.frame(
        "SELECT launch, level, variable, year, regions, min(mape) FILTER (method = $method) AS own, "
        "min(mape) FILTER (list_contains($rules, method)) AS rule, area FROM evaluation.score "
        "WHERE vintage = $vintage AND area IN ($area, 'states') AND list_contains($shown, variable) "
        "AND (method = $method OR list_contains($rules, method)) GROUP BY ALL",
        method=method,
        rules=RULES,
        shown=list(SHOWN),
    ).drop_nulls("own")
    if run.area in scores["area"]:
        scores = scores.filter(area=run.area)
    longest = scores.filter(pl.col("year") == pl.col("year").max().over("launch", "level", "variable"))
    rows = [
        [
            SHOWN[row["variable"]],
            f"{row['regions']:,} {LEVELS[row['level']]}" if row["regions"] > 1 else f"1 {row['level']}",
            f"{row['launch']} to {row['year']}",
            words.percent(row["own"], places=1),
            words.percent(row["rule"], places=1),
        ]
        for row in longest.sort("level", "launch", "variable").to_dicts()
    ]
    blocks: list[Block] = [
        Text(
            "The same method was started in a past year with no later regional data, and given the nation's "
            "actual path. Its average error, high or low, stands beside that of the best simple rule, such "
            "as keeping each region's share of the nation."
        ),
        Grid(["", "Places", "Years", "This method", "Best rule"], rows, labels=3),
    ]
    return Section("How well it forecast the past", blocks if rows else [])
