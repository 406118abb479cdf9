"""BEA's detail tables: reading them, carrying them to the vintage, and finding their industries."""

import shutil

import numpy as np
import polars as pl
import pytest
from manual_pages import tiebout

from tiebout.model.projects.detail import fit_costs, job_shares, payroll_shares
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile, local_files
from tiebout.pipeline.history.detail.benchmark import MEMBER, on_codes
from tiebout.pipeline.history.detail.industries import SOURCES, detail_economy
from tiebout.pipeline.history.detail.payroll import six_digit_cells
from tiebout.pipeline.history.detail.tables import DETAIL, DETAILED_INDUSTRY
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.reference.classifications.naics import industries_of
from tiebout.pipeline.reference.detail.industries import DETAILED_CODES, DETAILED_INDEX, with_naics
from tiebout.pipeline.reference.detail.search import match
from tiebout.pipeline.sources.bea import detail_tables as bea
from tiebout.pipeline.sources.bea.detail_output import DETAIL_OUTPUT, PRICES, SALES, read_detail_output


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("335910", "335911 335912"),
        ("335911", "335911"),
        ("Battery plant", "335911 335912"),
        ("data centers", "518200"),
        ("hospital", "622000"),
        ("public university", "GSLGE"),
        ("928110", "S00500"),
        ("513210", "511200"),
        ("457110", "447000"),
        ("236210", "233230"),
        ("breweries", "312120"),
        ("5241xx", "5241XX"),
    ],
)
def test_a_word_or_a_code_finds_its_industry(text, codes):
    assert [each.code for each in match(text).detailed] == codes.split()


def test_the_command_searches_before_any_run():
    assert tiebout("industries", "3359").count("\n") == 1 + 6
    assert "233210" in tiebout("industries", "hospital")
    with pytest.raises(TieboutError, match="no industry '000'"):
        match("000")


def test_the_fit_keeps_what_sets_an_industry_apart():
    costs, output = np.array([[6.0, 1, 3], [1, 4, 5]]), np.array([1.0, 3])
    fitted = fit_costs(costs, output, np.array([0.3, 0.3]))
    np.testing.assert_allclose(output @ fitted / 4, [0.3, 0.3, 0.4])
    np.testing.assert_allclose(fitted.sum(axis=1), 1)
    # Scaling rows and columns leaves the cross-product ratio as it was.
    assert fitted[0, 0] * fitted[1, 1] / (fitted[0, 1] * fitted[1, 0]) == pytest.approx(24, rel=0.01)


def test_pay_and_jobs_of_a_worked_example():
    payroll = payroll_shares(np.array([10.0, 10, 20]), np.array([6.0, 4, 0]), np.ones(3))
    np.testing.assert_allclose(payroll, [0.3, 0.2, 0.5])
    np.testing.assert_allclose(job_shares(payroll, np.array([30.0, 10, 0])), [1 / 6, 1 / 3, 1 / 2])
    np.testing.assert_allclose(payroll_shares(np.ones(2), np.zeros(2), np.array([0.4, 0.9])), [0.4, 0.6])


def from_files(sample, folder, leave_out=()):
    files = [RawFile(path.name, path) for path in folder.rglob("*") if not path.name.startswith(leave_out)]
    context = Context(
        sample.home, Partition(2018), set(), {s: [f for f in files if s.matches(f.name)] for s in SOURCES}
    )
    return detail_economy(context, sample.get(NATIONAL_PATH)), context.notes


@pytest.mark.parametrize(
    "leave_out",
    [(), ("IOUse",), ("IOMake", "ImportMat", "Margins", "PCEBridge_Detail", "GrossOutput", "US000", "201")],
)
def test_the_detail_adds_to_the_nation_whatever_is_missing(sample, sample_mirror, leave_out):
    detail, notes = from_files(sample, sample_mirror, leave_out)
    nation = sample.get(NATIONAL_PATH)
    assert detail.known.any() == ("IOUse" not in leave_out)
    assert bool(notes) == bool(leave_out)
    for rates, total in ((1, nation.output), (detail.jobs, nation.jobs), (detail.wages, nation.wages)):
        np.testing.assert_allclose(rates * detail.output @ MEMBER, total[0])
    inputs = ((detail.domestic + detail.imported) * detail.output[:, None]).T @ MEMBER / nation.output[0]
    private = np.array(INDUSTRY_CODES) != "GFGN"
    np.testing.assert_allclose(inputs[:, private], nation.coefficients[0][:, private], atol=1e-6)
    np.testing.assert_allclose(detail.households.parts.sum(axis=1), 1)


