"""`tiebout query`."""

from typing import Annotated

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home


def query(
    sql: Annotated[str, typer.Argument(help="DuckDB SQL, or - to read it from standard input.")],
    home: Home = DEFAULT_HOME,
    csv: Annotated[bool, typer.Option("--csv", help="Write CSV on a terminal too.")] = False,
    rows: Annotated[int, typer.Option(min=1, help="Most rows shown on a terminal.")] = 60,
) -> None:
    """Query the warehouse: a table on a terminal, CSV when piped."""
    import sys

    from tiebout.pipeline.warehouse import reading

    statement = sys.stdin.read() if sql == "-" else sql
    with reading.connect(home) as warehouse:
        if reading.is_synthetic(warehouse):
            typer.echo(reading.SYNTHETIC_NOTICE, err=True)
        if stale := reading.stale_scenarios(warehouse):
            names = ", ".join(f"{name} ({vintage}, {area})" for vintage, area, name in stale)
            typer.echo(f"Warning: stale, and left out of comparisons until run again: {names}", err=True)
        if csv or not sys.stdout.isatty():
            reading.write_csv(warehouse, statement, sys.stdout)
        else:
            reading.show_table(warehouse, statement, rows)


def register(app: typer.Typer) -> None:
    app.command()(query)
