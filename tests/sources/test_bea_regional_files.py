import csv
import zipfile

import numpy as np
import polars as pl
import pytest
import typer
from typer.testing import CliRunner

from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.unsuppress.files import unsuppress
from tiebout.pipeline.history.withheld.filling import fill_regional
from tiebout.pipeline.history.withheld.hierarchy import line_tree
from tiebout.pipeline.operations.commands.unsuppress import register
from tiebout.pipeline.sources.bea import regional
from tiebout.pipeline.sources.bea.regional_table import Mark

HEADER = "GeoFIPS,GeoName,Region,TableName,LineCode,IndustryClassification,Description,Unit,2001,2002"
CELLS = {
    ("03000", 200): "100,120",
    ("03000", 201): "60,70",
    ("03000", 202): "40,50",
    ("03001", 200): "70,80",
    ("03001", 201): "45,(D)",
    ("03001", 202): "25,(D)",
    ("03003", 200): "30,40",
    ("03003", 201): "15,(T)",
    ("03003", 202): "15,(L)",
    ("03005", 200): "(NA),(NA)",
    ("03005", 201): "(NA),(NA)",
    ("03005", 202): "(NA),(NA)",
}


def text(changes=(), name="CAEMP25N", unit="Number of jobs", updated="May 1, 2019"):
    rows = [
        f' "{fips}","Doña Ana, XA*",1,{name},{line},"21",'
        f'"{" " * (line > 200)} Line {line} 2/","{unit}",{cells}'
        for (fips, line), cells in (CELLS | dict(changes)).items()
        if cells
    ]
    return "\r\n".join(
        [HEADER, *rows, '"Note: See footnotes."', f'"Last updated: {updated}-- new."', '"BEA"']
    )


def write(folder, content, name="table.csv"):
    (folder / name).write_bytes(content.encode("latin-1"))
    return folder / name


def read(*paths):
    return regional.read_regional([file for path in paths for file in local_files(path)])


def test_markers_units_names_and_indents_are_read(tmp_path):
    table = read(write(tmp_path, text(name="SAGDP2N", unit="Millions of current dollars")))
    assert (table.name, list(table.releases.values())) == ("SAGDP2", ["2019-05-01"])
    assert table.places[1].name == "Doña Ana, XA"
    assert [(line.description, line.indent) for line in table.lines[:2]] == [("Line 200", 1), ("Line 201", 2)]
    assert table.line(201)[0].tolist() == [60e6, 70e6]
    assert table.marks[1:, 2, 1].tolist() == [Mark.D, Mark.L, Mark.NA]
    assert line_tree(table).parents.tolist() == [-1, 0, 0]


