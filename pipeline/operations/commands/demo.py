"""`tiebout demo`."""

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home


def demo(home: Home = DEFAULT_HOME) -> None:
    """A whole study of one plant in a synthetic economy, with no downloads."""
    import shlex
    import sys
    from pathlib import Path
    from shutil import which

    from tiebout.pipeline.operations.commands._effects import print_study
    from tiebout.pipeline.operations.demo import VINTAGE, run_demo
    from tiebout.pipeline.operations.sample.scenario import sample_scenario
    from tiebout.pipeline.results.reports.report import report

    folder, name = run_demo(home).warehouse.parent, sample_scenario().name
    page = report(folder, folder / f"{name}.html", name, vintage=VINTAGE)
    print_study(folder, VINTAGE, name)
    # `make run` leaves the command in an environment that is not on the path.
    program = (
        "tiebout" if which("tiebout") or Path(sys.argv[0]).stem != "tiebout" else shlex.quote(sys.argv[0])
    )
    option = "" if folder == DEFAULT_HOME.absolute() else f" --home {shlex.quote(str(folder))}"
    typer.echo(
        f"\nIts report: {page}\n"
        "Next:\n"
        f"  {program} export {name} --out {name}.xlsx{option}\n"
        f"  {program} ui{option}\n"
        "For a study of your own, and real data, see docs/tutorial.md."
    )


def register(app: typer.Typer) -> None:
    app.command()(demo)
