"""The demographic parsers, on made-up files and on the agencies' other layouts."""

import json

import polars as pl
import pytest

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets
from tiebout.pipeline.sources.bls import laus, participation
from tiebout.pipeline.sources.cdc.wonder import read_wonder
from tiebout.pipeline.sources.census import acs, commuting_flows, national_projections
from tiebout.pipeline.sources.census import population_ages as ages
from tiebout.pipeline.sources.census.group_quarters import read_group_quarters
from tiebout.pipeline.sources.census.population_totals import read_totals


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        if name.endswith(".xlsx"):
            write_sheets(tmp_path / name, {"Sheet": content})
        else:
            (tmp_path / name).write_text(content if isinstance(content, str) else "\n".join(content) + "\n")
        return local_files(tmp_path / name)[0]

    return write


def lines_of(mirror, name):
    return next(mirror.rglob(name)).read_text().splitlines()


def county_rows(year_codes, groups):
    counts = [f"{kind}_{sex}" for kind in ("TOT", "NHWA", "NHBA", "H") for sex in ("MALE", "FEMALE")]
    header = ",".join(["STATE", "COUNTY", "YEAR", "AGEGRP", *counts])
    return [
        header,
        *(f"3,1,{code},{group},{10 * code},20,4,5,3,2,1,6" for code in year_codes for group in groups),
    ]


@pytest.mark.parametrize(
    ("name", "codes", "men_by_year"),
    [
        ("cc-est2019-alldata-03.csv", [1, 2, 3, 12], {2010: 30, 2019: 120}),
        ("CC-EST2020-ALLDATA6.csv", [13, 14], {2020: 140}),
        ("cc-est2020int-alldata-03.csv", [1, 2, 11, 12], {2010: 20, 2019: 110}),
        ("cc-est2025-alldata.csv", [1, 2, 7], {2020: 20, 2025: 70}),
    ],
)
def test_year_codes_mean_what_their_series_says(file, name, codes, men_by_year):
    rows = ages.read_county_races(file(name, county_rows(codes, range(19)))).filter(age=0, fips="03001")
    assert dict(rows.select("year", pl.sum_horizontal("^male_.*$")).iter_rows()) == men_by_year
    assert rows["female_other"].unique().to_list() == [7]


def test_in_the_2000s_group_zero_is_the_infants(file):
    rows = ages.read_county_races(file("co-est00int-alldata-03.csv", county_rows([2], [*range(19), 99])))
    assert rows.sort("age").select("year", "age", "male_white").rows()[:2] == [(2000, 0, 8), (2000, 5, 4)]


def test_missing_ages_and_unknown_dates_are_refused(file):
    with pytest.raises(InputError, match=r"place 03001, 2010.*cut short"):
        ages.read_county_races(file("cc-est2019-alldata.csv", county_rows([3], range(12))))
    with pytest.raises(InputError, match=r"line 2, column year.*date code"):
        ages.read_county_races(file("cc-est2024-alldata.csv", county_rows([12], range(19))))


@pytest.mark.parametrize(
    ("name", "column", "codes", "per_band"),
    [("sc-est2020-alldata6.csv", "AGE", range(86), 5), ("st-est00int-alldata.csv", "AGEGRP", range(19), 1)],
)
def test_state_totals_are_not_counted_with_their_parts(file, name, column, codes, per_band):
    races = range(1 if per_band == 5 else 0, 7)
    rows = [
        f"3,{s},{o},{r},{a},{r + 10 * o}" for s in range(3) for o in range(3) for r in races for a in codes
    ]
    single, bands = ages.read_state_races(
        file(name, [f"STATE,SEX,ORIGIN,RACE,{column},POPESTIMATE2010", *rows])
    )
    women = bands.filter(age=10).select("^female_.*$").row(0)
    assert women == tuple(per_band * people for people in (11, 12, 58, 141))
    assert single is None if per_band == 1 else single["male"].unique().to_list() == [222]


def test_totals_name_a_bad_cell_a_repeated_county_and_a_missing_column(file, sample_mirror):
    name = "co-est2018-alldata.csv"
    header, first, *rest = lines_of(sample_mirror, name)
    with pytest.raises(InputError, match=r"line 2, column residual2018.*'x'"):
        read_totals(file(name, [header, first.rsplit(",", 1)[0] + ",x", *rest]))
    with pytest.raises(InputError, match=r"line 3.*came before"):
        read_totals(file(name, [header, first, first, *rest]))
    with pytest.raises(InputError, match="DEATHS2015"):
        read_totals(file(name, [header.replace("DEATHS2015", "D"), first, *rest]))


def test_a_projection_with_a_lost_row_or_rates_per_thousand_is_refused(file, sample_mirror):
    with pytest.raises(InputError, match=r"SEX 2, ORIGIN 2.*each year"):
        national_projections.read_population(
            file("np2019_d1.csv", lines_of(sample_mirror, "np2019_d1*")[:-1])
        )
    header, row = lines_of(sample_mirror, "np2019_a1.csv")
    with pytest.raises(InputError, match="asfr_29"):
        national_projections.read_fertility(file("np2019_a1.csv", [header, row.replace("0.118", "118")]))


