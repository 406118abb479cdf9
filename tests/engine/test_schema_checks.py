"""Each declared limit blocks a table, whether pandera or the quick pass meets it first."""

import math
from dataclasses import replace

import polars as pl
import pytest

from tiebout.pipeline.engine import schemas
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.products import Table, amount, flag, integer, number, text

TABLE = Table(
    "test.table",
    "A table",
    Scope.SCENARIO,
    (text("fips", "", pattern=r"\d{5}$"), integer("year", "", minimum=1969, nullable=True)),
    (
        amount("jobs", "", ""),
        number("share", "", "", minimum=-1, maximum=1, nullable=True),
        number("net", "", "", nullable=True),
        text("status", "", allowed=("published", "estimated"), nullable=True),
        flag("final", ""),
    ),
)
ROW = {
    "fips": "49000",
    "year": 2018,
    "jobs": 5.0,
    "share": 0.5,
    "net": -3.0,
    "status": "published",
    "final": True,
}
GOOD = [{"jobs": 0.0}, {"share": 1.0}, {"share": -1.0}, {"year": 1969}, {"year": None}, {"share": None}]
GOOD += [{"status": None}, {"status": "estimated"}, {"net": None}]
BAD = [{"jobs": -1e-9}, {"jobs": None}, {"jobs": math.inf}, {"net": math.nan}, {"net": -math.inf}]
BAD += [{"share": 1.001}, {"share": -1.001}, {"year": 1968}, {"status": "guessed"}, {"final": None}]
BAD += [{"fips": "4900"}, {"fips": "x49001"}, {"fips": None}, {"fips": ROW["fips"]}]


def rows(table, change):
    frame = pl.DataFrame([ROW, {**ROW, "fips": "06000", **change}])
    return schemas.conform(table, frame, Partition(2018))


@pytest.mark.parametrize("scope", [Scope.VINTAGE, Scope.SCENARIO])
@pytest.mark.parametrize("change", BAD, ids=str)
def test_a_broken_limit_blocks_and_names_the_table_and_column(scope, change):
    table = replace(TABLE, scope=scope)
    with pytest.raises(schemas.CheckError, match=rf"(?s)test\.table.*{next(iter(change))}"):
        schemas.validate(table, rows(table, change))


@pytest.mark.parametrize("change", GOOD, ids=str)
def test_both_passes_accept_a_value_at_its_limit(change):
    assert schemas.meets_schema(TABLE, rows(TABLE, change))
    schemas.pandera_schema(TABLE).validate(rows(TABLE, change))


def test_a_frame_of_another_shape_is_refused():
    frame = rows(TABLE, {})
    for other in (frame.with_columns(extra=1), frame.cast({"jobs": pl.Int32})):
        with pytest.raises(schemas.CheckError):
            schemas.validate(TABLE, other)
    assert schemas.meets_schema(TABLE, frame.clear())


def test_conforming_adds_the_partition_and_nulls_but_invents_no_required_column():
    frame = pl.DataFrame([ROW]).drop("share").with_columns(vintage=1999, scratch=0)
    [row] = schemas.conform(TABLE, frame, Partition(2018, "UT", "plant")).rows(named=True)
    assert row == {"vintage": 2018, "area": "UT", "scenario": "plant", **ROW, "share": None}
    with pytest.raises(schemas.CheckError, match="lacks the columns jobs"):
        schemas.conform(TABLE, frame.drop("jobs"), Partition(2018))
