"""The model's behavioral equations as regressions on a panel of states.

Arrays are (years, states) unless marked. Year effects take the place of every division by the nation.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiebout.model.arrays import Bools, Floats, Ints, ratio, shares
from tiebout.model.demography.inputs import Elasticities
from tiebout.model.evaluation.estimators import Fit, NotIdentifiedError, panel_regression, poisson_gravity

# A state's industry with fewer jobs than this is too noisy, and too often an estimate, to learn from.
LEAST_JOBS = 500
LONGEST_COMMUTE_MILES = 150


@dataclass(frozen=True)
class StatePanel:
    jobs: Floats  # (years, states, civilian industries), as are the next three
    employees: Floats
    compensation: Floats
    value_added: Floats
    resident_jobs: Floats
    population: Floats
    personal_income: Floats
    disposable_income: Floats
    price: Floats  # of consumption, up to a factor for each state and year
    house_price: Floats
    potential: Floats  # (years, states, cohorts) the labor force at national participation rates
    labor_force: Floats
    economic_migrants: Floats
    age_index: Floats
    unemployment_rate: Floats | None = None  # percent

    @cached_property
    def opportunity(self) -> Floats:
        """Log REO, RWR and RWM of Treyz, Rickman and Shao (1992), eq. 28, are this and the next two."""
        return np.log(self.resident_jobs / self.potential.sum(axis=2))

    @cached_property
    def real_wage(self) -> Floats:
        kept = self.disposable_income / self.personal_income
        return np.log(self.compensation.sum(axis=2) / self._at_national_pay.sum(axis=2) * kept / self.price)

    @cached_property
    def wage_mix(self) -> Floats:
        return np.log(self._at_national_pay.sum(axis=2) / self.jobs.sum(axis=2))

    @cached_property
    def _at_national_pay(self) -> Floats:
        return self.jobs * ratio(self.compensation.sum(axis=1), self.jobs.sum(axis=1))[:, None]

    @cached_property
    def shocks(self) -> list[Floats]:
        """Instruments: log jobs and pay if the first year's industries had grown as in the other states."""
        jobs, pay = (_elsewhere(each) for each in (self.jobs, self.compensation))
        return [
            np.log((weights * ratio(path, path[0], 1.0)).sum(axis=2))
            for weights, path in ((self.jobs[0], jobs), (self.compensation[0], ratio(pay, jobs)))
        ]


def _elsewhere(values: Floats) -> Floats:
    return values.sum(axis=1, keepdims=True) - values


def lagged(values: Floats, years: int = 1) -> Floats:
    return np.concatenate([np.full_like(values[:years], np.nan), values[: len(values) - years]])


def moving_average(values: Floats, speed: float) -> Floats:
    average = values.copy()
    for t in range(1, len(values)):
        average[t] = average[t - 1] + speed * (values[t] - average[t - 1])
    return average


def migration(panel: StatePanel) -> Fit:
    """Eq. 30, with each driver's three lag weights on a straight line. Values run by driver, then lag."""
    rate = panel.economic_migrants / lagged(panel.potential.sum(axis=2))
    drivers = [
        [lagged(x, lag) for lag in range(3)] for x in (panel.opportunity, panel.real_wage, panel.wage_mix)
    ]
    # With weights a + b * lag, the term in b holds no value of this year and so is predetermined.
    slopes = [last + 2 * before for _, last, before in drivers]
    levels = [now + last + before for now, last, before in drivers]
    instruments = [last for _, last, _ in drivers] + [lagged(x, lag) for x in panel.shocks for lag in (0, 1)]
    fit = panel_regression(rate, slopes, levels, instruments)
    lags = np.arange(3.0)[:, None]
    return fit.mapped(np.hstack([np.kron(np.eye(3), lags), np.kron(np.eye(3), np.ones_like(lags))]))


def mean_elasticities(panel: StatePanel, published: Elasticities) -> Floats:
    """The published responses of participation to opportunity and to pay, averaged over the cohorts."""
    weights = shares(panel.potential.sum(axis=(0, 1)))
    return np.array([weights @ published.opportunity.ravel(), weights @ published.wage.ravel()])


def participation(panel: StatePanel, published: Elasticities) -> Fit:
    """Eq. 3-11 of the indicators paper for all cohorts together, as states have no yearly rates by cohort."""
    rate, opportunity, instruments = _participation_terms(panel, published)
    return panel_regression(rate, [], [opportunity, panel.real_wage], instruments)


def participation_multiple(panel: StatePanel, published: Elasticities) -> Fit:
    """The multiple of all the published elasticities that fits the states' labor forces best."""
    rate, opportunity, instruments = _participation_terms(panel, published)
    to_opportunity, to_pay = mean_elasticities(panel, published)
    return panel_regression(rate, [], [to_opportunity * opportunity + to_pay * panel.real_wage], instruments)


def _participation_terms(panel: StatePanel, published: Elasticities) -> tuple[Floats, Floats, list[Floats]]:
    """The log rate, log REA at the cohorts' own speeds, and instruments free of the potential labor force."""
    potential, speeds = panel.potential.sum(axis=2), published.speed.ravel()
    weights = shares(panel.potential.sum(axis=(0, 1)) * published.opportunity.ravel())
    opportunity, shock = np.zeros((2, *potential.shape))
    for speed in np.unique(speeds).tolist():
        share = weights[speeds == speed].sum()
        opportunity += share * np.log(
            moving_average(panel.resident_jobs, speed) / moving_average(potential, speed)
        )
        shock += share * moving_average(panel.shocks[0], speed)
    return np.log(panel.labor_force / potential), opportunity, [shock, *panel.shocks, lagged(panel.real_wage)]


