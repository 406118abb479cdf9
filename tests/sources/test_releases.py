"""Several folders, several releases, and the vintage that they support."""

import csv
import os
import shutil
from pathlib import Path

import pytest
from agencies import Agencies
from toy_world import zipped

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.source import RawFile, Source, fixed
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations.vintages import supported_vintage
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.editions import left_behind
from tiebout.pipeline.sources.bea import input_output
from tiebout.pipeline.sources.bea.industry_accounts import GROSS_OUTPUT, summary_book
from tiebout.pipeline.sources.bea.regional import read_regional
from tiebout.pipeline.sources.bea.state_prices import PRICE_PARITIES
from tiebout.pipeline.sources.bls import laus
from tiebout.pipeline.sources.census.population_totals import POPULATION_TOTALS
from tiebout.pipeline.sources.census.state_taxes import STATE_TAXES


@pytest.mark.parametrize("folders", [("a", "b"), ("b", "a"), ("b/files", "a/files")])
def test_the_newest_namesake_comes_last_whatever_its_folder(tmp_path, folders):
    source = Source("table", "a table", r"t\.csv", fixed(), last_year=lambda file: int(file.read()))
    for folder, year in zip(folders, (2025, 2018), strict=True):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "t.csv").write_text(str(year))
    for order in (folders, folders[::-1]):
        files = Supplier(Home(tmp_path / "home"), [tmp_path / f for f in order]).files(source, 2018)
        assert [(str(f), f.read()) for f in files] == [
            (f"{folders[1]}/t.csv", b"2018"),
            (f"{folders[0]}/t.csv", b"2025"),
        ]


@pytest.mark.parametrize(
    ("earlier", "offered", "kept"),
    [
        ("SAINC4__ALL_AREAS_1929_2018.csv", "SAINC4__ALL_AREAS_1929_2024.csv", ""),
        (
            "SAINC4__ALL_AREAS_1929_2024.csv",
            "SAINC4__ALL_AREAS_1929_2018.csv",
            "SAINC4__ALL_AREAS_1929_2024.csv",
        ),
        ("IOUse_1997-2023_Summary.xlsx", "IOUse_Summary.xlsx", ""),
        ("Annual_CY_February2026.csv", "annual_cy_2027-01.csv", ""),
        ("laucnty21.xlsx laucnty22.xlsx", "laucnty21.xlsx laucnty23.xlsx", "laucnty22.xlsx"),
        ("co-est2018-alldata.csv co-est2024-alldata.csv", "co-est2025-alldata.csv", "co-est2018-alldata.csv"),
    ],
)
def test_only_a_later_edition_takes_a_files_place(earlier, offered, kept):
    old, new = (
        [RawFile(name, Path(), sha256=name) for name in names.split()] for names in (earlier, offered)
    )
    assert [file.name for file in left_behind(old, new, series={21, 22, 23})] == kept.split()


def test_mirrors_are_repeated_or_listed_and_the_vintage_can_be_left_out(
    published, command, tmp_path, monkeypatch
):
    (tmp_path / "more").mkdir()
    (published.mirror / "rate.csv").unlink()
    (tmp_path / "more/rate.csv").write_text("year,rate\n2018,0.05\n")
    assert command("run", "--mirror", published.mirror, "--mirror", tmp_path / "more")[0] == 0
    assert published.rows("SELECT vintage, rate FROM national.growth") == [(2018, 0.05)]
    assert "Up to date" in command("run", "--offline")[2]
    monkeypatch.setenv("TIEBOUT_MIRROR", f"{tmp_path / 'more'}{os.pathsep}{published.mirror}")
    assert "Up to date" in command("run")[2]


def test_a_download_falls_back_to_the_vintage_that_its_files_support(sample_mirror, tmp_path):
    server, said = Agencies(), []
    everything = zipped({path.name: path.read_bytes() for path in sample_mirror.glob("bea/SA*.csv")})
    mirror = Supplier(Home(tmp_path / "other"), sample_mirror)
    assert supported_vintage(mirror) == 2018
    for name in ("SAINC", "SAGDP"):
        server.files[f"https://apps.bea.gov/regional/zip/{name}.zip"] = everything
    (tmp_path / "tiebout.toml").write_text(server.settings())
    try:
        assert supported_vintage(Supplier(Home(tmp_path), download=True, say=said.append)) == 2018
    finally:
        server.stop()
    assert "so this is vintage 2018" in said[-1]


def test_parsing_a_mirror_lists_all_of_its_problems_at_once(sample_mirror, command, tmp_path):
    mirror = shutil.copytree(sample_mirror, tmp_path / "mirror")
    (mirror / "eia/pr_all.csv").write_text("State,MSN,2018\n")
    (mirror / "bls/laus/staadata.xlsx").write_text("<html>")
    next(mirror.rglob("np*_a1.csv")).unlink()
    status, out, errors = command("sources", "--parse", "--mirror", mirror, "--vintage", 2018)
    found = {row["source"]: row["status"] for row in csv.DictReader(out.splitlines())}
    failed = {name for name in found if found[name] == "failed"}
    assert (status, failed) == (1, {"eia_energy_prices", "bls_laus_states", "census_projected_fertility"})
    assert "3 problems" in errors and "pr_all.csv: has no series" in errors


def test_every_source_names_its_parser():
    assert [source.name for source in catalog.sources().values() if source.parse is None] == []


@pytest.mark.parametrize("order", [1, -1])
def test_the_real_folders_give_their_newer_release_in_either_order(recent, order):
    supplier = Supplier(recent.home, recent.mirror[::order])

    def files(source):
        return supplier.offer(source, 2024, archive=False).files

    newest = [
        [file for file in files(laus.STATE_LABOR_FORCE) if file.name == "staadata.xlsx"][-1],
        summary_book(files(GROSS_OUTPUT)).file,
        *(
            input_output.YearBook(files(s)).file
            for s in (input_output.MAKE, input_output.USE, input_output.IMPORT_MATRIX)
        ),
        *read_regional(files(PRICE_PARITIES)).releases,
        files(STATE_TAXES)[-1],
        files(POPULATION_TOTALS)[-1],
    ]
    assert {file.origin.partition("/")[0] for file in newest} == {"recent"}
    assert (supported_vintage(supplier), supported_vintage(supplier, counties=True)) == (2024, 2023)
