"""A baseline that passes through the totals published after its vintage, and goes on smoothly."""

import numpy as np
import polars as pl
import pytest
from anchored import Anchored

from tiebout.model.trends.course import carried_on
from tiebout.model.trends.known import extended, known_changes, revisions
from tiebout.model.trends.persistence import Panel
from tiebout.pipeline.forecast.anchors.tables import ANCHORS
from tiebout.pipeline.forecast.solving import MODEL_INPUTS
from tiebout.pipeline.forecast.tables import COMPONENTS, FORECAST_REGION
from tiebout.pipeline.history.population.tables import STATE_COMPONENTS
from tiebout.pipeline.history.tables import STATE_REGION

START, ONES, ZEROS = np.full((3, 2), 100.0), np.full((1, 2), 100.0), np.zeros(2, int)
PANEL = Panel(ONES[..., None], ONES, ONES, ONES, ZEROS, ZEROS)


def test_years_without_a_figure_are_bridged_and_jobs_follow_people():
    published = np.full((3, 3, 2), np.nan)
    published[0, 0], published[1, 1] = (110, 100), (121, 100)
    change = known_changes(published, START, np.zeros((10, 3, 2)), np.zeros((3, 2)), PANEL)
    relative = np.exp(change[..., 0] - change[..., 1])
    assert relative.T.ravel() == pytest.approx([1.1, 1.21, 1.21] * 3)
    assert np.exp(change).sum(axis=2) == pytest.approx(2)


def test_a_revision_of_people_is_neither_momentum_nor_a_change_in_jobs():
    revised = np.array([[np.nan] * 2, [110, 90], [np.nan] * 2])
    revision = revisions(revised, START, PANEL)
    change = known_changes(revised[None], START, np.zeros((10, 3, 2)), revision, PANEL)
    assert np.exp(change).ravel() == pytest.approx([1, 1, 1.1, 0.9, 1, 1])
    assert extended(PANEL, change - revision, np.ones(1)).population == pytest.approx(100)


def test_a_state_goes_on_alike_whole_or_divided():
    before, last = np.array([0.1, 0.2, 0.7]), np.array([0.11, 0.2, 0.69])
    divided = carried_on(before, last, np.array([0, 0, 1]), 10, 8)
    whole = carried_on(np.array([0.3, 0.7]), np.array([0.31, 0.69]), np.arange(2), 10, 8)
    assert [divided[:2].sum(), divided[2]] == pytest.approx(whole)
    assert divided[0] / divided[1] == pytest.approx(0.55 * 1.1**8)


def test_the_sample_passes_through_its_later_years_unless_told_not_to(sample, tmp_path):
    # The vintage of the leak test, which has built most of it.
    reader = sample.reader(*MODEL_INPUTS, ANCHORS, vintage=2010)
    later = (
        sample.get(STATE_REGION)
        .join(sample.get(STATE_COMPONENTS), ["fips", "year"])
        .filter(year=2012)
        .sort("fips")
    )
    known = Anchored(reader, tmp_path).solve(2012)
    for name in ("jobs", "population", "personal_income", "unemployment_rate"):
        assert known.years[2012].region[name] == pytest.approx(later[name].to_numpy(), rel=2e-3)
        assert known.rows.filter(variable=name, year=2012, basis="published").height == 5
    free = Anchored(reader, tmp_path, known_years=False)
    assert free.rows.is_empty() and not free.anchors.course.firm.any() and not free.anchors.unemployment.size
    assert free.anchors.expected_shares == pytest.approx(known.model.inputs.expected_shares)


@pytest.fixture(scope="module")
def states(recent):
    reader = recent.reader(FORECAST_REGION)
    return (
        reader.read(FORECAST_REGION).join(reader.read(COMPONENTS), ["region", "year"]).sort("region", "year")
    )


def test_real_states_meet_the_census_and_laus_of_2025(states):
    rows = states.filter(pl.col("region").is_in(["06000", "49000"]), year=2025)
    assert rows["population"].to_list() == pytest.approx([39_355_309, 3_538_904], rel=5e-5)
    assert rows["unemployment_rate"].to_list() == pytest.approx([5.47, 3.51], abs=0.01)


@pytest.mark.parametrize(
    ("name", "first", "largest"),
    [("population", 2027, 0.004), ("population", 2032, 0.0006), ("jobs", 2032, 0.0025)],
)
def test_no_real_state_s_growth_has_a_cliff(states, name, first, largest):
    """Against the nation's, whose own path changes pace."""
    share = (pl.col(name) / pl.col(name).sum().over("year")).log()
    bends = states.with_columns(share=share).with_columns(bend=pl.col("share").diff().diff().over("region"))
    assert bends.filter(pl.col("year") >= first)["bend"].abs().max() < largest


def test_real_states_jobs_and_workers_do_not_part(states):
    per_worker = states.with_columns(ratio=pl.col("resident_jobs") / pl.col("labor_force"))
    drift = per_worker.group_by("region").agg(pl.col("ratio").last() / pl.col("ratio").first())["ratio"]
    assert (drift / drift.median() - 1).abs().max() < 0.1
