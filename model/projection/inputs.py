"""What the projection takes: a launch population, yearly intervals and standing assumptions."""

from dataclasses import dataclass
from enum import StrEnum

from tiebout.model.arrays import Floats
from tiebout.model.demography.cohorts import AGES
from tiebout.model.errors import ModelError

CHILDREN, ADULTS = slice(0, 18), slice(18, 65)
UNDER_65, AGED = slice(0, 65), slice(65, AGES)
WORKING_AGES = slice(16, 81)
# Stands in for an empty cell, which proportional fitting could never fill (section 4.3).
TRACE = 1e-6


class ProjectionError(ModelError):
    """The inputs admit no projection, or the result breaks an identity."""


class Regime(StrEnum):
    """What sets net migration in an interval."""

    ESTIMATE = "estimate"
    TARGET = "target"
    JOBS = "jobs"
    CLOSED = "closed"


@dataclass(frozen=True)
class Rates:
    """One year's forces, by age at the start of the interval for deaths and births."""

    death: Floats  # [region, age, sex] share who die within a year
    birth: Floats  # [region, age] births per woman
    participation: Floats  # [region, age, sex]
    employment: Floats  # [region] one minus the unemployment rate


@dataclass(frozen=True)
class Estimate:
    """Published figures for a postcensal interval, each by county."""

    births: Floats
    deaths: Floats
    net_migration: Floats
    aged: Floats | None = None  # people of 65 and over at the end
    cohorts: Floats | None = None  # [county, age, sex] at the end; replaces `aged` and schedules


@dataclass(frozen=True)
class Interval:
    """A step that ends on July 1 of `year`."""

    year: int
    state: Rates
    counties: Rates
    jobs: Floats  # [county] by place of work
    length: float = 1.0  # a quarter for the step from a census
    job_holding_growth: float = 1.0  # multiplies last year's jobs per employed person
    estimate: Estimate | None = None
    target: float | None = None  # the state's net migration
    county_targets: Floats | None = None  # [county] net migration; NaN leaves a county to its jobs
    closed: bool = False  # nobody moves, so special populations age like everyone else
    extra_migration: Floats | None = None  # [county] net migrants beyond those that jobs bring
    population: Floats | None = None  # [county] at the end; the extra migration is found that gives it

    @property
    def regime(self) -> Regime:
        if self.estimate is not None:
            return Regime.ESTIMATE
        if self.closed:
            return Regime.CLOSED
        return Regime.JOBS if self.target is None else Regime.TARGET


@dataclass(frozen=True)
class Launch:
    """The counties at the start of the first interval."""

    names: tuple[str, ...]
    population: Floats  # [county, age, sex], special populations included
    special: Floats  # [county, age, sex] students, prisoners and troops, who never age
    jobs: Floats
    state: Rates
    counties: Rates


@dataclass(frozen=True)
class Assumptions:
    """What holds for the whole projection."""

    state_schedule: Floats  # [1, age] net migration rates; only ages under 65 are read
    county_schedule: Floats  # [county, age], or the state's
    reverse_commuting: Floats  # [home, work] share of a county's jobs; columns sum to one
    # [county] usual net retirement migration per state resident of 65 and over.
    # Its sign makes a county an "in", "out" or "none" county.
    retirement_pattern: Floats
    retirement_band: float  # how far retirement flows may stray from the usual, as a factor
    max_flow: float  # largest yearly loss to job migration, or move of retirees, as a share of those ages
    departure_rates: Floats | None = None  # [age, sex] missionaries per person
    uniform_deaths: bool = False  # adu in eq. 6.2
    uniform_births: bool = False  # abu in eq. 7.4
    hold_jobs_per_employed: bool = False  # do not re-estimate it after job-driven years
