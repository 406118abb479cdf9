"""Score the extension of state jobs against the last three published years, and the three before them.

python benchmarks/job_extension.py MIRROR [MIRROR ...]
"""

import argparse
from pathlib import Path

import polars as pl

from tiebout.pipeline.engine.source import RawFile, Source, local_files
from tiebout.pipeline.history.payroll.evidence import by_industry, read_cells
from tiebout.pipeline.history.state.employees import with_estimated_employees
from tiebout.pipeline.history.state.grid import WAGE_SALARY_LINE
from tiebout.pipeline.history.state.industries import FIRST_YEAR, state_industry
from tiebout.pipeline.history.state.job_extension import extend_states
from tiebout.pipeline.history.state.national_payroll import national_payroll
from tiebout.pipeline.history.state.steps import SERIES
from tiebout.pipeline.history.withheld.filling import fill_regional
from tiebout.pipeline.history.withheld.series import fill_series
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, SECTORS
from tiebout.pipeline.reference.geography.crosswalk import is_state
from tiebout.pipeline.sources.bea import regional as bea
from tiebout.pipeline.sources.bls.national_qcew import NATIONAL_PAYROLL
from tiebout.pipeline.sources.bls.qcew import QCEW

SPAN = 3
KEY = ["fips", "year", "industry"]
JOBS = ("jobs", "wage_salary_jobs")
LINE_OF = {industry.code: s.job_line for industry in INDUSTRIES for s in SECTORS if s.code == industry.sector}


class Inputs:
    """The published cells, and the totals of that same release, so that no revision counts as an error."""

    def __init__(self, mirrors: list[Path]) -> None:
        paths = (path for mirror in mirrors for path in sorted(mirror.rglob("*")) if path.is_file())
        self._files = [file for path in paths for file in local_files(path)]
        tables = {name: bea.read_regional(self.files(source)) for name, source in SERIES.items()}
        self.job_table, self.last = tables["jobs"], tables["jobs"].years[-1]
        gdp = bea.read_regional(self.files(bea.STATE_GDP)).between(FIRST_YEAR, self.last)
        filled = fill_regional(gdp, passes=1)
        series = fill_series(
            {name: table.between(FIRST_YEAR, self.last) for name, table in tables.items()}, filled
        )
        self.truth = state_industry(series, filled)
        self.totals = self.truth.group_by("fips", "year").agg(
            employees=pl.sum("wage_salary_jobs"), proprietors=pl.sum("jobs") - pl.sum("wage_salary_jobs")
        )
        line = pl.col("industry").replace_strict(LINE_OF).alias("line")
        employees = self.totals.select("fips", "year", line=WAGE_SALARY_LINE, jobs="employees")
        sectors = self.truth.group_by("fips", "year", line).agg(pl.sum("jobs"))
        self.sectors = pl.concat([sectors, employees], how="vertical_relaxed")

    def files(self, source: Source) -> list[RawFile]:
        return [file for file in self._files if source.matches(file.name)]

    def methods(self, launch: int) -> dict[str, pl.DataFrame]:
        """Each adds evidence to the one before. Pay is known throughout, as it is in a real run."""
        years = range(launch, launch + SPAN + 1)
        rows = self.truth.filter(pl.col("year") <= years[-1])
        known = rows.with_columns(pl.when(pl.col("year") <= launch).then(name).alias(name) for name in JOBS)
        gdp = rows.select(*KEY, "value_added", gdp_compensation="compensation")
        added = {
            "from pay": {},
            "and the states' totals": {"job_totals": self.totals},
            "and the nation's QCEW": {
                "national_payroll": national_payroll(self.files(NATIONAL_PAYROLL), years)
            },
            "and the states' own QCEW": {"payroll": self._state_payroll(years)},
            "and the states' sectors": {"sector_jobs": self.sectors},
        }
        found, evidence = simple_rules(self.truth, launch, years[-1]), {}
        for name, more in added.items():
            evidence |= more
            found[name] = extend_states(known, gdp, **evidence)
        return found

    def _state_payroll(self, years: range) -> pl.DataFrame:
        return by_industry(read_cells(self.files(QCEW), "qcew", years, is_state(), lambda file: None), "qcew")


def simple_rules(known: pl.DataFrame, launch: int, through: int) -> dict[str, pl.DataFrame]:
    """No change, and each cell's growth of the five years before."""
    earlier = known.filter(year=launch - 5).select("fips", "industry", earlier="jobs")
    ahead = pl.DataFrame({"year": range(launch + 1, through + 1)}, schema={"year": known["year"].dtype})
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


def report(inputs: Inputs, launch: int, state: str | None = None) -> None:
    methods = inputs.methods(launch)
    published = inputs.truth.filter(jobs_status="published", wage_salary_jobs_status="published")
    extensions = {name: rows for name, rows in methods.items() if "wage_salary_jobs" in rows.columns}
    print(f"From {launch}: jobs by state and industry", errors(methods, published, KEY), sep="\n")
    print("Wage and salary jobs", errors(extensions, published, KEY, "wage_salary_jobs"), sep="\n")
    if state:
        there = published.filter(fips=state)
        print(f"Jobs in {state}", errors(methods, there, KEY), sep="\n")
        print("Wage and salary jobs there", errors(extensions, there, KEY, "wage_salary_jobs"), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirrors", type=Path, nargs="+")
    parser.add_argument("--state", default="13000", help="a state that has QCEW for the earlier test")
    options = parser.parse_args()
    pl.Config(
        tbl_formatting="ASCII_MARKDOWN",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        fmt_str_lengths=60,
        float_precision=2,
    )
    inputs = Inputs(options.mirrors)
    print("Total absolute error, % of the true total")
    report(inputs, inputs.last - SPAN)
    without = with_estimated_employees(
        inputs.truth.drop(pl.selectors.starts_with("wage_salary")), inputs.job_table
    )
    some_years = inputs.truth.filter(pl.col("year").is_in([FIRST_YEAR, 2008, inputs.last]))
    print(errors({"employees without SAEMP27N": without}, some_years, KEY, "wage_salary_jobs"))
    report(inputs, inputs.last - 2 * SPAN, options.state)


if __name__ == "__main__":
    main()
