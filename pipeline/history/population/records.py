"""The arrays that the population steps hand on. H counts history years, P places; a cube is (101, 2, 4)."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.cohorts import headcount, spread_bands, sum_bands
from tiebout.model.demography.nation import KnownYear, Projection
from tiebout.pipeline.sources.census.population_ages import FIVE_YEAR_AGES

FIRST_YEAR = 2001
HORIZON = 100
GROUP_BANDS = FIVE_YEAR_AGES
GROUP_SWEEPS = 8
# Added to stored differences, so that a small one of either sign leaves its upper byte empty.
DIFFERENCE_BIAS = 128


@dataclass(frozen=True)
class NationalOutlook:
    """What is known of the nation apart from its regions."""

    projection: Projection
    reference: Floats  # (years from FIRST_YEAR, cube): one smooth series that shows how cohorts move
    participation: Floats  # (HORIZON + 1, 13, 2, 4) from the vintage on, before its level is set
    survey_participation: dict[int, float]  # of everyone aged 16 and over, by year
    counted: dict[int, KnownYear]  # the years after the vintage, each in its own series' terms
    counted_growth: dict[int, float]
    series_ends: list[int]  # the last years before a census resets the estimates, and the last of all


@dataclass(frozen=True)
class PlacePeople:
    """The people of all states or of all counties. Arrays without H are of the vintage year."""

    fips: list[str]
    years: Ints
    population: Floats  # (H, P)
    components: dict[str, Floats]  # (H, P) each, with `unexplained`
    labor_force: Floats  # (H, P)
    unemployed: Floats  # (H, P)
    cohorts: Floats  # (P, cube)
    special: Floats  # (4, P, cube)
    fertility_ratio: Floats  # (P, 101)
    mortality_ratio: Floats  # (P, 101, 2)
    immigrant_share: Floats  # (P, 4)
    mobility: Floats  # (P, 101)
    net_migrants: Floats  # (P, 101) a year, of late, special populations aside
    at_risk: Floats  # (P, 101) the people among whom those migrants are counted
    participation_ratio: Floats  # (P, 13, 2)


@dataclass(frozen=True)
class GroupHistory:
    """How counties' people divide into groups. No source has that by single age, so it is kept in bands."""

    per_thousand: NDArray[np.floating]  # (H, P, GROUP_BANDS, 2, 4)
    states: NDArray[np.floating]  # (H, states, cube)
    state_of: Ints  # (P,)

    def divide(self, at: int, by_age: Floats, population: Floats) -> Floats:
        """One year's shares by age and sex, (P, 101, 2, 1), as cubes that add up to the states'."""
        states, by_group = (
            self.states[at].astype(float, order="C"),
            self.per_thousand[at].astype(float, order="C"),
        )
        members = (self.state_of == np.arange(len(states))[:, None]) * population / 1000
        cube = states[self.state_of]
        for _ in range(GROUP_SWEEPS):
            cube *= ratio(by_age, cube.sum(axis=-1, keepdims=True))
            cube *= ratio(states, np.tensordot(members, cube, 1))[self.state_of]
            cube *= spread_bands(ratio(by_group, sum_bands(cube, GROUP_BANDS)), GROUP_BANDS)
        return cube


@dataclass(frozen=True)
class CohortHistory:
    """Every cohort of every place and year. Counties' shares are half-precision, which keeps 3 digits."""

    fips: list[str]
    years: Ints
    population: Floats  # (H, P)
    per_thousand: NDArray[np.floating]  # (H, P, cube), with all groups as one if `groups` divides them
    groups: GroupHistory | None = None

    def __post_init__(self) -> None:
        """Restores the shares that `packed` stored."""
        if self.per_thousand.dtype == np.int16:
            object.__setattr__(self, "per_thousand", _summed(self.per_thousand))
            groups = self.groups and replace(self.groups, per_thousand=_summed(self.groups.per_thousand))
            object.__setattr__(self, "groups", groups)

    def packed(self) -> "CohortHistory":
        """Half-precision shares in a form only for storing: a third smaller, and loaded to the last bit."""
        groups = self.groups and replace(self.groups, per_thousand=_differenced(self.groups.per_thousand))
        return _Packed(self.fips, self.years, self.population, _differenced(self.per_thousand), groups)

    def cube(self, year: int) -> Floats:
        """The people of one year, (P, cube), which add up to each place's population."""
        at = self.years.tolist().index(year)
        shares = self.per_thousand[at].astype(float, order="C")
        return self._people(
            at, self.groups.divide(at, shares, self.population[at]) if self.groups else shares
        )

    def bands(self, year: int) -> Floats:
        """The same in GROUP_BANDS."""
        if self.groups is None:
            return sum_bands(self.cube(year), GROUP_BANDS)
        at = self.years.tolist().index(year)
        return self._people(at, self.groups.per_thousand[at].astype(float, order="C"))

    def _people(self, at: int, shares: Floats) -> Floats:
        return shares * ratio(self.population[at], headcount(shares))[:, None, None, None]


class _Packed(CohortHistory):
    def __post_init__(self) -> None:
        """Keeps the differences."""


def _differenced(shares: NDArray[np.floating]) -> NDArray[Any]:
    """Each share's change over a year, less the place before's: a state's counties move much alike."""
    codes = shares.astype(np.float16, copy=False).view(np.int16)
    for axis in (0, 1):
        codes = np.diff(codes, axis=axis, prepend=np.int16(0))
    return codes + np.int16(DIFFERENCE_BIAS)


def _summed(differences: NDArray[Any]) -> NDArray[np.float16]:
    codes = differences - np.int16(DIFFERENCE_BIAS)
    # Slice by slice is several times as fast as cumsum along a leading axis.
    for slices in (codes, codes.swapaxes(0, 1)):
        for before, after in pairwise(slices):
            after += before
    return codes.view(np.float16)


def per_thousand(cubes: Floats) -> Floats:
    return cubes * ratio(1000.0, headcount(cubes))[..., None, None, None]
