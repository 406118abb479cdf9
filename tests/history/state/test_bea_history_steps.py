import shutil
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from tiebout.model.withheld.holdout import hide_rectangles, interpolated_shares
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.county.payroll_rules import merge_payroll
from tiebout.pipeline.history.cubes import Status, industry_axes, to_array
from tiebout.pipeline.history.tables import (
    COUNTY_ADJUSTMENT,
    COUNTY_INDUSTRY,
    COUNTY_REGION,
    MEASURES,
    STATE_INDUSTRY,
    STATE_INDUSTRY_DETAIL,
    STATE_REGION,
)
from tiebout.pipeline.history.withheld.filling import fill_regional
from tiebout.pipeline.history.withheld.hierarchy import line_tree, place_tree
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.operations.sample.writers import _bea
from tiebout.pipeline.reference.classifications.industries import GOVERNMENT, INDUSTRY_CODES
from tiebout.pipeline.sources.bea import regional
from tiebout.pipeline.sources.bea.regional_table import Mark

STATE = pl.col("fips").str.slice(0, 2) + "000"


def assert_adds_up(parts, whole, key, names, rel=1e-6):
    joined = parts.group_by(key).agg(pl.col(names).sum()).join(whole, on=key, suffix="_whole")
    assert joined.height == parts.select(key).n_unique()
    for name in names:
        unit = 0.01 if name.endswith("jobs") else 100
        np.testing.assert_allclose(joined[name], joined[f"{name}_whole"], rel, unit, err_msg=name)


def county_truth(rows, name):
    economy = sample_economy()
    axes = industry_axes([county.fips for county in economy.counties], range(2001, 2019))
    return to_array(rows, name, axes), getattr(economy, name)[:, 3:].swapaxes(1, 2)


def altered(sample, tmp_path, change):
    shutil.copytree(sample.mirror, tmp_path / "mirror")
    change(next((tmp_path / "mirror").rglob("SAEMP25N*")).parent)
    return type(sample)(Home(tmp_path / "home"), tmp_path / "mirror")


def edit(folder, table, change):
    path = next(folder.glob(f"{table}_*"))
    path.write_bytes("\r\n".join(map(change, path.read_text("latin-1").splitlines())).encode("latin-1"))


@pytest.mark.parametrize("name", MEASURES[:5])
def test_sample_states_keep_published_cells_and_come_close_on_withheld_ones(sample, name):
    economy, rows = sample_economy(), sample.get(STATE_INDUSTRY)
    axes = industry_axes([state.fips for state in economy.states], economy.years.tolist())
    ours, truth = to_array(rows, name, axes), economy.by_state(getattr(economy, name)).swapaxes(1, 2)
    published = to_array(rows, pl.col(f"{name}_status") == "published", axes) == 1
    assert np.array_equal(ours[published], truth[published])
    assert 0 < np.abs(ours - truth).sum() < 0.03 * truth[~published].sum()


@pytest.mark.parametrize("name", MEASURES)
def test_sample_counties_come_close_to_the_truth_and_lack_what_it_lacks(sample, name):
    ours, truth = county_truth(sample.get(COUNTY_INDUSTRY), name)
    assert np.abs(ours - truth).sum() < 0.03 * truth.sum()
    lacking = county_truth(sample.get(COUNTY_INDUSTRY), "jobs")[1] == 0
    assert lacking.any()
    assert not ours[lacking].any()


def test_sample_counties_add_to_states_and_industries_to_totals(sample):
    rows, region = sample.get(COUNTY_INDUSTRY), sample.get(COUNTY_REGION)
    assert_adds_up(
        rows.with_columns(fips=STATE), sample.get(STATE_INDUSTRY), ["fips", "year", "industry"], MEASURES
    )
    totals = ["jobs", "wages", "compensation", "earnings", "gdp"]
    assert_adds_up(rows.rename({"value_added": "gdp"}), region, ["fips", "year"], totals)
    additive = [name for name in region.columns[2:] if not name.startswith(("commuter", "status"))]
    assert_adds_up(region.with_columns(fips=STATE), sample.get(STATE_REGION), ["fips", "year"], additive)
    public = rows.filter(pl.col("industry").is_in(GOVERNMENT))
    assert public["jobs"].equals(public["wage_salary_jobs"])
    assert public["earnings"].equals(public["compensation"])


