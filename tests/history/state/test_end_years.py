"""Agencies release on different days, so tables end in different years."""

import shutil

import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.payroll.tables import STATE_PAYROLL
from tiebout.pipeline.history.state.steps import state_history
from tiebout.pipeline.history.supported_years import newest_supported, require_years
from tiebout.pipeline.history.tables import MEASURES, STATE_INDUSTRY, STATE_REGION

KEY = ["fips", "year", "industry"]
JOB_TABLES = ("SAEMP25N", "SAEMP27N")


class Files:
    """A copy of the sample's state tables, to cut and revise."""

    def __init__(self, sample_mirror, folder):
        self.folder = folder
        for pattern in (
            "bea/SA*.csv",
            "bea/CAINC4_*",
            "bea/CAEMP25N_*",
            "**/staadata*",
            "**/co-est*-alldata.csv",
        ):
            for path in sample_mirror.glob(pattern):
                shutil.copy(path, folder)

    def __call__(self, source):
        return [
            file
            for path in sorted(self.folder.iterdir())
            for file in local_files(path)
            if source.matches(file.name)
        ]

    def edit(self, table, change):
        path = next(self.folder.glob(f"{table}_*"))
        path.write_text("\n".join(map(change, path.read_text("latin-1").splitlines())), "latin-1")

    def cut(self, **years):
        for table, count in years.items():
            self.edit(table, lambda line, n=count: line.rsplit(",", n)[0] if is_row(line) else line)

    def history(self):
        context = Context(
            None, Partition(2018), set(), {source: self(source) for source in state_history.sources}
        )
        context.read = lambda table: empty(STATE_PAYROLL)
        outputs = state_history.function(context)
        return outputs[STATE_INDUSTRY], outputs[STATE_REGION].sort("fips", "year"), context


def is_row(line):
    return line.startswith((' "', "GeoFIPS"))


@pytest.fixture
def files(sample_mirror, tmp_path):
    return Files(sample_mirror, tmp_path)


@pytest.mark.parametrize(
    "ends",
    [
        {"SAEMP25N": 3, "SAEMP27N": 3, "CAEMP25N": 2, "SAINC91": 1},
        {"SAEMP27N": 2, "SAINC7N": 1, "SAINC35": 3, "SAINC4": 3},
        {"SAEMP25N": 1, "SAINC6N": 3, "SAINC7N": 2, "SAINC40": 1, "SAINC50": 2},
        {"SAEMP25N": 2, "SAEMP27N": 2, "SAINC5N": 2, "SAINC6N": 2, "SAINC7N": 2, "SAINC4": 1},
    ],
    ids=str,
)
def test_any_mix_of_end_years_comes_close_to_the_whole_tables_and_says_what_ended(sample, files, ends):
    files.cut(**ends)
    industry, region, context = files.history()
    rows = industry.join(sample.get(STATE_INDUSTRY).cast({"year": pl.Int64}), KEY, suffix="_true")
    assert rows.height == 5 * 66 * 21
    for name in MEASURES:
        miss = (rows[name] - rows[f"{name}_true"]).abs()
        assert miss.filter(rows[f"{name}_status"] == "published").max() == 0
        last = rows["year"] == 2018
        assert miss.filter(last).sum() < 0.02 * rows[name].filter(last).sum()
    assert (rows["jobs"] >= rows["wage_salary_jobs"] - 1e-6).all()
    assert (rows["compensation"] >= rows["wages"] - 1e-3).all()
    whole = sample.get(STATE_REGION).sort("fips", "year")
    for name in ("jobs", "population", "personal_income", "disposable_income"):
        np.testing.assert_allclose(region[name], whole[name], rtol=0.005 if "SAINC4" in ends else 1e-4)
    recorded = {row["file"].rsplit("/", 1)[1].split("_")[0]: row["year_used"] for row in context.inputs()}
    for table, count in ends.items():
        assert recorded[table] == 2018 - count
        assert any(note.startswith(f"{table} ends in {2018 - count}") for note in context.notes)