def test_three_acs_layouts_give_the_same_rows(file):
    places = ["0100000US", "0400000US03", "0500000US03001", "1600000US0312345"]
    cells = [["9", "-555555555"], ["7", "2"], ["-666666666", "-222222222"], ["1", "1"]]
    rows = [[place, *pair] for place, pair in zip(places, cells, strict=True)]
    names = ["GEO_ID", "B01001_001E", "B01001_001M"]
    files = [
        file("acsdt5y2021-b01001.dat", ["GEO_ID|B01001_E001|B01001_M001", *map("|".join, rows)]),
        file("ACSDT5Y2021.B01001-Data.csv", map(",".join, [names, ["Geography", "Total", "Margin"], *rows])),
        file("api_2021_acs5_B01001.json", json.dumps([names, *rows])),
    ]
    expected = [
        ("00000", "B01001", 1, 9, 0),
        ("03000", "B01001", 1, 7, 2),
        ("03001", "B01001", 1, None, None),
    ]
    for found in files:
        assert acs.acs_source("a", "a", ["B01001"], None, span=5).matches(found.name)
        assert acs.read_acs(found).rows() == expected
    with pytest.raises(InputError, match="line 2, column b01001_e001"):
        acs.read_acs(file("acsdt1y2021-b01001.dat", ["GEO_ID|B01001_E001", "0100000US|many"]))


def test_group_quarters_refuse_a_web_page_and_parts_that_miss_their_total(file, sample_mirror):
    with pytest.raises(InputError, match="without a key"):
        read_group_quarters(file("pl2020_P5_county.json", "<html>missing key</html>"))
    header, row, *_ = json.loads(next(sample_mirror.rglob("pl2010*")).read_text())
    with pytest.raises(InputError, match="not the sum"):
        read_group_quarters(file("pl2020_P5_county.json", json.dumps([header, ["1", *row[1:]]])))


def test_wonder_takes_sex_and_years_from_its_notes_and_skips_what_is_suppressed(file):
    rows = [
        '"Notes"\t"Five-Year Age Groups Code"\t"State Code"\tDeaths\tPopulation',
        '\t"1"\t"03"\t12\t2000',
        '\t"1-4"\t"03"\tSuppressed\t8000',
        '\t"85+"\t"03"\t150\t1000',
        '"Total"\t"85+"\t\t999\t9999',
        '"---"',
        '"Year/Month: 2015; 2016"',
    ]
    name = "Underlying Cause of Death.txt"
    assert read_wonder(file(name, [*rows, '"Sex: Male"'])).rows() == [
        ("03000", "deaths", "male", 0, 0, 12, 2000, 2016),
        ("03000", "deaths", "male", 85, 100, 150, 1000, 2016),
    ]
    with pytest.raises(InputError, match="which sex"):
        read_wonder(file(name, rows))


def test_laus_reads_both_layouts_and_checks_its_sum_and_year(file):
    place = ["CN0300100000000", "03", "001", "Central", "2005"]
    for gap in ([], [None]):
        rows = [
            ["Title"],
            [*place, *gap, 100, 95, 5, 5.0],
            ["CN0300300000000", 3, 3, "Lake", 2005, *gap, *["N.A."] * 4],
        ]
        assert laus.read_counties(file("laucnty05.xlsx", rows)).rows() == [
            ("03001", 2005, 100, 5),
            ("03003", 2005, None, None),
        ]
    with pytest.raises(InputError, match="employed plus the unemployed"):
        laus.read_counties(file("laucnty05.xlsx", [[*place, 95, 100, 5, 5.0]]))
    with pytest.raises(InputError, match="year in the file's name"):
        laus.read_counties(file("laucnty06.xlsx", [[*place, 100, 95, 5, 5.0]]))


def test_commuting_flows_in_both_column_orders_without_work_abroad(file):
    later = [
        ["03", "001", "A", "B", "007", "003", "C", "D", 40, 9],
        ["03", "001", "A", "B", "301", None, "Canada", None, 5, 1],
    ]
    first = [
        ["03", "001", "007", "003", 40, 9, "A", "B", "C", "D"],
        ["03", "001", "301", "000", 5, 1, "A", "B", "Canada"],
    ]
    for rows in (later, first):
        found = file("table1.xlsx", [["Commuting flows: 2006-2010"], *rows, ["Source"]])
        assert commuting_flows.read_flows(found).rows() == [("03001", "07003", 40)]
        assert commuting_flows.survey_year(found) == 2010


def test_real_layouts(real_mirror):
    def first(path):
        return local_files(real_mirror.parent / path)[0]

    florida = ages.read_county_races(first("layouts/popest/co-est00int-alldata-12.zip"))
    totals = florida.group_by("year").agg(pl.sum_horizontal(ages.BY_SEX_AND_GROUP).sum())
    assert dict(totals.iter_rows())[2005] == 17_842_038  # the published intercensal estimate
    answer = acs.read_acs(first("layouts/acs/api_2020_acs5_B01001_az_2counties.json"))
    by_line = dict(answer.group_by("line").agg(pl.sum("estimate")).iter_rows())
    assert by_line[1] == by_line[2] + by_line[26] > 0
    assert participation.read_survey_totals(first("mirror/bls/cps/cpsa2024.xlsx"))[2018] == pytest.approx(
        0.629, abs=5e-4
    )