@pytest.mark.parametrize(
    "resave",
    [
        lambda content: (
            content.replace('",', '", ').replace("GeoFIPS,", "GeoFIPS, ").replace(",Des", ", Des")
        ),
        lambda content: content.replace(' "03', '"3'),
        lambda content: content.replace("\r\n", "\n"),
    ],
)
def test_a_resaved_file_reads_the_same(tmp_path, resave):
    plain, other = read(write(tmp_path, text())), read(write(tmp_path, resave(text()), "other.csv"))
    assert (other.fips, other.lines) == (plain.fips, plain.lines)
    assert np.array_equal(other.values, plain.values, equal_nan=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text({("03001", 201): "45,(Q)"}), r"line 6, column 2002: '\(Q\)' is neither"),
        (text({("03001", 201): "45,"}), "line 6, column 2002: an empty cell"),
        (text({("03001", 201): None}), "place 03001: has no row for line 201"),
        (text().split('\r\n"Note')[0], "cut short"),
        (text()[:400], "cut short"),
        (text().replace("1,CAEMP25N,202", "1,CAEMP25N,201"), "second time"),
        ("<!DOCTYPE html><html></html>", "web page"),
    ],
)
def test_a_damaged_file_is_refused_by_name_and_place(tmp_path, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(write(tmp_path, content))


def test_the_newest_release_of_a_place_wins_and_one_release_must_agree(tmp_path):
    old = write(tmp_path, text(), "a.csv")
    revised = {("03000", 200): "101,120"}
    assert read(old, write(tmp_path, text(revised, updated="June 2, 2020"), "b.csv")).line(200)[0, 0] == 101
    with pytest.raises(InputError, match="place 03000, line 200, 2001: differs"):
        read(old, write(tmp_path, text(revised), "c.csv"))


def test_a_partial_figure_is_a_lower_bound(tmp_path):
    table = read(write(tmp_path, text({("03003", 201): "15,E 38"})))
    assert 38 <= fill_regional(table).values[2, 1, 1] <= 40


def test_some_of_a_states_counties_are_not_made_to_add_up_to_it(tmp_path):
    table = read(write(tmp_path, text({("03003", line): None for line in (200, 201, 202)})))
    filled = fill_regional(table)
    assert filled.values[1, 1:, 1].sum() == pytest.approx(80, abs=1e-3)
    assert "counties do not add up to 03000" in filled.summary()


@pytest.mark.parametrize(
    ("name", "matches"),
    [
        ("CAINC5N__ALL_AREAS_2001_2024.csv", True),
        ("CA5N_2001_2016_UT.csv", True),
        ("CAINC5N_MSA_2001_2022.csv", False),
    ],
)
def test_sources_know_old_names_and_leave_out_metropolitan_areas(name, matches):
    assert regional.COUNTY_EARNINGS.matches(name) is matches


def test_unsuppress_keeps_each_markers_meaning(tmp_path):
    with zipfile.ZipFile(tmp_path / "jobs.zip", "w") as archive:
        archive.writestr("CAEMP25N_XA_2001_2002.csv", text())
        archive.writestr("CAEMP25N__Footnotes.html", "<html></html>")
    out = tmp_path / "out.csv"
    register(app := typer.Typer())
    result = CliRunner().invoke(app, [str(tmp_path / "jobs.zip"), "--out", str(out)])
    assert result.exit_code == 0, result.output
    rows = {(r["fips"], r["line"]): r for r in csv.DictReader(out.open()) if r["year"] == "2002"}
    assert list(rows["03000", "200"])[:8] == [
        "table",
        "fips",
        "line",
        "year",
        "value",
        "status",
        "low",
        "high",
    ]
    small, absent = rows["03003", "202"], rows["03005", "200"]
    assert (small["status"], small["marker"]) == ("estimated", "(L)")
    assert 0 <= float(small["low"]) <= float(small["value"]) <= float(small["high"]) <= 9
    assert (absent["status"], absent["value"]) == ("absent", "")
    assert float(rows["03001", "202"]["value"]) + float(small["value"]) == pytest.approx(50, abs=1e-2)


def test_a_cell_that_the_sums_give_away_is_marked_derived(tmp_path):
    unsuppress([write(tmp_path, text({("03001", 201): "(D),(D)"}))], tmp_path / "out.csv")
    row = pl.read_csv(tmp_path / "out.csv").filter(fips=3001, line=201, year=2001).row(0, named=True)
    assert (row["value"], row["status"]) == (45, "derived")


def test_a_failed_unsuppress_leaves_the_last_output(tmp_path):
    out = write(tmp_path, "kept", "out.csv")
    broken = write(tmp_path, text({("03001", 201): "45,9000"}))
    with pytest.raises(InputError, match="differs from the sum of its parts"):
        unsuppress([broken], out)
    with pytest.raises(TieboutError, match="one of the input files"):
        unsuppress([broken], broken)
    assert out.read_text() == "kept"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "table.csv"]


def test_related_tables_and_payroll_files_are_filled_in_one_go(sample_mirror, tmp_path):
    files = [*sample_mirror.rglob("SAEMP2?N*"), next(sample_mirror.rglob("*2018*singlefile*"))]
    unsuppress(files, tmp_path / "out.csv")
    rows = pl.read_csv(tmp_path / "out.csv", infer_schema=False).cast({"value": pl.Float64})
    assert set(rows["table"]) == {"SAEMP25N", "SAEMP27N", "QCEW"}
    both = rows.filter(table="SAEMP25N", status="estimated").join(
        rows.filter(table="SAEMP27N"), on=["fips", "line", "year"]
    )
    assert both.height > 0
    assert (both["value"] >= both["value_right"]).all()


@pytest.mark.parametrize(
    ("file", "name", "place", "line", "year", "size"),
    [
        ("CAGDP9_2024.zip", "CAGDP9", "09110", 1, 2024, 1e11),
        ("CAINC5N_GA.zip", "CAINC5N", "13000", 10, 2018, 5e11),
        ("SAGDP_2019.zip", "SAGDP2", "00000", 1, 2018, 2e13),
        ("SAEMP25S_2000_interactive.csv", "SAEMP25S", "00000", 10, 2000, 1.65e8),
    ],
)
def test_every_real_layout_is_read_in_its_unit(real_mirror, file, name, place, line, year, size):
    table = read(real_mirror.parent / "layouts/bea" / file)
    assert table.name == name
    assert table.select([place], [line], [year]).values.item() == pytest.approx(size, rel=0.2)
    assert (line_tree(table).parents >= 0).mean() > 0.7
