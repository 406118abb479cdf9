"""Rounded columns and coded ranges read back as declared, in Python and in the warehouse."""

from dataclasses import replace

import duckdb
import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tiebout.pipeline.engine import parquet, rounding
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, integer, number
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.warehouse import stored
from tiebout.pipeline.warehouse.ledger import linked_path

EXACT = Table(
    "main.cells",
    "Cells",
    Scope.VINTAGE,
    key=(integer("cell", "Cell"),),
    values=(
        number("pay", "dollars", "Pay", nullable=True),
        number("low", "dollars", "Low end", nullable=True, around="pay"),
        number("high", "dollars", "High end", nullable=True, around="pay"),
    ),
)


def cells(pay, low, high, first=0):
    figures = {"pay": pay, "low": low, "high": high}
    rows = pl.DataFrame(figures, schema=dict.fromkeys(figures, pl.Float64))
    return rows.select(vintage=pl.lit(2018), cell=pl.int_range(len(rows), dtype=pl.Int32) + first).hstack(
        rows
    )


def write(home, name, table, rows):
    home.published.mkdir(exist_ok=True)
    parquet.write(
        path := linked_path(home, {"sha256": name}), [rounding.packed(table, rows)], ["pay_rounded"]
    )
    return rounding.unpacked(table, pl.scan_parquet(path)).collect()


def published(home, table, *names):
    connection, outputs = duckdb.connect(), [{"sha256": name} for name in names]
    connection.execute(";".join(stored.view_statements(table)))
    stored.insert(connection, home, table, outputs)
    rows = connection.sql("FROM main.cells ORDER BY cell").pl()
    assert rows.equals(connection.sql(f"{stored.scan(home, table, outputs)} ORDER BY cell").pl())
    return rows


@pytest.mark.parametrize("decimals", [1, -3])
def test_ends_stay_near_and_on_their_side_of_the_value(tmp_path, decimals):
    random, unit = np.random.default_rng(0), 10.0**-decimals
    pay = random.lognormal(6, 3, 5000) * unit * random.choice([1, 1, 1, -1], 5000)
    ends = np.sort(pay * np.exp(random.uniform(0, 2, (2, 5000)) ** 2 * [[-1], [1]]), axis=0)
    table = EXACT.rounded(pay=3, low=decimals, high=decimals)
    found = write(Home(tmp_path), "a", table, cells(pay, *ends))
    assert_frame_equal(found, published(Home(tmp_path), table, "a"), rel_tol=1e-14, abs_tol=0)
    assert np.abs(found["pay"].to_numpy() - pay).max() <= 0.0005001
    assert ((found["low"] <= found["pay"]) & (found["pay"] <= found["high"])).all()
    for name, end in zip(("low", "high"), ends, strict=True):
        error = np.abs(found[name].to_numpy() - end)
        assert (error <= 0.065 * np.abs(end) + unit).all()
        narrow = np.abs(end / pay - 1) < 0.01
        assert (error <= 0.004 * np.abs(end) + unit)[narrow].all()


def test_zeros_nulls_and_points_are_kept_and_exact_rows_share_the_table(tmp_path):
    home, table = Home(tmp_path), EXACT.rounded(pay=0, low=-3, high=-3)
    rounded = cells([5e9, 0, 1234, 7, None], [0, 0, 1234, None, None], [5e9, 0, 1234, None, None])
    exact = cells([1 / 3], [1 / 7], [2 / 3], first=5)
    assert write(home, "a", table, rounded).equals(rounded)
    assert write(home, "b", EXACT, exact).equals(exact)
    found = published(home, table, "a", "b")
    assert found.equals(pl.concat([rounded, exact]))
    assert not np.signbit(found["low"].drop_nulls().to_numpy()).any()


def test_a_parts_high_end_stays_within_its_wholes(tmp_path):
    part = (number("part", "", ""), number("part_high", "", "", around="part", within="high"))
    table = replace(EXACT, values=EXACT.values + part).rounded(high=0, part_high=0)
    pay = np.linspace(1000, 2000, 50)
    rows = cells(pay, pay, [None] * 25 + [3000] * 25)
    rows = rows.with_columns(part=pl.col("pay") / 3, part_high=pl.coalesce("high", "pay"))
    for found in (write(Home(tmp_path), "a", table, rows), published(Home(tmp_path), table, "a")):
        share = found["part_high"] / found["high"].fill_null(found["pay"])
        assert share.is_between(0.9, 1).all()


def test_thousands_and_unknown_columns(tmp_path):
    found = write(Home(tmp_path), "a", EXACT.rounded(pay=-3), cells([1499, -2501], [1.5, 1.5], [2.5, 2.5]))
    assert found["pay"].to_list() == [1000, -3000] and found["low"].to_list() == [1.5, 1.5]
    with pytest.raises(LookupError, match="wage"):
        EXACT.rounded(wage=1)
