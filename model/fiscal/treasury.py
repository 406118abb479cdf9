"""The budgets within a run of the model.

They are worked out after each year's solve. Only under `balance` do they join the year's unknowns.
"""

from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy.results import YearResult
from tiebout.model.economy.system import Economy, Pass
from tiebout.model.economy.year import Year
from tiebout.model.fiscal.balance import BY_SPENDING, BY_TAXES, Balance
from tiebout.model.fiscal.bases import BEARS_EXCISES, taxable_property, taxed_consumption, taxed_inputs
from tiebout.model.fiscal.changes import TAXED_BY, Changes
from tiebout.model.fiscal.drivers import PROPERTY, SALES, Drivers, Growth, flows_of
from tiebout.model.fiscal.incidence import BudgetLevers
from tiebout.model.fiscal.inputs import GOVERNMENTS, TAX_BASES, FiscalInputs
from tiebout.model.national.path import CONSUMPTION

BUSINESS_TAXES = ("corporate_tax_rate", "property_tax_rate", "investment_tax_credit")
NO_UNKNOWNS = np.zeros(0)


class NoBudgets:
    """What the solver asks of budgets, in a model that has none."""

    unknowns = NO_UNKNOWNS

    def open_year(self, year: Year) -> Year:
        """A scenario's year, with the levers through which its budgets act."""
        return year

    def assume(self, unknowns: Floats) -> None:
        """Set the levers for the next pass."""

    def improve(self, solved: Pass) -> Floats:
        return NO_UNKNOWNS

    def close_year(self, solved: Pass, result: YearResult) -> YearResult:
        """After the economy has closed the year."""
        return result


