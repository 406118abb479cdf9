"""`tiebout diff`."""

from typing import Annotated

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home


def diff(
    earlier: Annotated[int, typer.Argument(help="A published vintage.")],
    later: Annotated[int, typer.Argument(help="The vintage to compare with it.")],
    table: Annotated[str | None, typer.Option(help="One published table, in place of all history.")] = None,
    cells: Annotated[bool, typer.Option("--cells", help="List each revised figure of --table.")] = False,
    home: Home = DEFAULT_HOME,
) -> None:
    """What changed between two vintages: files, revised figures, and rows added or dropped."""
    import sys

    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.operations.vintage_diff import diff_vintages, revised_cells

    announce_synthetic(home)
    if cells:
        if table is None:
            raise typer.BadParameter("needs --table", param_hint="--cells")
        revised = revised_cells(home, earlier, later, table)
        shown = revised.head(40) if sys.stdout.isatty() else revised
        print_rows(shown.columns, shown.rows(), f"The largest of {revised.height:,} revisions")
        return
    found = diff_vintages(home, earlier, later, table)
    for source, before, after in found.sources.iter_rows():
        typer.echo(f"{source}: {before or 'not used'} -> {after or 'not used'}", err=True)
    if found.sources.is_empty():
        typer.echo("Both vintages stand on the same agency files.", err=True)
    print_rows(found.columns.columns, found.columns.rows(), f"Vintage {later} against {earlier}")


def register(app: typer.Typer) -> None:
    app.command()(diff)
