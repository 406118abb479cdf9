"""`tiebout report`."""

from pathlib import Path
from typing import Annotated

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home, OptionalVintage

SCENARIO_HELP = (
    "A scenario's name or file, or a projection's variant. Several are compared. By default, the baseline."
)


def report(
    scenario: Annotated[list[str] | None, typer.Argument(metavar="[SCENARIO]...", help=SCENARIO_HELP)] = None,
    vintage: OptionalVintage = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Where to write it.")] = None,
    area: Annotated[str | None, typer.Option(help="The area, if it was run for several.")] = None,
    kind: Annotated[str | None, typer.Option(help="scenario, baseline, projection or vintage.")] = None,
    region: Annotated[
        list[str] | None, typer.Option(help="The place to report on, by code or name. Repeat it for a group.")
    ] = None,
    year: Annotated[
        int | None, typer.Option("--year", metavar="YEAR", help="The year of the tables.")
    ] = None,
    home: Home = DEFAULT_HOME,
    dollars: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="Show money in this year's dollars. By default, the vintage's."),
    ] = None,
) -> None:
    """Write a report as one HTML file that works offline and prints well."""
    from tiebout.pipeline.operations.commands._output import announce_synthetic
    from tiebout.pipeline.results.reports.report import report as write

    path = write(
        home,
        out,
        scenario,
        vintage=vintage,
        area=area,
        kind=kind,
        regions=region or (),
        year=year,
        dollars=dollars,
    )
    announce_synthetic(home)
    typer.echo(f"Wrote {path}")


def register(app: typer.Typer) -> None:
    app.command()(report)
