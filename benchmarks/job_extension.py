"""Score the extension of state jobs: 2015 to 2018 by industry, and 2018 to 2021 against BEA's sectors.

python benchmarks/job_extension.py MIRROR [--home FOLDER]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import Source, local_files
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.history.payroll.evidence import by_industry, read_cells
from tiebout.pipeline.history.state.industries import split_gdp
from tiebout.pipeline.history.state.job_extension import WAGE_SALARY_LINE, extend_states
from tiebout.pipeline.history.tables import STATE_INDUSTRY
from tiebout.pipeline.history.withheld.filling import FilledTable, fill_regional
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, SECTORS
from tiebout.pipeline.reference.geography.crosswalk import is_state
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bls.qcew import QCEW

LAUNCH, LAST_WITH_JOBS, LAST_WITH_GDP = 2015, 2018, 2021
KEY = ["fips", "year", "industry"]
LINE_OF = {industry.code: s.job_line for industry in INDUSTRIES for s in SECTORS if s.code == industry.sector}


class Inputs:
    def __init__(self, mirror: Path, home: Home) -> None:
        partition = Partition(LAST_WITH_JOBS)
        build(home, [(catalog.producer(STATE_INDUSTRY), partition)], mirror)
        self.known = Reader(home, partition).read(STATE_INDUSTRY).filter(pl.col("year") >= 2001)
        self.files = [file for path in mirror.rglob("*") if path.is_file() for file in local_files(path)]
        self.states = sorted(self.known["fips"].unique())
        self.years = list(range(2001, LAST_WITH_GDP + 1))
        pay = self.known.filter(year=LAST_WITH_JOBS).select("fips", "industry", "compensation")
        by_state = pay.pivot("industry", index="fips").sort("fips").select(INDUSTRY_CODES).to_numpy()
        weights = np.repeat(by_state[..., None], len(self.years), axis=-1)
        tables = {"value_added": bea.STATE_GDP, "gdp_compensation": bea.STATE_GDP_COMPENSATION}
        self.gdp = keyed_frame(
            {"fips": self.states, "industry": INDUSTRY_CODES, "year": self.years},
            {
                name: split_gdp(self.filled(source), self.states, weights).values
                for name, source in tables.items()
            },
        )
        jobs = self.filled(bea.LATER_STATE_JOBS)
        axes = {"fips": self.states, "line": jobs.table.codes, "year": self.years}
        self.sectors = keyed_frame(axes, {"jobs": jobs.values[jobs.table.rows(self.states)]})
        income = self.table(bea.LATER_STATE_INCOME).select(self.states, [50, 60, 70], self.years).values
        self.totals = keyed_frame(
            {"fips": self.states, "year": self.years},
            {
                "wages": income[:, 0],
                "compensation": income[:, :2].sum(axis=1),
                "proprietors_income": income[:, 2],
            },
        )
        surveys = [file for file in self.files if QCEW.matches(file.name)]
        cells = read_cells(surveys, "qcew", range(LAUNCH, LAST_WITH_JOBS + 1), is_state(), lambda file: None)
        self.payroll = by_industry(cells, "qcew")

    def table(self, source: Source) -> bea.RegionalTable:
        return bea.read_regional([file for file in self.files if source.matches(file.name)])

    def filled(self, source: Source) -> FilledTable:
        return fill_regional(self.table(source).select(years=self.years))

    def extend(self, launch: int, through: int, *, qcew: bool = False, sectors: bool = False) -> pl.DataFrame:
        return extend_states(
            self.known.filter(pl.col("year") <= launch),
            self.gdp.filter(pl.col("year") <= through),
            self.payroll if qcew else None,
            self.sectors if sectors else None,
            self.totals,
        )


def simple_rules(known: pl.DataFrame, launch: int, through: int) -> dict[str, pl.DataFrame]:
    """No change, and each cell's growth of the five years before."""
    earlier = known.filter(year=launch - 5).select("fips", "industry", earlier="jobs")
    ahead = pl.DataFrame({"year": range(launch + 1, through + 1)}, schema={"year": pl.Int32})
    rows = (
        known.filter(year=launch)
        .select("fips", "industry", "jobs")
        .join(earlier, on=["fips", "industry"])
        .join(ahead, how="cross")
    )
    growth = (pl.col("jobs") / pl.col("earlier")).fill_nan(1).clip(0.5, 2) ** ((pl.col("year") - launch) / 5)
    return {"no change": rows, "own five-year trend": rows.with_columns(pl.col("jobs") * growth)}


