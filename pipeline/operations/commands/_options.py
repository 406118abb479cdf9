"""Options that commands share: `def command(vintage: Vintage, home: Home = DEFAULT_HOME)`."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_HOME = Path("tiebout-data")
DEFAULT_AREA = "states"

Home = Annotated[
    Path,
    typer.Option("--home", envvar="TIEBOUT_HOME", file_okay=False, help="Folder for everything written."),
]
Mirror = Annotated[
    list[Path] | None,
    typer.Option(
        "--mirror",
        envvar="TIEBOUT_MIRROR",
        exists=True,
        file_okay=False,
        help="Folder of agency files, zipped or not, used in place of downloads. May be repeated.",
    ),
]


def _or_before_the_command(context: typer.Context, folders: list[Path] | None) -> list[Path] | None:
    return folders or [Path(folder) for folder in context.find_root().params.get("mirror") or ()] or None


# For the commands that read the archive. TIEBOUT_MIRROR alone must not make them refresh a vintage.
ExplicitMirror = Annotated[
    list[Path] | None,
    typer.Option(
        "--mirror",
        exists=True,
        file_okay=False,
        callback=_or_before_the_command,
        help="Refresh the vintage from this folder of agency files first. May be repeated.",
    ),
]
_VINTAGE = typer.Option("--vintage", min=1969, max=2100, metavar="YEAR", help="Last history year.")
Vintage = Annotated[int, _VINTAGE]
OptionalVintage = Annotated[
    int | None,
    typer.Option("--vintage", min=1969, max=2100, metavar="YEAR", help="Last history year; else the newest."),
]
Area = Annotated[
    str,
    typer.Option(
        "--area",
        help="'states', a postal code (its counties and the other states), 'counties', "
        "or a file that groups counties into regions.",
    ),
]
