"""Chooses a report, and writes it."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from tiebout.pipeline.engine.errors import TieboutError, suggestion
from tiebout.pipeline.engine.store import write_whole
from tiebout.pipeline.forecast.scenarios.specification import read_scenario
from tiebout.pipeline.results.reports.baseline import baseline_page
from tiebout.pipeline.results.reports.drawing.page import Page, render
from tiebout.pipeline.results.reports.projection import projection_page
from tiebout.pipeline.results.reports.scenario import scenario_page
from tiebout.pipeline.results.reports.vintage import vintage_page
from tiebout.pipeline.results.runs import FORECASTS, PROJECTIONS, Run, find_run, find_vintage, runs_of
from tiebout.pipeline.warehouse.reading import connect

KINDS = ("scenario", "baseline", "projection", "vintage")


def report(
    home: Path,
    out: Path | None = None,
    scenario: str | None = None,
    *,
    vintage: int | None = None,
    area: str | None = None,
    kind: str | None = None,
    regions: Sequence[str] = (),
    year: int | None = None,
) -> Path:
    """Write the report on a scenario, given by name or file; with none, on the baseline. Returns its path."""
    kind = kind.strip().lower() if kind else None
    if kind and kind not in KINDS:
        raise TieboutError(f"--kind must be one of {', '.join(KINDS)}.{suggestion(kind, KINDS)}")
    if out and (out.is_dir() or out.suffix.lower() not in (".html", ".htm")):
        raise TieboutError(f"--out must name an .html file, not {out}. For a PDF, print that from a browser.")
    if scenario and scenario.lower().endswith(".toml"):
        scenario = read_scenario(Path(scenario)).name
    with connect(home) as connection:
        vintage = find_vintage(connection, vintage)
        if kind == "vintage":
            if scenario or regions or year:
                raise TieboutError(
                    "A vintage's report covers all its data: leave out the scenario, --region and --year."
                )
            run, name = Run(connection, vintage), f"vintage-{vintage}"
            page = vintage_page(run)
        elif kind == "projection" or (not kind and _is_only_a_variant(connection, vintage, scenario)):
            run = find_run(connection, scenario, vintage, area, PROJECTIONS)
            page, name = projection_page(run, regions, year), f"projection-{run.area}-{run.scenario}"
        else:
            run = find_run(connection, scenario, vintage, area)
            page, name = _forecast_page(run, kind, regions, year), run.scenario
        about = run.row("FROM meta.warehouse")
    where = "" if kind == "vintage" else f", area {run.area}, {run.scenario}"
    footer = (
        f"Made with Tiebout {about['tiebout_version']}, an open regional model of the United States, from "
        f"results published on {about['published_at'][:10]}: vintage {vintage}{where}."
    )
    out = out or Path(f"{name}.html")
    write_whole(out, render(page, about["synthetic"], footer).encode())
    return out


def _forecast_page(run: Run, kind: str | None, regions: Sequence[str], year: int | None) -> Page:
    if kind == "scenario" or (not kind and run.about()["compared_with"]):
        return scenario_page(run, regions, year)
    return baseline_page(run.baseline(), regions, year)


def _is_only_a_variant(connection: duckdb.DuckDBPyConnection, vintage: int, name: str | None) -> bool:
    scenarios, variants = ({n for _, n in runs_of(connection, vintage, t)} for t in (FORECASTS, PROJECTIONS))
    return name in variants - scenarios
