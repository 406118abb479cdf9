"""History summed to an area's regions: what a launch year knew, and what happened after it."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Bools, Floats, ratio
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import STATES, Partition
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.evaluation.backtest.tables import LATER_POPULATION
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.forecast.trends.tables import COUNTY_TOTALS, STATE_TOTALS
from tiebout.pipeline.history import tables as history
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.structural.tables import STATE_PRICE_HISTORY

TOTALS = ("jobs", "population", "personal_income", "disposable_income", "gdp", "wages")


class Record:
    """One vintage's history, as (years, R) arrays with NaN where it has none."""

    def __init__(self, reader: Reader, partition: Partition, regions: Regions) -> None:
        self.reader, self.partition, self.regions = reader, partition, regions

    def rows(self, states: Table, counties: Table) -> pl.LazyFrame:
        tables = [states] if self.partition.area == STATES else [states, counties]
        return pl.concat(self.reader.scan(table, self.partition) for table in tables)

    def summed(self, rows: pl.DataFrame, column: str, years: Sequence[int]) -> Floats:
        return self.regions.total(to_array(rows, column, {"fips": self.regions.fips, "year": years})).T

    def totals(self, years: Sequence[int]) -> dict[str, Floats]:
        rows = (
            self.rows(history.STATE_REGION, history.COUNTY_REGION).select("fips", "year", *TOTALS).collect()
        )
        return {name: self.summed(rows, name, years) for name in TOTALS}

    def long_series(self, name: str, years: Sequence[int]) -> Floats:
        """Jobs, people or income as the trends have them: people are as estimated before the next census."""
        return self.summed(self.rows(STATE_TOTALS, COUNTY_TOTALS).collect(), name, years)

    def parities(self, years: Sequence[int], weights: Floats) -> Floats:
        """The price level of each region's state; `weights` are by member."""
        prices = self.reader.read(STATE_PRICE_HISTORY, self.partition)
        by_state = to_array(prices, "price_parity", {"fips": self.regions.states, "year": years})
        return self.regions.mean(by_state[self.regions.state_of], weights).T

    def residents(self) -> Floats:
        """By member, in the vintage year."""
        rows = self.rows(history.STATE_REGION, history.COUNTY_REGION).filter(year=self.partition.vintage)
        return np.maximum(self.regions.by_member(rows.collect(), "population"), 1.0)


def actual_totals(record: Record, years: Sequence[int]) -> dict[str, Floats]:
    """The vintage's history, with the published population in the years past it."""
    totals = record.totals(years)
    later = [year for year in years if year > record.partition.vintage]
    if later:
        totals["population"][-len(later) :] = record.summed(
            record.reader.read(LATER_POPULATION), "population", later
        )
    return totals


def published_only(
    totals: dict[str, Floats], record: Record, years: Sequence[int], is_county: Bools
) -> dict[str, Floats]:
    """Without the counties' jobs and GDP of the years in which history only carries them on."""
    if not is_county.any():
        return totals
    published = set(record.reader.read(history.COUNTY_ADJUSTMENT).select("measure", "year").rows())
    carried = {name: np.array([(name, year) not in published for year in years]) for name in ("jobs", "gdp")}
    return totals | {
        name: np.where(np.outer(late, is_county), np.nan, totals[name]) for name, late in carried.items()
    }


def scored_variables(totals: dict[str, Floats], price_index: Floats) -> dict[str, Floats]:
    """The columns of forecast.region that these totals and prices imply."""
    return {name: totals[name] for name in ("jobs", "population", "personal_income", "gdp")} | {
        "real_disposable_income": 100 * totals["disposable_income"] / price_index,
        "wage_rate": ratio(totals["wages"], totals["jobs"], np.nan),
        "price_index": price_index,
    }
