"""The five blocks as one simultaneous system: a pass through them maps a guess to a better one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats, across, down, ratio, row_factors, shares, within
from tiebout.model.demography.interface import LaborSignals, People
from tiebout.model.economy import trade
from tiebout.model.economy.commuting import Commuting, LaborSheds, commuter_base, resident_jobs
from tiebout.model.economy.consumption import Consumption
from tiebout.model.economy.costs import ProductionCosts, housing_price
from tiebout.model.economy.earnings import Pay
from tiebout.model.economy.foresight import foreseen
from tiebout.model.economy.income import LEAST_INCOME_SHARE, PersonalIncome, Residents, steady_income
from tiebout.model.economy.inputs import EconomyInputs, Parameters
from tiebout.model.economy.investment import Investment
from tiebout.model.economy.labor import AddedOutput, LaborDemand
from tiebout.model.economy.margins import new_activity
from tiebout.model.economy.output import DemandRecipes, government_spending, vintage_output
from tiebout.model.economy.passes import Households as Households
from tiebout.model.economy.passes import Pass as Pass
from tiebout.model.economy.passes import Sales as Sales
from tiebout.model.economy.passes import Supply as Supply
from tiebout.model.economy.shares import MarketShares
from tiebout.model.economy.signals import LaborMarket
from tiebout.model.economy.unknowns import Guess
from tiebout.model.economy.wages import Wages
from tiebout.model.economy.year import Year
from tiebout.model.fiscal.services import Services
from tiebout.model.national.path import NationalPath, Occupations
from tiebout.model.projects.workers import Homes
from tiebout.model.trends.steering import AMENITY, MARKET, PAY, Steering

ADDING_OUTPUT = ("export_jobs", "export_sales", "output")


class Economy:
    """Holds the blocks, and through them all that one year hands to the next."""

    def __init__(
        self,
        inputs: EconomyInputs,
        nation: NationalPath,
        occupations: Occupations,
        people: People,
        parameters: Parameters,
    ) -> None:
        self.inputs, self.parameters = inputs, parameters
        accounts = inputs.accounts
        self.vintage_people = people
        self.vintage_output, self.input_intensity = vintage_output(accounts, nation)
        residents = Residents(people.population, people.over_65, people.employed, people.age_index)
        contributions = accounts.income["employee_contributions"] + accounts.income["employer_contributions"]
        base = commuter_base(accounts.compensation, contributions)
        sheds = LaborSheds(inputs.commuters, base)
        self.market_shares = MarketShares(inputs, self.vintage_output, parameters)
        self.costs = ProductionCosts(inputs, nation, parameters)
        new = new_activity(inputs, self.vintage_output, parameters)
        self.labor = LaborDemand(accounts, self.vintage_output, parameters, new)
        self.wages = Wages(inputs, occupations, sheds, parameters)
        self.pay = Pay(accounts, parameters, new)
        self.commuting = Commuting(inputs.commuters, base, parameters)
        self.resident_jobs = resident_jobs(
            accounts.jobs.sum(axis=1) - accounts.jobs[:, inputs.industries.military],
            accounts.income["residence_adjustment"],
            accounts.earnings.sum(axis=1),
            accounts.compensation.sum(axis=1),
        )
        self.income = PersonalIncome(accounts, residents, parameters)
        disposable = self.income.vintage.disposable
        self.least_income = LEAST_INCOME_SHARE * np.abs(disposable) / people.population
        spendable = np.maximum(disposable, self.least_income * people.population)
        self.consumption = Consumption(inputs, nation, spendable, residents, parameters)
        self.investment = Investment(inputs, nation, spendable, parameters)
        self.steering = Steering(inputs.expected_shares, parameters, inputs.course)
        self.labor_market = LaborMarket(inputs, sheds)
        self.government_claim = self.vintage_output[:, inputs.industries.state_and_local] / people.population
        self.services = Services(self.government_claim * people.population, people, spendable, parameters)
        self.housing, self.population_share = np.ones(len(base)), shares(people.population)

    def open_year(self, year: Year, baseline_output: Floats, baseline_jobs: float | None) -> None:
        """`baseline_jobs` is the national total that the demand offset holds, or None to leave it free."""
        self.year, self.baseline_jobs = year, baseline_jobs
        self.steering.open_year(year.t, year.control)
        self.costs.open_year(year, baseline_output)
        for block in (self.market_shares, self.wages, self.commuting, self.consumption, self.investment):
            block.open_year(year)
        self.recipes = DemandRecipes(year, self.inputs.industries)
        self.housing_policy = np.exp(year.log_factor("housing_price", self.housing.shape))
        self.added = self._added_output(baseline_output)
        self.baseline_output, self.projects = baseline_output, year.levers.projects
        self.homes = Homes(self.projects, self.inputs.commuters, self.commuting.share)

    def _added_output(self, baseline_output: Floats) -> AddedOutput | None:
        year = self.year
        if not any(name in year.levers for name in ADDING_OUTPUT):
            return None
        outside = baseline_output * year.control.values["outside_share"]
        dollars = year.real_change("output", baseline_output, year.price)
        dollars += year.real_change("export_sales", outside, year.price)
        return AddedOutput(dollars, year.levers.change("export_jobs", year.control.values["industry_jobs"]))

    def military_jobs(self) -> Floats:
        """The open year's military jobs, which are known before the solve."""
        year, military = self.year, self.inputs.industries.military
        nation, t, levers = year.nation, year.t, year.levers
        jobs = shares(self.inputs.accounts.jobs[:, military]) * nation.jobs[t, military]
        per_output = nation.jobs[t, military] / nation.output[t, military]
        if self.added is not None:
            jobs = jobs + self.added.jobs[:, military] + self.added.dollars[:, military] * per_output
        if "employment" in levers:
            jobs = jobs + levers.change("employment", year.control.values["industry_jobs"])[:, military]
        if "government_spending" in levers:
            spending = government_spending(year, self.government_claim, self.market_shares.output_shares)
            jobs = jobs + spending[:, :2] @ nation.government.bridge[t, military, :2] * per_output
        return np.maximum(jobs + self.projects.jobs_in(military), 0)

    def evaluate(self, guess: Guess, respond: Callable[[LaborSignals], People]) -> Pass:
        supply = self._supply(guess)
        households = self._households(guess, supply, respond)
        sales = self._sales(guess, supply, households)
        return Pass(supply, households, sales, self._next_guess(guess, supply, households, sales))

    def _next_guess(self, guess: Guess, supply: Supply, households: Households, sales: Sales) -> Guess:
        people, employment, sheds = households.people, supply.employment, self.labor_market.sheds
        # The jobs that the next guess's output will bring: correcting for those converges faster.
        now = across(employment.jobs)
        jobs = now + np.vecdot(employment.per_output, sales.total - guess.output)
        more_jobs, shifts, offset = sheds.at_home(jobs / now - 1), supply.shifts, guess.offset
        if self.baseline_jobs is not None:
            offset -= jobs.sum() / self.baseline_jobs - 1
        if self.year.control.is_baseline:
            ahead, income = 1 + more_jobs, households.income
            totals = np.stack([jobs, people.population, steady_income(self.year, income) * ahead])
            growth = ratio(people.potential_labor_force, self.vintage_people.potential_labor_force, 1.0)
            shifts = self.steering.improve(shifts, totals, income.personal * ahead, sheds.at_work(growth))
        found = Guess(
            sales.total,
            supply.wages.paid,
            self._prices(supply).take(self.market_shares.regional, axis=1),
            Residents(people.population, people.over_65, people.employed, people.age_index),
            self.labor_market.tightness(self.year, households.signals, people),
            shifts,
            offset,
        )
        tried = replace(guess, shifts=supply.shifts)
        return foreseen(tried, found, more_jobs, sheds, self.market_shares.private, self.wages.slope)

    def _supply(self, guess: Guess) -> Supply:
        year, control = self.year, self.year.control
        inputs_used = control.scale("inputs", guess.output * self.input_intensity, down(guess.output))
        real_value_added = guess.output - inputs_used * year.inputs_per_output
        population_share = control.scale("population", guess.residents.population, 1.0)
        elasticity = self.parameters["housing_price_elasticity"]
        housing = housing_price(self.housing, population_share, self.population_share, elasticity)
        shifts = self.steering.shifts(guess.shifts)
        pay_trend = row_factors(np.expm1(shifts[PAY]), self.market_shares.private)
        size = self.projects.with_value_added(real_value_added)
        market = self.market_shares.evaluate(guess.price, size, np.exp(shifts[MARKET]))
        delivered = year.domestic * market.markets.domestic_price
        delivered += year.nation.import_share[year.t]
        production = self.costs.evaluate(np.log(guess.wage), delivered, housing * self.housing_policy)
        employment = self.labor.evaluate(
            year,
            guess.output,
            production.best_labor_intensity,
            self.costs.productivity * pay_trend if "factor_productivity" in year.levers else pay_trend,
            self.added,
        )
        if employment.added_output is not None:
            # New output buys the nation's inputs, whatever the region's own industry does.
            new = within(employment.added_output, 0, guess.output)
            inputs_used = inputs_used + new * (1 - ratio(inputs_used, guess.output))
            real_value_added = guess.output - inputs_used * year.inputs_per_output
        price = self.market_shares.widened(guess.price)
        wages = self.wages.evaluate(employment.jobs, guess.tightness)
        return Supply(
            guess.output,
            inputs_used,
            real_value_added,
            price,
            delivered,
            housing,
            market,
            production,
            employment,
            wages,
            shifts,
            pay_trend,
        )

    def _prices(self, supply: Supply) -> Floats:
        """Prices at cost, and rents at eq. 48's with any imposed cost; the baseline's average one."""
        price = supply.production.unit_cost.copy()
        price[:, self.inputs.industries.real_estate] = (
            supply.housing_price * self.housing_policy * self.costs.rent_factor
        )
        control = self.year.control
        if control.is_baseline:
            revenue = np.einsum("ri,ri->i", supply.output, price)
            control.fixed("price", ratio(down(supply.output), revenue, 1.0))
        price *= control.values["price"]
        return price

    def _households(
        self, guess: Guess, supply: Supply, respond: Callable[[LaborSignals], People]
    ) -> Households:
        year, military, jobs = self.year, self.inputs.industries.military, supply.employment.jobs
        earnings = self.pay.evaluate(year, supply.employment, supply.wages.paid * supply.pay_trend)
        base = commuter_base(earnings.compensation, earnings.contributions)
        flows = self.commuting.adjustment(base)
        inflow, outflow, adjustment = self.homes.earnings(flows, earnings.contributions, earnings.wages)
        total = across(earnings.compensation) + across(earnings.proprietors_income)
        net_earnings = total - earnings.contributions + adjustment
        income = self.income.evaluate(year, net_earnings, guess.residents, np.exp(supply.shifts[PAY]))
        prices = self.consumption.prices(supply.delivered_price)
        deflator = prices.index * year.nation.consumer_price[year.t]
        real_income = np.maximum(income.disposable / deflator, self.least_income * guess.residents.population)
        residents_jobs = self.commuting.jobs_at_home(across(jobs) - jobs[:, military], self.resident_jobs)
        residents_jobs += self.homes.jobs(military)
        signals = self.labor_market.signals(
            year, jobs, supply.wages.paid, residents_jobs, income, prices.index, supply.shifts[AMENITY]
        )
        return Households(
            earnings,
            base,
            inflow,
            outflow,
            adjustment,
            income,
            prices,
            real_income,
            signals,
            respond(signals),
        )

    def _sales(self, guess: Guess, supply: Supply, households: Households) -> Sales:
        year, residents, employment = self.year, guess.residents, supply.employment
        abroad_shares, private = supply.shares.abroad, 1 + guess.offset
        consumption = (
            self.consumption.spending(households.real_income, households.prices, residents) * private
        )
        cost_ratio = np.exp(supply.production.log_labor_cost - supply.production.log_capital_cost)
        jobs = self.projects.needing_capital(employment.jobs)
        direct: Floats | float = 0.0
        if self.projects:
            direct = jobs - employment.jobs + employment.project_jobs
        if employment.added_jobs is not None:
            direct = direct + employment.added_jobs
        trend = supply.pay_trend
        plans = self.investment.plans(households.real_income, jobs * trend, cost_ratio, direct * trend)
        investment = self.investment.with_policy(plans.spending * private)
        claim = self.services.claim(year, households.people, households.real_income)
        government = government_spending(year, claim, abroad_shares)
        spending = (consumption, investment, government)
        demand, domestic = self.recipes.demand(supply.inputs_used, spending, abroad_shares), year.domestic
        markets = supply.shares.markets
        bought = self.projects.with_purchases(domestic * demand.traded, markets.domestic_price)
        to_regions, to_itself = trade.sales(self.market_shares.reach_sellers, markets, bought)
        at_home = to_regions + domestic * demand.direct
        abroad = demand.exports * private
        if employment.added_output is not None:
            abroad += employment.added_output
        wanted = self.projects.holding(at_home + abroad, self.baseline_output)
        total = np.maximum(wanted, 0)
        for name in ADDING_OUTPUT:
            if name in year.levers:
                year.levers.clipped[name] = (wanted < 0) & (year.levers.made[name][1] < 0)
        cut_short = self.added is not None and bool((wanted < 0).any())
        return Sales(
            consumption,
            investment,
            plans,
            government,
            demand,
            to_regions,
            to_itself,
            total - at_home,
            total,
            cut_short,
        )

    def close_year(self, result: Pass) -> None:
        supply, households, control = result.supply, result.households, self.year.control
        self.market_shares.close_year(supply.shares, supply.production.unit_cost)
        self.steering.close_year()
        self.labor.close_year(supply.employment)
        self.wages.close_year(supply.wages, households.prices.index)
        self.consumption.close_year(households.prices)
        self.investment.close_year(result.sales.investment_plans)
        growth = ratio(households.people.labor_force, self.vintage_people.labor_force, 1.0)
        living_cost = self.labor_market.living_cost(households.income, households.prices.index)
        access = self.commuting.access(households.signals.resident_jobs, self.inputs.industries.military)
        self.commuting.close_year(growth, living_cost, access)
        self.housing = supply.housing_price
        self.population_share = control.scale("closing_population", households.people.population, 1.0)
        # What a scenario's percentages are of.
        control.fixed("industry_jobs", supply.employment.jobs)
        control.fixed("outside_share", 1 - ratio(result.sales.to_itself, supply.output))
