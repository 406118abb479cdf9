import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.payroll.cells import fill_cells, merge_files
from tiebout.pipeline.history.payroll.evidence import by_industry, cut_detail
from tiebout.pipeline.history.payroll.tables import COUNTY_PAYROLL
from tiebout.pipeline.history.payroll.unsuppress import is_payroll_file, unsuppress_payroll
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.operations.sample.payroll import (
    KEY,
    cbp_rows,
    qcew_rows,
    random_employers,
    with_totals,
    withhold,
)
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.sources.bls.qcew import ANNUAL, ESTABLISHMENTS, KEYS, read_qcew
from tiebout.pipeline.sources.census.cbp import read_cbp

CODES = [
    f"{group}{digit}{tail}"
    for group in ("311", "336", "441", "621", "722")
    for digit in "124"
    for tail in ("10", "21", "22", "30")
]
HEADER = ",".join([*KEYS, ESTABLISHMENTS[0], *ANNUAL])


def saved(path, rows):
    path.write_text(rows if isinstance(rows, str) else rows.write_csv())
    return local_files(path)[0]


def worst_miss(filled, truth, measure):
    """The most by which children miss their parent, or counties their state."""
    cells = filled.join(
        truth.select("ownership", "industry", "up_owner", "up").unique(), on=KEY[2:], how="left"
    )
    cells = cells.with_columns(
        pl.col("up_owner").fill_null(pl.col("ownership")),
        pl.col("up").fill_null(pl.col("industry").str.extract("^(.*)-other$")),
    )
    down = cells.group_by("fips", "year", ownership="up_owner", industry="up").agg(parts=pl.sum(measure))
    across = (
        filled.filter(pl.col("fips") != "01000")
        .group_by(KEY[1:])
        .agg(fips=pl.lit("01000"), parts=pl.sum(measure))
    )
    sums = pl.concat([down, across], how="diagonal").join(filled, on=KEY)
    return sums.select((pl.col("parts") - pl.col(measure)).abs().max()).item()


@pytest.fixture(scope="module")
def employers():
    return random_employers(1, 40, CODES, [2013, 2014, 2015], seed=3)


@pytest.fixture(scope="module")
def survey(employers, tmp_path_factory):
    truth = withhold(with_totals(employers))
    cells = read_qcew(saved(tmp_path_factory.mktemp("qcew") / "a.csv", qcew_rows(truth)))
    return truth, cells, fill_cells(cells, "qcew")


def test_qcew_adds_up_and_keeps_what_was_published(survey):
    truth, _, filled = survey
    both = truth.join(filled, on=KEY, suffix="_filled")
    assert both.height == truth.height == filled.height
    assert both.select((pl.col("withheld") == (pl.col("jobs_status") != "published")).all()).item()
    assert both.filter(~pl.col("withheld")).select((pl.col("wages") == pl.col("wages_filled")).all()).item()
    assert worst_miss(filled, truth, "jobs") < 3
    assert worst_miss(filled, truth, "wages") < 10_000
    assert filled.select(
        pl.col("jobs").is_between("jobs_low", "jobs_high").all() & (pl.min("jobs_low") >= 0)
    ).item()


def test_qcew_beats_the_average_establishment_and_its_ranges_hold(survey):
    truth, _, filled = survey
    size = (pl.sum("jobs") / pl.sum("establishments")).over("industry")
    hidden = truth.with_columns(plain=size * pl.col("establishments")).join(filled, on=KEY, suffix="_filled")
    hidden = hidden.filter(jobs_status="estimated")
    ours, plain = ((hidden[name] - hidden["jobs"]).abs().sum() for name in ("jobs_filled", "plain"))
    assert ours < 0.7 * plain
    for name in ("jobs", "wages"):
        assert (
            0.7 < hidden.select(pl.col(name).is_between(f"{name}_low", f"{name}_high").mean()).item() < 0.92
        )


def test_a_lone_withheld_cell_is_derived(tmp_path):
    rows = ("03001,5,22,2018,A,,9,100,5000", "03001,5,2211,2018,A,,7,70,4000", "03001,5,2212,2018,A,N,2,0,0")
    found = unsuppress_payroll([saved(tmp_path / "a.csv", "\n".join([HEADER, *rows]))]).filter(line="2212")
    assert found.select("measure", "value", "status").rows() == [
        ("jobs", 30, "derived"),
        ("wages", 1000, "derived"),
    ]