def test_the_state_governs_another_release_and_optional_tables_can_go(sample, tmp_path):
    def inflate(line):
        cells = line.split(",")
        is_lake = line.startswith(' "03003"') and ",CAINC4,50," in line
        return ",".join([*cells[:-1], str(int(cells[-1]) + 50_000)]) if is_lake else line

    def change(folder):
        edit(folder, "CAINC4", inflate)
        for table in ("CAINC5N", "CAGDP2", "CAINC91"):
            next(folder.glob(f"{table}_*")).unlink()

    built = altered(sample, tmp_path, change)
    moved = built.get(COUNTY_ADJUSTMENT).filter(pl.col("adjustment").abs() > 1)
    assert moved.select("fips", "year", "measure", "adjustment").rows() == [("03000", 2018, "wages", -5e7)]
    rows = built.get(COUNTY_INDUSTRY)
    assert "earnings" not in set(rows["jobs_status"])
    assert_adds_up(
        rows.with_columns(fips=STATE), built.get(STATE_INDUSTRY), ["fips", "year", "industry"], MEASURES
    )


def test_county_compensation_is_used_when_it_is_there(sample, tmp_path):
    economy = sample_economy()
    earnings = regional.read_regional(local_files(next(sample.mirror.rglob("CAINC5N_*"))))
    paid = _bea.with_totals(economy, economy.compensation)[:, 3:, INDUSTRY_CODES.index("54")]

    def change(folder):
        shown = {line.code: np.full(paid.shape, np.nan) for line in earnings.lines if line.code > 80}
        state = regional.read_regional(local_files(next(folder.glob("SAINC6N_*")))).between(2001, 2018)
        shown[1] = _bea.with_totals(economy, economy.compensation.sum(axis=2))[:, 3:]
        for code, values in shown.items():
            values[: len(state.places)] = state.line(code)
        rows = [_bea.Row(code, "Line", values) for code, values in (shown | {1200: paid}).items()]
        _bea.write_table(folder.parent, "CAINC6N", _bea.county_places(economy), earnings.years, rows)

    def miss(built):
        ours, truth = county_truth(built.get(COUNTY_INDUSTRY), "compensation")
        return np.abs(ours - truth)[:, INDUSTRY_CODES.index("54")].sum()

    assert miss(altered(sample, tmp_path, change)) < 0.7 * miss(sample)


def test_an_old_vintage_sees_nothing_of_later_years(sample, tmp_path):
    def spoil(line):
        return f"{line.rsplit(',', 1)[0]},7" if line.startswith(' "') else line

    built = altered(
        sample, tmp_path, lambda folder: [edit(folder, t, spoil) for t in ("SAEMP25N", "SAINC7N")]
    )
    assert built.get(STATE_INDUSTRY, vintage=2017).equals(sample.get(STATE_INDUSTRY, vintage=2017))
    with pytest.raises(InputError, match=r"SAEMP25N.*2018: differs from the sum of its parts"):
        edit(next(built.mirror.rglob("SAEMP25N*")).parent, "SAEMP25N", lambda n: n + "000" * (",500," in n))
        built.get(STATE_INDUSTRY)


