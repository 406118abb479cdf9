"""One year's setting: the nation's values, the control and the scenario's levers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.economy.inputs import Accounts
from tiebout.model.national.path import FinalDemand, NationalPath
from tiebout.model.policy.levers import Levers
from tiebout.model.solving.control import Control

SMALLEST_FACTOR = 0.01


@dataclass(frozen=True)
class Year:
    t: int  # years since the vintage
    nation: NationalPath
    control: Control
    levers: Levers

    @property
    def calendar(self) -> int:
        return int(self.nation.years[self.t])

    @property
    def price(self) -> Floats:
        return self.nation.price[self.t]

    @cached_property
    def domestic(self) -> Floats:
        """(I,) the share of demand that the nation's own sellers meet."""
        return 1 - self.nation.import_share[self.t]

    @cached_property
    def inputs_per_output(self) -> Floats:
        return np.asarray(self.nation.coefficients[self.t].sum(axis=0))

    @cached_property
    def pay_growth(self) -> float:
        """The nation's earnings per job, over the vintage year's."""
        first, now = (self.nation.earnings[t].sum() / self.nation.jobs[t].sum() for t in (0, self.t))
        return float(now / first)

    @cached_property
    def compensation_per_job(self) -> Floats:
        return ratio(self.nation.compensation[self.t], self.nation.jobs[self.t])

    def category_price(self, demand: FinalDemand) -> Floats:
        """The national price of each category of a final demand."""
        return self.price @ demand.bridge[self.t]

    def dollar_bridge(self, demand: FinalDemand) -> Floats:
        """Each industry's share of a category's spending, in this year's dollars."""
        return shares(self.price[:, None] * demand.bridge[self.t], axis=0)

    def real_change(self, name: str, real: Floats, price: Floats) -> Floats:
        """A policy variable that is given in this year's dollars, in real terms."""
        return ratio(self.levers.change(name, real * price), price)

    def log_factor(self, name: str, shape: tuple[int, ...]) -> Floats | float:
        """The log of one plus a variable's percentage changes."""
        if name not in self.levers:
            return 0.0
        return np.log(self.levers.bounded(name, self.levers.factor(name, shape), SMALLEST_FACTOR))

    def faded_years(self, persistence: float) -> float:
        """How many years' worth of a trend have built up, if it keeps `persistence` of its pace each year."""
        return float((persistence ** np.arange(self.t)).sum())


def starting_from(nation: NationalPath, accounts: Accounts) -> NationalPath:
    """The path with its vintage year at these regions' sums, which rounding can put a hair from its own."""

    def started(path: Floats, regional: Floats) -> Floats:
        return np.concatenate([regional.sum(axis=0, keepdims=True), path[1:]])

    return replace(
        nation,
        jobs=started(nation.jobs, accounts.jobs),
        wages=started(nation.wages, accounts.wages),
        compensation=started(nation.compensation, accounts.compensation),
        earnings=started(nation.earnings, accounts.earnings),
        income={name: started(path, accounts.income[name]) for name, path in nation.income.items()},
    )


def vintage_year(nation: NationalPath) -> Year:
    return Year(0, nation, Control(), Levers())


def adjust(average: Floats, latest: Floats, speed: Floats | float) -> Floats:
    """One step of a geometrically declining average, as in Treyz, Rickman and Shao (1992), eq. 20 and 37."""
    return average + speed * (latest - average)
