import json
import zipfile
from xml.etree import ElementTree

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results.exports import excel
from tiebout.pipeline.results.exports.export import export
from tiebout.pipeline.warehouse.reading import query

CODES = {"region": pl.String}


def test_a_workbook_has_the_figures_their_units_and_their_sources(tutorial):
    sheets = pl.read_excel(tutorial.folder / "hospital.xlsx", sheet_id=0)
    expected = query(
        tutorial.home,
        "FROM forecast.impact WHERE scenario = 'hospital-taxed' AND region LIKE '03%' ORDER BY ALL",
    )
    assert_frame_equal(sheets["forecast.impact"], expected, check_dtypes=False)
    assert set(sheets["analysis.region"]["scenario"]) == {"baseline", "hospital-taxed"}
    columns = sheets["Columns"].filter(table="analysis.region", column="real_gdp")
    assert columns.select("meaning", "unit").row(0) == (
        "Gross domestic product at the vintage year's prices",
        "vintage-year dollars",
    )
    assert set(sheets["Sources"]["sha256"]) == set(query(tutorial.home, "FROM meta.inputs")["sha256"])
    assert sheets["About"]["item"][0] == "Synthetic data"


def test_a_long_table_continues_on_further_sheets(home, tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "ROWS_PER_SHEET", 600)
    for rows, pages in ((1200, 2), (1201, 3), (0, 1)):
        [path] = export(home, tmp_path / "long.xlsx", query=f"SELECT range AS n FROM range({rows})")
        sheets = pl.read_excel(path, sheet_id=0, raise_if_empty=False)
        parts = [frame for name, frame in sheets.items() if name.startswith("query")]
        assert len(parts) == pages
        assert [n for part in parts for n in part["n"]] == list(range(rows))


def test_text_stays_text_in_a_workbook(awkward, tmp_path):
    [path] = awkward.forecast.export(tmp_path / "a.xlsx", tables=["forecast.place", "forecast.scenario"])
    with zipfile.ZipFile(path) as book:
        for name in book.namelist():
            tags = {
                element.tag.rpartition("}")[2] for element in ElementTree.fromstring(book.read(name)).iter()
            }
            assert not tags & {"f", "hyperlink"}
    sheets = pl.read_excel(path, sheet_id=0)
    assert {*awkward.regions, "14000"} <= set(sheets["forecast.place"]["region"])
    assert awkward.title in sheets["forecast.scenario"]["title"]


def test_formula_like_text_is_disarmed_in_csv_and_numbers_are_not(home, tmp_path):
    sql = "SELECT unnest(['=1+1', '@x', ' +2', '-3', 'a=b', '03001']) AS region, -1.5 AS change"
    export(home, tmp_path / "q.csv", query=sql)
    found = pl.read_csv(tmp_path / "q.csv", schema_overrides=CODES)
    assert found["region"].to_list() == ["'=1+1", "'@x", "' +2", "'-3", "a=b", "03001"]
    assert set(found["change"]) == {-1.5}
    assert "Synthetic" in (tmp_path / "q.about.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_folder_of_files_reads_back_the_same(home, tmp_path, kind):
    tables = ["forecast.region", "analysis.state_effect"]
    written = export(home, tmp_path / "it's out", ["hospital"], area="states", tables=tables, format=kind)
    assert {path.name for path in written} == {
        "_about.csv",
        "_columns.csv",
        "_sources.csv",
        *(f"{t}.{kind}" for t in tables),
    }
    path = tmp_path / "it's out" / f"forecast.region.{kind}"
    found = pl.read_csv(path, schema_overrides=CODES) if kind == "csv" else pl.read_parquet(path)
    expected = query(
        home,
        "FROM forecast.region WHERE area = 'states' AND scenario IN ('baseline', 'hospital') ORDER BY ALL",
    )
    assert_frame_equal(found.sort("scenario", "region", "year"), expected, check_dtypes=False)
    if kind == "parquet":
        assert json.loads(pl.read_parquet_metadata(path)["tiebout_columns"])["jobs"].endswith("(jobs)")


def test_a_smaller_duckdb_file_keeps_views_macros_and_comments(home, awkward, tmp_path):
    [path] = awkward.forecast.export(tmp_path / "closing.duckdb")
    sql = "FROM analysis.effect WHERE scenario = 'closing' ORDER BY ALL"
    with duckdb.connect(path, read_only=True) as smaller:
        assert_frame_equal(smaller.sql(sql).pl(), query(home, sql))
        assert smaller.sql("SELECT DISTINCT area FROM forecast.industry").fetchall() == [("border",)]
        assert smaller.sql("FROM location_quotients(2018, 2018)").pl().height > 0
        assert smaller.sql("FROM duckdb_columns() WHERE NOT internal AND comment IS NULL").fetchall() == []
    assert path.stat().st_size < (home / "warehouse.duckdb").stat().st_size


def test_a_file_of_some_places_does_not_pass_them_off_as_the_nation(home, tmp_path):
    [path] = export(home, tmp_path / "lake.duckdb", area="XA", regions=["Lake County, XA"])
    with duckdb.connect(path, read_only=True) as smaller:
        assert smaller.sql("SELECT DISTINCT region FROM analysis.region").fetchall() == [("03003",)]
        for source in ("analysis.nation", "analysis.state", "location_quotients(2018, 2018)"):
            with pytest.raises(duckdb.CatalogException):
                smaller.sql(f"FROM {source}").fetchall()


def test_chosen_views_become_tables_of_a_duckdb_file(home, tmp_path):
    [path] = export(home, tmp_path / "one.duckdb", ["hospital"], area="states", tables=["analysis.nation"])
    with duckdb.connect(path, read_only=True) as smaller:
        assert smaller.sql("SELECT count(DISTINCT (scenario, year)) FROM analysis.nation").fetchall() == [
            (2 * 43,)
        ]
        assert smaller.sql("SELECT unit FROM columns WHERE \"column\" = 'jobs'").fetchall() == [("jobs",)]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.pdf", {}, "End --out in"),
        ("a.csv", {}, "holds one table"),
        ("a.xlsx", {"format": "csv"}, "not a name for a csv file"),
        ("forecast.duckdb", {}, "rename it"),
        ("a.xlsx", {"tables": ["forecast.regoin"]}, "Did you mean 'forecast.region'"),
        ("a.xlsx", {"scenarios": ["hospitle"]}, "Did you mean 'hospital'"),
        ("a.xlsx", {"regions": ["Lake County"]}, "Which 'Lake County'"),
        ("a.xlsx", {"vintage": 2011}, "no vintage 2011"),
        ("a.xlsx", {"query": "DROP TABLE forecast.region"}, "one SELECT"),
        ("a.xlsx", {"query": "SELECT nothing"}, "nothing"),
        ("a.xlsx", {"query": "FROM range(60000000)"}, "more than Excel"),
    ],
)
def test_a_mistake_gets_a_message_and_leaves_no_file(home, tmp_path, name, options, message):
    with pytest.raises(TieboutError, match=message):
        export(home, tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_the_warehouse_is_not_exported_over(home):
    with pytest.raises(TieboutError, match="the warehouse itself"):
        export(home, home / "warehouse.duckdb")
