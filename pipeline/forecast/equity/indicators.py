"""The equity tables of a forecast, beside those of its baseline."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.interface import GROUPS, SEXES
from tiebout.model.equity import measures
from tiebout.model.national.path import CONSUMPTION
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.yearly import Yearly, YearlyTable
from tiebout.pipeline.forecast import tables as forecast
from tiebout.pipeline.forecast.equity import tables as equity
from tiebout.pipeline.forecast.frames import cubes_of
from tiebout.pipeline.history.cubes import keyed_frame, to_array, to_arrays
from tiebout.pipeline.history.structural import tables as structure
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.reference.classifications.occupations import EDUCATION, OCCUPATION_CODES

Axes = Mapping[str, Sequence[object]]
PEOPLE: Axes = {"sex": SEXES, "race": GROUPS}
AXES: dict[Table, Axes] = {
    forecast.FORECAST_REGION: {},
    forecast.FORECAST_INDUSTRY: {"industry": INDUSTRY_CODES},
    forecast.FORECAST_OCCUPATION: {"occupation": OCCUPATION_CODES},
    forecast.FORECAST_CONSUMPTION: {"category": CONSUMPTION},
    forecast.FORECAST_LABOR_FORCE: PEOPLE,
}
INCOMES = [column.name for column in equity.INCOME.values[::3]]
READ: dict[Table, list[str]] = {
    forecast.FORECAST_REGION: [*INCOMES, "home_energy_price_index"],
    forecast.FORECAST_INDUSTRY: ["jobs", "compensation"],
    forecast.FORECAST_OCCUPATION: ["jobs", "wage_rate"],
    forecast.FORECAST_CONSUMPTION: ["price_index", "home_energy_share"],
    forecast.FORECAST_LABOR_FORCE: ["working_age_population", "labor_force", "labor_force_by_workplace"],
}
NATIONAL_INPUTS = (
    equity.QUINTILE_MEMBER,
    equity.OCCUPATION_WORKERS,
    structure.OCCUPATION_EDUCATION,
    structure.SPENDING_BY_INCOME,
)
BY_QUINTILE: Axes = {"quintile": range(1, measures.QUINTILES + 1)}
LORENZ_PERCENTS = range(0, 101, 5)
Rows = Yearly | pl.DataFrame
# A column of a forecast table as (regions, years, ...).
Run = Callable[[Table, str], Floats]


class Indicators:
    def __init__(self, reader: Reader, baseline: Partition | None) -> None:
        self.reader, self.compared_with = reader, baseline
        keys = reader.scan(forecast.FORECAST_REGION).select("region", "year").collect()
        self.axes = {name: sorted(set(keys[name])) for name in keys.columns}
        self.run = self._run(reader.partition)
        self.baseline = self._run(baseline) if baseline else self.run

    def _run(self, partition: Partition) -> Run:
        @cache
        def columns(table: Table) -> dict[str, Floats]:
            axes = {**self.axes, **AXES[table]}
            if isinstance(table, YearlyTable):
                return cubes_of(self.reader.arrays(table, READ[table], partition), axes)
            rows = self.reader.scan(table, partition).select(*axes, *READ[table]).collect()
            return dict(zip(READ[table], to_arrays(rows, READ[table], axes), strict=True))

        return lambda table, name: columns(table)[name]

    def tables(self) -> dict[Table, Rows]:
        inequality, lorenz = self._inequality()
        levels, degrees = self._education()
        found: dict[Table, Rows] = {
            equity.INEQUALITY: inequality,
            equity.LORENZ: lorenz,
            equity.INDUSTRY_QUINTILE: self._industry_quintiles(),
            equity.OCCUPATION_QUINTILE: self._occupation_quintiles(),
            equity.PRICES: self._prices(),
            equity.RACE_GENDER: self._race_and_gender(),
            equity.EDUCATION_LEVEL: levels,
            equity.DEGREE: degrees,
            equity.INCOME: self._compared(
                {}, lambda run: {n: run(forecast.FORECAST_REGION, n) for n in INCOMES}
            ),
        }
        for table, rows in found.items():
            if self.compared_with and isinstance(rows, Yearly):
                found[table] = replace(rows, baseline=self.reader.path(table, self.compared_with))
        return found

    def _yearly(self, axes: Axes, columns: Mapping[str, Floats]) -> Yearly:
        years = self.axes["year"]
        values = {name: cube.swapaxes(0, 1).reshape(len(years), -1) for name, cube in columns.items()}
        return Yearly(keyed_frame({"region": self.axes["region"], **axes}, {}), years, values)

    def _compared(self, axes: Axes, measure: Callable[[Run], dict[str, Floats]]) -> Yearly:
        columns = measure(self.run)
        if self.baseline is not self.run:
            for name, before in measure(self.baseline).items():
                columns[f"{name}_change"] = columns[name] - before
                columns[f"{name}_percent"] = measures.percent_change(columns[name], before)
        return self._yearly(axes, columns)

    def _quintile(self, kind: str, codes: Sequence[str]) -> Ints:
        members = self.reader.read(equity.QUINTILE_MEMBER).filter(kind=kind)
        return to_array(members, "quintile", {"code": codes}).astype(np.int64) - 1

    def _inequality(self) -> tuple[Rows, Rows]:
        @cache
        def curve(run: Run) -> tuple[Floats, Floats]:
            return measures.lorenz_curve(
                *(run(forecast.FORECAST_INDUSTRY, n) for n in ("jobs", "compensation"))
            )

        points = 100 * measures.lorenz_at(*curve(self.run), np.array(LORENZ_PERCENTS) / 100)
        lorenz = self._yearly({"job_percent": LORENZ_PERCENTS}, {"compensation_percent": points})
        return self._compared({}, lambda run: {"gini": measures.gini(*curve(run))}), lorenz

    def _industry_quintiles(self) -> Rows:
        quintile, table = self._quintile("industry", INDUSTRY_CODES), forecast.FORECAST_INDUSTRY
        weights = self.baseline(table, "jobs")
        # An industry that a scenario closes keeps its baseline rate, so that the mix plays no part.
        baseline_rates = ratio(self.baseline(table, "compensation"), weights)

        def measure(run: Run) -> dict[str, Floats]:
            jobs, pay = run(table, "jobs"), run(table, "compensation")
            total_jobs, total_pay = measures.by_quintile(jobs, quintile), measures.by_quintile(pay, quintile)
            return {
                "jobs": total_jobs,
                "compensation": total_pay,
                "compensation_rate": ratio(total_pay, total_jobs, np.nan),
                "weighted_compensation_rate": measures.weighted_rate(
                    ratio(pay, jobs, baseline_rates), weights, quintile
                ),
            }

        return self._compared(BY_QUINTILE, measure)

    def _occupation_quintiles(self) -> Rows:
        quintile, table = self._quintile("occupation", OCCUPATION_CODES), forecast.FORECAST_OCCUPATION

        def measure(run: Run) -> dict[str, Floats]:
            jobs = measures.by_quintile(run(table, "jobs"), quintile)
            bill = measures.by_quintile(run(table, "jobs") * run(table, "wage_rate"), quintile)
            return {"jobs": jobs, "wage_bill": bill, "wage_rate": ratio(bill, jobs, np.nan)}

        return self._compared(BY_QUINTILE, measure)

    def _prices(self) -> Rows:
        spending = self.reader.read(structure.SPENDING_BY_INCOME)
        if spending.is_empty():
            return empty(equity.PRICES)
        groups = (
            spending.select("grouping", "group", "name")
            .unique()
            .sort("grouping", "group")
            .with_row_index("row")
        )
        rows: Axes = {"row": range(len(groups))}
        budgets = [
            to_array(spending.join(groups, on=["grouping", "group"]), name, {**rows, "category": CONSUMPTION})
            for name in ("share", "home_energy_share")
        ]

        def measure(run: Run) -> dict[str, Floats]:
            prices, weight = (
                run(forecast.FORECAST_CONSUMPTION, n) for n in ("price_index", "home_energy_share")
            )
            energy = run(forecast.FORECAST_REGION, "home_energy_price_index")
            return {"price_index": measures.group_prices(prices, energy, weight, *budgets)}

        named = groups.select("grouping", "name", row=pl.col("row").cast(pl.Int64), income_group="group")
        found = self._compared(rows, measure)
        return replace(found, series=found.series.join(named, on="row", maintain_order="left").drop("row"))

    def _race_and_gender(self) -> Rows:
        table, workers = forecast.FORECAST_LABOR_FORCE, self.reader.read(equity.OCCUPATION_WORKERS)
        weights = np.ones((len(OCCUPATION_CODES), len(SEXES) * len(GROUPS)))
        if not workers.is_empty():
            surveyed = to_array(workers, "share", {"occupation": OCCUPATION_CODES, **PEOPLE}).reshape(
                weights.shape
            )
            weights = measures.occupation_weights(
                surveyed, self.run(table, "labor_force")[:, 0].sum(axis=0).ravel()
            )

        def measure(run: Run) -> dict[str, Floats]:
            labor_force, at_work = run(table, "labor_force"), run(table, "labor_force_by_workplace")
            by_occupation = run(forecast.FORECAST_OCCUPATION, "jobs")
            jobs = measures.jobs_by_group(by_occupation, at_work.reshape(*at_work.shape[:2], -1), weights)
            return {
                "jobs": jobs.reshape(at_work.shape),
                "labor_force": labor_force,
                "participation_rate": 100 * ratio(labor_force, run(table, "working_age_population"), np.nan),
            }

        return self._compared(PEOPLE, measure)

    def _education(self) -> tuple[Rows, Rows]:
        attained = self.reader.read(structure.OCCUPATION_EDUCATION)
        if attained.is_empty():
            return empty(equity.EDUCATION_LEVEL), empty(equity.DEGREE)
        names = list(EDUCATION)
        levels = to_array(attained, "share", {"occupation": OCCUPATION_CODES, "education": names})
        degrees = np.add.reduceat(levels, [0, names.index("bachelor")], axis=1)

        def jobs_by(axes: Axes, mix: Floats) -> Rows:
            return self._compared(axes, lambda run: {"jobs": run(forecast.FORECAST_OCCUPATION, "jobs") @ mix})

        return jobs_by({"education": names}, levels), jobs_by({"degree": equity.DEGREES}, degrees)
