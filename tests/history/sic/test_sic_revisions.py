"""The documented conversions, each on an example worked by arithmetic."""

import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.history.sic import revisions
from tiebout.pipeline.history.sic.lines import CODES, schemes
from tiebout.pipeline.history.sic.published import SicTable
from tiebout.sql.sic import run


def lines(years, fips="03000", **series):
    rows = [
        (fips, sic[1:], y, float(v))
        for sic, values in series.items()
        for y, v in zip(years, values, strict=True)
    ]
    return pl.DataFrame(rows, schema=["fips", "sic", "year", "value"], orient="row")


def of(rows, year, fips="03000"):
    return dict(rows.filter(year=year, fips=fips).select("sic", "value").rows())


def overlap(*rows):
    return pl.DataFrame(rows, schema=["fips", "sic", "family", "old", "new"], orient="row")


def test_overlap_ratios_go_back_by_state_and_keep_the_total():
    years = [1980, 1988]
    rows = pl.concat([lines(years, fips, s36=[300, 1], s38=[100, 2]) for fips in ("03000", "07000")])
    ratios = overlap(("03000", "36", "a", 400.0, 300.0), ("03000", "38", "a", 100.0, 200.0))
    result = revisions.apply_overlap(rows, ratios, 1987)
    # 300 x 0.75 and 100 x 2 make 425, which is scaled back to 400.
    assert of(result, 1980) == pytest.approx({"36": 225 * 400 / 425, "38": 200 * 400 / 425})
    assert of(result, 1988) == {"36": 1, "38": 2}
    assert of(result, 1980, "07000") == {"36": 300, "38": 100}


def test_a_new_line_takes_what_the_old_ones_gave_up():
    rows = lines([1980], s73=[500], s87=[0], s89=[100])
    ratios = overlap(
        *(
            ("03000", sic, "a", old, new)
            for sic, old, new in [("73", 1000.0, 800.0), ("87", 0.0, 470.0), ("89", 300.0, 30.0)]
        )
    )
    assert of(revisions.apply_overlap(rows, ratios, 1987), 1980) == pytest.approx(
        {"73": 400, "87": 190, "89": 10}
    )


def ordnance_example():
    # Manufacturing grows a tenth in the first state, and not at all in the second.
    first = lines([1974, 1975], s19=[100, 0], s34=[200, 253], s372=[300, 407], s20=[400, 440])
    second = lines([1974, 1975], "07000", s19=[50, 0], s34=[100, 120], s372=[100, 100], s20=[100, 130])
    return pl.concat([first, second])


def test_ordnance_goes_where_jobs_appeared_and_the_rest_at_national_shares():
    jobs = ordnance_example()
    result = revisions.allocate_ordnance(jobs, revisions.ordnance_shares(jobs))
    assert of(result, 1974) == pytest.approx({"20": 400, "34": 230, "372": 370})
    # The second state explains 20 of its 50. The nation's gains are 50 and 70.
    assert of(result, 1974, "07000") == pytest.approx(
        {"20": 100, "34": 120 + 30 * 5 / 12, "372": 100 + 30 * 7 / 12}
    )
    assert of(result, 1975) == {"20": 440, "34": 253, "372": 407}


def test_ordnance_wages_move_at_its_own_wage_rate():
    wages = lines([1974], s19=[100 * 15], s34=[200 * 9], s372=[300 * 12])
    result = revisions.allocate_ordnance(wages, revisions.ordnance_shares(ordnance_example()))
    assert of(result, 1974) == pytest.approx({"34": 200 * 9 + 30 * 15, "372": 300 * 12 + 70 * 15})


def test_social_services_come_out_of_education_before_1975_unless_they_are_there():
    result = revisions.split_social_services(lines([1973, 1974, 1975], s82=[900, 1000, 800], s83=[50, 0, 0]))
    assert of(result, 1974) == pytest.approx({"82": 770, "83": 230})
    assert (of(result, 1973), of(result, 1975)) == ({"82": 900, "83": 50}, {"82": 800, "83": 0})


