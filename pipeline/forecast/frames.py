"""The model's yearly results as rows of the forecast tables."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Bools, Floats
from tiebout.model.demography.interface import AGES, GROUPS, SEXES
from tiebout.model.economy.results import YearResult
from tiebout.model.national.path import CONSUMPTION
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.forecast import tables
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.reference.classifications.occupations import OCCUPATION_CODES

AGE_GROUPS = np.arange(0, 90, 5)
ROWS_PER_CHUNK = 1_000_000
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
        return pl.concat(self._chunks(lambda year: year.region, {}))

    def tables(self) -> dict[Table, pl.DataFrame | Iterator[pl.DataFrame]]:
        return {
            tables.FORECAST_REGION: self.region(),
            tables.COMPONENTS: self._chunks(lambda year: year.components, {}),
            tables.FORECAST_INDUSTRY: self._chunks(lambda year: year.industry, {"industry": INDUSTRY_CODES}),
            tables.TRADE: self._chunks(lambda year: year.trade, {"industry": INDUSTRY_CODES}),
            tables.FORECAST_OCCUPATION: self._chunks(
                lambda year: year.occupation, {"occupation": OCCUPATION_CODES}
            ),
            tables.FORECAST_CONSUMPTION: self._chunks(
                lambda year: year.consumption, {"category": CONSUMPTION}
            ),
            tables.FORECAST_LABOR_FORCE: self._chunks(lambda year: year.labor_force, PEOPLE),
            tables.FORECAST_POPULATION: self._population(),
            tables.SOLVE: pl.DataFrame(
                {"year": year.year, "steps": year.steps, "demand_offset": year.demand_offset}
                | {f"direct_{name}": value for name, value in year.direct.items()}
                for year in self.years
            ),
        }

    def _chunks(
        self,
        columns: Callable[[YearResult], Mapping[str, Floats]],
        axes: Mapping[str, Sequence[object]],
        regions: Sequence[str] | None = None,
    ) -> Iterator[pl.DataFrame]:
        names = columns(self.years[0])
        span = max(ROWS_PER_CHUNK // next(iter(names.values())).size, 1)
        for start in range(0, len(self.years), span):
            years = self.years[start : start + span]
            keys = {"year": [year.year for year in years], "region": regions or self.regions, **axes}
            yield keyed_frame(
                keys, {name: np.stack([columns(year)[name] for year in years]) for name in names}
            )

    def _population(self) -> Iterator[pl.DataFrame]:
        codes = np.array(self.regions)
        if self.is_state.any():
            axes = {"age": range(AGES), **PEOPLE}
            for chunk in self._chunks(
                lambda y: {"population": y.cohorts}, axes, codes[self.is_state].tolist()
            ):
                yield chunk.with_columns(age_to="age")
        if not self.is_state.all():
            axes = {"age": AGE_GROUPS.tolist(), **PEOPLE}
            last = pl.when(pl.col("age") < AGE_GROUPS[-1]).then(pl.col("age") + 4).otherwise(AGES - 1)
            regions = codes[~self.is_state].tolist()
            for chunk in self._chunks(lambda y: {"population": self.grouped[y.year]}, axes, regions):
                yield chunk.with_columns(age_to=last)


def impact(scenario: pl.DataFrame, baseline: pl.DataFrame) -> pl.DataFrame:
    joined = scenario.join(baseline, on=["region", "year"], suffix="_baseline")
    return joined.with_columns(pl.col(c.name) - pl.col(f"{c.name}_baseline") for c in tables.IMPACT.values)
