"""`tiebout estimates`."""

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home, OptionalVintage

ESTIMATES = """
    SELECT parameter, estimate, standard_error AS error, published,
        published_standard_error AS its_error, status
    FROM evaluation.estimate WHERE vintage = $1 AND used IS NOT NULL ORDER BY equation, parameter
"""


def estimates(vintage: OptionalVintage = None, home: Home = DEFAULT_HOME) -> None:
    """Show the parameters as estimated on a vintage's own history, beside the published ones."""
    from tiebout.pipeline.engine.errors import TieboutError
    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.results.runs import find_vintage
    from tiebout.pipeline.warehouse.reading import connect

    with connect(home) as connection:
        year = find_vintage(connection, vintage)
        rows = connection.sql(ESTIMATES, params=[year]).pl()
    if rows.is_empty():
        raise TieboutError(f"Vintage {year} has no estimates. `tiebout run --vintage {year}` makes them.")
    announce_synthetic(home)
    print_rows(rows.columns, rows.rows(), f"Estimated on history to {year}, with standard errors")


def register(app: typer.Typer) -> None:
    app.command()(estimates)