def test_smoothing_moves_only_lines_beyond_three_percent_and_keeps_group_totals():
    rows = lines(
        [1980, 1987, 1988], s73=[300, 600, 500], s78=[46, 92, 100], s89=[104, 208, 400], s20=[7, 8, 90]
    )
    result = revisions.smooth(rows, {"services": ("73", "78", "89")}, 1987)
    # The group's ratio is 0.9. Motion pictures, at 0.92, stay; the others become 450 and 360.
    expected = {sic: value * 900 / 902 for sic, value in {"73": 450, "78": 92, "89": 360}.items()}
    assert of(result, 1987) == pytest.approx(expected | {"20": 8})
    assert of(result, 1980) == pytest.approx({sic: value / 2 for sic, value in expected.items()} | {"20": 7})
    assert of(result, 1988) == of(rows, 1988)


def test_national_coefficients_come_from_the_summed_break_and_apply_everywhere():
    first = lines([1987, 1988], s36=[300, 200], s38=[50, 150])
    second = lines([1987, 1988], "07000", s36=[100, 130], s38=[50, 70])
    rows = pl.concat([first, second])
    coefficients = revisions.national_coefficients(rows, 1987)
    # The group grew a tenth, so 330 in 1988 was 300 of the 400 in 1987.
    assert coefficients.rows() == [("36", "36", pytest.approx(0.75)), ("36", "38", pytest.approx(0.25))]
    result = revisions.apply_coefficients(rows, coefficients, 1987)
    assert of(result, 1987, "07000") == pytest.approx({"36": 75, "38": 75})
    assert of(result, 1988, "07000") == {"36": 130, "38": 70}


def test_combinations_follow_the_papers_table():
    rows = lines([1990], **{f"s{code}": [1] for code in CODES}).with_columns(measure=pl.lit("jobs"))
    sums = {}
    for count in (53, 14):
        combined = run("combine", lines=rows, scheme=schemes().select("sic", sector=f"sector_{count}"))
        assert (combined.height, combined["jobs"].sum()) == (count, len(CODES))
        assert combined["wages"].is_null().all()
        sums[count] = dict(combined.select("sector", "jobs").rows())
    assert (sums[14]["Durable goods"], sums[14]["Nondurable goods"]) == (11, 10)
    members = schemes().group_by("sector_53").agg("sic")["sic"].to_list()
    paper = ["44 46 47", "62 67", "63 64", "52 53 54 55 56 57 59", "72 76", "81 87 89", "83 84 86"]
    assert all(group.split() in members for group in paper)


@pytest.mark.parametrize("seed", range(4))
def test_all_revisions_together_keep_totals_with_zeros_and_losses(seed):
    random, years = np.random.default_rng(seed), range(1972, 1990)
    values = random.lognormal(5, 2, (len(CODES) + 1, len(years))) * (random.random((len(CODES) + 1, 1)) > 0.2)
    values *= np.where(random.random(values.shape) < 0.05 * (seed % 2), -1, 1)
    rows = lines(years, **{f"s{code}": row for code, row in zip((*CODES, "19"), values, strict=True)})
    result = revisions.on_1987_basis(SicTable(rows, CODES, "lines")).rows
    totals = result.group_by("year").agg(pl.col("value").sum()).sort("year")["value"]
    assert totals.to_numpy() == pytest.approx(values.sum(axis=0))
    assert seed % 2 or result["value"].min() >= 0
    assert not result.filter(pl.col("year") > 1987, ~pl.col("sic").is_in(["34", "372"]))["recoded"].any()


def test_a_users_overlap_year_replaces_the_three_percent_rule():
    rows = lines([1987, 1988], **{f"s{code}": [100, 100] for code in CODES})
    given = pl.DataFrame({"fips": "03000", "sic": ["35", "36"], "old": [50.0, 50.0], "new": [60.0, 40.0]})
    result = of(revisions.on_1987_basis(SicTable(rows, CODES, "lines"), given).rows, 1987)
    assert (result["35"], result["36"], result["38"]) == pytest.approx((120, 80, 100))
