"""`tiebout unsuppress`."""

from pathlib import Path
from typing import Annotated

import typer


def unsuppress(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="BEA regional, QCEW or CBP files, zipped or not.")
    ],
    out: Annotated[Path, typer.Option(dir_okay=False, help="The CSV file to write.")],
) -> None:
    """Fill the withheld cells of agency files, each with a status and an 80% range."""
    from tiebout.pipeline.history.unsuppress.files import unsuppress as fill

    result = fill(files, out, typer.echo)
    typer.echo(f"Wrote {out}: {', '.join(f'{count:,} {status}' for status, count in result.cells.items())}")


def register(app: typer.Typer) -> None:
    app.command()(unsuppress)
