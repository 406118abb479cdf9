"""Investment by stock adjustment: Treyz, Rickman and Shao (1992), eq. 11 and 13-15."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy.inputs import EconomyInputs, Parameters
from tiebout.model.economy.year import Year, adjust
from tiebout.model.national.path import NationalPath


def stock_adjustment(optimal: Floats, surviving: Floats, speed: Floats) -> Floats:
    """Eq. 14: investment closes part of the gap between the optimal stock and what is left of the old."""
    return speed * (optimal - surviving)


def national_optimal_stock(investment: Floats, surviving: Floats, speed: Floats) -> Floats:
    """Eq. 15."""
    return investment / speed + surviving


def capital_demand(jobs: Floats, capital_per_job: Floats, labor_over_capital_cost: Floats | float) -> Floats:
    """The region's claim on the optimal nonresidential stock: jobs along the expansion path."""
    return (jobs * labor_over_capital_cost) @ capital_per_job


@dataclass(frozen=True)
class Plans:
    """Each (R, 3): housing, other structures and equipment."""

    expected_share: Floats  # of the nation's optimal stock
    spending: Floats  # real, before a scenario's direct changes


class Investment:
    def __init__(
        self, inputs: EconomyInputs, nation: NationalPath, income: Floats, parameters: Parameters
    ) -> None:
        p = self.parameters = parameters
        self.speed = np.array([p["residential_speed"], p["nonresidential_speed"], p["nonresidential_speed"]])
        self.expectation_speed = np.array([p["expected_income_speed"], *[p["expected_jobs_speed"]] * 2])
        self.depreciation = np.append(nation.depreciation, p["equipment_replacement_rate"])
        # The stock of equipment that the vintage's investment would just maintain.
        equipment = nation.investment.totals[0, 2] / p["equipment_replacement_rate"]
        self.national_stock = np.append(nation.capital, equipment)
        self.expected_share = inputs.accounts.investment
        self.stock = self.expected_share * self.national_stock
        self.equipment_ratio = ratio(self.expected_share[:, 2], self.expected_share[:, 1])
        self.capital_per_output = inputs.industries.capital / nation.output[0]
        claim = capital_demand(inputs.accounts.jobs, ratio(inputs.industries.capital, nation.jobs[0]), 1.0)
        self.preference = ratio(self.expected_share, np.column_stack([income, claim, claim]))

    def open_year(self, year: Year) -> None:
        self.year, nation = year, year.nation
        self.national = nation.investment.totals[year.t]
        self.surviving = self.stock * (1 - self.depreciation)
        self.national_surviving = self.national_stock * (1 - self.depreciation)
        self.capital_per_job = self.capital_per_output * ratio(nation.output[year.t], nation.jobs[year.t])

    def plans(self, real_income: Floats, jobs: Floats, labor_over_capital_cost: Floats) -> Plans:
        control = self.year.control
        claim = capital_demand(jobs, self.capital_per_job, labor_over_capital_cost)
        share = control.scale("capital", self.preference * np.column_stack([real_income, claim, claim]), 1.0)
        expected = adjust(self.expected_share, share, self.expectation_speed)
        optimal = expected * national_optimal_stock(self.national, self.national_surviving, self.speed)
        least = self.parameters["least_replacement_share"] * (self.stock - self.surviving)
        spending = np.maximum(stock_adjustment(optimal, self.surviving, self.speed), least)
        if self.parameters["equipment_follows_structures"]:
            spending[:, 2] = spending[:, 1] * self.equipment_ratio
        return Plans(expected, control.scale("investment", spending, self.national))

    def with_policy(self, spending: Floats) -> Floats:
        """A scenario's own investment is demand alone: it does not displace later investment."""
        year = self.year
        if "investment_spending" not in year.levers:
            return spending
        price = year.category_price(year.nation.investment)
        return np.maximum(spending + year.real_change("investment_spending", spending, price), 0)

    def close_year(self, plans: Plans) -> None:
        self.expected_share = plans.expected_share
        self.stock = self.surviving + plans.spending
        self.national_stock = self.national_surviving + self.national
