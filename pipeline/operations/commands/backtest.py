"""`tiebout backtest`."""

import re
import sys
from typing import Annotated

import typer

from tiebout.pipeline.operations.commands._options import (
    DEFAULT_AREA,
    DEFAULT_HOME,
    Area,
    ExplicitMirror,
    Home,
    OptionalVintage,
)

LAUNCH_HELP = "The last year that the forecast sees, or a range such as 2005-2019. May be repeated."
LATER = """
    SELECT count(DISTINCT source) FROM evaluation.later_edition
    WHERE vintage = $1 AND area = $2 AND list_contains($3, launch)
"""


def backtest(
    vintage: OptionalVintage = None,
    launch: Annotated[list[str], typer.Option(metavar="YEAR", help=LAUNCH_HELP)] = ...,  # type: ignore[assignment]
    area: Area = DEFAULT_AREA,
    mirror: ExplicitMirror = None,
    home: Home = DEFAULT_HOME,
) -> None:
    """Forecast the past from a launch year, and score it beside simple rules."""
    years = [year for text in launch for year in _years(str(text))]

    import polars as pl

    from tiebout.pipeline.operations import backtests
    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.operations.vintages import stored_vintage
    from tiebout.pipeline.warehouse.reading import query

    vintage = stored_vintage(home, vintage)
    done = backtests.backtest(home, vintage, years, area, mirror=mirror)
    summary = backtests.summary(home, done)
    if len(done) > 1:
        summary = pl.concat([summary, backtests.pooled_summary(home, done)], how="diagonal_relaxed")
    announce_synthetic(home)
    rows = [[round(cell, 2) if isinstance(cell, float) else cell for cell in row] for row in summary.rows()]
    unused = [name for name in summary.columns if summary[name].is_null().all()]
    unused += [name for name in ("launch", "level") if summary[name].n_unique() == 1]
    launches = ", ".join(str(partition.launch) for partition in done)
    print_rows(summary.columns, rows, f"Mean absolute percentage errors from {launches}", unused)
    if later := query(home, LATER, [vintage, done[0].area, years]).item():
        print(
            f"{later} structural sources are of a later edition: see evaluation.later_edition.",
            file=sys.stderr,
        )


def _years(text: str) -> range:
    match = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", text.strip())
    if not match or not (years := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise typer.BadParameter(f"{text!r} is not a year or a range of years", param_hint="--launch")
    return years


def register(app: typer.Typer) -> None:
    app.command()(backtest)
