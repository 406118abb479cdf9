"""A scenario stored as differences reads back as its levels, in Python and in the warehouse."""

from dataclasses import replace

import duckdb
import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine import differences, yearly
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.products import amount, integer, number, text
from tiebout.pipeline.engine.schemas import CheckError
from tiebout.pipeline.engine.store import Home, Manifest, commit, file_hash
from tiebout.pipeline.warehouse import stored
from tiebout.pipeline.warehouse.ledger import linked_path

TABLE = yearly.YearlyTable(
    "main.levels",
    "Levels",
    Scope.SCENARIO,
    key=(text("region", "Region"), integer("year", "Year")),
    values=(
        text("name", "Name"),
        amount("jobs", "jobs", "Jobs"),
        number("gain", "jobs", "Gain", nullable=True),
    ),
)
SERIES = pl.DataFrame({"region": list("abcdef"), "name": list("ABCDEF")})
YEARS = range(2020, 2030)


class Store:
    def __init__(self, folder, table=TABLE):
        self.home, self.table = Home(folder), table
        self.home.published.mkdir()
        self.connection = duckdb.connect().execute(";".join(stored.yearly_statements(table)))

    def write(self, scenario, rows):
        path = self.home.partitions / scenario / "levels.parquet"
        path.parent.mkdir(parents=True, exist_ok=True)
        entry = yearly.write(self.table, rows, Partition(2019, scenario=scenario), path)
        entry |= {"file": path.name, "sha256": file_hash(path)}
        commit(path.parent, Manifest("step", {}, "", {TABLE.name: entry}))
        linked_path(self.home, entry).write_bytes(path.read_bytes())
        stored.delete(self.connection, self.table, {"scenario": scenario})
        stored.insert(self.connection, self.home, self.table, [entry])
        return path, entry

    def published(self, scenario):
        return self.connection.sql(
            f"FROM main.levels WHERE scenario = '{scenario}' ORDER BY year, region"
        ).pl()


def levels(seed):
    random = np.random.default_rng(seed)
    jobs = random.lognormal(8, 3, (len(YEARS), len(SERIES)))
    change = random.normal(size=jobs.shape) * np.minimum(
        jobs.min(axis=0) / 10, np.logspace(-2, 3, len(SERIES))
    )
    change[3, 2] = -jobs[3, 2]
    gain = change.copy()
    gain[0, 0] = np.nan
    return yearly.Yearly(SERIES, YEARS, {"jobs": jobs}), {"jobs": jobs + change, "gain": gain}


@pytest.mark.parametrize("seed", range(3))
def test_differences_read_back_within_their_stated_precision(tmp_path, seed):
    store, (baseline, values) = Store(tmp_path), levels(seed)
    base, _ = store.write("baseline", baseline)
    path, entry = store.write("plant", replace(baseline, values=values, baseline=base))
    assert entry["rows"] == 60 and pl.read_parquet(path).height == 6
    found = yearly.scan(TABLE, path).collect()
    assert found.equals(store.published("plant"))
    effect = np.abs(values["jobs"] - baseline.values["jobs"])
    error = np.abs(found["jobs"].to_numpy().reshape(effect.shape) - values["jobs"])
    assert (error <= 1e-3 * effect.max(axis=0)).all() and error.max() <= 1e-8 * effect.max()
    assert found.filter(year=2023, region="c")["jobs"].item() == 0
    assert found["gain"].null_count() == 1 and found["name"].to_list() == list("ABCDEF") * 10


def test_arrays_read_as_the_rows_do_and_from_a_file_in_the_order_of_its_key(tmp_path):
    store, (baseline, values) = Store(tmp_path), levels(0)
    base, _ = store.write("baseline", baseline)
    path, _ = store.write("plant", replace(baseline, values=values, baseline=base))
    rows, arrays = yearly.scan(TABLE, path).collect(), yearly.read(TABLE, path, ["jobs", "gain"])
    assert arrays.series.equals(SERIES) and arrays.years == list(YEARS)
    for name in ("jobs", "gain"):
        np.testing.assert_array_equal(arrays.values[name].ravel(), rows[name].to_numpy())
    pl.read_parquet(base).sort("region", "year").write_parquet(base)
    found = yearly.read(TABLE, base, ["jobs"]).values["jobs"]
    np.testing.assert_allclose(found, baseline.values["jobs"], rtol=2.3e-13)


