"""Every example scenario, moved to start in 2020 on vintage 2018, against its kept result."""

import re
from pathlib import Path

import numpy as np
import pytest
from example_files import EXAMPLES, example_from_2020
from expected_results import assert_as_expected

from tiebout.pipeline.forecast.solving import resolve_scenario
from tiebout.pipeline.history.detail.tables import DETAIL
from tiebout.pipeline.reference import parameters

LAST_YEAR = 2029
COLUMNS = {"jobs": 1, "population": 1, "gdp": 1e6, "personal_income": 1e6}


def area_of(path):
    named = re.search(r"--area (\w+)", path.read_text(encoding="utf-8"))
    return named[1] if named else "states"


def effects(lab, name):
    """In the state that the example changes most: its first year and the last, with dollars in millions."""
    resolved = resolve_scenario(
        lab.reader, lab.model, example_from_2020(name), lambda y: lab.baseline[min(y, lab.through)].industry
    )
    results = lab.model.scenario(parameters.values(), lab.solution, resolved.policy)
    states, state_of = np.unique([region[:2] for region in lab.model.inputs.regions], return_inverse=True)
    changes = {}
    for result in results:
        base = lab.baseline[result.year].region
        changes[result.year] = {
            c: np.bincount(state_of, result.region[c] - base[c]) / unit for c, unit in COLUMNS.items()
        }
        if result.year == LAST_YEAR:
            break
    first = min(year for year, change in changes.items() if np.abs(change["jobs"]).max() > 1)
    at = np.abs(changes[first]["jobs"]).argmax()
    for year in (first, LAST_YEAR):
        labels = {"example": name, "state": str(states[at]), "year": str(year)}
        yield labels | {column: float(values[at]) for column, values in changes[year].items()}


@pytest.mark.parametrize("area", sorted({area_of(path) for path in EXAMPLES.glob("*.toml")}))
def test_the_examples_give_their_kept_results(real, real_areas, area):
    real.reader(DETAIL)
    names = sorted(path.stem for path in EXAMPLES.glob("*.toml") if area_of(path) == area)
    rows = [row for name in names for row in effects(real_areas(area), name)]
    assert_as_expected(Path(__file__).parent / "expected" / f"examples-{area}.csv", rows, tolerance=0.03)
