import numpy as np
import polars as pl
import pytest

from tiebout.model.payroll.extension import GrowthRule, change, grow
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.state.job_extension import MEASURES, extend_states
from tiebout.pipeline.history.state.national_payroll import national_payroll, redefined_industries
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, SECTORS

KEY = ["fips", "year", "industry"]
LAUNCH = 2015
LINES = {industry.code: s.job_line for industry in INDUSTRIES for s in SECTORS if s.code == industry.sector}


@pytest.fixture(scope="module")
def truth():
    economy = sample_economy()
    keys = [
        (s.fips, int(year), code) for s in economy.states for year in economy.years for code in INDUSTRY_CODES
    ]
    values = {name: economy.by_state(getattr(economy, name)).ravel() for name in MEASURES}
    return pl.DataFrame(keys, schema=KEY, orient="row").with_columns(**values)


def extended(truth, known=None, **evidence):
    known = truth.filter(pl.col("year") <= LAUNCH) if known is None else known
    # Another release: only its growth may matter.
    gdp = truth.select(*KEY, "value_added", gdp_compensation=pl.col("compensation") * 1.1)
    return extend_states(known, gdp, **evidence).join(truth, on=KEY, suffix="_true")


def error(rows, name="jobs"):
    return (rows[name] - rows[f"{name}_true"]).abs().sum() / rows[f"{name}_true"].sum()


def test_the_rule_recovers_a_known_slope_under_inflation():
    random = np.random.default_rng(0)
    pay = random.normal(0, 0.03, (30, 4, 12)) + random.normal(0.05, 0.05, 12)
    jobs = np.full((30, 4, 13), 100.0)
    for year in range(12):
        jobs[..., year + 1] = grow(jobs[..., year], 0.7 * pay[..., year] - 0.02)
    rule = GrowthRule.fit(jobs, [pay])
    assert rule.slopes == pytest.approx([0.7])
    assert rule.drift == pytest.approx([-0.02] * 4)
    assert change(np.zeros(1), np.zeros(1)) == 0


def test_pay_alone_beats_no_change_and_is_marked(truth):
    rows = extended(truth)
    still = rows.drop("jobs").join(
        truth.filter(year=LAUNCH).select("fips", "industry", "jobs"), on=["fips", "industry"]
    )
    assert sorted(rows["year"].unique()) == [2016, 2017, 2018]
    assert error(rows) < 0.3 * error(still)
    assert error(rows, "compensation") < 1e-9
    assert set(rows["jobs_status"]) == {"extended"}
    assert (rows["jobs"] >= rows["wage_salary_jobs"]).all()


def test_employees_follow_qcew_where_it_covers_them(truth):
    covered = pl.when(pl.col("industry") == "81").then(0.01 * pl.col("year") % 0.02 + 0.1).otherwise(0.9)
    rows = extended(truth, payroll=truth.select(*KEY, jobs=pl.col("wage_salary_jobs") * covered))
    assert error(rows.filter(pl.col("industry") != "81"), "wage_salary_jobs") < 1e-9
    assert rows.filter(industry="81").equals(extended(truth).filter(industry="81"))


def test_published_totals_hold(truth):
    line = pl.col("industry").replace_strict(LINES).alias("line")
    sectors = truth.group_by("fips", "year", line).agg(pl.sum("jobs") * 1.05)
    employees = truth.group_by("fips", "year").agg(line=20, jobs=pl.sum("wage_salary_jobs"))
    totals = truth.group_by("fips", "year").agg(
        pl.sum("wages", "compensation"),
        proprietors_income=(pl.col("earnings") - pl.col("compensation")).sum(),
    )
    rows = extended(truth, sector_jobs=pl.concat([sectors, employees], how="vertical_relaxed"), totals=totals)
    assert error(rows.group_by("fips", "year", line).agg(pl.sum("jobs", "jobs_true"))) < 1e-9
    states = rows.group_by("fips", "year").agg(pl.col(pl.Float64).sum())
    for name in ("wage_salary_jobs", "wages", "earnings"):
        assert error(states, name) < 1e-5


def test_pay_that_bea_still_publishes_is_kept(truth):
    ended = (pl.when(pl.col("year") <= LAUNCH).then(name).alias(name) for name in MEASURES[:2])
    rows = extended(truth, truth.with_columns(ended))
    assert error(rows, "earnings") == 0
    assert rows.select("jobs_status", "earnings_status").unique().rows() == [("extended", "published")]


def test_a_year_without_compensation_is_refused(truth):
    gdp = truth.select(
        *KEY, "value_added", gdp_compensation=pl.when(pl.col("year") < 2018).then("compensation")
    )
    with pytest.raises(TieboutError, match="2018"):
        extend_states(truth.filter(pl.col("year") <= LAUNCH), gdp)


def test_national_pay_per_job_and_state_totals_fix_both_margins(truth):
    """Pay per job jumps in one industry, and QCEW also recodes a tenth of it away."""
    later = pl.col("year") > LAUNCH
    raised = pl.when(later & (pl.col("industry") == "722")).then(1.2).otherwise(1.0)
    truth = truth.with_columns(pl.col("wages", "compensation", "earnings") * raised)
    known = truth.with_columns(pl.when(~later).then(name).alias(name) for name in MEASURES[:2])
    covered = pl.when(later & (pl.col("industry") == "722")).then(0.8).otherwise(0.9)
    nation = truth.group_by("year", "industry").agg(
        jobs=(pl.col("wage_salary_jobs") * covered).sum(), wages=(pl.col("wages") * covered).sum()
    )
    totals = truth.group_by("fips", "year").agg(
        employees=pl.sum("wage_salary_jobs"), proprietors=pl.sum("jobs") - pl.sum("wage_salary_jobs")
    )
    rows = extended(truth, known, national_payroll=nation, job_totals=totals)
    sums = pl.col(pl.Float64).sum()
    assert error(rows.group_by("fips", "year").agg(sums)) < 1e-9
    assert error(rows.group_by("industry", "year").agg(sums), "wage_salary_jobs") < 1e-6
    assert error(extended(truth, known, job_totals=totals).filter(industry="722"), "wage_salary_jobs") > 0.1


def test_the_nations_qcew_gives_a_year_between_two_files(tmp_path):
    head = "area_fips,own_code,industry_code,year,annual_avg_emplvl,total_annual_wages"
    changes = ",disclosure_code,oty_annual_avg_emplvl_chg,oty_total_annual_wages_chg"
    texts = {
        2022: f"{head}\nUS000,5,722,2022,100,2000\nUS000,5,3361,2022,5,50\nUS000,2,10,2022,7,70\n",
        2024: f"{head}{changes}\nUS000,5,722,2024,130,3000,,20,600\nUS000,5,721,2024,0,0,N,0,0\n",
    }
    files = []
    for year, text in texts.items():
        (path := tmp_path / f"{year}.annual US000 U.S. TOTAL.csv").write_text(text)
        files += local_files(path)
    # An industry with a part that is absent or withheld has no figure.
    rows = national_payroll(files, range(2022, 2025)).drop_nulls().sort("year")
    assert rows.rows() == [(2022, "722", 100, 2000), (2023, "722", 110, 2400), (2024, "722", 130, 3000)]
    assert redefined_industries(2022) == {"452", "4A0", "511", "513", "514"}
    assert not redefined_industries(2023)