def unemployment(panel: StatePanel) -> Fit:
    """Yearly growth in the employed share of the labor force, on that in residents' jobs per member of it."""
    if panel.unemployment_rate is None:
        raise NotIdentifiedError("there is no unemployment rate")
    at_work, per_worker, shock = (
        np.diff(each, axis=0)
        for each in (
            np.log(1 - panel.unemployment_rate / 100),
            np.log(panel.resident_jobs / panel.labor_force),
            panel.shocks[0],
        )
    )
    return panel_regression(at_work, [], [per_worker], [shock])


def housing_price(panel: StatePanel) -> Fit:
    """Eq. 48: yearly growth in the relative house price, on that in the share of population."""
    price, people = (np.diff(np.log(each), axis=0) for each in (panel.house_price, panel.population))
    return panel_regression(price, [people], place_effects=False)


@dataclass(frozen=True)
class Markets:
    """By industry."""

    national: Bools
    regional: Bools
    labor_share: Floats  # of the value of output
    local_share: Floats  # of sales, within the state


def relative_cost(panel: StatePanel, markets: Markets) -> Floats:
    """Unit cost as labor alone moves it. Pay is that of the other industries, free of the own one's booms."""
    at_national = (
        panel.employees * ratio(panel.compensation.sum(axis=1), panel.employees.sum(axis=1))[:, None]
    )
    paid, expected = (each.sum(axis=2, keepdims=True) - each for each in (panel.compensation, at_national))
    wage = paid / expected
    return np.asarray(1 + markets.labor_share * (wage / wage[-1] - 1))


def _beyond_demand(panel: StatePanel, markets: Markets, chosen: Bools) -> Floats:
    """Log value added over the demand that the industry's local and outside markets would bring."""
    spending = shares(panel.disposable_income)
    demand = 1 + markets.local_share * (spending / spending[-1] - 1)[..., None]
    usable = chosen & (panel.jobs.min(axis=0) >= LEAST_JOBS) & (panel.value_added.min(axis=0) > 0)
    return np.log(np.where(usable, panel.value_added, np.nan) / demand)


def national_market_share(panel: StatePanel, markets: Markets, speed: float) -> Fit:
    """Eq. 54 and 55: phi 1."""
    profitability = lagged(moving_average(2 - relative_cost(panel, markets), speed))
    return panel_regression(_beyond_demand(panel, markets, markets.national), [np.log(profitability)])


def regional_market_share(panel: StatePanel, markets: Markets, speed: float) -> Fit:
    """Eq. 56 and 57 in logs: mu 1, mu 2 and mu 3. Size leaves out the industry itself."""
    price = relative_cost(panel, markets)
    others = panel.value_added.sum(axis=2, keepdims=True) - panel.value_added
    size = markets.local_share * np.log(others)
    real = _beyond_demand(panel, markets, markets.regional) - np.log(price)
    return panel_regression(real, [size, lagged(size), np.log(moving_average(price, speed))])


def commuting(work: Ints, home: Ints, workers: Floats, miles: Floats, residents: Floats) -> Fit:
    """Beta of the commuter shares, from every pair of counties in reach, those with no flow included."""
    flows = np.zeros(miles.shape)
    np.add.at(flows, (work, home), workers)
    in_reach = miles <= LONGEST_COMMUTE_MILES
    in_reach &= (flows * in_reach).sum(axis=1, keepdims=True) > 0
    work, home = np.nonzero(in_reach)
    if (flows[work, home] * (work != home)).sum() == 0:
        raise NotIdentifiedError("nobody commutes")
    # The distance within a county is a guess, so staying has a term of its own.
    regressors = np.column_stack([-np.log(miles[work, home]), work == home])
    workplace = np.unique(work, return_inverse=True)[1]
    return poisson_gravity(flows[work, home], regressors, np.log(residents[home]), workplace)


def category_demand(panel: StatePanel, spending: Floats, category: int, by_age: bool) -> Fit:
    """Treyz and Petraglia (1996), eq. 2, from (years, states, categories): age if asked for, then the budget.

    The budget is total spending, which the model's equation divides; income is its instrument.
    """
    own, budget, income = (
        np.log(np.where(each > 0, each, np.nan) / (panel.population * panel.price))
        for each in (spending[..., category], spending.sum(axis=2), panel.disposable_income)
    )
    return panel_regression(own, [panel.age_index] if by_age else [], [budget], [income])


def housing_demand(panel: StatePanel, spending: Floats, housing: int, rents: Floats, prices: Floats) -> Fit:
    """The price and budget elasticities of housing, the one category with prices by state.

    Rents divide both sides, so their errors would pull the estimate to minus one; house prices stand in.
    """
    real = np.log(spending[..., housing] / (rents * panel.population))
    budget, income = (
        np.log(x / (prices * panel.population)) for x in (spending.sum(axis=2), panel.disposable_income)
    )
    houses = np.log(panel.house_price)
    return panel_regression(real, [], [np.log(rents / prices), budget], [income, houses, lagged(houses)])