def test_a_later_release_of_the_totals_revises_the_published_years_and_leaves_no_step(sample, files):
    def revise(line):
        if not any(f",SAINC4,{code}," in line for code in (7010, 7040)):
            return line.replace("September 24, 2019", "September 24, 2021")
        start, *years = line.rsplit(",", 4)
        return ",".join([start, *(str(int(jobs) + 20_000) for jobs in years)])

    files.cut(SAEMP25N=2, SAEMP27N=2)
    files.edit("SAINC4", revise)
    industry, region, _ = files.history()
    whole = sample.get(STATE_REGION).sort("fips", "year")
    np.testing.assert_allclose(
        region["jobs"], whole["jobs"] + 20_000 * (whole["year"].to_numpy() >= 2015), atol=0.01
    )
    assert set(region["status"]) == {"published"}
    status = dict(industry.filter(fips="03000", industry="722").select("year", "jobs_status").iter_rows())
    assert [status[year] for year in (2014, 2015, 2016, 2017)] == [
        "published",
        "adjusted",
        "adjusted",
        "extended",
    ]
    public = industry.filter(industry="GSL")
    assert public["jobs"].equals(public["wage_salary_jobs"])


def test_without_their_table_employees_are_estimated_within_each_states_total(sample, files):
    next(files.folder.glob("SAEMP27N_*")).unlink()
    files.cut(SAEMP25N=1)
    industry = files.history()[0]
    ours, whole = (
        rows.group_by("fips", "year").agg(pl.sum("jobs", "wage_salary_jobs")).sort("fips", "year")
        for rows in (industry, sample.get(STATE_INDUSTRY))
    )
    np.testing.assert_allclose(ours[:, 2:], whole[:, 2:], rtol=1e-6)
    assert set(industry["wage_salary_jobs_status"]) == {"estimated", "extended"}
    share = dict(industry.group_by("industry").agg(pl.sum("wage_salary_jobs") / pl.sum("jobs")).iter_rows())
    assert share["GSL"] == 1 > share["722"] > share["531"] > 0


def test_a_weighty_source_that_is_absent_fails_a_check(files):
    next(files.folder.glob("SAINC4_*")).unlink()
    checks = {row["subject"]: row for row in files.history()[2].checks}
    assert not checks["bea_sainc4"]["passed"]
    assert "(SAINC4) is absent" in checks["bea_sainc4"]["detail"]


def test_an_older_release_of_the_totals_does_not_govern(sample, files):
    files.edit("SAINC4", lambda line: line.replace("24, 2019", "24, 2017") + "0" * (",SAINC4,7010," in line))
    assert files.history()[1]["jobs"].equals(sample.get(STATE_REGION).sort("fips", "year")["jobs"])


def test_population_takes_the_level_of_the_later_release(sample, files):
    def recount(line):
        if ",CAINC4,20," not in line:
            return line
        start, *years = line.rsplit(",", 18)
        return ",".join([start, *(str(2 * int(people)) for people in years)])

    files.cut(SAINC5N=2, SAINC4=2)
    files.edit("CAINC4", recount)
    whole = sample.get(STATE_REGION).sort("fips", "year")
    np.testing.assert_allclose(files.history()[1]["population"], 2 * whole["population"])


def test_tables_that_end_too_early_are_named_with_the_newest_vintage(files):
    assert newest_supported(files, counties=True) == 2018
    files.cut(CAINC4=2)
    require_years(files, 2018)
    with pytest.raises(
        TieboutError, match=r"CAINC4\) ends in 2016\n.*2016 for counties, and 2018 for states"
    ):
        require_years(files, 2018, counties=True)

    # SAINC4 can carry the state income table, but a vintage left out rests on published industries.
    files.cut(SAINC5N=1)
    require_years(files, 2018)
    assert newest_supported(files) == 2017

    files.edit("SAGDP2N", lambda line: f"{line.rsplit(',', 1)[0]},(NA)" if line.startswith(' "') else line)
    with pytest.raises(TieboutError, match=r"SAGDP2\) ends in 2017\n.*support is 2017"):
        require_years(files, 2018)


def test_real_utah_has_beas_totals_and_its_jobs_join_without_a_step(recent):
    region = recent.get(STATE_REGION)
    utah = region.filter(pl.col("year") > 2019, fips="49000").sort("year")
    assert utah["jobs"].to_list() == [2_135_836, 2_249_689, 2_339_378, 2_414_466, 2_433_434]
    assert utah["population"][-1] == 3_503_613
    assert utah["personal_income"][-1] == pytest.approx(235_907e6, abs=0.5e6)
    nation = dict(region.group_by("year").agg(pl.sum("population")).iter_rows())
    assert nation[2021] == pytest.approx(332.1e6, abs=0.05e6)
