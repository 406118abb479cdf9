"""What is known of the nation's future, as the forecast takes it.

Shapes: Y years from the vintage on, I industries, S sectors. Growth is a year's value over that of the
year before, and NaN is unknown. Sources differ in release and coverage, so only their growth is used.
"""

from dataclasses import dataclass

from tiebout.model.arrays import Floats, Ints
from tiebout.model.national.flows import Flows


@dataclass(frozen=True)
class Start:
    """The vintage year, summed over the states."""

    jobs: Floats  # (I,), as are the next five
    wage_salary_jobs: Floats
    wages: Floats
    compensation: Floats
    earnings: Floats
    value_added: Floats
    income: dict[str, float]  # for each of INCOME_TOTALS


@dataclass(frozen=True)
class Actuals:
    """Published years after the vintage."""

    jobs: Floats  # (Y, I) growth, as are the next four
    wages: Floats
    compensation: Floats
    value_added: Floats
    output_price: Floats
    sector_jobs: Floats  # (Y, S) growth
    sector: Ints  # (I,) the sector of each industry
    proprietors_income: Floats  # (Y, I) levels, since they can change sign
    income: dict[str, Floats]  # (Y,) growth of those INCOME_TOTALS that have a source
    total_jobs: Floats | None = None  # (Y,) growth, of a release that governs the industries'


@dataclass(frozen=True)
class Outlook:
    """National totals, actual and then projected. Each is (Y,) growth unless it says otherwise."""

    gdp: Floats
    real_gdp: Floats
    consumer_price: Floats
    jobs: Floats
    wages: Floats
    compensation: Floats
    proprietors_income: Floats
    personal_income: Floats
    real_demand: dict[str, Floats]  # for each of DEMAND_GROUPS
    real_exports: Floats
    unemployment_rate: Floats  # level, percent
    interest_rate: Floats  # level, a fraction


@dataclass(frozen=True)
class Projection:
    """Projected yearly growth by industry."""

    last_year: int
    output: Floats  # (I,) real
    jobs: Floats  # (I,)


@dataclass(frozen=True)
class Evidence:
    years: Ints  # (Y,)
    start: Start
    tables: dict[int, Flows]  # nominal, by year; the vintage must have one
    actuals: Actuals
    outlook: Outlook
    projection: Projection
    labor_force: Floats  # (Y,) growth, known in every year but the first
    over_65: Floats  # (Y,) likewise
    investment_history: Floats | None  # (years, 2) real residential and other structures, to the vintage
    # The states' residents in the years that LAUS has, which stand in for an outlook.
    employed: Floats | None = None  # (Y,) growth
    unemployment_rate: Floats | None = None  # (Y,) level, percent
