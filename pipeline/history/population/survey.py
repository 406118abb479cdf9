"""What the American Community Survey says of special populations, movers and participation."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import AGES, spread_bands, sum_bands
from tiebout.model.demography.inputs import WORK_BANDS
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.sources.census.acs import NATION, acs_source

STATE_SURVEY = acs_source(
    "census_acs_people",
    "ACS one-year tables of movers, students, workers, householders and group quarters",
    ("B01001", "B07001", "B07401", "B14004", "B23001", "B25007", "B26101", "B26201"),
    default="built-in ages of movers and special populations, and national participation patterns",
)
COUNTY_SURVEY = acs_source(
    "census_acs_county_people",
    "ACS five-year county tables of students, workers and householders",
    ("B14004", "B23001", "B25007"),
    default="counties share their state's students by college housing, and its military by military jobs",
    span=5,
)

MOVER_BANDS = (1, 5, 18, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75)
# Assumed shares of each band that change state in a year; changes of county within a state are 1.4 times.
USUAL_MOBILITY = np.array([2.7, 1.8, 6.0, 5.3, 4.8, 3.4, 2.4, 1.8, 1.5, 1.4, 1.3, 1.3, 1.3, 1.1, 1.0]) / 100
USUAL_MOVES_WITHIN_STATES = 1.4
# At 18 and 19 about half of all moves are to college, and students are moved apart.
MOVES_NOT_TO_COLLEGE = np.where(np.array(MOVER_BANDS) == 18, 0.5, 1.0)
# Table B23001: the first line of each sex's age bands. Those under 65 have lines for the armed forces.
WORK_LINES = np.array(
    [[*range(first, first + 70, 7), first + 70, first + 75, first + 80] for first in (3, 89)]
).T
MILITARY_BANDS = 10


class Survey:
    """Looks up estimates in `calibration.acs`; whatever it lacks is NaN."""

    def __init__(self, estimates: pl.DataFrame) -> None:
        self._estimates = estimates

    def lines(self, table: str, places: Sequence[str], lines: object) -> Floats:
        """(places, *shape of lines)."""
        wanted = np.asarray(lines)
        rows = self._estimates.filter(pl.col("table") == table)
        found = to_array(rows, "estimate", {"fips": places, "line": wanted.ravel().tolist()})
        return found.reshape(len(places), *wanted.shape)

    def national(self, table: str, lines: object) -> Floats | None:
        found = self.lines(table, [NATION], lines)[0]
        return None if np.isnan(found).any() else found

    def armed_forces(self, places: Sequence[str]) -> Floats:
        """(places, the 10 bands under 65, sex)."""
        return self.lines("B23001", places, WORK_LINES[:MILITARY_BANDS] + 2)

    def college_students(self, places: Sequence[str]) -> Floats:
        """Those aged 18 to 24."""
        return self.lines("B14004", places, [5, 10, 21, 26]).sum(axis=1)

    def participation(self, places: Sequence[str]) -> Floats:
        """Civilians' rates, (places, 13, sex)."""
        people, workers = (self.lines("B23001", places, WORK_LINES + step) for step in (0, 1))
        military = np.zeros_like(people)
        military[:, :MILITARY_BANDS] = self.armed_forces(places)
        return ratio(workers - military, people - military, np.nan)

    def mobility(self, states: Sequence[str]) -> tuple[Floats, Floats]:
        """Shares of each age, (states, 101), that leave the state, and that change county within it."""
        bands = np.arange(len(MOVER_BANDS))
        people = self.national("B07001", 2 + bands)
        rates = []
        for table, line, usual in (("B07401", 65, 1.0), ("B07001", 49, USUAL_MOVES_WITHIN_STATES)):
            movers = self.national("B07001", line + 1 + bands)
            schedule = usual * USUAL_MOBILITY if people is None or movers is None else movers / people
            totals = self.lines(table, states, [1, line])
            level = totals[:, 1] / totals[:, 0] * ratio(np.nansum(totals[:, 0]), np.nansum(totals[:, 1]))
            by_age = spread_bands(schedule * MOVES_NOT_TO_COLLEGE, MOVER_BANDS, axis=0)
            rates.append(np.outer(np.nan_to_num(level, nan=1.0), by_age))
        return rates[0], rates[1]

    def nursing_share(self, nation: Floats) -> Floats:
        """The share of each work band that lives in nursing homes, for a national cube."""
        residents = self.national("B26201", range(131, 139))
        if residents is None:
            return np.zeros(len(WORK_BANDS))
        by_age = graduate(residents, (18, 25, 35, 45, 55, 65, 75, 85, AGES))
        people = nation.sum(axis=(1, 2))
        return ratio(sum_bands(by_age, WORK_BANDS, axis=0), sum_bands(people, WORK_BANDS, axis=0))


def graduate(totals: Floats, edges: Sequence[int]) -> Floats:
    """Spread the totals of age bands, on the first axis, smoothly over the 101 single ages."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and every command loads this module

    cumulative = np.concatenate([np.zeros((1, *totals.shape[1:])), np.cumsum(totals, axis=0)])
    ages = np.clip(np.arange(AGES + 1), edges[0], edges[-1])
    return np.maximum(np.diff(PchipInterpolator(edges, cumulative)(ages), axis=0), 0.0)
