"""`tiebout list` and `tiebout remove`."""

from typing import TYPE_CHECKING, Annotated

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home, Vintage

if TYPE_CHECKING:
    from tiebout.pipeline.operations.housekeeping import Stored


def list_(home: Home = DEFAULT_HOME) -> None:
    """The stored runs, scenarios, projections and backtests."""
    from tiebout.pipeline.operations.commands._output import announce_synthetic
    from tiebout.pipeline.operations.housekeeping import list_stored

    announce_synthetic(home)
    _show(list_stored(home), f"Stored in {home}")


def remove(
    vintage: Vintage,
    area: Annotated[str | None, typer.Option(help="Only in this area.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Only this scenario.")] = None,
    projection: Annotated[str | None, typer.Option(help="Only this projection.")] = None,
    launch: Annotated[int | None, typer.Option(help="Only the backtest of this launch year.")] = None,
    archive: Annotated[
        bool, typer.Option("--archive", help="Also the vintage's agency files, which may be gone for good.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    home: Home = DEFAULT_HOME,
) -> None:
    """Remove a vintage, an area, a scenario, a projection or a backtest from the store and the warehouse."""
    from tiebout.pipeline.operations import housekeeping

    def confirm(doomed: "list[Stored]") -> bool:
        _show(doomed, "To remove")
        # One scenario or projection is named exactly, and is quick to make again.
        return (
            yes
            or bool(scenario or projection or launch)
            or typer.confirm("Remove these?", abort=True, err=True)
        )

    housekeeping.remove(
        home,
        vintage,
        area,
        scenario=scenario,
        projection=projection,
        launch=launch,
        archive=archive,
        confirm=confirm,
    )
    typer.echo("Removed.", err=True)


def _show(stored: "list[Stored]", title: str) -> None:
    from dataclasses import astuple, fields

    from tiebout.pipeline.operations.commands._output import print_rows
    from tiebout.pipeline.operations.housekeeping import Stored

    print_rows([field.name for field in fields(Stored)], [astuple(row) for row in stored], title)


def register(app: typer.Typer) -> None:
    app.command("list")(list_)
    app.command()(remove)
