"""Direct, indirect and induced effects: the input-output rounds of one solved year.

Trade shares and prices are those that the year was solved at, and stay fixed. Jobs, pay and value added per
dollar are the baseline's. Whatever else the full model does is the dynamic effect.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio, sum_by
from tiebout.model.economy import trade
from tiebout.model.economy.system import Economy, Pass
from tiebout.model.errors import ModelError
from tiebout.model.national.path import TRANSFERS
from tiebout.model.solving import anderson

# The columns of forecast.industry and forecast.region behind each measure.
MEASURES = {"jobs": "jobs", "labor_income": "earnings", "value_added": "value_added", "output": "output"}
JOBS, LABOR_INCOME = 0, 1
EFFECTS = ("direct", "indirect", "induced")
# Of the first round's total. The dynamic effect takes up what is left.
TOLERANCE = 1e-6
MAX_STEPS = 300


@dataclass(frozen=True)
class FirstRound:
    """What a project or a set of changes does before anyone responds."""

    direct: Floats  # (4, R) by MEASURES
    bought: Floats  # (R, I) real demand on the nation's sellers, for the direct output's inputs
    disposable: Floats  # (R,) the change in residents' income after tax


class Rounds:
    def __init__(self, economy: Economy, solved: Pass, baseline: Mapping[str, Floats]) -> None:
        """`baseline` holds the year's (R, I) columns of forecast.industry."""
        year, supply, households = economy.year, solved.supply, solved.households
        self.economy, self.solved, self.markets = economy, solved, supply.shares.markets
        self.domestic = 1 - year.nation.import_share[year.t]
        self.coefficients = year.nation.coefficients[year.t].T * self.domestic
        self.intensity = ratio(supply.inputs_used, supply.output, economy.input_intensity)
        self.per_output = np.stack(
            [ratio(baseline[name], baseline["real_output"]) for name in MEASURES.values()]
        )
        # What has closed, or is being measured, sells nothing more.
        self.responds = (supply.output > 0) * (1 - economy.projects.held if economy.projects else 1.0)
        income, earnings = households.income, households.earnings
        self.insurance_rate = earnings.contributions / earnings.wages.sum(axis=1)
        self.take_home = self.per_output[LABOR_INCOME] - self.insurance_rate[:, None] * ratio(
            baseline["wages"], baseline["real_output"]
        )
        taxable = income.personal - sum(income.parts[name] for name in TRANSFERS)
        self.untaxed = 1 - np.clip(ratio(income.parts["personal_taxes"], taxable), 0, 1)
        spendable = households.real_income * households.prices.index * year.nation.consumer_price[year.t]
        consumption = solved.sales.consumption @ year.nation.consumption.bridge[year.t].T
        self.spent = consumption * self.domestic / spendable[:, None]

    def delivered(self, bought: Floats) -> Floats:
        """(R, I) the output that meets a real demand on the nation's sellers."""
        self.economy.market_shares.reset_precision()
        return trade.sales(self.economy.market_shares.reach_sellers, self.markets, bought)[0] * self.responds

    def real(self, dollars: Floats) -> Floats:
        return dollars / (self.markets.domestic_price * self.economy.year.price)

    def inputs(self, output: Floats) -> Floats:
        return (output * self.intensity) @ self.coefficients

    def measures(self, output: Floats) -> Floats:
        return np.einsum("mri,ri->mr", self.per_output, output)

    def at_home(self, by_workplace: Floats) -> Floats:
        commuters = self.economy.inputs.commuters
        moved = self.economy.commuting.share * by_workplace[commuters.work]
        return sum_by(commuters.home, moved, len(by_workplace))

    def disposable(self, output: Floats) -> Floats:
        return self.untaxed * self.at_home(np.einsum("ri,ri->r", self.take_home, output))

    def of_output(self, output: Floats) -> FirstRound:
        """Real output made at its industries' usual ratios."""
        return FirstRound(self.measures(output), self.inputs(output), self.disposable(output))

    def effects(self, first: FirstRound, guesses: dict[bool, Floats]) -> Floats:
        """(3, 4, R) by EFFECTS and MEASURES. `guesses` carries one year's solutions to the next."""
        indirect = self._required(first.bought, False, guesses)
        spending = self.spent * (first.disposable + self.disposable(indirect))[:, None]
        induced = self._required(spending, True, guesses)
        return np.stack([first.direct, self.measures(indirect), self.measures(induced)])

    def _required(self, bought: Floats, households: bool, guesses: dict[bool, Floats]) -> Floats:
        """All the output that a demand calls for, with or without the spending of the pay that it brings."""
        if not bought.any():
            return np.zeros(bought.shape)
        size = np.abs(bought).sum() * np.copysign(1, bought.sum())

        def update(point: Floats) -> Floats:
            output = point.reshape(bought.shape)
            demand = bought / size + self.inputs(output)
            if households:
                demand += self.spent * self.disposable(output)[:, None]
            return self.delivered(demand).ravel()

        start = guesses.get(households, np.zeros(bought.size))
        found = anderson.solve(update, start, tolerance=TOLERANCE, max_steps=MAX_STEPS)
        if not found.error <= TOLERANCE:
            raise ModelError(f"The rounds of spending did not converge in {self.economy.year.calendar}.")
        guesses[households] = update(found.point)
        return guesses[households].reshape(bought.shape) * size


def combined(*parts: FirstRound) -> FirstRound:
    return FirstRound(
        *(
            np.sum([getattr(each, name) for each in parts], axis=0)
            for name in ("direct", "bought", "disposable")
        )
    )
