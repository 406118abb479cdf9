"""The whole conversion on the sample economy, whose truth is known."""

import shutil

import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.county.areas import Areas
from tiebout.pipeline.history.cubes import industry_axes, to_array
from tiebout.pipeline.history.sic import counties, payroll
from tiebout.pipeline.history.sic import tables as sic
from tiebout.pipeline.history.sic.lines import INDEX
from tiebout.pipeline.history.sic.old_counties import on_areas
from tiebout.pipeline.history.sic.user_tables import store_concordances
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.operations.definitions import store_definitions
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.operations.sample.writers._bea import JOBS, THOUSANDS
from tiebout.pipeline.operations.sample.writers.sic import (
    YEARS,
    true_industries,
    true_lines,
    write_state_table,
)
from tiebout.pipeline.sources.bea.regional_table import Line, Mark, Place, RegionalTable

BEFORE = list(range(1969, 1998))
ECONOMY = sample_economy()
STATES, COUNTIES = ([place.fips for place in places] for places in (ECONOMY.states, ECONOMY.counties))
TRUTH = true_industries(ECONOMY, ECONOMY.jobs).swapaxes(1, 2)


def miss(estimate, truth):
    return np.abs(estimate - truth).sum() / truth.sum()


def built(home, mirror, table):
    build(home, [(catalog.producer(table), Partition(2018))], mirror)
    return Reader(home, Partition(2018))


def test_states_recover_the_truth_and_keep_their_totals(sample):
    rows = sample.get(sic.STATE_CONVERTED)
    jobs, truth = (
        to_array(rows, "jobs", industry_axes(STATES, BEFORE)),
        ECONOMY.by_state(TRUTH)[..., : len(BEFORE)],
    )
    assert jobs.sum(axis=1) == pytest.approx(truth.sum(axis=1), abs=2)
    assert miss(jobs, truth) < 0.03
    assert set(rows["jobs_status"]) == set(rows["earnings_status"]) == {"converted"}
    assert set(rows.filter(pl.col("value_added").is_null())["value_added_status"]) == {"absent"}


def test_the_revisions_are_undone_on_the_way(sample):
    lines = sample.get(sic.SIC_INDUSTRY).filter(measure="jobs").sort("year")
    steps = lines.select("sic", "year", step=pl.col("value").pct_change().over("fips", "sic"))
    assert steps.filter(pl.col("year").is_in([1975, 1988]))["step"].abs().max() < 0.08
    assert set(lines.filter(sic="87", year=1980)["status"]) == {"recoded"}


def test_counties_run_from_1969_and_add_up_both_ways(sample):
    rows = sample.get(sic.COUNTY_SECTOR)
    assert rows.height == len(COUNTIES) * 23 * 50
    assert rows.select(((pl.col("status") == "converted") == (pl.col("year") <= 2000)).all()).item()
    jobs = to_array(rows, "jobs", {"fips": COUNTIES, "sector": counties.SECTOR_CODES, "year": YEARS.tolist()})
    states = to_array(sample.get(sic.STATE_CONVERTED), "jobs", industry_axes(STATES, BEFORE))
    assert jobs.sum(axis=1) == pytest.approx(TRUTH.sum(axis=1), abs=1)
    assert ECONOMY.by_state(jobs)[..., : len(BEFORE)] == pytest.approx(counties.INTO_SECTORS.T @ states)
    assert miss(jobs, counties.INTO_SECTORS.T @ TRUTH) < 0.03


def test_every_state_table_is_used_when_it_is_there(sample_mirror, tmp_path):
    mirror = shutil.copytree(sample_mirror, tmp_path / "mirror")
    tables = {"wage_salary_jobs": "SAEMP27S", "wages": "SAINC7S", "compensation": "SAINC6S"}
    for name, table in tables.items():
        unit, drift = (JOBS, ()) if "EMP" in table else (THOUSANDS, (0.05, -3))
        write_state_table(mirror, ECONOMY, table, true_lines(ECONOMY, getattr(ECONOMY, name), *drift), unit)
    rows = built(Home(tmp_path / "home"), mirror, sic.STATE_CONVERTED).read(sic.STATE_CONVERTED)
    for name, table in tables.items():
        truth = true_industries(ECONOMY, getattr(ECONOMY, name), 0 if "EMP" in table else 0.05)
        truth = ECONOMY.by_state(truth).swapaxes(1, 2)[..., : len(BEFORE)]
        values = to_array(rows, name, industry_axes(STATES, BEFORE))
        assert set(rows[f"{name}_status"]) == {"converted"}
        assert values.sum(axis=1) == pytest.approx(truth.sum(axis=1), rel=1e-5)
        assert miss(values, truth) < 0.03
    # Government lines are as published, and the sample rounds each table apart.
    private = rows.filter(~pl.col("industry").str.starts_with("G"))
    assert private.select((pl.col("wage_salary_jobs") <= pl.col("jobs") * (1 + 1e-9)).all()).item()


