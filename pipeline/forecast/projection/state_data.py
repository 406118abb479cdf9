"""The inputs that the manual prepares beforehand, for one state."""

from dataclasses import dataclass

from tiebout.model.arrays import Floats
from tiebout.model.projection.inputs import Estimate
from tiebout.pipeline.forecast.projection.user_tables import Places


@dataclass(frozen=True)
class Postcensal:
    """From the last census to the vintage. The first interval is the quarter to July."""

    census_year: int
    launch: Floats  # [county, age, sex] on 1 April
    estimates: tuple[Estimate, ...]  # those of the known years after the vintage may follow
    jobs: Floats  # [year, county]
    participation: Floats  # [year, county] as a multiple of the vintage's rates
    employment: Floats  # [year, county] one minus the unemployment rate


@dataclass(frozen=True)
class Outlook:
    """Default rates, each with a leading axis of years from the vintage on."""

    death: Floats  # [year, county, age, sex]
    birth: Floats  # [year, county, age]
    participation: Floats  # [year, county, age, sex]
    employment: Floats  # [year, county]
    job_holding: Floats  # [year] the nation's jobs per employed person at these rates


@dataclass(frozen=True)
class Baseline:
    """The regional forecast's baseline, as [year, county] from the vintage on."""

    jobs: Floats
    population: Floats
    births: Floats  # published, for the known years after the vintage
    deaths: Floats


@dataclass(frozen=True)
class StateData:
    places: Places
    vintage: int
    population: Floats  # [county, age, sex] in the vintage year
    special: Floats
    quarters: dict[str, Floats]  # [county, age, sex] in the vintage year, by type
    headship: Floats  # [county, age]
    state_schedule: Floats
    county_schedule: Floats
    retirement_pattern: Floats
    reverse_commuting: Floats
    postcensal: Postcensal
    outlook: Outlook