def test_establishments_split_what_nothing_else_does(tmp_path):
    rows = (
        "03001,5,22,2018,A,,40,400,8000000",
        "03001,5,2211,2018,A,N,30,0,0",
        "03001,5,2212,2018,A,N,10,0,0",
    )
    found = unsuppress_payroll([saved(tmp_path / "a.csv", "\n".join([HEADER, *rows]))]).filter(measure="jobs")
    assert found["value"].to_list() == pytest.approx([400, 300, 100], abs=0.5)


@pytest.mark.parametrize("last", [["2213,2018,A,N,1,0,0"], []])
def test_published_parts_above_their_total_are_refused(tmp_path, last):
    rows = ["22,2018,A,,9,100,5000", "2211,2018,A,,7,700,4000", "2212,2018,A,N,1,0,0", *last]
    with pytest.raises(InputError, match="03001, industry 22, 2018"):
        unsuppress_payroll(
            [saved(tmp_path / "a.csv", "\n".join([HEADER, *(f"03001,5,{row}" for row in rows)]))]
        )


def test_counties_that_are_left_out_keep_their_share_of_the_state(survey):
    truth, cells, _ = survey
    totals = truth.filter(ownership="0", year=2015).sort("jobs", descending=True)
    gone = totals["fips"][2]
    filled = fill_cells(cells.filter(pl.col("fips") != gone, year=2015), "qcew")
    assert filled.filter(fips="01995", ownership="0")["jobs"].item() == totals["jobs"][2]


def test_cutting_detail_keeps_published_digits_as_a_floor(survey):
    truth, cells, _ = survey
    shown = truth.filter(~pl.col("withheld"), pl.col("industry").str.contains(r"^621\d{3}$"))
    floors = shown.group_by("fips", "year").agg(floor=pl.sum("jobs"))
    hide = pl.when(pl.col("industry").str.contains(r"^621\d{0,2}$|^62$|^1025$|^102$|^722|^72$|^1026$")).then(
        None
    )
    cut = cut_detail(
        cells.with_columns(hide.otherwise(name).alias(name) for name in ("jobs", "wages")), "qcew"
    )
    parts = cut.filter(industry="621-shown").join(floors, on=["fips", "year"])
    assert parts.height == floors.height
    assert (parts["jobs"] == parts["floor"]).all()
    rows = by_industry(cut, "qcew").filter(industry="621").join(floors, on=["fips", "year"])
    assert (rows["jobs"] > rows["floor"] - 1).all()


def test_a_county_on_its_own_still_gets_honest_ranges(survey):
    truth, cells, _ = survey
    largest = truth.filter(ownership="0", year=2015).sort("jobs", descending=True)["fips"][1]
    filled = fill_cells(cells.filter(fips=largest), "qcew").filter(jobs_status="estimated")
    hidden = truth.join(filled, on=KEY, suffix="_filled")
    assert hidden.select(pl.col("jobs").is_between("jobs_low", "jobs_high").mean()).item() > 0.6


def test_a_file_with_nothing_published_is_refused(tmp_path):
    with pytest.raises(InputError, match="no published figure"):
        unsuppress_payroll([saved(tmp_path / "a.csv", f"{HEADER}\n03001,0,10,2018,A,N,9,0,0")])


def test_files_of_only_some_industries_claim_no_zeros(survey):
    _, cells, _ = survey
    some = cells.filter(pl.col("industry").str.contains("^(00|31-33|3)"), year=2015)
    assert (
        by_industry(cells.filter(year=2015), "qcew").filter(fips="01000", industry="211")["jobs"].item() == 0
    )
    assert by_industry(some, "qcew").filter(fips="01000").is_empty()


def test_planning_regions_are_shared_out_and_marked(tmp_path):
    rows = [
        f"09130,{owner},{code},2024,A,,50,174225,9000000"
        for owner, code in (("0", "10"), ("5", "10"), ("5", "22"))
    ]
    cells = read_qcew(saved(tmp_path / "a.csv", "\n".join([HEADER, *rows])))
    found = by_industry(cells, "qcew").filter(industry="22").select("fips", "jobs", "jobs_status")
    assert found.rows() == [
        ("09007", pytest.approx(164_245), "estimated"),
        ("09011", pytest.approx(9_980), "estimated"),
    ]