def test_a_users_weights_reach_history_and_missing_tables_only_shorten_it(sample_mirror, tmp_path):
    home, mirror = Home(tmp_path / "home"), shutil.copytree(sample_mirror, tmp_path / "mirror")
    (own := tmp_path / "own.csv").write_text("sic,industry,weight\n58,722,0.75\n58,721,0.25\n")
    built(home, mirror, sic.SIC_WEIGHTS)
    store_concordances(home, 2018, [own])
    weights = built(home, mirror, sic.SIC_WEIGHTS).read(sic.SIC_WEIGHTS)
    assert weights.filter(sic="58", industry="721")["weight"].to_numpy() == pytest.approx(0.25)

    next(mirror.rglob("SAEMP25S*")).unlink()
    reader = built(home, mirror, sic.STATE_CONVERTED)
    assert reader.read(sic.STATE_CONVERTED)["year"].min() == 1969
    assert set(reader.read(sic.SIC_INDUSTRY).filter(measure="jobs", sic="20")["status"]) == {"split"}
    next(mirror.rglob("CAEMP25S*")).unlink()
    assert built(home, mirror, sic.STATE_CONVERTED).read(sic.STATE_CONVERTED).is_empty()


def test_a_run_refuses_a_bad_concordance_before_it_builds(tmp_path):
    (own := tmp_path / "own.csv").write_text("sic,industry,weight\n58,722,0.75\n")
    with pytest.raises(Exception, match="line 2: the weights of SIC 58"):
        store_definitions(Home(tmp_path), 2018, "states", None, None, [own])


def qcew_file(folder, year, central, lake, withheld=()):
    """Jobs in electronics and instruments, for two counties and their state."""
    lines = [
        "area_fips,own_code,industry_code,year,qtr,disclosure_code,annual_avg_estabs,annual_avg_emplvl,total_annual_wages"
    ]
    for fips, (first, second) in {"03000": np.add(central, lake), "03001": central, "03003": lake}.items():
        for code, jobs in {"0Z": first + second, "0D": first + second, "36": first, "38": second}.items():
            mark, shown = ("N", 0) if (fips, code) in withheld else ("", jobs)
            lines.append(f"{fips},5,SIC_{code},{year},A,{mark},{jobs // 10},{shown},{shown * 20_000}")
    path = folder / f"sic.{year}.annual.singlefile.csv"
    path.write_text("\n".join(lines))
    return RawFile(path.name, path)


def test_es202_is_filled_then_recoded_then_smoothed(tmp_path):
    files = [
        qcew_file(tmp_path, 1980, (200, 100), (100, 50), withheld=[("03003", "36"), ("03003", "38")]),
        qcew_file(tmp_path, 1987, (600, 100), (200, 100)),
        qcew_file(tmp_path, 1988, (450, 250), (150, 150)),
    ]
    rows = payroll.on_1987_basis(payroll.filled_lines(payroll.read_cells(files, "qcew", ["03000"]), "qcew"))
    # The state's electronics fell from 800 to 600, so a quarter of the filled 100 moves.
    lake = rows.filter(pl.col("jobs") > 0, fips="03003", year=1980)
    assert lake["sic"].to_list() == ["36", "38"]
    assert lake["jobs"].to_numpy() == pytest.approx([75, 75], abs=1)
    assert lake["wages"].to_numpy() == pytest.approx([1.5e6, 1.5e6], rel=1e-3)


def test_payroll_files_steer_a_countys_sectors(sample, sample_mirror, tmp_path):
    """A county whose services were hospitals in 1990, and hotels by 1997, had more health care then."""
    mirror = shutil.copytree(sample_mirror, tmp_path / "mirror")
    for year, health in ((90, 900), (97, 100)):
        rows = ["fipstate,fipscty,sic,empflag,emp,ap,est"]
        for county, (hotels, hospitals) in {"001": (9000, 9000), "003": (1000 - health, health)}.items():
            cells = {
                "----": hotels + hospitals,
                "70--": hotels + hospitals,
                "7000": hotels,
                "8000": hospitals,
            }
            rows += [f"03,{county},{code},,{jobs},{jobs * 20},{jobs // 10}" for code, jobs in cells.items()]
        (mirror / f"cbp{year}co.txt").write_text("\n".join(rows))
    plain = sample.get(sic.COUNTY_SECTOR)
    home = Home(shutil.copytree(sample.home.root, tmp_path / "home"))
    steered = built(home, mirror, sic.COUNTY_SECTOR).read(sic.COUNTY_SECTOR)
    before, after = (
        rows.filter(fips="03003", year=1990, sector="62")["jobs"].item() for rows in (plain, steered)
    )
    assert after > 1.3 * before


def test_payroll_mix_is_relative_to_the_state_and_one_without_data():
    rows = pl.DataFrame(
        {"fips": ["03001"] * 2 + ["03003"] * 2, "sic": ["70", "80"] * 2, "jobs": [295.0, 95, 95, 295]}
    ).with_columns(year=1990, source=pl.lit("qcew"))
    mix = counties.payroll_mix(rows, ("03001", "03003", "03005"))
    assert mix[:, INDEX["70"], 0] == pytest.approx([1.5, 0.5, 1])
    assert mix[:, INDEX["20"]] == pytest.approx(1)


def test_a_county_carved_out_later_gets_its_share_of_the_earlier_years():
    values = np.array([[[0.0, 0, 20]], [[50, 90, 80]]])
    marks = np.where(values == 0, Mark.NA, Mark.NUMBER).astype(np.uint8)
    places = tuple(Place(fips, "", None) for fips in ("04012", "04027"))
    table = RegionalTable(
        "CAEMP25S", {}, places, (Line(70, "", 0, "", "jobs", 1),), (1981, 1982, 1983), values, marks
    )
    result = on_areas(table, values, Areas(("04012", "04027"), table.years))
    assert result[:, 0] == pytest.approx(np.array([[10, 18, 20], [40, 72, 80]]))
