"""`unsuppress` on files as analysts keep them. All figures are invented."""

import json
import re

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from scipy import sparse

from tiebout.model.withheld.bounds import implied_bounds
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.unsuppress.files import unsuppress
from tiebout.pipeline.history.withheld.known_trees import known_lines
from tiebout.pipeline.sources.bea.regional import read_regional, read_tables

NOTES = ['"Note: See the footnotes."', '"Last updated: November 16, 2023-- new."']
NAMES = {
    1: "All industry total",
    2: " Private industries",
    6: "  Mining",
    11: "  Construction",
    83: " Government",
}
SIZES = "n1_4,n5_9,n10_19,n20_49,n50_99,n100_249,n250_499,n500_999,n1000"
CBP = f"fipstate,fipscty,naics,empflag,emp_nf,emp,ap_nf,ap,est,{SIZES}"
FIGURES = "annual_avg_estabs,annual_avg_emplvl,total_annual_wages"
QCEW = f"area_fips,own_code,industry_code,year,qtr,disclosure_code,{FIGURES}"
DOLLARS = "Thousands of dollars"
GDP = {("10001", 1): "12500,13750", ("10001", 2): "(D),(D)", ("10001", 83): "2250,2250"}


def bea(cells, name="CAEMP25N", unit="Number of jobs", years="2021,2022", notes=NOTES, names=NAMES):
    header = f"GeoFIPS,GeoName,Region,TableName,LineCode,IndustryClassification,Description,Unit,{years}"
    rows = [
        f' "{fips}","Place",2,{name},{line},"...","{names.get(line, f"Line {line}")}","{unit}",{figures}'
        for (fips, line), figures in cells.items()
    ]
    return "\n".join([header, *rows, *notes])


