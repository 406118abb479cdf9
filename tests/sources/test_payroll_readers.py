from math import inf

import polars as pl
import pytest

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.payroll.cells import merge_files
from tiebout.pipeline.reference.classifications import naics
from tiebout.pipeline.reference.classifications.industries import GOVERNMENT, INDUSTRY_CODES
from tiebout.pipeline.reference.classifications.payroll_codes import ancestors
from tiebout.pipeline.sources.bls.qcew import read_qcew
from tiebout.pipeline.sources.census.cbp import read_cbp
from tiebout.pipeline.sources.reading import large_text

KEYS = "area_fips,own_code,industry_code,size_code,year,qtr,disclosure_code"
ANNUAL = f"{KEYS},annual_avg_estabs,annual_avg_emplvl,total_annual_wages"


@pytest.fixture
def written(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return local_files(tmp_path / name)[0]

    return write


def test_a_qcew_file_of_the_nation_alone_has_no_local_cells(written):
    nation = read_qcew(written("a.csv", ANNUAL, "US000,5,10,0,2018,A,,9,9,9"))
    assert nation.is_empty()
    assert nation.schema == read_qcew(written("b.csv", ANNUAL, "03000,5,10,0,2018,A,,9,9,9")).schema


def test_qcew_tells_withheld_from_zero_and_keeps_only_states_and_counties(written):
    file = written(
        "a.csv",
        ANNUAL,
        "US000,0,10,0,2018,A,,9,9,9",
        "C1018,0,10,0,2018,A,,9,9,9",
        "03000,8,10,0,2018,A,,9,9,9",
        "03000,5,10,3,2018,A,,9,9,9",
        "3001.0,5,31-33,0,2018,A,N,2,0,0",
        "03001,5,22,0,2018,A,-,0,0,0",
        "03999,5,10,0,2018,A,,4,7,800",
    )
    assert read_qcew(file).select("fips", "industry", "establishments", "jobs", "wages").rows() == [
        ("03001", "31-33", 2, None, None),
        ("03001", "22", 0, 0, 0),
        ("03999", "00", 4, 7, 800),
    ]


def test_quarterly_sic_qcew_averages_its_months(written):
    months = "month1_emplvl,month2_emplvl,month3_emplvl"
    header = f"{KEYS},industry_title,qtrly_estabs_count,{months},total_qtrly_wages"
    rows = (
        f'03001,5,SIC_{code},0,1990,2,,"Title, with a comma",3,10,11,15,900' for code in ("0Z", "0B", "10")
    )
    cells = read_qcew(written("a.csv", header, *rows))
    assert cells.select("classification", "industry", "quarter", "jobs").rows() == [
        ("sic", code, 2, 12) for code in ("00", "B", "10")
    ]


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("03001,5,22,0,2018,A,X,1,1,1", "disclosure_code"),
        ("03001,5,22,0,2018,A,,1,many,1", "annual_avg_emplvl"),
        ("03001,5,22,0,2018,A,,1,-1,1", "is negative"),
        ("03001,5,mining,0,2018,A,,1,1,1", "industry_code"),
        ("03001,7,22,0,2018,A,,1,1,1", "own_code"),
        ("03001,5,22,0,2018,3,,1,1,1", "qtr"),
        ("03001,5,22,0,2018,A,,1", "cut short"),
    ],
)
def test_a_bad_qcew_row_is_named_in_whatever_block_it_lies(written, monkeypatch, row, complaint):
    monkeypatch.setattr(large_text, "BLOCK_BYTES", 200)
    good = [f"03001,5,{code},0,2018,A,,1,1,1" for code in range(311, 331)]
    assert read_qcew(written("good.csv", ANNUAL, *good)).height == 20
    with pytest.raises(InputError, match=rf"bad\.csv, line 22\b.*{complaint}"):
        read_qcew(written("bad.csv", ANNUAL, *good, row))


def test_two_releases_of_a_cell_are_refused_and_two_copies_are_not(written):
    one, same, other = (
        written(f"{k}.csv", ANNUAL, f"03001,5,22,0,2018,A,,1,{jobs},1") for k, jobs in enumerate((5, 5, 6))
    )
    assert merge_files((file, read_qcew(file)) for file in (one, same))["jobs"].to_list() == [5]
    with pytest.raises(InputError, match=r"2\.csv, 03001, industry 22.*0\.csv"):
        merge_files((file, read_qcew(file)) for file in (one, other))