class Treasury(NoBudgets):
    def __init__(self, inputs: FiscalInputs, economy: Economy) -> None:
        self.inputs, self.economy, self.lines = inputs, economy, inputs.lines
        self.changes = Changes(inputs, economy)
        self.scale = np.ones(len(inputs.lines.item))
        self.balance: Balance | None = None
        self.static: Floats | None = None  # (R, K) the year's changes in income and sales taxes
        # How each tax on what households buy falls on the 13 categories.
        self.excises = {
            "sales": taxed_consumption(economy.parameters),
            "selective_sales": BEARS_EXCISES * 1.0,
            "property": np.isin(CONSUMPTION, "housing") * 1.0,
        }

    def open_year(self, year: Year) -> Year:
        stored, levers = year.control.values, year.levers
        self.scale, self.balance, self.static = stored["budget_scale"], None, None
        if not any(name in levers for name in (*TAXED_BY, BY_SPENDING, BY_TAXES)):
            self.unknowns = NO_UNKNOWNS
            return year
        self.levers, self.stored = BudgetLevers(levers), stored
        year = replace(year, levers=self.levers)
        self.baseline = Growth(stored["budget_drivers"], stored["budget_relative"])
        amounts, bases = self.drivers.amounts(self.baseline) * self.scale, self.drivers.bases(self.baseline)
        self.static = self.changes.taxes(year, amounts, bases)
        self.levers.proportions = self._incidence(year, self.static, bases)
        if BY_SPENDING in levers or BY_TAXES in levers:
            zeros = np.zeros(len(amounts))
            regions = levers.change(BY_SPENDING, zeros) + levers.change(BY_TAXES, zeros) > 0
            regions = np.isin(self.inputs.state, self.inputs.state[regions])
            changed = (self.drivers.in_state.T @ (self.static != 0))[self.inputs.state] > 0
            self.balance = Balance(self.inputs, regions, BY_TAXES in levers, amounts, changed)
        count = len(self.balance.capacity) if self.balance else 0
        self.unknowns = self.unknowns if len(self.unknowns) == count else np.zeros(count)
        return year

    def assume(self, unknowns: Floats) -> None:
        if self.balance is None:
            return
        added = self.balance.lines(unknowns)
        if not self.balance.by_taxes:
            self.levers.amounts = {"government_spending": added @ self.changes.functions}
            return
        spent = self.stored["budget_consumption"]
        prices = sum(
            np.outer(ratio(added @ self.lines.taxes_on(base), spent @ weights), weights)
            for base, weights in self.excises.items()
        )
        self.levers.amounts = {
            "personal_taxes": added @ self.lines.taxes_on("income"),
            "consumer_price": np.asarray(prices),
        }
        self.economy.consumption.open_year(self.economy.year)

    def improve(self, solved: Pass) -> Floats:
        if self.balance is not None:
            self.unknowns = self.balance.needed(self._budget(solved)[1])
        return self.unknowns

    def close_year(self, solved: Pass, result: YearResult) -> YearResult:
        year = self.economy.year
        if year.t == 0:
            self.drivers = Drivers(self.inputs, self.economy, solved)
        growth, amounts, policy = self._budget(solved)
        columns = {} if policy is None else {"policy": policy}
        if self.balance is not None:
            self.balance.check(amounts, year.calendar)
            columns["balancing"] = self.balance.lines(self.balance.needed(amounts))
            amounts = amounts + columns["balancing"]
        if year.t > 0:
            self.drivers.roll.close_year(solved)
        people = solved.households.people
        columns |= dict(zip(TAX_BASES, self.drivers.bases(growth).T, strict=True))
        columns |= {"amount": amounts, "potential_labor_force": people.potential_labor_force}
        columns["jobs_at_home"] = solved.households.signals.resident_jobs / self.economy.commuting.level
        columns["children"], columns["students"] = self.economy.services.people(people)[:, :2].T
        income_taxes = (amounts * self.lines.taxes_on("income")) @ self.lines.by_government
        split = {f"{name}_personal_taxes": income_taxes[:, at] for at, name in enumerate(GOVERNMENTS)}
        split["federal_personal_taxes"] = result.region["personal_taxes"] - income_taxes.sum(axis=1)
        return replace(result, region=result.region | split, budget=columns)

    def _budget(self, solved: Pass) -> tuple[Growth, Floats, Floats | None]:
        """The drivers, the lines before balancing, and the part of those that the scenario sets directly."""
        year, flows = self.economy.year, flows_of(self.economy, solved)
        growth = self.drivers.growth(solved, flows)
        amounts = self.drivers.amounts(growth)
        if year.control.is_baseline:
            due = self.lines.year == year.calendar
            self.scale = np.where(due, ratio(self.lines.amount, amounts.sum(axis=0), 1.0), self.scale)
            year.control.values.update(
                budget_scale=self.scale,
                budget_drivers=growth.drivers,
                budget_relative=growth.relative,
                budget_consumption=flows.consumption,
                budget_personal_taxes=solved.households.income.parts["personal_taxes"],
            )
        amounts *= self.scale
        if not year.levers:
            return growth, amounts, None
        roll, parameters = self.drivers.roll, self.economy.parameters
        stated = ratio(taxable_property(roll.stated(), parameters), self.drivers.bases(growth)[:, PROPERTY])
        policy = self.changes.incentives(year, amounts, stated) + self.changes.spending(year, amounts)
        if any(name in year.levers for name in BUSINESS_TAXES):
            policy += self.changes.business_taxes(solved, flows, amounts, roll.values)
        amounts += policy
        if self.static is not None:
            # The new rate falls on the base as it turns out.
            amounts += self.static * ratio(self.drivers.index(growth), self.drivers.index(self.baseline))
            policy += self.static
        return growth, amounts, policy

    def _incidence(self, year: Year, static: Floats, bases: Floats) -> dict[str, Floats]:
        """Income tax is paid by residents. Sales tax raises the prices of whoever buys what it falls on."""
        parameters, sectors, found = self.economy.parameters, self.inputs.sectors, {}
        if "income_tax" in year.levers:
            found["personal_taxes"] = ratio(
                static @ self.lines.taxes_on("income"), self.stored["budget_personal_taxes"]
            )
        if "sales_tax" in year.levers:
            rate = static @ self.lines.taxes_on("sales") / bases[:, SALES]
            inputs = year.price @ year.nation.coefficients[year.t] / year.price
            equipment = self.economy.inputs.industries.asset_shares[:, 1] * sectors.private
            found["consumer_price"] = np.outer(rate, self.excises["sales"])
            found["production_cost"] = np.outer(
                rate, inputs * taxed_inputs(sectors, parameters) + sectors.lodging
            )
            found["capital_cost"] = np.outer(rate, parameters["taxed_share_of_equipment"] * equipment)
        return found
