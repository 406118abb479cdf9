import numpy as np
import pytest
import three_counties as example
from toy_state import ASSUMPTIONS, INTERVALS, LAUNCH, cube

from tiebout.model.projection.timeline import project

STEPS = pytest.mark.parametrize("step", range(5), ids=["quarter", "estimate", "target", "boom", "bust"])
REGIONS = (example.S, *example.COUNTIES)


@pytest.fixture(scope="module")
def worked():
    return example.work()


@pytest.fixture(scope="module")
def projection():
    return project(LAUNCH, INTERVALS, ASSUMPTIONS)


def state_then_counties(projection, name, step):
    return np.concatenate([getattr(level, name)[step] for level in (projection.state, projection.counties)])


@STEPS
@pytest.mark.parametrize(("symbol", "name"), [("D", "deaths"), ("B", "births"), ("P", "population")])
def test_every_cell_matches(worked, projection, step, symbol, name):
    expected = cube(lambda i, x, s: worked[step][symbol][i][x, s], REGIONS)
    actual = state_then_counties(projection, name, step)
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-9)


@STEPS
@pytest.mark.parametrize(("symbol", "name"), [("RM", "retirement_migration"), ("jpe", "jobs_per_employed")])
def test_regional_totals_match(worked, projection, step, symbol, name):
    expected = [worked[step][symbol][i] for i in REGIONS]
    assert state_then_counties(projection, name, step) == pytest.approx(expected, 1e-9, abs=1e-7)


def test_missionaries_and_the_aged_adjustment_match(worked, projection):
    assert projection.missionary_migration == pytest.approx([step["HM"] for step in worked])
    assert projection.missionaries_away == pytest.approx([step["away"] for step in worked])
    assert projection.aged_adjustment == pytest.approx(worked[-1]["alfa"], rel=1e-9)
    assert projection.regimes == ("estimate", "estimate", "target", "jobs", "jobs")
