"""Footnote marks, code lists that were split or merged, and years that are not filled in."""

import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets
from tiebout.pipeline.reference.classifications.industries import GOVERNMENT, INDUSTRY_CODES
from tiebout.pipeline.sources.bea import fixed_assets, nipa
from tiebout.pipeline.sources.bea.input_output import Matrix, YearBook
from tiebout.pipeline.sources.bls import laus, participation
from tiebout.pipeline.sources.bls.industry_projections import read_industry_round
from tiebout.pipeline.sources.cbo.outlook import read_outlook
from tiebout.pipeline.sources.census.acs import read_acs
from tiebout.pipeline.sources.census.population_totals import COLUMNS, read_totals
from tiebout.pipeline.sources.eia.energy_prices import SERIES, read_prices
from tiebout.pipeline.sources.reading.blocks import year_header
from tiebout.pipeline.sources.reading.cells import calendar_years, numbers
from tiebout.pipeline.sources.reading.marks import number_of, year_of

MARKS = ["(1)", " (1)", "[2]", "(1)(2)", " (1, 2)", "(p)", " r", "p", "*", "†", "¹", " 1/", " a/", " \\1\\"]
PRIVATE = [code for code in INDUSTRY_CODES if code not in GOVERNMENT]
IN_BOTH_EDITIONS = """110C 113F 2110 2120 2130 2300 313T 315A 3210 3220 3230 3240 3250 3260 3270 3310 3320
    3330 3340 3350 336M 336O 3370 4810 4820 4830 4840 4850 4860 487S 4930 5110 5120 5130 5140 5210 5230 5250
    5310 5320 5411 5412 5415 5500 5610 5620 6100 6210 622H 6230 6240 711A 7130 7210 7220 8100"""
OLD_CODES = f"{IN_BOTH_EDITIONS} 2200 311A 338A 4200 44RT 5220 5240".split()
NEW_CODES = f"""{IN_BOTH_EDITIONS} 2211 2212 2213 3110 3120 3380 3390 4210 4220 4410 4450 4520 442R
    5221 5223 5229 524A 5243""".split()


@pytest.fixture
def text(tmp_path):
    def write(content, name="file.csv"):
        (tmp_path / name).write_text(content)
        return RawFile(name, tmp_path / name)

    return write


@pytest.fixture
def book(tmp_path):
    return lambda sheets: RawFile("book.xlsx", write_sheets(tmp_path / "book.xlsx", sheets))


@pytest.mark.parametrize("mark", MARKS)
def test_a_mark_changes_no_year_and_no_number(mark):
    rows = pl.DataFrame({"year": [f"2025{mark}"], "value": [f"-1,234.5{mark}"]})
    assert year_of(f"2025{mark}") == calendar_years("f", rows, "year")[0] == 2025
    assert number_of(f"-1,234.5{mark}") == numbers("f", rows, "value")[0] == -1234.5


@pytest.mark.parametrize("cell", ["(12)", "(1)", "5k", "12(D)", "1/2", "12/", "1,5(1)", "3 4"])
def test_what_only_looks_like_a_mark_is_refused(cell):
    assert number_of(cell) is None
    with pytest.raises(InputError):
        numbers("f", pl.DataFrame({"value": [cell]}), "value")


def test_a_raised_mark_that_ran_into_its_year_is_refused_and_not_dropped():
    with pytest.raises(InputError, match="'20251' is not a year"):
        calendar_years("f", pl.DataFrame({"year": ["20251"]}), "year")
    with pytest.raises(InputError, match="'20251' is not a year"):
        year_header("f", pl.DataFrame({"c0": ["2023"], "c1": ["2024"], "c2": ["20251"]}))