def test_a_table_that_lost_a_row_is_refused(sample, sample_mirror, tmp_path):
    folder = shutil.copytree(sample_mirror / "bea", tmp_path / "bea")
    [path] = folder.rglob("IOUse*Detail.xlsx")
    use = bea.read_matrix(RawFile("use", path))
    rows = [
        [code, code, *(row / 1e6)] for code, row in zip(use.rows, use.values, strict=True) if code != "531HST"
    ]
    write_sheets(path, {"2017": [["Code", "Description", *use.columns], *rows]})
    with pytest.raises(InputError, match=r"sheet 2017, column \w+: adds to .* where the make table has"):
        from_files(sample, folder)


def test_gross_output_by_title_as_bea_publishes_it(tmp_path):
    def sheet(*values):
        titles = (
            "Nuclear electric power generation",
            "  Electric power distribution",
            "Tobacco product manufacturing",
            "Zzz",
        )
        lines = [
            [at, title, None, 100, value]
            for at, (title, value) in enumerate(zip(titles, values, strict=True), 1)
        ]
        return [["Gross Output"], ["Line", None, None, 2017, 2018], *lines, ["Note. Not a line"]]

    path = write_sheets(
        tmp_path / "GrossOutput.xlsx", {PRICES: sheet(200, 100, 110, 1), SALES: sheet(300, 50, 220, 1)}
    )
    table = read_detail_output(RawFile(path.name, path))
    at = [DETAILED_INDEX["221100"], DETAILED_INDEX["312200"]]
    np.testing.assert_allclose([table.sales[1, at], table.real[1, at]], [[350e6, 220e6], [200e6, 200e6]])
    assert table.unmatched == ["Zzz"] and DETAIL_OUTPUT.matches(path.name)
    assert read_detail_output(RawFile("summary", write_sheets(path, {"TGO105-A": [[1]]}))) is None


@pytest.fixture(scope="module")
def newer(recent):
    return recent.mirror[1]


def test_every_naics_code_is_in_the_model_industry_that_payrolls_give_it(newer, real_mirror):
    [file] = local_files(newer / "bls/qcew/2024_annual_US000.zip")
    of_2022 = six_digit_cells(file).filter(ownership="5")["naics"]
    of_2017 = pl.read_excel(real_mirror / "census/concordances/2017_to_2012_NAICS.xlsx", has_header=False)[
        :, 0
    ]
    for edition, codes in ((2022, of_2022), (2017, of_2017.filter(of_2017.str.contains(r"^\d{6}$")))):
        assert len(codes) > 900
        for code in set(codes) - {"999999"}:
            [industry] = {each.industry for each in with_naics(code)}
            assert industry in industries_of(code, edition) or code.startswith(("491", "92")), code


def test_real_industries_are_near_their_payrolls(recent, newer):
    rows = {row["code"]: row for row in recent.get(DETAILED_INDUSTRY).to_dicts()}
    [file] = local_files(newer / "bls/qcew/2024_annual_US000.zip")
    survey = dict(six_digit_cells(file).filter(ownership="5").select("naics", "jobs").rows())
    assert len(rows) == 402
    for code, naics in (
        ("324110", "324110"),
        ("336411", "336411"),
        ("722110", "722511"),
        ("312120", "312120"),
    ):
        assert rows[code]["jobs"] == pytest.approx(survey[naics], rel=0.3)


def test_detail_multipliers_weighted_by_output_agree_with_the_summary_ones(real, recent, newer):
    detail, nation = recent.get(DETAIL), recent.get(NATIONAL_PATH)

    def summary_of(path):
        domestic = path.coefficients[0] * (1 - path.import_share[0])[:, None]
        return np.linalg.inv(np.eye(len(domestic)) - domestic).sum(axis=0)

    summary = summary_of(nation)

    def gaps(multipliers, output, summary=summary):
        return (multipliers * output) @ MEMBER / (output @ MEMBER) / summary - 1

    ours = gaps(1 + detail.domestic @ summary, detail.output)
    assert abs(np.average(ours, weights=nation.output[0])) < 0.01
    assert np.median(np.abs(ours)) < 0.015 and np.abs(ours).max() < 0.12

    # The 402 by 402 inverse of BEA's own tables for 2017, uncarried and unfitted, beside the summary of 2018.
    make, use, imports = (
        on_codes(
            bea.read_matrix(RawFile(name, next((newer / "bea/io_detail").glob(f"{name}*")))),
            DETAILED_CODES,
            DETAILED_CODES,
        )
        for name in ("IOMake", "IOUse", "ImportMatrices")
    )
    output, made = make.sum(axis=1), np.maximum(make.sum(axis=0), 1)
    whole = np.linalg.inv(np.eye(402) - make / made @ ((use - imports) / np.maximum(output, 1))).sum(axis=0)
    assert np.median(np.abs(gaps(whole, output, summary_of(real.get(NATIONAL_PATH))))) < 0.05
    assert np.corrcoef(whole, 1 + detail.domestic @ summary)[0, 1] > 0.85
