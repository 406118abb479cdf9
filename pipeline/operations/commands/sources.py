"""`tiebout sources`."""

from pathlib import Path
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
    parse: Annotated[
        bool, typer.Option("--parse", help="Read every file of the mirror or the archive; list all problems.")
    ] = False,
    fetch: Annotated[
        bool, typer.Option("--fetch", help="Download every source first, then do as --parse does.")
    ] = False,
    states: Annotated[
        bool, typer.Option("--states", help="Only the sources that a states run reads.")
    ] = False,
) -> None:
    """What a vintage needs: present, missing or stale, and where to get it. CSV when piped."""
    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.operations.homes import as_home
    from tiebout.pipeline.operations.releases import source_status
    from tiebout.pipeline.operations.vintages import newest_vintage
    from tiebout.pipeline.warehouse.ledger import read_ledger

    if parse or fetch:
        _try(home, vintage, mirror, fetch=fetch, counties=not states)
        return
    vintage = vintage or max(read_ledger(as_home(home)).vintages(), default=newest_vintage())
    found = [s for s in source_status(home, vintage, mirror) if s.needed_by == "states" or not states]
    announce_synthetic(home)
    print_rows(
        ["source", "title", "needed_by", "status", "files", "detail", "addresses", "megabytes"],
        [
            [
                s.source.name,
                s.source.title,
                s.needed_by,
                s.status,
                len(s.files),
                s.detail,
                s.addresses,
                _mb(s.size),
            ]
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


def _try(home: Path, vintage: int | None, mirror: list[Path] | None, *, fetch: bool, counties: bool) -> None:
    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.operations.source_trial import try_sources

    trial = try_sources(home, vintage, mirror, fetch=fetch, counties=counties)
    announce_synthetic(home)
    print_rows(
        ["source", "title", "needed_by", "required", "status", "files", "megabytes", "problems"],
        [
            [
                t.source.name,
                t.source.title,
                t.needed_by,
                "no" if t.source.default else "yes",
                t.status,
                len(t.files),
                _mb(t.size),
                " | ".join(t.problems),
            ]
            for t in trial.sources
        ],
        title=f"Sources of vintage {trial.vintage}",
        not_on_terminal=["title", "problems"],
    )
    problems = trial.all_problems()
    count = f"{len(problems) or 'no'} problem{'s' * (len(problems) != 1)}"
    summary = f"{len(trial.sources)} sources, {trial.size / 1e6:,.1f} MB, {count}"
    typer.echo("\n  ".join([summary, *problems]), err=True)
    if problems:
        raise typer.Exit(1)


def _mb(size: int) -> float:
    return round(size / 1e6, 2)


def register(app: typer.Typer) -> None:
    app.command()(sources)
