"""The model's yearly results as rows of the forecast tables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.model.arrays import Bools, Floats
from tiebout.model.demography.interface import AGES, GROUPS, SEXES
from tiebout.model.economy.results import YearResult
from tiebout.model.national.path import CONSUMPTION
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.yearly import Yearly
from tiebout.pipeline.forecast import tables
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.reference.classifications.occupations import OCCUPATION_CODES

AGE_GROUPS = np.arange(0, 90, 5)
PEOPLE = {"sex": SEXES, "race": GROUPS}


class ForecastFrames:
    """Collects a run's years, keeping single ages for states alone so that counties stay compact."""

    def __init__(self, regions: Sequence[str], results: Iterable[YearResult]) -> None:
        self.regions = regions
        self.is_state: Bools = np.array([code.isdigit() and code.endswith("000") for code in regions])
        self.years: list[YearResult] = []
        self.grouped: dict[int, Floats] = {}
        for result in results:
            self.grouped[result.year] = np.add.reduceat(result.cohorts[~self.is_state], AGE_GROUPS, axis=1)
            self.years.append(replace(result, cohorts=result.cohorts[self.is_state]))

    def region(self) -> pl.DataFrame:
        return pl.concat(self._yearly(lambda year: year.region, {}).chunks())

    def tables(self, stored: Callable[[Table], Path] | None = None) -> dict[Table, pl.DataFrame | Yearly]:
        """With `stored`, which gives the baseline's files, the large tables are kept as differences."""
        large = {
            tables.FORECAST_INDUSTRY: self._yearly(lambda year: year.industry, {"industry": INDUSTRY_CODES}),
            tables.TRADE: self._yearly(lambda year: year.trade, {"industry": INDUSTRY_CODES}),
            tables.FORECAST_OCCUPATION: self._yearly(
                lambda y: y.occupation, {"occupation": OCCUPATION_CODES}
            ),
            tables.FORECAST_CONSUMPTION: self._yearly(lambda y: y.consumption, {"category": CONSUMPTION}),
            tables.FORECAST_LABOR_FORCE: self._yearly(lambda year: year.labor_force, PEOPLE),
            tables.FORECAST_POPULATION: self._population(),
        }
        return {
            tables.FORECAST_REGION: self.region(),
            tables.COMPONENTS: pl.concat(self._yearly(lambda year: year.components, {}).chunks()),
            **{
                table: replace(rows, baseline=stored(table) if stored else None)
                for table, rows in large.items()
            },
            tables.SOLVE: pl.DataFrame(
                {"year": year.year, "steps": year.steps, "demand_offset": year.demand_offset}
                | {f"direct_{name}": value for name, value in year.direct.items()}
                for year in self.years
            ),
        }

    def _yearly(
        self, columns: Callable[[YearResult], Mapping[str, Floats]], axes: Mapping[str, Sequence[object]]
    ) -> Yearly:
        values = {
            name: np.stack([columns(year)[name].ravel() for year in self.years])
            for name in columns(self.years[0])
        }
        return Yearly(keyed_frame({"region": self.regions, **axes}, {}), self._calendar(), values)

    def _population(self) -> Yearly:
        codes, parts = np.array(self.regions), []
        last = pl.when(pl.col("age") < AGE_GROUPS[-1]).then(pl.col("age") + 4).otherwise(AGES - 1)
        for chosen, ages, age_to in (
            (self.is_state, range(AGES), pl.col("age")),
            (~self.is_state, AGE_GROUPS.tolist(), last),
        ):
            if chosen.any():
                series = keyed_frame({"region": codes[chosen].tolist(), "age": ages, **PEOPLE}, {})
                parts.append(series.with_columns(age_to=age_to))
        people = [np.concatenate([y.cohorts.ravel(), self.grouped[y.year].ravel()]) for y in self.years]
        return Yearly(pl.concat(parts), self._calendar(), {"population": np.stack(people)})

    def _calendar(self) -> list[int]:
        return [year.year for year in self.years]


def cubes_of(rows: Yearly, axes: Mapping[str, Sequence[object]]) -> dict[str, Floats]:
    """Each number laid out along these keys. `year` is the second of them, and has all of the rows' years."""
    others = {name: keys for name, keys in axes.items() if name != "year"}
    position = {
        keys: at for at, keys in enumerate(zip(*(rows.series[n].to_list() for n in others), strict=True))
    }
    series = np.reshape([position[keys] for keys in product(*others.values())], [*map(len, others.values())])
    return {name: np.moveaxis(values[:, series], 0, 1).copy() for name, values in rows.values.items()}


def impact(scenario: pl.DataFrame, baseline: pl.DataFrame) -> pl.DataFrame:
    joined = scenario.join(baseline, on=["region", "year"], suffix="_baseline")
    return joined.with_columns(pl.col(c.name) - pl.col(f"{c.name}_baseline") for c in tables.IMPACT.values)