def test_laus_and_the_survey_with_a_marked_and_an_unfilled_year(book):
    rows = [["49", "Utah", year, 9, 100, 0, 96, 0, "4 (p)", 0] for year in (2024, "2025(1)")]
    file = book({"staadata": [*rows, ["49", "Utah", 2026], ["(1) An average of 11 months."]]})
    assert laus.read_states(file).rows() == [("49000", 2024, 100, 4), ("49000", 2025, 100, 4)]
    rows = [["2025(1)", "1,000", "600*"], ["2026", "-", "-"], ["2025 averages 11 months."]]
    assert participation.read_survey_totals(book({"cpsaat01": rows})) == {2025: 0.6}


@pytest.mark.parametrize(
    ("codes", "utilities", "food", "banks"), [(OLD_CODES, 1, 1, 2), (NEW_CODES, 3, 2, 4)]
)
def test_every_fixed_asset_code_of_either_edition_has_its_industry(codes, utilities, food, banks):
    belongs = fixed_assets.membership("f", codes)
    counts = dict(zip(PRIVATE, belongs.sum(axis=1), strict=True))
    assert (counts["22"], counts["311FT"], counts["521CI"], counts["4A0"]) == (utilities, food, banks, 1)
    assert belongs.sum(axis=0).tolist() == [4 if code == "44RT" else 1 for code in codes]


def test_a_subtotal_is_not_counted_twice_and_an_unknown_code_is_not_lost():
    assert not fixed_assets.membership("f", [*NEW_CODES, "2200"])[:, -1].any()
    with pytest.raises(InputError, match=r"no code for the industries 81, and has the unknown codes 9100"):
        fixed_assets.membership("f", [code.replace("8100", "9100") for code in NEW_CODES])


def test_a_split_input_output_code_is_the_sum_of_its_parts():
    matrix = Matrix("f", ["2211", "2212", "23"], ["42", "F010"], np.array([[1.0, 2], [3, 4], [5, 6]]))
    assert matrix.cells(["23", "22"], ["F010"]).tolist() == [[6], [6]]


def test_workbooks_whose_newest_year_is_blank_end_the_year_before(book):
    header = [None, 2022, "2023 (1)", 2024]
    stocks = [header, ["K1N22111EQ00.A", 1, 2, 3], ["K1N22111ST00.A", 4, 5]]
    year, found = fixed_assets.read_stocks(book({"Datasets": stocks}), 2024)
    assert (year, found.rows()) == (2023, [("2211", 5e6, 2e6)])
    accounts = book({"T11200-A": [["Line", None, *header], [1, "Profits", "A051RC", 7, "8 r", "....."]]})
    assert nipa.read_series([accounts], nipa.PROFITS)[1].rows() == [(2022, 7), (2023, 8)]
    labels = [["Title"], ["22", "Utilities"]]
    assert YearBook([book({"2023 (1)": [["22", "Utilities", 1, 2, 3]], "2024": labels})]).years == [2023]


def test_a_blank_projection_is_not_a_projection_of_zero(book):
    header = ["Title", "Code", "Employment, 2025 (1)", "Employment, 2035", "Output, 2025", "Output, 2035"]
    rows = [["Total", "TE1000", 9, 10, 9, 12], ["Telecommunications", "517000", 7, ".", 7, 9]]
    found = read_industry_round(book({"Table": [["Employment and output by industry"], header, *rows]}))
    assert (found.base_year, found.rows["key"].to_list()) == (2025, ["TE1000"])


def test_text_files_whose_newest_year_is_blank_end_the_year_before(text):
    fuels = "".join(f"UT,{series},5,{'6' * series.startswith('ES')}\n" for series in SERIES)
    year, prices = read_prices(text(f"State,MSN,2023(1),2024\n{fuels}"), 2024)
    assert (year, prices.rows()) == (2023, [("UT", *[5] * 6)])
    header = ",".join(f"{stem}{year}" for year in (2020, 2021) for stem in COLUMNS.values())
    content = f"sumlev,state,county,estimatesbase2020,{header}\n40,49,0,9,9,1,1,0,0,0,10,,,,,\n"
    assert read_totals(text(content, "co-est2021-alldata.csv"))["year"].to_list() == [2020]


