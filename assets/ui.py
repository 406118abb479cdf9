"""Starts Dagster's web server and daemon on a home."""

import json
import os
import sys
import sysconfig
from pathlib import Path
from typing import NoReturn

from tiebout.assets import partitions
from tiebout.assets.instance import dagster_home, open_instance
from tiebout.assets.runs import LOCATION
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations.records import waiting
from tiebout.pipeline.sources.acquisition.mirrors import Mirror, as_text

# After this long the UI starts, and a sensor enters the remaining runs.
ENTERING_SECONDS = 60


def serve(home: Home, mirror: Mirror | None, host: str, port: int) -> NoReturn:
    """Become `dagster dev`, so that signals reach it and it stops its own children."""
    if count := len(waiting(home)):
        print(f"Entering {count} runs from the command line in Dagster's history", file=sys.stderr)
    with open_instance(home, ENTERING_SECONDS) as instance:
        partitions.register_stored(instance, home)
    environment = {
        **os.environ,
        "TIEBOUT_HOME": str(home.root),
        "DAGSTER_HOME": str(dagster_home(home)),
        "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")]),
        **({"TIEBOUT_MIRROR": as_text(mirror)} if mirror else {}),
    }
    # The same location as the checkout's workspace.yaml, which an installed Tiebout does not have.
    location = {
        "module_name": "tiebout.assets.definitions",
        "attribute": "definitions",
        "location_name": LOCATION,
    }
    workspace = home.root / "workspace.yaml"
    workspace.write_text(json.dumps({"load_from": [{"python_module": location}]}), encoding="utf-8")
    arguments = [
        "dev",
        "--workspace",
        str(workspace),
        "--host",
        host,
        "--port",
        str(port),
        "--log-level",
        "warning",
    ]
    if config := environment.get("TIEBOUT_CONFIG"):
        environment["TIEBOUT_CONFIG"] = str(Path(config).absolute())
    os.chdir(home.root)
    os.execve(
        sys.executable,
        [sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", *arguments],
        environment,
    )
