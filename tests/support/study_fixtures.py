"""One study for all of these tests: the tutorial, followed word for word in a copy of the demo's home."""

import json
import shutil
from contextlib import chdir
from types import SimpleNamespace

import pytest
from joblib import parallel_config
from manual_pages import follow
from shared_folders import made_once

from tiebout.pipeline.api import Study
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.calibration.areas import store_area
from tiebout.pipeline.operations.ranges import draw_ranges

# Text that a browser, SQL, a spreadsheet or a terminal would act on.
AWKWARD_TITLE = "=1+1 <script>document.title='x'</script> & 'quotes'; DROP TABLE t; {{ 7*7 }} [bold] é"
AWKWARD_REGIONS = ("=O'Neil & <b>Sons</b>", "<r>Lake</r>")


@pytest.fixture(scope="session")
def tutorial(demo, tmp_path_factory):
    """Followed once in a run. Each worker gets a copy, which its tests may add to."""

    def make(folder):
        shutil.copytree(demo, folder / "tiebout-data")
        with chdir(folder):
            (folder / "outputs.json").write_text(json.dumps(follow("tutorial.md")))

    folder = tmp_path_factory.mktemp("study")
    shutil.copytree(made_once(tmp_path_factory, "tutorial", make), folder, dirs_exist_ok=True)
    outputs = json.loads((folder / "outputs.json").read_text())
    return SimpleNamespace(folder=folder, home=folder / "tiebout-data", outputs=outputs)


@pytest.fixture(scope="session")
def home(tutorial):
    return tutorial.home


@pytest.fixture(scope="session")
def awkward(tutorial):
    """A closing in a region that crosses a state line, with parameters of its own and awkward names."""
    first, second = AWKWARD_REGIONS
    area = tutorial.folder / "border.csv"
    area.write_text(f"fips,region\n3001,{first}\n7001,{first}\n3003,{second}\n", encoding="utf-8")
    study = Study(2018, area, home=tutorial.home, quiet=True)
    store_area(Home(tutorial.home), 2018, area, through=2024)
    forecast = study.simulate(
        "closing",
        title=AWKWARD_TITLE,
        parameters={"housing_price_elasticity": 1.5},
        variable="export_jobs",
        regions=first,
        industries="Manufacturing",
        add={2020: -300, 2021: -600},
    )
    # Starting worker processes would take longer than these few draws.
    with parallel_config("sequential"):
        draw_ranges(
            tutorial.home, "closing", 2018, area, draws=10, through=2021, progress=Progress(quiet=True)
        )
    return SimpleNamespace(forecast=forecast, title=AWKWARD_TITLE, regions=AWKWARD_REGIONS)