def test_cbp_letters_and_classes_bound_a_withheld_cell(written):
    file = written(
        "cbp12co.txt",
        "FIPSTATE,FIPSCTY,NAICS,EMPFLAG,EMP_NF,EMP,AP_NF,AP,EST,N1_4,N20_49,N1000,N1000_1",
        "03,001,31----,B,D,0,D,0,3,2,1,0,0",
        "03,001,3111//,G,S,0,H,7,1,0,0,1,1",
        "03,001,------,,H,100,G,9,4,2,1,0,0",
    )
    cells = read_cbp(file)
    assert cells.select(
        "year", "industry", "jobs", "wages", "jobs_low", "jobs_high", "sized_jobs"
    ).rows() == [
        (2012, "31-33", None, None, 20, 57, 39.5),
        (2012, "3111", None, 7000, 1000, 1499, 1249.5),
        (2012, "00", 100, 9000, 20, inf, None),
    ]
    assert 0.02 < cells["jobs_noise"][2] < 0.05
    assert 0 < cells["wages_noise"][2] < 0.02


def test_a_cbp_state_file_counts_each_legal_form_once(written):
    file = written(
        "cbp19st.txt",
        "fipstate,naics,lfo,emp,ap,est,n<5,n5_9",
        "03,22----,-,0,40,5,3,N",
        "03,22----,C,0,9,3,3,N",
    )
    assert read_cbp(file).select("fips", "jobs", "jobs_high").rows() == [("03000", 0, inf)]


def test_sic_era_cbp_codes_form_a_tree(written):
    rows = (f"03,001,{code},,5,9,1" for code in ("----", "20--", "2000", "2010", "2011", "399\\", "0700"))
    cells = read_cbp(written("cbp95co.txt", "fipstate,fipscty,sic,empflag,emp,ap,est", *rows))
    assert cells["industry"].to_list() == ["00", "D", "20", "201", "2011", "D-auxiliary", "07"]
    assert cells["year"][0] == 1995
    assert ancestors("2011", "sic") == ["201", "20", "D", "00"]


def test_a_renamed_bulk_file_has_no_year(written):
    with pytest.raises(InputError, match="no year"):
        read_cbp(written("counties.txt", "fipstate,naics,emp,ap,est", "03,22----,1,1,1"))


def test_an_export_gathers_its_size_rows(written):
    file = written(
        "export.csv",
        "GEO_ID,NAICS2012,LFO,EMPSZES,YEAR,ESTAB,PAYANN,EMP,EMP_F",
        "Geography,Code,Form,Size,Year,Establishments,Payroll,Employees,Flag",
        "0500000US03001,44-45,001,001,2016,3,D,0,b",
        "0500000US03001,44-45,001,230,2016,3,N,N,N",
        "0400000US03,00,001,001,2016,9,80,7,null",
    )
    assert read_cbp(file).select("fips", "industry", "jobs", "wages", "jobs_low", "jobs_high").rows() == [
        ("03001", "44-45", None, None, 30, 57),
        ("03000", "00", 7, 80_000, 0, inf),
    ]


@pytest.mark.parametrize(
    ("code", "edition", "expected"),
    [
        ("513310", 1997, {"513": 1}),
        ("513210", 2022, {"511": 1}),
        ("516110", 2002, {"514": 1}),
        ("516110", 2022, {"513": 1}),
        ("455211", 2022, {"452": 1}),
        ("457110", 2022, {"4A0": 1}),
        ("421110", 1997, {"42": 1}),
        ("336411", 2017, {"3364OT": 1}),
        ("336", 2017, {}),
    ],
)
def test_a_naics_code_is_read_in_its_edition(code, edition, expected):
    assert naics.industries_of(code, edition) == expected


@pytest.mark.parametrize("edition", naics.EDITIONS)
def test_every_edition_fills_every_private_industry_once(edition):
    prefixes = naics.prefixes(edition)
    assert {code for shares in prefixes.values() for code in shares} == set(INDUSTRY_CODES) - set(GOVERNMENT)
    assert all(sum(shares.values()) == 1 for shares in prefixes.values())
    assert not any(a != b and a.startswith(b) for a in prefixes for b in prefixes)


def test_real_layouts_agree_where_they_overlap(real_mirror):
    def cells(read, folder, name):
        return pl.concat(read(file) for file in local_files(next(folder.rglob(name))))

    whole = cells(read_qcew, real_mirror, "2018_annual_singlefile_GA.zip").filter(fips="13000")
    piece = cells(read_qcew, real_mirror.parent / "layouts", "13000.csv")
    assert whole.sort("ownership", "industry").equals(piece.sort("ownership", "industry"))

    export, bulk = (
        cells(read_cbp, real_mirror, name) for name in ("CBP2019.CB1900CBP.zip", "cbp19co_UT.zip")
    )
    both = export.join(bulk, on=["fips", "industry"])
    assert both.height > 450
    assert (both["jobs"] == both["jobs_right"]).all()
    assert export.select(pl.col("jobs").is_between("jobs_low", "jobs_high").all()).item()


def test_qcew_codes_written_as_decimals_lose_no_row(written):
    header = f"{KEYS},annual_avg_estabs,annual_avg_emplvl,total_annual_wages"
    file = written("2018.annual.singlefile.csv", header, "49035.0,5.0,332,0.0,2018,A,,3,40,900")
    assert read_qcew(file).select("fips", "jobs").rows() == [("49035", 40)]