def test_cbp_estimates_stay_within_their_range_letters(employers, tmp_path):
    truth = withhold(with_totals(employers.filter(year=2015), supersectors=False), fewest_shown=5)
    cells = read_cbp(saved(tmp_path / "cbp15co.txt", cbp_rows(truth)))
    filled = fill_cells(cells, "cbp")
    hidden = cells.filter(pl.col("jobs").is_null()).join(filled, on=KEY, suffix="_filled")
    assert hidden.height > 500
    assert hidden.select(pl.col("jobs_filled").is_between("jobs_low", "jobs_high").all()).item()
    assert worst_miss(filled, truth, "jobs") < 1.5
    assert (filled.filter(jobs_status="published", industry="00")["jobs_variance"] > 0).all()


def test_size_classes_decide_between_cells_with_one_letter(tmp_path):
    rows = ("22----,,115,900,2,1,1", "2211//,B,0,0,1,1,0", "2212//,B,0,0,1,0,1")
    text = "fipstate,fipscty,naics,empflag,emp,ap,est,n20_49,n50_99\n" + "\n".join(
        f"03,001,{row}" for row in rows
    )
    jobs = fill_cells(read_cbp(saved(tmp_path / "cbp05co.txt", text)), "cbp")["jobs"]
    assert jobs[1] == pytest.approx(34.5 * 115 / 109, rel=0.1)
    assert jobs[1] + jobs[2] == pytest.approx(115, abs=0.1)


def test_from_2017_a_missing_cbp_row_is_not_a_closure(employers, tmp_path):
    truth = with_totals(employers.filter(year=2015).with_columns(year=2018), supersectors=False)
    listed = (pl.col("establishments") >= 3) | (pl.col("industry") == "00")
    file = saved(tmp_path / "cbp18co.txt", cbp_rows(truth.filter(listed).with_columns(withheld=False)))
    filled = fill_cells(read_cbp(file), "cbp")
    assert worst_miss(filled, truth, "jobs") < 1.5
    assert (
        filled.filter(~pl.col("listed"), ~pl.col("industry").str.ends_with("other"))["establishments"].max()
        <= 2
    )
    dropped = truth.filter(~listed, pl.col("industry").str.len_chars() == 3).join(
        filled, on=KEY, suffix="_filled"
    )
    assert (dropped["jobs_filled"] - dropped["jobs"]).abs().sum() < 0.5 * dropped["jobs"].sum()


def test_sample_evidence_is_close_to_the_truth(sample):
    economy = sample_economy()
    rows = sample.get(COUNTY_PAYROLL).filter(~pl.col("fips").str.ends_with("000"), year=2018)
    counties = [county.fips for county in economy.counties]
    at = [counties.index(f) for f in rows["fips"]], -1, [INDUSTRY_CODES.index(i) for i in rows["industry"]]
    error = np.abs(rows["jobs"].to_numpy() - economy.wage_salary_jobs[at])
    published = (rows["jobs_status"] == "published").to_numpy()
    assert dict(rows.group_by("source").len().iter_rows()) == {"qcew": 20 * 64, "cbp": 20 * 61}
    assert error[published].max() == 0
    assert 0 < error[~published].sum() < 0.2 * economy.wage_salary_jobs[at][~published].sum()


def test_real_quarters_become_a_year_that_adds_up(real_mirror):
    files = local_files(real_mirror.parent / "layouts/qcew/2016_qtrly_by_area_DE.zip")
    assert all(map(is_payroll_file, files))
    cells = merge_files((file, read_qcew(file)) for file in files)
    rows = by_industry(cut_detail(cells, "qcew"), "qcew")
    totals = cells.filter(
        pl.col("industry").is_in(["00", "99", "482"]), pl.col("ownership").is_in(["0", "5"])
    )
    for fips, jobs, wages in rows.group_by("fips").agg(pl.sum("jobs", "wages")).iter_rows():
        whole = totals.filter(fips=fips, ownership="0")
        assert (jobs, wages) == pytest.approx((whole["jobs"].mean(), whole["wages"].sum()), rel=2e-3)
    assert sorted(rows["fips"].unique()) == ["10000", "10001", "10003", "10005"]
    assert by_industry(cells.filter(pl.col("quarter") < 4), "qcew").is_empty()