class Filled:
    def __init__(self, folder, *contents, name="table.csv"):
        paths = [folder / (f"{at}{name}" if at else name) for at in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        said = []
        unsuppress(paths, folder / "out.csv", said.append)
        self.said = "\n".join(said)
        self.rows = pl.read_csv(folder / "out.csv", infer_schema=False).cast(
            dict.fromkeys(("value", "low", "high"), float)
        )

    def cell(self, fips, line, year=2022, **more):
        return self.rows.filter(fips=fips, line=str(line), year=str(year), **more).row(0, named=True)


@pytest.mark.parametrize(
    ("name", "unit", "lines"),
    [
        ("CAEMP25N", "Number of jobs", (90, 200, 500)),
        ("CAEMP25N", "Number of jobs", (10, 200, 500)),
        ("CAEMP25S", "Number of jobs", (90, 200, 400)),
        ("CAINC5N", DOLLARS, (35, 200, 500)),
        ("CAINC6N", DOLLARS, (200, 201, 202)),
        ("CAGDP2", DOLLARS, (2, 6, 11)),
        ("CAXYZ1", DOLLARS, (2, 6, 11)),
    ],
)
def test_a_total_with_parts_left_out_is_only_a_bound(tmp_path, name, unit, lines):
    figures = ("62000,63000", "(D),(D)", "4200,4300")
    filled = Filled(tmp_path, bea({("10001", n): f for n, f in zip(lines, figures, strict=True)}, name, unit))
    cell = filled.cell("10001", lines[1])
    assert cell["status"] == "estimated"
    assert (cell["low"], cell["high"]) == (0, pytest.approx(58_700))
    assert cell["value"] < 0.55 * 58_700
    assert "only upper bounds" in filled.said


@pytest.mark.parametrize(("name", "unit"), [("CAEMP25N", "Number of jobs"), ("CAINC5N", DOLLARS)])
def test_a_county_stays_within_its_state(tmp_path, name, unit):
    state = {90: "510000,515000", 200: "310,320", 400: "409690,414680", 500: "100000,100000"}
    county = {90: "62000,63000", 200: "(D),(D)", 400: "(D),(D)", 500: "4200,4300"}
    cells = {(fips, n): f for fips, lines in (("10000", state), ("10001", county)) for n, f in lines.items()}
    filled = Filled(tmp_path, bea(cells, name, unit))
    mining = filled.cell("10001", 200)
    assert mining["value"] == pytest.approx(320 * 63 / 515, rel=0.5)
    assert mining["high"] <= 320
    # The state has no other industry, so neither has the county.
    assert mining["value"] + filled.cell("10001", 400)["value"] == pytest.approx(58_700, abs=0.01)


def test_a_county_that_was_empty_in_the_published_years_may_not_be_so_later(tmp_path):
    cells = {("10000", 200): "120,500", ("10001", 200): "20,(D)", ("10003", 200): "100,110"}
    cell = Filled(tmp_path, bea(cells)).cell("10001", 200)
    assert (cell["status"], cell["high"]) == ("estimated", pytest.approx(390, abs=100))
    assert cell["high"] <= 390
    whole = Filled(tmp_path, bea(cells | {("10005", 200): "0,0"})).cell("10001", 200)
    assert (whole["status"], whole["value"]) == ("derived", 390)


def test_some_states_do_not_make_the_nation(tmp_path):
    cells = {("00000", 200): "9000,9000", ("10000", 200): "30,(D)", ("24000", 200): "100,100"}
    assert Filled(tmp_path, bea(cells, "SAEMP25N")).cell("10000", 200)["value"] == pytest.approx(30, rel=0.2)


def test_an_absent_row_is_not_a_zero(tmp_path):
    lines = {200: "900,900", 201: "100,(D)", 202: "300,300", 203: "500,500"}
    cells = {
        (fips, n): f for fips in ("10001", "24001") for n, f in lines.items() if (fips, n) != ("10001", 203)
    }
    filled = Filled(tmp_path, bea(cells))
    assert filled.cell("24001", 201)["status"] == "derived"
    assert filled.cell("10001", 201)["status"] == "estimated"
    assert filled.cell("10001", 201)["value"] == pytest.approx(100, rel=0.3)
    assert (filled.cell("10001", 203)["status"], filled.cell("10001", 203)["value"]) == ("absent", None)
    assert "has no row for line 203" in filled.said


def test_a_line_that_only_another_file_has_is_not_a_zero(tmp_path):
    whole = {
        ("24001", n): f for n, f in {200: "900,900", 201: "100,100", 202: "300,300", 203: "500,500"}.items()
    }
    part = {("10001", 200): "900,900", ("10001", 201): "100,(D)"}
    assert Filled(tmp_path, bea(whole), bea(part)).cell("10001", 201)["value"] == pytest.approx(100, rel=0.3)


@pytest.mark.parametrize(
    ("whole", "part", "unit"), [("SAEMP25N", "SAEMP27N", "Number of jobs"), ("SAINC6N", "SAINC7N", DOLLARS)]
)
def test_a_part_keeps_its_range_within_its_whole(tmp_path, whole, part, unit):
    def table(name, figures):
        return bea(
            {("56000", n): f"{f},{f}" for n, f in zip((90, 200, 300, 400), figures, strict=True)}, name, unit
        )

    filled = Filled(tmp_path, table(whole, (2000, 500, 500, 1000)), table(part, (1600, "(D)", "(D)", 700)))
    cell = filled.cell("56000", 200, table=part)
    assert 400 <= cell["low"] <= cell["value"] <= cell["high"] <= 500


@pytest.mark.parametrize("names", [NAMES, {1: "Total", 2: " First", 83: " Second"}])
@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_line_ends_do_not_matter(tmp_path, end, names):
    cells = GDP | {("10001", 2): "10250,(D)"}
    cell = Filled(tmp_path, bea(cells, "CAGDP2", DOLLARS, names=names).replace("\n", end)).cell("10001", 2)
    assert (cell["value"], cell["status"]) == (11_500, "derived")


def test_deleted_closing_notes_get_a_warning(tmp_path):
    filled = Filled(tmp_path, bea(GDP, "CAGDP2", DOLLARS, notes=[]))
    assert filled.cell("10001", 2)["value"] == 11_500
    assert "may be cut short" in filled.said


def test_footnote_marks_and_a_blank_newest_year_are_read(tmp_path):
    cells = {("10001", 1): "12500,13750(p),", ("10001", 2): "(D),(D) 1/,", ("10001", 83): "2250*,2250,"}
    filled = Filled(tmp_path, bea(cells, "CAGDP2", DOLLARS, "2021,2022(1),2023"))
    assert filled.cell("10001", 2)["value"] == 11_500
    assert set(filled.rows["year"]) == {"2021", "2022"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            bea(GDP | {("10001", 1): "12500,1.37501E+10"}, "CAGDP2", DOLLARS),
            "line 2, column 2022.*lost its last digits",
        ),
        (f"{QCEW}\n10001,5,10,2022,A,,3,153,1.23457E+11", "total_annual_wages.*lost its last digits"),
        (f"{CBP}\n36,61,------,,G,1900,G,76000,600,60,15,9,6,2,1,0,0,0", "size classes that add to 93"),
        (f"{CBP}\n36,61,------,,G,1900,G,76000,50,60,15,9,6,2,1,0,0,0", "size classes that add to 93"),
        (
            f"{CBP}\n36,61,------,,G,900,G,40,100,,,,,,,,,\n36,61,23----,F,D,0,D,0,6000,,,,,,,,,",
            "its parts 6,000",
        ),
        ('[["ESTAB","EMP","PAYANN"],["1","2","3"]]', "an answer from the Census API"),
        (
            '{"BEAAPI": {"Results": {"Error": {"APIErrorDescription": "No key"}}}}',
            "error from BEA's API: No key",
        ),
        ("msa,naics,emp,ap,est\n10100,------,1,2,3", "by metropolitan area"),
        ("county,jobs\n1,2", "no column GeoFIPS"),
    ],
)
def test_a_file_is_refused_for_its_true_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        Filled(tmp_path, content, name="cbp16co.txt")