def errors(
    methods: dict[str, pl.DataFrame], truth: pl.DataFrame, key: list[str], measure: str = "jobs"
) -> pl.DataFrame:
    """Total absolute error as a percentage of the true total, by year."""
    miss = 100 * (pl.col(measure) - pl.col("truth")).abs().sum() / pl.col("truth").abs().sum()
    actual = truth.select(*key, truth=measure)
    scores = [
        rows.group_by(key)
        .agg(pl.col(measure).sum())
        .join(actual, on=key)
        .group_by("year")
        .agg(error=miss)
        .with_columns(method=pl.lit(name))
        for name, rows in methods.items()
    ]
    return pl.concat(scores).sort("year", maintain_order=True).pivot("year", index="method")


def by_industry_scores(inputs: Inputs) -> None:
    span = (LAUNCH, LAST_WITH_JOBS)
    methods = simple_rules(inputs.known, *span)
    methods["from pay"] = inputs.extend(*span)
    methods["from pay, fitted to sectors"] = inputs.extend(*span, sectors=True)
    published = inputs.known.filter(jobs_status="published")
    print("Jobs by state and industry", errors(methods, published, KEY), sep="\n")
    methods["from QCEW"] = inputs.extend(*span, qcew=True)
    methods["from QCEW, fitted to sectors"] = inputs.extend(*span, qcew=True, sectors=True)
    covered = published.filter(
        pl.col("fips").is_in(inputs.payroll.filter(year=LAUNCH)["fips"].unique().to_list())
    )
    print("Jobs in the states with QCEW for every year", errors(methods, covered, KEY), sep="\n")
    extended = {name: methods[name] for name in ("from pay", "from QCEW")}
    print("Wage and salary jobs there", errors(extended, covered, KEY, "wage_salary_jobs"), sep="\n")
    for measure in ("wages", "compensation", "earnings"):
        print(errors({measure: methods["from pay"]}, inputs.known, KEY, measure))


def by_sector_scores(inputs: Inputs) -> None:
    """The sector totals are of a later release, so they are linked to the state table's last year."""
    span = (LAST_WITH_JOBS, LAST_WITH_GDP)
    line = pl.col("industry").cast(pl.String).replace_strict(LINE_OF).alias("line")
    last = inputs.known.filter(year=LAST_WITH_JOBS).group_by("fips", line).agg(level=pl.col("jobs").sum())
    base = pl.col("jobs").filter(year=LAST_WITH_JOBS).first().over("fips", "line")
    truth = (
        inputs.sectors.cast({"line": pl.Int64})
        .join(last, on=["fips", "line"])
        .with_columns((pl.col("jobs") / base).fill_nan(1) * pl.col("level"))
    )
    methods = simple_rules(inputs.known, *span) | {"from pay": inputs.extend(*span)}
    employees = inputs.sectors.filter(line=WAGE_SALARY_LINE)
    with_count = extend_states(inputs.known, inputs.gdp, None, employees, inputs.totals)
    methods["from pay and each state's count of employees"] = with_count
    methods = {name: rows.with_columns(line) for name, rows in methods.items()}
    print(
        "Jobs by state and sector, with the sectors unseen",
        errors(methods, truth, ["fips", "year", "line"]),
        sep="\n",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirror", type=Path)
    parser.add_argument("--home", type=Path, help="a home folder whose state history can be reused")
    options = parser.parse_args()
    pl.Config(
        tbl_formatting="ASCII_MARKDOWN",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        fmt_str_lengths=60,
        float_precision=2,
    )
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs(options.mirror, Home(options.home or Path(scratch)))
    print("Total absolute error, % of the true total")
    by_industry_scores(inputs)
    by_sector_scores(inputs)


if __name__ == "__main__":
    main()
