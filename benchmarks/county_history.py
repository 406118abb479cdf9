"""Build county industries without payroll data, and score them against the QCEW cells that were left out.

python benchmarks/county_history.py MIRROR --home HOME [--vintage 2018]

HOME must hold a county run of that vintage. Only the states that QCEW covers are rebuilt.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import Source, local_files
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.county.areas import FIRST_YEAR, Areas
from tiebout.pipeline.history.county.evidence import SECTOR_OF, CountyTables, gather_evidence
from tiebout.pipeline.history.county.industries import solve_state, state_problems
from tiebout.pipeline.history.county.jobs import share_of
from tiebout.pipeline.history.cubes import industry_axes, industry_frame, keyed_frame
from tiebout.pipeline.history.payroll.tables import COUNTY_PAYROLL
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.tables import COUNTY_REGION, STATE_INDUSTRY
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

KEY = ["fips", "year", "industry"]
# QCEW is a fair yardstick only where it counts nearly the jobs that BEA does.
COVERAGE = (0.9, 1.1)


def read(mirror: Path, source: Source, states: set[str], vintage: int) -> RegionalTable:
    files = [
        file for path in mirror.rglob("C*.zip") for file in local_files(path) if source.matches(file.name)
    ]
    table = bea.read_regional(files).between(FIRST_YEAR, vintage)
    return table.select([fips for fips in table.fips if fips[:2] in states])


def rebuilt(reader: Reader, mirror: Path, payroll: pl.DataFrame, states: set[str]) -> Iterator[pl.DataFrame]:
    """County rows with and without detailed earnings, beside the state's mix within each county's total."""
    areas = Areas.of(reader.read(PLACE).filter(pl.col("fips").str.slice(0, 2).is_in(states)), reader.vintage)
    sources = (bea.COUNTY_JOBS, bea.COUNTY_INCOME, bea.COUNTY_EARNINGS, bea.COUNTY_GDP)
    jobs, income, earnings, gdp = (read(mirror, source, states, reader.vintage) for source in sources)
    known = (reader.read(STATE_INDUSTRY), reader.read(COUNTY_REGION))
    for name, detail in (("earnings and GDP", earnings), ("GDP alone", None)):
        evidence = gather_evidence(
            CountyTables(jobs, income, detail, None, gdp), payroll, areas, lambda _: None
        )
        for counties, problem in state_problems(areas, *known, evidence, payroll):
            rows = industry_frame(counties, areas.years, solve_state(problem))
            sector = share_of(np.nan_to_num(evidence.part(_rows(areas, counties)).sector_jobs.values))[
                :, SECTOR_OF
            ]
            mix = {f"{m}_mix": sector * problem.state[m] for m in ("wage_salary_jobs", "wages")}
            yield rows.join(keyed_frame(industry_axes(counties, areas.years), mix), on=KEY).with_columns(
                evidence=pl.lit(name)
            )


def _rows(areas: Areas, counties: tuple[str, ...]) -> slice:
    first = areas.fips.index(counties[0])
    return slice(first, first + len(counties))


def yardstick(qcew: pl.DataFrame, states: pl.DataFrame) -> pl.DataFrame:
    """Published county cells, as shares of their state's QCEW figure applied to BEA's."""
    whole = qcew.join(states, on=KEY, suffix="_bea").select(
        "year",
        "industry",
        state=pl.col("fips").str.slice(0, 2),
        job_factor=pl.col("wage_salary_jobs") / pl.col("jobs"),
        wage_factor=pl.col("wages_bea") / pl.col("wages"),
    )
    return (
        qcew.filter(pl.col("jobs_status") != "estimated", pl.col("jobs") > 0)
        .with_columns(state=pl.col("fips").str.slice(0, 2))
        .join(whole.filter(pl.col("job_factor").is_between(*COVERAGE)), on=["state", "year", "industry"])
        .select(
            *KEY,
            wage_salary_jobs_truth=pl.col("jobs") * pl.col("job_factor"),
            wages_truth=pl.col("wages") * pl.col("wage_factor"),
        )
    )


def scores(measure: str) -> list[pl.Expr]:
    truth = pl.col(f"{measure}_truth")
    inside = truth.is_between(pl.col(f"{measure}_low"), pl.col(f"{measure}_high")).fill_null(False)
    return [
        (100 * (pl.col(measure) - truth).abs().sum() / truth.sum()).alias(measure),
        (100 * (pl.col(f"{measure}_mix") - truth).abs().sum() / truth.sum()).alias(f"{measure} by state mix"),
        (100 * inside.mean()).alias(f"{measure} in range"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirror", type=Path)
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--vintage", type=int, default=2018)
    options = parser.parse_args()
    reader = Reader(Home(options.home), Partition(options.vintage))
    qcew = reader.read(COUNTY_PAYROLL).filter(pl.col("source") == "qcew")
    states = {fips[:2] for fips in qcew["fips"].unique()}
    cells = pl.concat(rebuilt(reader, options.mirror, qcew.clear(), states))
    cells = cells.join(yardstick(qcew, reader.read(STATE_INDUSTRY)), on=KEY)
    table = cells.group_by("evidence", "year").agg(pl.len(), *scores("wage_salary_jobs"), *scores("wages"))
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=1) as config:
        config.set_tbl_formatting("ASCII_MARKDOWN").set_tbl_hide_column_data_types()
        print(table.sort("evidence", "year"))


if __name__ == "__main__":
    main()
