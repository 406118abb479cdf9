"""A home that the last release stored opens whole. The tests run in order, as an upgrade does."""

import shutil
from contextlib import chdir

import duckdb
import pytest
from manual_pages import blocks, follow, tiebout

from tiebout.pipeline.warehouse.reading import FORMAT_VERSION, connect, identifier, literal, query

COLUMNS = """
    SELECT table_schema || '.' || table_name, column_name, data_type, table_type = 'VIEW'
    FROM information_schema.columns
    JOIN information_schema.tables USING (table_catalog, table_schema, table_name)
    WHERE table_catalog = current_database()
"""
MACROS = "SELECT function_name FROM duckdb_functions() WHERE database_name = current_database()"
RUNS = "SELECT DISTINCT vintage, area, scenario, launch, table_name FROM meta.partitions WHERE vintage = 2018"


@pytest.fixture(scope="module")
def folder(stored, tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    shutil.copytree(stored, folder / "tiebout-data")
    return folder


def test_every_table_column_and_row_is_there(stored, folder):
    with duckdb.connect(stored / "warehouse.duckdb", read_only=True) as old:
        columns, macros = old.sql(COLUMNS).fetchall(), old.sql(MACROS).fetchall()
    with connect(folder / "tiebout-data") as new:
        assert new.sql("SELECT format_version FROM meta.warehouse").fetchall() == [(FORMAT_VERSION,)]
        assert {row[:3] for row in columns} - {row[:3] for row in new.sql(COLUMNS).fetchall()} == set()
        assert set(macros) <= set(new.sql(MACROS).fetchall())
        new.execute(f"ATTACH {literal(stored / 'warehouse.duckdb')} AS old (READ_ONLY)")
        for table in {name for name, *_, is_view in columns if not is_view and not name.startswith("meta.")}:
            names = ", ".join(identifier(column) for name, column, *_ in columns if name == table)
            summary = f"SELECT count(*), sum(hash({names})) FROM"
            before, after = (
                new.sql(f"{summary} {file}.{identifier(table)}") for file in ("old", "warehouse")
            )
            assert after.fetchall() == before.fetchall(), table


@pytest.mark.parametrize("alone", [False, True], ids=["in its home", "the file alone"])
def test_reports_and_exports_need_no_rebuild(stored, folder, tmp_path, alone):
    home = folder / "tiebout-data"
    if alone:
        (home := tmp_path / "copy").mkdir()
        shutil.copy(stored / "warehouse.duckdb", home)
    for name, command, expected in (
        ("closing.html", "report closing", "Border"),
        ("baseline.html", "report", "Alder"),
        ("projection.html", "report --kind projection --area XA", "Households"),
        ("impact.csv", "export closing --table forecast.impact", "Border"),
    ):
        tiebout(*command.split(), "--vintage", 2018, "--home", home, "--out", tmp_path / name)
        assert expected in (tmp_path / name).read_text("utf-8")
    tiebout("export", "closing", "--home", home, "--out", tmp_path / "closing.xlsx")


def test_a_scenario_runs_and_a_rebuild_keeps_every_definition(release, stored, folder):
    home = folder / "tiebout-data"
    before = set(query(home, RUNS).rows())
    tiebout(
        "simulate", release.folder / "closing.toml", "--vintage", 2018, "--area", "border", "--home", home
    )
    tiebout("run", "--vintage", 2018, "--offline", "--home", home)
    assert before - set(query(home, RUNS).rows()) == set()
    assert query(home, "FROM meta.partitions WHERE stale AND vintage = 2018").is_empty()
    kept = {path.relative_to(home) for path in home.glob("definitions/**/*")}
    assert {path.relative_to(stored) for path in stored.glob("definitions/**/*")} <= kept
    [(last_year, parameters)] = query(
        home, "SELECT last_year, parameters FROM forecast.scenario WHERE scenario = 'closing'"
    ).rows()
    assert last_year == 2024 and "housing_price_elasticity" in parameters
    jobs = "SELECT jobs FROM forecast.impact WHERE scenario = 'closing' AND region = 'Border' AND year = 2021"
    assert query(home, jobs).item() < -600


def test_the_old_manual_can_be_followed(release, folder):
    with chdir(folder):
        follow(release.code / "docs/tutorial.md")
        follow(release.code / "docs/reports.md")
        names = {}
        for _, text in blocks(release.code / "docs/reports.md", "python"):
            exec(text, names)
    assert names["plant"].effects().filter(year=2025)["jobs"].item() > 500
    assert all((folder / name).exists() for name in ("hospital.html", "hospital.xlsx", "alder.duckdb"))
