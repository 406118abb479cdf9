"""The code location that `tiebout ui` and workspace.yaml load."""

import dagster as dg

from tiebout.assets import automation
from tiebout.assets.graph import TYPICAL, all_assets, dependencies
from tiebout.assets.site import site_from_environment
from tiebout.pipeline.engine.configuration import default_home, load_configuration
from tiebout.pipeline.engine.store import Home

__all__ = ["TYPICAL", "definitions", "dependencies"]


@dg.definitions
def definitions() -> dg.Definitions:
    home = Home(default_home())
    settings = load_configuration(home.root).refresh
    return dg.Definitions(
        assets=all_assets(home),
        jobs=[automation.refresh_job],
        schedules=[automation.annual_refresh(settings)],
        sensors=[automation.release_sensor(settings), automation.command_line_runs],
        resources={"site": site_from_environment},
        executor=dg.in_process_executor,
    )