def test_a_round_number_written_by_r_is_whole(tmp_path):
    filled = Filled(tmp_path, f"{QCEW}\n10001,5,10,2022,A,,3,153,1.72e+08")
    assert filled.cell("10001", 10, measure="wages")["value"] == 172e6


@pytest.mark.parametrize("unit", ["Percentage points", "Number of jobs"])
def test_a_cell_that_stays_empty_is_not_counted_as_filled(tmp_path, unit):
    filled = Filled(tmp_path, bea({("10000", 2): "(D),(D)"}, "SAINC11", unit))
    assert filled.rows["status"].to_list() == ["withheld"] * 2
    assert "0 withheld cells filled; 2 left empty" in filled.said


def test_an_export_of_one_statistic_is_read(tmp_path):
    title = "CAEMP25N Total employment 1\nMining (Number of jobs)\nCounty\nGeoFips,GeoName,2021,2022"
    rows = '10000,Delaware,120,130\n10001,"Kent, DE",20,(D)\n10003,New Castle,60,(D)\n10005,Sussex,40,40'
    filled = Filled(tmp_path, f"{title}\n{rows}\n\nLegend/Footnotes\n{NOTES[1]}").rows.filter(
        status="estimated"
    )
    assert filled["value"].sum() == pytest.approx(90, abs=1e-3)
    assert set(filled["line"]) == {"Mining (Number of jobs)"}


def test_a_workbook_is_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "made.xlsx") as book:
        sheet = book.add_worksheet()
        for at, line in enumerate(bea(GDP, "CAGDP2", DOLLARS).splitlines()):
            cells = [cell.strip('"') for cell in line.strip().split(",")] if at < 4 else [line.strip('"')]
            sheet.write_row(at, 0, [int(cell) if cell.isdigit() else cell for cell in cells])
    filled = Filled(tmp_path, (tmp_path / "made.xlsx").read_bytes(), name="table.xlsx")
    assert (filled.cell("10001", 2)["value"], filled.said.count("Warning")) == (11_500, 0)


def test_a_quarterly_table_is_filled_but_cannot_enter_a_run(tmp_path):
    filled = Filled(tmp_path, bea(GDP, "SQGDP2", DOLLARS, "2022:Q1,2022:Q2"))
    assert filled.cell("10001", 2, quarter="2")["value"] == 11_500
    with pytest.raises(InputError, match="is a quarterly table"):
        read_regional(local_files(tmp_path / "table.csv"))


