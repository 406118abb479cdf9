import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.national.input_output import MEMBERSHIP, Published, model_flows
from tiebout.pipeline.history.national.projection import industry_growth
from tiebout.pipeline.history.structural.shipping import distances
from tiebout.pipeline.history.structural.spending import category_spending
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX
from tiebout.pipeline.sources.bea.input_output import IMPORT_MATRIX, MAKE, USE, YearBook
from tiebout.pipeline.sources.bls.consumer_expenditure import read_survey
from tiebout.pipeline.sources.bls.industry_projections import read_industry_round
from tiebout.pipeline.sources.bls.oews import read_oews
from tiebout.pipeline.sources.cbo.outlook import read_outlook
from tiebout.pipeline.sources.census.commodity_flows import read_shipments
from tiebout.pipeline.sources.eia.energy_prices import SERIES, read_prices
from tiebout.pipeline.sources.fhfa.house_prices import read_house_prices
from tiebout.pipeline.sources.frb.treasury import read_yield
from tiebout.pipeline.sources.reading.workbook import Workbook


def raw(path):
    return RawFile(path.name, path)


@pytest.fixture
def text(tmp_path):
    def write(content):
        (tmp_path / "file.csv").write_text(content)
        return raw(tmp_path / "file.csv")

    return write


@pytest.fixture
def sheet(tmp_path):
    return lambda rows, name="Sheet": raw(write_sheets(tmp_path / "book.xlsx", {name: rows}))


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (USE, "IOUse_Before_Redefinitions_PRO_Summary.xlsx"),
        (MAKE, "IOMake_Before_Redefinitions_PRO_1997-2023_Summary .xlsx"),
        (IMPORT_MATRIX, "ImportMatrices_Before_Redefinitions_Summary.xlsx"),
    ],
)
def test_both_generations_of_names_are_known_but_not_other_tables(source, name):
    assert source.matches(name)
    assert not source.matches(name.replace("Before", "After"))
    assert not source.matches(name.replace("Summary", "Detail"))


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (9, 4, "(D)", r"sheet 2018, line 10, column 211: '\(D\)' is neither"),
        (9, 4, "9999", "row 211: adds to"),
        (9, 0, "2111", "has no row 211"),
    ],
)
def test_a_damaged_use_table_is_refused(sample_mirror, sheet, row, column, cell, message):
    make, use, bridge = (
        YearBook([raw(next(sample_mirror.rglob(f"{stem}*Summary.xlsx")))])
        for stem in ("IOMake", "IOUse", "PCEBridge")
    )
    rows = [list(cells) for cells in use.book.grid("2018").rows()]
    rows[row][column] = cell
    with pytest.raises(InputError, match=message):
        damaged = YearBook([sheet(rows, "2018")]).matrix(2018)
        model_flows(
            Published(make.matrix(2018), damaged, None, bridge.bridge(2018), ""),
            MEMBERSHIP,
            parameters.values(),
        )


def test_the_outlook_must_have_every_year(text):
    header = "date,gdp,real_gdp,empl_payroll_nf\n"
    assert read_outlook([text(header + "2018,1,NA,3\n")])[1]["real_gdp"].to_list() == [None]
    with pytest.raises(InputError, match="line 3, column date"):
        read_outlook([text(header + "2018,1,2,3\n2020,1,2,3\n")])


def test_part_years_of_yields_and_house_prices_are_left_out(text):
    months = "".join(f"{2018 + month // 12}-{month % 12 + 1:02}-01,{month}\n" for month in range(14))
    assert read_yield(text("observation_date,GS10\n" + months)).rows() == [(2018, 5.5)]
    quarters = "".join(f"UT,{2018 + quarter // 4},{quarter % 4 + 1},{quarter}\n" for quarter in range(6))
    assert read_house_prices(text(quarters)).rows() == [("UT", 2018, 1.5)]
    with pytest.raises(InputError, match=r"line 7.*cut short"):
        read_house_prices(text(quarters + "UT,20"))


def test_wide_and_long_fuel_prices_agree_and_zero_is_no_price(text):
    wide = "Data_Status,State,MSN,2017,2018\n" + "".join(f"F,UT,{s},9,{n}\n" for n, s in enumerate(SERIES))
    long = "\ufeffData_Status,MSN,StateCode,Year,Data\n" + "".join(
        f"F,{s},UT,2018,{n}\n" for n, s in enumerate(SERIES)
    )
    for content in (wide, long):
        year, prices = read_prices(text(content), 2020)
        assert (year, prices.rows()) == (2018, [("UT", None, 1, 2, 3, 4, 5)])


