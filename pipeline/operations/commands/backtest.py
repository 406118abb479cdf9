"""`tiebout backtest`."""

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

LATER = """
    SELECT count(DISTINCT source) FROM evaluation.later_edition
    WHERE vintage = $1 AND area = $2 AND list_contains($3, launch)
"""


def backtest(
    launch: Annotated[
        list[int], typer.Option(metavar="YEAR", help="The last year that the forecast sees. May be repeated.")
    ],
    area: Area = DEFAULT_AREA,
    vintage: OptionalVintage = None,
    mirror: ExplicitMirror = None,
    home: Home = DEFAULT_HOME,
) -> None:
    """Forecast the past from a launch year, and score it beside simple rules."""
    from tiebout.pipeline.operations import backtests
    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.operations.vintages import stored_vintage
    from tiebout.pipeline.warehouse.reading import query

    vintage = stored_vintage(home, vintage)
    done = backtests.backtest(home, vintage, launch, area, mirror=mirror)
    summary = backtests.summary(home, done)
    announce_synthetic(home)
    rows = [[round(cell, 2) if isinstance(cell, float) else cell for cell in row] for row in summary.rows()]
    unused = [name for name in summary.columns if summary[name].is_null().all()]
    unused += [name for name in ("launch", "level") if summary[name].n_unique() == 1]
    launches = ", ".join(str(partition.launch) for partition in done)
    print_rows(summary.columns, rows, f"Mean absolute percentage errors from {launches}", unused)
    if later := query(home, LATER, [vintage, done[0].area, launch]).item():
        print(
            f"{later} structural sources are of a later edition: see evaluation.later_edition.",
            file=sys.stderr,
        )


def register(app: typer.Typer) -> None:
    app.command()(backtest)