def test_a_scenario_with_no_effect_reads_as_its_baseline(tmp_path):
    series = pl.DataFrame({"region": [f"{at}" for at in range(2000)], "name": "A"})
    jobs = np.random.default_rng(0).lognormal(8, 3, (len(YEARS), 2000))
    store, baseline = Store(tmp_path), yearly.Yearly(series, YEARS, {"jobs": jobs})
    store.write("empty", replace(baseline, baseline=store.write("baseline", baseline)[0]))
    assert store.published("empty")["jobs"].equals(store.published("baseline")["jobs"])


def test_changes_and_percentages_follow_from_the_difference(tmp_path):
    names = ("gain", "gain_change", "gain_percent")
    table = replace(TABLE, values=tuple(number(n, "", "", nullable=True) for n in names), compared=("gain",))
    store, series = Store(tmp_path, table), SERIES.select("region").head(5)
    before = yearly.Yearly(series, [2020], {"gain": np.array([[200, -50, 0, np.nan, 4]])})
    base, _ = store.write("baseline", before)
    after = replace(before, values={"gain": np.array([[210, -25, 3, 8, np.nan]])}, baseline=base)
    path, _ = store.write("plant", after)
    expected = [(210, 10, 5), (-25, 25, -50), (3, 3, None), (8, None, None), (None, None, None)]
    assert yearly.scan(table, path).select(names).collect().rows() == expected
    assert store.published("plant").select(names).rows() == expected


def test_second_differences_come_back_even_when_they_overflow():
    counts = np.random.default_rng(0).integers(-(2**31), 2**31, (9, 50)).astype(np.int32)
    np.testing.assert_array_equal(differences.unbent(differences.bends(counts)), counts)
    line = np.array([[5], [7], [9], [10]], np.int32)
    assert differences.bends(line).ravel().tolist() == [10, 5, 0, 1]  # 5, -3, 0 and -1


def test_a_scenario_keeps_its_levels_when_the_baseline_is_replaced(tmp_path):
    store, (baseline, values) = Store(tmp_path), levels(0)
    base, _ = store.write("baseline", baseline)
    _, plant = store.write("plant", replace(baseline, values=values, baseline=base))
    before = store.published("plant")
    _, newer = store.write("baseline", levels(1)[0])
    stored.keep_replaced_levels(store.connection, store.home, TABLE, [newer, plant])
    assert store.published("plant").equals(before)
    assert store.connection.sql("SELECT count(*) FROM main.levels").fetchall() == [(120,)]
    stored.keep_replaced_levels(store.connection, store.home, TABLE, [newer])
    assert store.connection.sql("SELECT count(*) FROM stored.main_levels").fetchall() == [(60,)]


def test_other_series_than_the_baselines_are_stored_whole(tmp_path):
    store, (baseline, values) = Store(tmp_path), levels(0)
    base, _ = store.write("baseline", baseline)
    path, entry = store.write("plant", yearly.Yearly(SERIES.reverse(), YEARS, values, base))
    assert "baseline" not in entry
    np.testing.assert_allclose(
        yearly.scan(TABLE, path).collect()["jobs"], values["jobs"].ravel(), rtol=2.3e-13
    )


@pytest.mark.parametrize("fault", [-1.0, np.inf, np.nan])
def test_one_bad_cell_fails_the_check(tmp_path, fault):
    baseline, _ = levels(0)
    baseline.values["jobs"][4, 1] = fault
    with pytest.raises(CheckError, match="jobs"):
        Store(tmp_path).write("baseline", baseline)


def test_a_repeated_series_fails_the_check(tmp_path):
    repeated = replace(levels(0)[0], series=SERIES.with_columns(region=pl.lit("a")))
    with pytest.raises(CheckError, match="unique"):
        Store(tmp_path).write("baseline", repeated)


def test_the_same_differences_from_another_baseline_are_another_file(tmp_path):
    store, entries = Store(tmp_path), []
    for level in (100.0, 101.0):
        baseline = yearly.Yearly(SERIES, YEARS, {"jobs": np.full((len(YEARS), len(SERIES)), level)})
        base, _ = store.write("baseline", baseline)
        plant = replace(baseline, values={"jobs": baseline.values["jobs"] + 8}, baseline=base)
        entries.append(store.write("plant", plant)[1])
    assert entries[0]["sha256"] != entries[1]["sha256"]