def test_an_answer_of_the_api_is_read_and_its_zero_is_withheld(tmp_path):
    common = {"Code": "CAEMP25N-200", "TimePeriod": "2022", "CL_UNIT": "Number of jobs", "UNIT_MULT": "0"}
    figures = {"10000": "1,130", "10001": "0", "10003": "1,000", "10005": "40"}
    data = [
        common | {"GeoFips": k, "DataValue": v, "NoteRef": "(D)" * (v == "0")} for k, v in figures.items()
    ]
    cell = Filled(tmp_path, json.dumps({"BEAAPI": {"Results": {"Data": data}}})).cell("10001", 200)
    assert (cell["value"], cell["status"]) == (90, "derived")


def test_the_summary_table_and_national_cbp_are_read(tmp_path):
    assert (
        Filled(tmp_path, bea({("10000", 4): "1000,1010"}, "SASUMMARY", DOLLARS)).cell("10000", 4)["value"]
        == 1010
    )
    nation = Filled(tmp_path, "uscode,naics,lfo,emp,ap,est\n98,------,-,1000,40000,100", name="cbp22us.txt")
    assert nation.cell("00000", "00", measure="jobs")["value"] == 1000


@pytest.mark.parametrize(("code", "line"), [("SIC_0J92", "92"), ("SIC_0D2011", "2011"), ("SIC_0D", "D")])
def test_sic_codes_hold_their_division(tmp_path, code, line):
    filled = Filled(tmp_path, f"{QCEW}\n12103,3,{code},1990,A,,3,153,900000")
    assert filled.cell("12103", line, 1990, measure="jobs")["classification"] == "sic"


def test_a_payroll_range_stays_within_its_total(tmp_path):
    rows = ["23,2022,A,,30,100,4000000", "236,2022,A,N,29,0,0", "237,2022,A,N,1,0,0"]
    filled = Filled(tmp_path, "\n".join([QCEW, *(f"10001,5,{row}" for row in rows)]))
    assert filled.cell("10001", 236, measure="jobs")["high"] <= 100


@pytest.mark.parametrize("seed", range(5))
def test_implied_bounds_hold_the_truth(seed):
    random = np.random.default_rng(seed)
    truth = random.integers(0, 50, 12).astype(float)
    sums = sparse.csr_array(random.choice([0, 0, 0, 0, 1, 1, -1], (9, 12)).astype(float))
    low, high = implied_bounds(sums, sums @ truth, np.zeros(12), np.full(12, np.inf))
    assert ((low <= truth + 1e-9) & (truth <= high + 1e-9)).all()


def test_the_known_trees_hold_in_beas_own_tables(real_mirror):
    wanted = re.compile(r"(SAEMP25N|SAINC[56]N|SAGDP2N|CA5_1969_2000)_.*csv")
    files = [f for z in ("SAINC", "SAGDP", "CA5") for f in local_files(real_mirror / f"bea/{z}.zip")]
    for table in read_tables([file for file in files if wanted.match(file.name)]):
        state = table.select(["06000"], years=table.years[-3:])
        for total, parts in known_lines(table).items():
            added = np.where(state.hidden, np.nan, np.nan_to_num(state.values))[
                0, state.positions(parts)
            ].sum(axis=0)
            assert not (np.abs(added - state.line(total)) > len(parts) * table.lines[-1].rounding).any()


def test_signed_cells_do_not_offset_wildly(real_mirror, tmp_path):
    unsuppress([real_mirror.parent / "layouts/bea/CAINC5N_GA.zip"], tmp_path / "out.csv")
    rows = pl.read_csv(tmp_path / "out.csv", infer_schema_length=None)
    assert rows.filter(pl.col("line").is_in([513, 516]), fips=13157, year=2017)["value"].abs().max() < 30_000
    worst = rows.filter(status="published")["value"].min()
    assert rows.filter(status="estimated")["value"].min() > worst
