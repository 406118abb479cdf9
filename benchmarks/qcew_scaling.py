"""Time and memory of filling generated QCEW years, from one state's size to the nation's.

python benchmarks/qcew_scaling.py [--states 1 10 30]
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import polars as pl

from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.payroll.unsuppress import unsuppress_states
from tiebout.pipeline.operations.sample.payroll import qcew_rows, random_employers, with_totals, withhold
from tiebout.pipeline.reference.classifications.naics import prefixes

COUNTIES = 159  # as in Georgia, whose year has 118,000 rows
# The real single file has this many more columns, which a reader must get past.
UNUSED_COLUMNS = 27


def six_digit_codes() -> list[str]:
    """About 1,100 codes, in a tree as bushy as NAICS."""
    subsectors = sorted({prefix.ljust(3, "1")[:3] for prefix in prefixes(2017)})
    return [
        code + "".join(tail) for code in subsectors for tail in product("123", ("10", "21", "22", "30", "90"))
    ]


def generate(path: Path, states: int) -> None:
    with path.open("wb") as out:
        for state in range(states):
            leaves = random_employers(1, COUNTIES, six_digit_codes(), [2018], seed=state)
            leaves = leaves.with_columns(fips=f"{state + 1:02}" + pl.col("fips").str.slice(2))
            rows = qcew_rows(withhold(with_totals(leaves), fewest_shown=4))
            rows = rows.with_columns(pl.lit(1.25).alias(f"lq_{k}") for k in range(UNUSED_COLUMNS))
            rows.write_csv(out, include_header=state == 0, quote_style="non_numeric")


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def fill(path: Path) -> tuple[int, int, float, float]:
    """Rows, withheld rows, processor seconds and peak megabytes, reading and writing included."""
    started, rows, withheld = time.process_time(), 0, 0
    with path.with_suffix(".out").open("wb") as out:
        for state in unsuppress_states(local_files(path)):
            state.write_csv(out, include_header=not rows)
            jobs = state.filter(measure="jobs")
            rows, withheld = rows + jobs.height, withheld + (jobs["status"] != "published").sum()  # type: ignore[assignment]
    return rows, withheld, time.process_time() - started, peak_megabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--states", type=int, nargs="+", default=[1, 10, 30])
    print("states       rows   withheld  seconds  peak MB  time per row, against the first")
    first = None
    for states in parser.parse_args().states:
        # A new process for each task, so that each has its own peak.
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
        with tempfile.TemporaryDirectory() as scratch, pool:
            path = Path(scratch) / "2018.annual.singlefile.csv"
            pool.submit(generate, path, states).result()
            rows, withheld, seconds, peak = pool.submit(fill, path).result()
        first = first or seconds / rows
        print(
            f"{states:6} {rows:10,} {withheld:10,} {seconds:8.1f} {peak:8.0f} {seconds / rows / first:6.2f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
