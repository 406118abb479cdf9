"""Fitting weights, and a user's own."""

import numpy as np
import pytest

from tiebout.model.demography.raking import fit
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.sic import proxies
from tiebout.pipeline.history.sic.lines import INDEX
from tiebout.pipeline.history.sic.pattern import starting_pattern
from tiebout.pipeline.history.sic.user_tables import read_concordance, store_concordances, stored_tables
from tiebout.pipeline.history.sic.weights import Pattern, fit_flows, split_lines, weights_of
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX


def free(flows):
    return Pattern(np.array(flows, dtype=float), np.zeros(len(flows), dtype=bool))


def test_each_place_gets_the_only_weights_that_its_margins_allow():
    # Printing and publishing splits in two, and software joins the publishers.
    sic, naics = np.array([[100.0, 20], [100, 20]]), np.array([[60.0, 60], [30, 90]])
    weights = weights_of(fit_flows(free([[1, 1], [0, 1]]), np.arange(2), sic, naics))
    assert weights == pytest.approx(np.array([[[0.6, 0.4], [0, 1]], [[0.3, 0.7], [0, 1]]]), abs=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_fit_agrees_with_plain_raking(seed):
    random = np.random.default_rng(seed)
    start, truth = random.uniform(0.1, 1, (2, 5, 4))
    flows = fit_flows(free(start), np.arange(5), truth.sum(axis=1)[None], truth.sum(axis=0)[None])[0]
    assert flows == pytest.approx(
        fit(start, [((0,), truth.sum(axis=1)), ((1,), truth.sum(axis=0))]), rel=3e-3
    )


def test_impossible_margins_empty_lines_and_losses_still_give_whole_weights():
    pattern = free([[1, 1, 0], [0, 1, 0], [0, 1, 1]])
    weights = weights_of(
        fit_flows(pattern, np.arange(3), np.array([[1.0, 90, 0]]), np.array([[80.0, 11, -4]]))
    )
    assert weights.sum(axis=2) == pytest.approx(np.ones((1, 3)))
    assert weights.min() >= 0


def test_fixed_lines_stay_and_the_others_fit_around_them():
    pattern = Pattern(np.array([[0.5, 0.5], [0.5, 0.5]]), np.array([True, False]))
    weights = weights_of(fit_flows(pattern, np.arange(2), np.array([[40.0, 100]]), np.array([[110.0, 30]])))[
        0
    ]
    assert weights[0] == pytest.approx([0.5, 0.5], abs=1e-12)
    assert weights[1] == pytest.approx([0.9, 0.1], abs=2e-3)


def test_members_of_a_division_move_with_their_guide():
    published, base, guide = np.array([[[70.0, 100]]]), np.array([[60.0, 40]]), np.array([[[1.0, 4], [4, 8]]])
    assert split_lines(published, np.zeros(2, int), base, guide, 1)[0] == pytest.approx(
        np.array([[30, 60], [40, 40]])
    )


def test_a_proxy_part_meets_its_total_without_passing_its_whole():
    whole, share = np.full((1, 3, 1), 100.0), np.array([1, 0.5, 0.8])[None, :, None]
    # Doubling the odds gives 2/3 and 8/9.
    part = proxies.part_of(whole, share, np.array([[100 + 200 / 3 + 800 / 9]]))
    assert part.ravel() == pytest.approx([100, 200 / 3, 800 / 9])


@pytest.fixture
def written(tmp_path):
    def write(text, name="own.csv"):
        (tmp_path / name).write_text(text.replace(" ", "\n"))
        return RawFile(name, tmp_path / name)

    return write


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            "sic,naics,weight 20,311,1 27,323,0.6 27,511,0.3",
            "own.csv, lines 3, 4: the weights of SIC 27 sum to 0.9,",
        ),
        ("sic,naics,weight 27,323,0.5", "line 2: the weights of SIC 27 sum to 0.5"),
        ("sic,industry,weight 27,323,1.2 27,511,-0.2", "line 2, column weight: '1.2' is not between"),
        ("sic,industry,weight 27,323,0.5 27,323,0.5", "line 3: gives 27 to 323 a second time"),
        ("sic,industry,weight 27,printing,1", "line 2, column industry"),
        ("sic,naics,weight 27,31,1", "line 2, column naics"),
        ("sic,naics,weight 27,,1", "names no industry"),
        ("sic,naics,weight 18,23,1", "line 2, column sic"),
        ("sic,naics,weight 27,323,half", "is not a number"),
        ("sic,naics 27,323", "needs the columns"),
        ("sic,naics,weight", "has no rows"),
        ("sic1972,sic1987,weight 36,36,0.8 36,38,0.1", "lines 2, 3: the weights of SIC 36 sum to 0.9"),
        ("fips,sic,jobs1972,jobs1987 49035,36,5,4", "is not a state"),
        ("fips,sic,jobs1972,jobs1987 49,36,5,4 49000,36,5,4", "line 3, column sic: '36' comes twice"),
    ],
)
def test_a_bad_concordance_is_refused_by_row(written, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_concordance(written(text))


def test_whole_lines_are_fixed_and_finer_codes_only_start_the_fit(written):
    _, own = read_concordance(
        written("sic,naics,weight 7,115,1 37,3361,0.6 37,3364,0.4 811,113110,1 2711,511110,1")
    )
    pattern = starting_pattern(None, own)
    assert [code for code, at in INDEX.items() if pattern.fixed[at]] == ["07", "371", "372"]
    assert pattern.flows[INDEX["372"], INDUSTRY_INDEX["3361MV"]] == pytest.approx(0.6)
    assert pattern.flows[INDEX["27"], INDUSTRY_INDEX["323"]] == 0
    assert "08" in own["sic"]


def test_a_crosswalk_may_share_naics_codes_among_sic_codes(written):
    _, own = read_concordance(written("sic4,naics6,weight 2711,511110,0.7 7372,511110,0.3 2711,323110,1"))
    assert (own.height, own["fixed"].any()) == (3, False)


def test_stored_files_are_replaced_whole_and_survive_a_bad_one(written, tmp_path):
    home, partition = Home(tmp_path / "home"), Partition(2018)
    good = written("sic,industry,weight 58,722,1", "a.csv").stored
    older = written("sic1972,sic1987,weight 36,38,1", "b.csv").stored
    store_concordances(home, 2018, [good, older])
    with pytest.raises(InputError, match="same kind"):
        store_concordances(home, 2018, [good, good])
    assert stored_tables(home, partition).coefficients.rows() == [("36", "38", 1.0)]
    store_concordances(home, 2018, [good])
    assert stored_tables(home, partition).coefficients is None
    store_concordances(home, 2018, [type(good)("none")])
    assert stored_tables(home, partition).naics is None
