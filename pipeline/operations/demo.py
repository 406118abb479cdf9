"""The whole job on the sample economy: states, one state's counties, a scenario and a projection."""

import shutil
from pathlib import Path

from tiebout.pipeline.engine.fingerprint import code_hash
from tiebout.pipeline.engine.partition import STATES, Partition, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.calibration.areas import store_area
from tiebout.pipeline.forecast.scenarios.stored import store_scenario
from tiebout.pipeline.operations.drafts import drafted
from tiebout.pipeline.operations.homes import admit, as_home, holds_real_data, vintages_locked
from tiebout.pipeline.operations.launch import Outcome, materialize
from tiebout.pipeline.operations.sample import writers
from tiebout.pipeline.operations.sample.mirror import write_sample_mirror
from tiebout.pipeline.operations.sample.scenario import sample_scenario
from tiebout.pipeline.operations.targets import run_targets, steps_of
from tiebout.pipeline.sources.acquisition.pins import pins_folder

VINTAGE = 2018
COUNTY_AREA = "XA"


def run_demo(home: Home | Path, progress: Progress | None = None) -> Outcome:
    """Build and publish the demo. A home that holds real data gets it in a folder of its own, `demo`."""
    home, progress = as_home(home), progress or Progress(notes=False)
    if holds_real_data(home):
        progress.say(f"{home.root} holds real data, so the demo goes to {home.root / 'demo'}")
        home = Home(home.root / "demo")
    progress.say(
        "Tiebout demo: five invented states. Every figure is synthetic; meta.notes has the steps' notes."
    )
    with (
        vintages_locked(home, [VINTAGE], alone=True, say=progress.say),
        progress.working("Writing sample files"),
    ):
        mirror = _sample_mirror(home)
        admit(home, mirror)
    with drafted(home) as draft:
        scenario = store_scenario(draft, Partition(VINTAGE, STATES), sample_scenario())
        counties = Partition(VINTAGE, store_area(draft, VINTAGE, COUNTY_AREA))
        targets = [
            *run_targets(draft, VINTAGE),
            *steps_of(Scope.SCENARIO, scenario),
            *run_targets(draft, VINTAGE, counties.area),
            *steps_of(Scope.VARIANT, counties),
        ]
        return materialize(draft, targets, mirror, progress=progress)


def _sample_mirror(home: Home) -> Path:
    """Written again only when its code changes: zips and workbooks carry the time, and would seem new."""
    modules = sorted(f"{writers.__name__}.{path.stem}" for path in Path(writers.__file__).parent.glob("*.py"))
    edition = " ".join(map(code_hash, modules))
    mirror = home.root / "sample-mirror"
    stamp = mirror / ".edition"
    if not stamp.exists() or stamp.read_text() != edition:
        shutil.rmtree(mirror, ignore_errors=True)
        # Or the vintage would keep a sample file that is no longer written.
        shutil.rmtree(pins_folder(home, VINTAGE), ignore_errors=True)
        write_sample_mirror(mirror)
        stamp.write_text(edition)
    return mirror
