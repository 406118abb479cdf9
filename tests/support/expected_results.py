"""Results kept as readable files. TIEBOUT_WRITE_EXPECTED=1 renews them instead of comparing."""

import os

import polars as pl
import pytest


def assert_as_expected(path, rows, tolerance):
    """`rows` hold labels, then results as floats. Each must be within `tolerance`, or within rounding."""
    found = pl.DataFrame(rows)
    if os.environ.get("TIEBOUT_WRITE_EXPECTED"):
        found.write_csv(path, float_precision=1)
    expected = [
        {
            name: x if isinstance(x, str) else pytest.approx(x, rel=tolerance, abs=0.5)
            for name, x in row.items()
        }
        for row in pl.read_csv(path, schema=found.schema).to_dicts()
    ]
    assert rows == expected, f"If the change is meant, renew {path.name} with TIEBOUT_WRITE_EXPECTED=1."
