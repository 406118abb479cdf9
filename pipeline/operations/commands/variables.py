"""`tiebout variables`."""

from typing import Annotated

import typer


def variables(
    search: Annotated[str, typer.Argument(help="Show only the variables that mention this.")] = "",
    parameters: Annotated[bool, typer.Option("--parameters", help="List the parameters instead.")] = False,
) -> None:
    """List the policy variables that a scenario can change."""
    from tiebout.pipeline.forecast.scenarios.reference import parameter_rows, topic_rows, variable_rows
    from tiebout.pipeline.operations.commands._output import print_rows

    rows = parameter_rows() if parameters else variable_rows()
    found = [list(row.values()) for row in rows if search.lower() in " ".join(map(str, row.values())).lower()]
    if search and not parameters:
        found += [list(row.values()) for row in topic_rows(search)]
    print_rows(list(rows[0]), found, "Parameters" if parameters else "Policy variables")


def register(app: typer.Typer) -> None:
    app.command()(variables)