def test_shipping_distance_is_weighted_by_value_and_skips_withheld_cells(text):
    cells = ("0000|400|1010|110", "31|100|1000|100", "33|300|10|5", "34|50|S|S")
    rows = "".join(f"0100000US|327|2017|{each}\n" for each in cells) + "0400000US49|327|2017|31|9|9|9\n"
    _, shipments = read_shipments(text("GEO_ID|NAICS2012|YEAR|COMM|VAL|TON|TMILE\n" + rows))
    assert distances(shipments).rows() == [("327", (100 * 100 + 300 * 500) / 400)]


def test_hourly_wages_stand_in_for_annual_ones_and_top_codes_are_unknown(sheet):
    header = ["occ_code", "occ_group", "tot_emp", "h_mean", "a_mean", "a_median"]
    rows = read_oews(sheet([header, ["27-2011", "detailed", "**", 30, "*", "#"]]))
    assert rows.select("jobs", "mean_wage", "median_wage").rows() == [(None, 62_400, None)]


def survey_rows(first_header, items, notes=()):
    head = [["Consumer Expenditure Survey, 2023"], ["Item", first_header, "Low", "High"]]
    return [
        *head,
        ["Number of consumer units (in thousands) a/", 400, 300, 100],
        *items,
        *([n] for n in notes),
    ]


@pytest.mark.parametrize(
    ("note", "expected"), [("c Value is too small to display.", 0), ("c Data are suppressed.", np.nan)]
)
def test_a_mark_means_what_the_tables_own_footnote_says(sheet, note, expected):
    items = [
        ["Average annual expenditures"],
        ["Mean", 50, 40, 80],
        ["Drugs"],
        ["Mean", 5, "c/", "b/ 8"],
        ["SE", 1, 1, 1],
    ]
    survey = read_survey(sheet(survey_rows("All consumer units", items, [note])))
    assert list(survey.items) == ["drugs"]
    np.testing.assert_array_equal(survey.items["drugs"][1], [expected, 8])
    with pytest.raises(InputError, match="row 7: 'c/' is neither"):
        read_survey(sheet(survey_rows("All consumer units", items)))


def test_shares_of_aggregates_become_means(sheet):
    survey = read_survey(
        sheet(survey_rows("Aggregate", [["Annual aggregate expenditures", 20, 60, 40], ["Drugs", 2, 75, 25]]))
    )
    np.testing.assert_allclose(survey.total, [40, 80])
    np.testing.assert_allclose(survey.items["drugs"][1], [5, 5])


def test_every_real_survey_adds_up_to_its_consumption(real_mirror):
    files = [path for path in (real_mirror / "bls" / "ce").rglob("*.xlsx") if "age-ranges" not in path.name]
    assert files
    for path in files:
        survey = read_survey(raw(path))
        not_consumed = sum(
            survey.items[name][1] for name in ("cash contributions", "pensions and social security")
        )
        known = np.isfinite(not_consumed)
        found = category_spending(survey).sum(axis=1)
        np.testing.assert_allclose(
            found[known], (survey.total - not_consumed)[known], rtol=0.02, err_msg=path.name
        )


@pytest.mark.parametrize(("round_", "mining_jobs"), [("2019-29", 129.7 / 150.1), ("2023-33", 110.5 / 117.2)])
def test_both_layouts_of_projections_cover_every_industry(real_mirror, round_, mining_jobs):
    file = raw(real_mirror / "bls" / "projections" / round_ / "industry.xlsx")
    assert "Index" in Workbook(file).sheets
    published = read_industry_round(file)
    projection, missing = industry_growth(published)
    assert missing == [] and published.last_year == published.base_year + 10
    assert projection.jobs[INDUSTRY_INDEX["211"]] ** 10 == pytest.approx(mining_jobs, rel=1e-3)
    assert published.rows.filter(pl.col("key").is_null()).is_empty()


def test_monthly_and_quarterly_series_as_a_spreadsheet_saves_them(text):
    months = "".join(f"{month}/1/2018,{month}\n" for month in range(1, 13))
    assert read_yield(text("observation_date,GS10\n" + months)).rows() == [(2018, 6.5)]
    quarters = "".join(f"ut;2018;{quarter};{quarter}\n" for quarter in range(1, 5))
    assert read_house_prices(text(quarters + "  \n")).rows() == [("UT", 2018, 2.5)]
    with pytest.raises(InputError, match="line 1, column postal"):
        read_house_prices(text("UT.,2018,1,100\n"))
