"""Earnings by place of work and social insurance, as in the indicators paper's income equations."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, across, down, ratio, within
from tiebout.model.economy.inputs import Accounts, Parameters
from tiebout.model.economy.labor import Employment
from tiebout.model.economy.margins import Ratios, national_ratios
from tiebout.model.economy.year import Year


@dataclass(frozen=True)
class Earnings:
    wages: Floats  # (R, I), as are the next two
    compensation: Floats
    proprietors_income: Floats
    employee_contributions: Floats  # (R,), as is the next
    employer_contributions: Floats

    @property
    def contributions(self) -> Floats:
        return self.employee_contributions + self.employer_contributions


class Pay:
    def __init__(self, accounts: Accounts, parameters: Parameters, new: Ratios | None = None) -> None:
        """New jobs are paid at the ratios `new`, or without them at the nation's."""
        new = new or national_ratios(accounts, accounts.jobs)
        jobs = accounts.jobs
        self.accounts = accounts
        totals = np.stack(
            [
                accounts.wages,
                accounts.compensation - accounts.wages,
                accounts.earnings - accounts.compensation,
            ]
        )
        self.new_rates = ratio(np.stack([new.wages, new.supplements, new.proprietors_income]), new.jobs)
        self.rates = ratio(totals, jobs, self.new_rates)
        # A little pay is recorded where BEA counts no job. It follows the industry's national pay.
        self.jobless = np.where(jobs > 0, 0, totals)
        self.jobless_at = np.flatnonzero(self.jobless)
        self.new_premium = self.new_rates[:2] - self.rates[:2]
        self.contribution_rates = {
            name: accounts.income[name] / accounts.wages.sum(axis=1)
            for name in ("employee_contributions", "employer_contributions")
        }

    def evaluate(self, year: Year, employment: Employment, relative_wage: Floats) -> Earnings:
        nation, t, control, levers = year.nation, year.t, year.control, year.levers
        jobs = employment.jobs - employment.project_jobs if levers.projects else employment.jobs
        totals = self.rates * (jobs * relative_wage)
        totals.flat[self.jobless_at] += self.jobless.flat[self.jobless_at]
        if employment.added_jobs is not None:
            new_jobs = within(employment.added_jobs, 0, jobs)
            totals[:2] += self.new_premium * (new_jobs * relative_wage)
        wages = control.scale("wages", totals[0], nation.wages[t])
        supplements = control.scale("supplements", totals[1], nation.compensation[t] - nation.wages[t])
        proprietors = self._proprietors(year, totals[2], totals[0])
        if not control.is_baseline:
            proprietors += self._at_the_margin(year, jobs) * relative_wage
        wages = _changed(year, "wage_bill", wages)
        supplements = _changed(year, "employer_benefits", supplements)
        if "compensation" in levers:
            factor = ratio(_changed(year, "compensation", wages + supplements), wages + supplements, 1.0)
            wages, supplements = wages * factor, supplements * factor
        wages, supplements, proprietors = levers.projects.with_pay(wages, supplements, proprietors)
        all_wages = across(wages)
        employee, employer = (
            control.scale(name, rate * all_wages, nation.income[name][t])
            for name, rate in self.contribution_rates.items()
        )
        compensation = wages + supplements
        if "employer_contributions" in levers:
            # Employers' contributions are part of compensation, and are taken out again before income.
            added = year.levers.bounded(
                "employer_contributions", levers.change("employer_contributions", employer), -employer
            )
            employer = employer + added
            compensation = compensation + supplements * (added / supplements.sum(axis=1))[:, None]
        return Earnings(
            wages,
            np.maximum(compensation, 0),
            levers.apply("proprietors_income", proprietors),
            levers.apply("employee_contributions", employee),
            employer,
        )

    def new_earnings(self, year: Year) -> Floats:
        """(R, I) a scenario's earnings per new job, at the vintage's relative wages."""
        growth = year.control.values["wages"], year.control.values["supplements"], year.pay_growth
        return np.sum([rate * factor for rate, factor in zip(self.new_rates, growth, strict=True)], axis=0)

    def _at_the_margin(self, year: Year, jobs: Floats) -> Floats:
        """Gives jobs beyond the baseline's the usual proprietors' income, not a good or bad year's.

        The correction fades as an industry shrinks, so that one with no jobs has no such income.
        """
        baseline = year.control.values["industry_jobs"]
        own = self.rates[2] + np.abs(self.rates[2]) * year.control.values["proprietors"]
        beyond = (jobs - baseline) * np.minimum(ratio(jobs, baseline, 1.0), 1)
        return (self.new_rates[2] - own) * year.pay_growth * beyond

    def _proprietors(self, year: Year, at_vintage_rates: Floats, wages: Floats) -> Floats:
        """Losses make the national total too near zero to scale to, so its remainder is shared out."""
        nation, t = year.nation, year.t
        income = at_vintage_rates * year.pay_growth
        weights = np.abs(income)
        weights += 1e-6 * wages
        if year.control.is_baseline:
            remainder = nation.earnings[t] - nation.compensation[t] - down(income)
            year.control.fixed("proprietors", ratio(remainder, down(weights)))
        weights *= year.control.values["proprietors"]
        return np.add(income, weights, out=income)


def _changed(year: Year, name: str, value: Floats) -> Floats:
    return year.levers.bounded(name, year.levers.apply(name, value), 0) if name in year.levers else value
