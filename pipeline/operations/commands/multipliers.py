"""`tiebout multipliers`."""

from typing import Annotated

import typer

from tiebout.pipeline.operations.commands._options import (
    DEFAULT_AREA,
    DEFAULT_HOME,
    Area,
    ExplicitMirror,
    Home,
    OptionalVintage,
)

WIDE = (
    "spill_over_type_1",
    "dynamic_spill_over_year_1",
    "dynamic_spill_over_year_10",
    "per_million_type_1",
    "name",
)


def multipliers(
    vintage: OptionalVintage = None,
    place: Annotated[
        str | None, typer.Argument(metavar="REGION", help="A FIPS code, postal code or name.")
    ] = None,
    region: Annotated[str | None, typer.Option(help="The same as the argument.")] = None,
    industry: Annotated[
        list[str] | None,
        typer.Option(
            help='Only this industry, sector, NAICS code or word, or "detailed" for all; repeatable.'
        ),
    ] = None,
    dynamic: Annotated[bool, typer.Option("--dynamic/--static", help="Also solve the full model.")] = True,
    area: Area = DEFAULT_AREA,
    mirror: ExplicitMirror = None,
    home: Home = DEFAULT_HOME,
    method: Annotated[
        str, typer.Option(help="gravity, or location-quotients: static, on the assumptions of RIMS II.")
    ] = "gravity",
) -> None:
    """Output, job, earnings and value added multipliers by industry: Type I, Type II and dynamic."""
    chosen = place or region or (area if len(area) == 2 else None)
    if chosen is None:
        raise typer.BadParameter("name a region, such as UT", param_hint="REGION")

    from tiebout.pipeline.operations import multipliers as library
    from tiebout.pipeline.operations.commands._output import announce_synthetic, print_rows
    from tiebout.pipeline.operations.vintages import stored_vintage

    vintage = stored_vintage(home, vintage)
    table = library.multipliers(
        home, chosen, vintage, area, industries=industry or (), dynamic=dynamic, method=method, mirror=mirror
    )
    announce_synthetic(home)
    print_rows(
        table.columns, table.rows(), f"Multipliers of {chosen}; parts are per $1 million of exports", WIDE
    )


def register(app: typer.Typer) -> None:
    app.command()(multipliers)