def test_cbo_s_long_layout_gives_what_its_wide_one_does(text):
    wide = text(
        "date,gdp,real_gdp,empl_payroll_nf\n2025,1,2,3\n2026,4,5,6\n2027,7,NA,\n", "Annual_CY_May2025.csv"
    )
    cells = zip(
        ["gdp", "real_gdp", "empl_payroll_nf"] * 2, [2026] * 3 + [2025] * 3, [4, 5, 6, 1, 2, 3], strict=True
    )
    content = "date,variable,value\n2025,other,x\n" + "".join(f"CY{y},{name},{v}\n" for name, y, v in cells)
    long = text(content, "annual_cy_2026-02.csv")
    assert read_outlook([long])[1].equals(read_outlook([wide])[1])
    assert read_outlook([long, wide])[0] == read_outlook([wide, long])[0] == long
    with pytest.raises(InputError, match="fiscal year"):
        read_outlook([text(content.replace("CY", "FY"))])


@pytest.mark.parametrize("mark", [".", " .", "*", " (1)", ":"])
def test_a_stray_mark_after_a_series_or_state_loses_no_figure(text, mark):
    name = "Annual_CY_May2025.csv"
    wide = text(f"date,gdp,real_gdp,empl_payroll_nf,compensation{mark}\n2025,1,2,3,4\n", name)
    assert read_outlook([wide])[1]["compensation"].to_list() == [4]
    rows = "".join(
        f"{y},{each},{y}\n" for y in (2025, 2026) for each in ("gdp", "real_gdp", "empl_payroll_nf")
    )
    long = text("date,variable,value\n" + rows.replace("2026,gdp", f"2026,gdp{mark}"), name)
    assert read_outlook([long])[1]["gdp"].to_list() == [2025, 2026]

    fuels = "State,MSN,2023\n" + "".join(
        f"{state},{series},5\n" for state in ("US", "UT") for series in SERIES
    )
    marked = fuels.replace("UT,ESCCD", f"UT{mark},ESCCD").replace("UT,NGCCD", f"UT,NGCCD{mark}")
    assert read_prices(text(marked), 2023)[1].rows() == [("US", *[5] * 6), ("UT", *[5] * 6)]
    with pytest.raises(InputError, match=r"line 8.*postal code"):
        read_prices(text(fuels.replace("UT,ESCCD", "Utah,ESCCD")), 2023)


def test_a_summary_file_is_read_without_its_tracts_and_keeps_its_line_numbers(text):
    content = "GEO_ID|B01001_E001|B01001_M001\n1400000US49035100100|4|1\n0500000US49035|{}|-555555555\n"
    name = "acsdt5y2024-b01001.dat"
    assert read_acs(text(content.format(9), name)).rows() == [("49035", "B01001", 1, 9, 0)]
    with pytest.raises(InputError, match="line 3"):
        read_acs(text(content.format("?"), name))


def test_files_that_would_read_as_nothing_or_as_thousandths_are_refused(text, book):
    header, name = "GEO_ID|B01001_E001|B01001_M001\n", "acsdt1y2024-b01001.dat"
    assert read_acs(text(f"{header}0400000US49|9|-555,555,555\n", name))["margin"].to_list() == [0]
    for body in ("", "Utah|9|1\n", "0400000US49|9|555555555-\n"):
        with pytest.raises(InputError):
            read_acs(text(header + body, name))
    with pytest.raises(InputError, match="no rows of men and women"):
        participation.read_survey_groups(book({"cpsaat03": [["Age", 2025, None], ["TOTAL", 2, 1]]}))
    with pytest.raises(InputError, match="not a whole number of people"):
        laus.read_states(book({"staadata": [["49", "Utah", 2024, 9, "100.500", 0, "96.000", 0, "4.500", 0]]}))
