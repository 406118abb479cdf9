"""Three shifts a region that lead a baseline toward its expected shares of jobs, people and income.

The first multiplies its market shares, the second adds to its amenity, and the third raises productivity,
pay and property income together. All are logs but the amenity, which is a migration rate. They are solved
for in the first years and fade after; a scenario takes the baseline's as given.
"""

from collections.abc import Mapping

import numpy as np

from tiebout.model.arrays import Floats, shares
from tiebout.model.solving.control import Control

# Positions of the shifts, and of the jobs, population and income that they lead.
MARKET, AMENITY, PAY = range(3)
# From the three gaps to the next change in the three shifts. It sets the solve's speed, not its answer.
STEP = np.array([[0.4, 0.0, 0.3], [-0.6, 1.8, 0.0], [-0.5, 0.0, 0.7]])
# The shift that a region accepts per unit of its remaining gap: one that cannot be steered is let go.
STIFFNESS = np.array([[10.0], [20.0], [5.0]])
# And the most that each may move in a year.
LARGEST_MOVE = np.array([[0.1], [0.05], [0.05]])
RECENT_YEARS = 5


class Steering:
    def __init__(self, expected: Floats, parameters: Mapping[str, float]) -> None:
        """`expected` is (years after the vintage, 3, R): log changes in the three shares."""
        self.expected = expected[: round(parameters["trend_years"])]
        self.persistence = parameters["trend_persistence"]
        self.last = np.zeros(expected.shape[1:])
        # Job trends hold booms and slumps that pass, so the lasting pace is that of population.
        recent = np.concatenate([self.last[None], self.expected])[-RECENT_YEARS - 1 :, AMENITY]
        self.lasting_pace = (recent[-1] - recent[0]) / max(len(recent) - 1, 1)

    def open_year(self, t: int, control: Control) -> None:
        self.t, self.control = t, control
        self.given: Floats | None = None
        if not control.is_baseline:
            self.given = control.values["shifts"]
        elif not 0 < t <= len(self.expected):
            self.given = self.last if t == 0 else self._released(t - len(self.expected))

    def _released(self, years_since: int) -> Floats:
        """Past the steered years, market shares keep a fading pace, the amenity fades, and pay stays."""
        shifts = self.last.copy()
        shifts[MARKET] += self.lasting_pace * self.persistence**years_since
        shifts[AMENITY] *= self.persistence
        return shifts

    def settle(self) -> None:
        """Keep the shifts last tried for the rest of the year's solve."""
        self.given = self.control.values["shifts"]

    def shifts(self, guess: Floats) -> Floats:
        return self.control.fixed("shifts", self._bounded(guess) if self.given is None else self.given)

    def _bounded(self, shifts: Floats) -> Floats:
        return self.last + np.clip(shifts - self.last, -LARGEST_MOVE, LARGEST_MOVE)

    def improve(self, shifts: Floats, totals: Floats) -> Floats:
        """The next guess, from the (3, R) jobs, population and income that these shifts gave."""
        reached = shares(np.maximum(totals, 1.0))
        if self.t == 0:
            self.vintage = reached
        if self.given is not None:
            return self.given
        gap = self.expected[self.t - 1] - np.log(reached / self.vintage)
        new = shifts + STEP @ (gap - (shifts - self.last) / STIFFNESS)
        # Only differences among regions matter, so the level is pinned.
        return self._bounded(new - (new * reached).sum(axis=1, keepdims=True))

    def close_year(self) -> None:
        self.last = self.control.values["shifts"]
