"""`tiebout demo`."""

import typer

from tiebout.pipeline.operations.commands._options import DEFAULT_HOME, Home

SUMMARY = """
    SELECT p.name AS state, r.year, round(r.jobs)::BIGINT AS jobs, round(r.population)::BIGINT AS population,
        round(s.jobs - r.jobs)::BIGINT AS jobs_from_plant,
        round(s.population - r.population)::BIGINT AS people_from_plant
    FROM forecast.region r
    JOIN forecast.region s USING (vintage, area, region, year)
    JOIN history.place p ON p.fips = r.region AND p.vintage = r.vintage
    WHERE r.vintage = ? AND r.area = 'states' AND r.scenario = 'baseline' AND s.scenario = ?
        AND r.year IN (r.vintage, 2030)
    ORDER BY ALL
"""


def demo(home: Home = DEFAULT_HOME) -> None:
    """The whole job on a synthetic economy of five states, with no downloads."""
    import shlex
    import sys
    from pathlib import Path
    from shutil import which

    from tiebout.pipeline.operations.commands._output import print_table
    from tiebout.pipeline.operations.demo import VINTAGE, run_demo
    from tiebout.pipeline.operations.sample.scenario import sample_scenario
    from tiebout.pipeline.warehouse.reading import query

    folder, scenario = run_demo(home).warehouse.parent, sample_scenario()
    summary = query(folder, SUMMARY, [VINTAGE, scenario.name])
    print_table(summary.columns, summary.rows(), f"Synthetic baseline, and the effect of: {scenario.title}")
    # `make run` leaves the command in an environment that is not on the path.
    program = (
        "tiebout" if which("tiebout") or Path(sys.argv[0]).stem != "tiebout" else shlex.quote(sys.argv[0])
    )
    option = "" if folder == DEFAULT_HOME.absolute() else f" --home {shlex.quote(str(folder))}"
    typer.echo(
        "Next:\n"
        f'  {program} query "select * from forecast.impact limit 20"{option}\n'
        f"  {program} report {scenario.name} --vintage {VINTAGE} --out report.html{option}\n"
        f"  {program} ui{option}"
    )


def register(app: typer.Typer) -> None:
    app.command()(demo)