def test_history_goes_on_where_job_tables_end_before_income_tables(sample, tmp_path):
    def shorten(line):
        return line.rsplit(",", 1)[0] if line.startswith((' "', "GeoFIPS")) else line

    ended = ("SAEMP25N", "SAEMP27N", "CAEMP25N")
    built = altered(sample, tmp_path, lambda folder: [edit(folder, table, shorten) for table in ended])
    last = built.get(STATE_INDUSTRY).filter(year=2018)
    assert set(last["jobs_status"]) == {"extended"}
    assert "published" in set(last["wages_status"])
    ours, truth = (cube[..., -1] for cube in county_truth(built.get(COUNTY_INDUSTRY), "jobs"))
    assert np.abs(ours - truth).sum() < 0.03 * truth.sum()


def test_rules_a_to_d():
    def row(fips, year, source, jobs, wages, status="published"):
        return (fips, year, "211", source, jobs, wages, status, 0.0)

    rows = [row("03000", year, "qcew", 100.0, 1000.0) for year in (2001, 2002)]
    rows += [row("03001", 2001, "qcew", 20.0, 400.0), row("03001", 2002, "qcew", 30.0, 1.0, "estimated")]
    rows += [row("03001", 2001, "cbp", 99.0, 1.0), row("03003", 2001, "cbp", 1.0, 1.0)]
    rows += [row("03001", 2004, "cbp", 40.0, 1.0), row("03003", 2004, "cbp", 60.0, 1.0)]
    names = ["fips", "year", "industry", "source", "jobs", "wages", "wages_status", "jobs_variance"]
    bea = np.tile([110.0, 110, 115, 120], (len(INDUSTRY_CODES), 1))
    merged = merge_payroll(
        pl.DataFrame(rows, names, orient="row"), ["03001", "03003"], range(2001, 2005), bea
    )
    at = (0, INDUSTRY_CODES.index("211"))
    assert merged.status[at].tolist() == [Status.qcew, Status.qcew_jobs, Status.interpolated, Status.cbp]
    assert merged.employees[at] == pytest.approx([22, 33, 40.5, 48])
    assert merged.wage_rate[at] == pytest.approx([2, np.nan, 2, np.nan], nan_ok=True)
    assert np.isnan(merged.employees[0, 0]).all()


def test_real_states_are_complete_and_add_up(real):
    rows, region = real.get(STATE_INDUSTRY), real.get(STATE_REGION)
    assert rows.height == 51 * 66 * 21
    assert region.filter(fips="49000", year=2018)["jobs"].item() == 2_060_938
    assert_adds_up(rows, region, ["fips", "year"], ["jobs", "wages", "compensation", "earnings"], 1e-8)
    assert_adds_up(real.get(STATE_INDUSTRY_DETAIL), rows, ["fips", "year", "industry"], ["jobs", "wages"])
    assert (rows["jobs"] >= rows["wage_salary_jobs"] - 1e-6).all()
    assert (rows["compensation"] >= rows["wages"] - 1e-3).all()


def real_table(real_mirror, source):
    return regional.read_regional(
        [f for f in local_files(real_mirror / "bea/SAINC.zip") if source.matches(f.name)]
    )


def test_real_income_parts_give_beas_personal_income(real, real_mirror):
    published = real_table(real_mirror, regional.STATE_EARNINGS).frame().filter(line=10)
    joined = real.get(STATE_REGION).join(published, on=["fips", "year"])
    assert joined.height == 51 * 21
    np.testing.assert_allclose(joined["personal_income"], joined["value"], atol=5e3, rtol=0)


def test_real_rectangles_are_filled_far_better_than_by_interpolating_shares(real_mirror):
    table = real_table(real_mirror, regional.STATE_JOBS)
    lines = line_tree(table)
    at = hide_rectangles(table.values, place_tree(table), lines, 150, seed=5) > 0
    masked = replace(
        table, values=np.where(at, np.nan, table.values), marks=np.where(at, Mark.D, table.marks)
    )
    ours = np.abs(fill_regional(masked).values - table.values)[at].sum()
    assert ours < 0.3 * np.nansum(
        np.abs(interpolated_shares(masked.values, lines.parents, 1) - table.values)[at]
    )
