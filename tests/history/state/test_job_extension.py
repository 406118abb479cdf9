import numpy as np
import polars as pl
import pytest

from tiebout.model.payroll.extension import GrowthRule, change, grow
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.history.state.job_extension import MEASURES, extend_states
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
