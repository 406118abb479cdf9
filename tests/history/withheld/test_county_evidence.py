"""County history against its evidence, past the end of its tables, and in Connecticut."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from tiebout.model.withheld.margins import Margins
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.county import agreement, money
from tiebout.pipeline.history.county.areas import AreaMap, Areas
from tiebout.pipeline.history.county.evidence import CountyTables, Reading, gather_evidence
from tiebout.pipeline.history.county.industries import county_industry
from tiebout.pipeline.history.county.jobs import Shares, _from_pay
from tiebout.pipeline.history.county.totals import county_region
from tiebout.pipeline.history.payroll.evidence import by_industry, read_cells
from tiebout.pipeline.history.payroll.tables import COUNTY_PAYROLL
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population.tables import CENSUS_ESTIMATES
from tiebout.pipeline.history.tables import COUNTY_INDUSTRY, COUNTY_REGION, STATE_INDUSTRY, STATE_REGION
from tiebout.pipeline.reference.geography import connecticut
from tiebout.pipeline.reference.geography.crosswalk import to_areas
from tiebout.pipeline.reference.geography.names import PlaceNames
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea.regional_table import Mark

NAN = np.nan
KEY = ["fips", "year", "industry"]


def table(paths, source):
    files = [file for path in paths for file in local_files(path) if source.matches(file.name)]
    return bea.read_regional(files).between(2001, 2018)


def checks_of(history, payroll):
    found = {}
    cells = agreement.beside_reports(history, agreement.published_reports(payroll))
    agreement.check_agreement(cells, lambda name, _, passed, detail: found.update({name: (passed, detail)}))
    return found


def test_the_check_passes_on_the_sample_and_names_a_county_that_contradicts_its_payroll(sample):
    history, payroll = sample.get(COUNTY_INDUSTRY), sample.get(COUNTY_PAYROLL)
    assert [passed for passed, _ in checks_of(history, payroll).values()] == [True] * 4
    halved = pl.when(fips="03003").then(pl.col("wages") / 2).otherwise("wages")
    passed, detail = checks_of(history.with_columns(wages=halved), payroll)["wages_cover_qcew"]
    assert not passed
    assert "county 03003" in detail


def test_no_range_of_a_part_passes_its_whole(sample):
    rows = sample.get(COUNTY_INDUSTRY)
    for part, whole in (("wage_salary_jobs", "jobs"), ("wages", "compensation")):
        assert rows.filter(pl.col(f"{part}_high") > pl.coalesce(f"{whole}_high", whole)).is_empty()


@pytest.mark.parametrize("ends", [(2016, 2018, 2018), (2018, 2015, 2017), (2015, 2016, 2014)])
def test_any_mix_of_end_years_builds(sample, ends):
    sources = (bea.COUNTY_INCOME, bea.COUNTY_JOBS, bea.COUNTY_GDP)
    paths = list(sample.mirror.rglob("CA*.csv"))
    income, jobs, gdp = (table(paths, s).between(2001, end) for s, end in zip(sources, ends, strict=True))
    # One state's file is a year older still.
    older = np.char.startswith(income.fips, "03")[:, None, None] & (np.array(income.years) == ends[0])
    marks = np.where(older, Mark.NO_ROW, income.marks).astype(np.uint8)
    income = replace(income, values=np.where(older, NAN, income.values), marks=marks)
    areas = Areas.of(sample.get(PLACE), 2018)
    region = county_region(
        areas, sample.get(STATE_REGION), income, jobs, gdp, None, sample.get(CENSUS_ESTIMATES)
    )[0]
    truth = sample.get(COUNTY_REGION)
    for name in ("population", "jobs", "personal_income", "gdp"):
        np.testing.assert_allclose(region[name], truth[name], rtol=0.08)
    assert region.filter(fips="03001", status="extended")["year"].min() == ends[0]
    payroll = sample.get(COUNTY_PAYROLL)
    evidence = gather_evidence(CountyTables(jobs, income, None, None, gdp), payroll, areas, print)
    rows = pl.concat(county_industry(areas, sample.get(STATE_INDUSTRY), region, evidence, payroll, print))
    both = rows.join(sample.get(COUNTY_INDUSTRY), on=KEY).filter(year=2018)
    assert (both["jobs"] - both["jobs_right"]).abs().sum() < 0.05 * both["jobs"].sum()


def test_a_linked_county_grows_as_its_state_and_then_as_its_regions():
    own = np.array([[[10.0, NAN, NAN]], [[90, NAN, NAN]]])
    shared = np.array([[[NAN, 55.0, 110]], [[NAN, 55, 55]]])
    values = connecticut.linked(own, shared)[:, 0]
    assert values[:, 1] == pytest.approx([11, 99])
    assert values[:, 2] == pytest.approx(np.array([22, 99]) * 165 / 121)


def test_a_year_with_both_codings_gives_the_growth_and_a_net_figure_keeps_its_signs():
    own = np.array([[[10.0, NAN], [30, NAN]], [[90, NAN], [-29, NAN]]])
    shared = np.array([[[50.0, 100], [NAN, 2]], [[50, 50], [NAN, -1]]])
    values = connecticut.linked(own, shared)[..., 1]
    assert values[:, 0] == pytest.approx(np.array([20, 90]) * 150 / 110)
    assert values[:, 1] == pytest.approx([30, -29])


def test_a_frame_with_years_of_both_codings_is_linked():
    rows = [(fips, 2023, kind, 10.0 + at) for at, fips in enumerate(connecticut.COUNTIES) for kind in "ab"]
    rows += [(fips, 2024, kind, 24.0) for fips in connecticut.REGION_NAMES for kind in "ab"]
    areas = to_areas(
        pl.DataFrame(rows, ["fips", "year", "kind", "jobs"], orient="row"), ["jobs"], ["year", "kind"]
    )
    assert areas.filter(year=2024)["jobs"].to_list() == pytest.approx(2 * areas.filter(year=2023)["jobs"])


def test_tolland_does_not_jump(real_mirror):
    gdp = bea.read_regional(local_files(real_mirror.parent / "layouts/bea/CAGDP9_2024.zip"))
    gdp = gdp.select([fips for fips in gdp.fips if fips.startswith("09")])
    total = AreaMap(gdp, Areas(connecticut.COUNTIES, (2023, 2024))).lines([1])[:, 0]
    assert total[:, 1] / total[:, 0] == pytest.approx(286_160_067 / 283_228_456, abs=0.02)


@pytest.mark.parametrize("text", ["09120", "9120", "120, CT", "Greater Bridgeport Planning Region"])
def test_a_planning_region_never_becomes_a_county_in_silence(text):
    rows = [
        ("09000", "Connecticut", "state", "09000", "CT"),
        ("09001", "Fairfield County", "county", "09000", "CT"),
    ]
    places, said = pl.DataFrame(rows, ["fips", "name", "kind", "state", "postal"], orient="row"), []
    assert PlaceNames(places, said.append).find(text) == "09001"
    assert "325,778" in said[0]
    assert "Fairfield County" in said[0]
    with pytest.raises(TieboutError, match="planning region"):
        PlaceNames(places).find(text)


def test_utahs_mines_and_power_plants_follow_their_payroll(real, real_mirror):
    zips = [real_mirror / f"bea/{name}.zip" for name in ("CAEMP25N", "CAINC4", "CA5N")]
    utah = [file for path in zips for file in local_files(path) if "_UT" in file.name]
    jobs, income, earnings = (
        bea.read_regional([file for file in utah if source.matches(file.name)]).between(2001, 2018)
        for source in (bea.COUNTY_JOBS, bea.COUNTY_INCOME, bea.COUNTY_EARNINGS)
    )
    paths = {
        "qcew": ["bls/qcew/2016_qtrly_by_area_UT.zip"],
        "cbp": ["census/cbp/cbp18co_UT.zip", "census/cbp/cbp18st_UT.zip"],
    }
    surveys = []
    for source, names in paths.items():
        files = [file for name in names for file in local_files(real_mirror / name)]
        cells = read_cells(files, source, range(2016, 2019), pl.lit(True), lambda _: None)
        surveys.append(by_industry(cells, source).with_columns(source=pl.lit(source)))
    payroll, areas = pl.concat(surveys), Areas.of(real.get(PLACE).filter(state="49000"), 2018)
    region = county_region(areas, real.get(STATE_REGION), income, jobs, None, None)[0]
    evidence = gather_evidence(CountyTables(jobs, income, earnings, None, None), payroll, areas, print)
    rows = pl.concat(county_industry(areas, real.get(STATE_INDUSTRY), region, evidence, payroll, print))

    def cell(fips, year, industry):
        return rows.filter(fips=fips, year=year, industry=industry).row(0, named=True)

    assert cell("49035", 2016, "212")["wages"] == pytest.approx(121.2e6, rel=0.05)
    carbon = cell("49007", 2018, "212")
    assert carbon["wages"] / carbon["wage_salary_jobs"] == pytest.approx(72_943, rel=0.2)
    assert cell("49015", 2018, "22")["wage_salary_jobs"] == pytest.approx(421, rel=0.25)
    assert all(passed for passed, _ in checks_of(rows, payroll).values())


def test_an_estimate_of_a_few_cents_is_neither_a_loss_nor_an_absence():
    def shares(estimate):
        values, withheld = np.array([estimate, 1e6]).reshape(2, 1, 1), np.array([1.0, 0]).reshape(2, 1, 1)
        reading = Reading(values, 5000 * withheld, withheld).clear_of_zero()
        problem = SimpleNamespace(state={"earnings": np.ones((1, 1)), "compensation": np.ones((1, 1))})
        base = np.full(values.shape, 0.5)
        found = _from_pay(problem, reading, base, Shares(base, base, base), True)
        return found.values[0].item(), found.error[0].item()

    for cents in (-0.03, 0.0, -499.0, -501.0):
        assert shares(cents) == pytest.approx(shares(0.03), abs=1e-3)
    assert shares(-1000.0)[0] == shares(-1e5)[0] == pytest.approx(0.2 * 0.5)


@pytest.mark.parametrize("rounding", [-1e-7, 1e-7])
def test_an_industry_with_no_surplus_gets_its_payroll_however_the_sum_rounds(rounding):
    payroll = np.array([[100.0, 50], [0.001, 50]])[..., None]
    state = np.array([[100.001 + rounding], [300]])
    margins = Margins(np.array([0, 0]), np.array([200.0, 200.001]).reshape(2, 1, 1), state)
    usual = np.array([[80.0, 150], [20, 150]])[..., None]
    assert money._split_groups(margins, usual, payroll)[:, 0, 0] == pytest.approx([100, 0.001], abs=1e-4)
