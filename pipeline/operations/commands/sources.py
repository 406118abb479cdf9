"""`tiebout sources`."""

from typing import Annotated

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home, Mirror, OptionalVintage


def sources(
    vintage: OptionalVintage = None,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 if a source is stale, or a states run lacks one.")
    ] = False,
    mirror: Mirror = None,
    home: Home = DEFAULT_HOME,
) -> None:
    """What a vintage needs: present, missing or stale, and where to get it. CSV when piped."""
    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.operations.homes import as_home
    from tiebout.pipeline.operations.refresh import newest_vintage
    from tiebout.pipeline.operations.releases import source_status
    from tiebout.pipeline.warehouse.ledger import read_ledger

    vintage = vintage or max(read_ledger(as_home(home)).vintages(), default=newest_vintage())
    found = source_status(home, vintage, mirror)
    announce_synthetic(home)
    print_rows(
        ["source", "title", "needed_by", "status", "files", "detail", "addresses"],
        [
            [s.source.name, s.source.title, s.needed_by, s.status, len(s.files), s.detail, s.addresses]
            for s in found
        ],
        title=f"Sources of vintage {vintage}",
        not_on_terminal=["title", "addresses"],
    )
    wanted = [s for s in found if s.status != "present"]
    if wanted:
        typer.echo("\nWhere to get what is missing or stale (`tiebout run` downloads it):", err=True)
    for status in wanted:
        more = [f"and {len(status.addresses) - 3} more"] if len(status.addresses) > 3 else []
        lines = [*status.addresses[:3], *more] or ["no address: put the file in the mirror"]
        typer.echo("\n    ".join([f"  {status.source.title}", *lines]), err=True)
    if check and any(
        s.status == "stale" or (s.needed_by == "states" and not s.source.default) for s in wanted
    ):
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(sources)
