"""What a dollar of new output takes in jobs and pay.

A region's own ratios can say little about a new plant: the industry may be tiny or absent there, and its
value added and proprietors' income swing from year to year. New output buys the nation's inputs.
"""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy.inputs import Accounts, EconomyInputs, Parameters


@dataclass(frozen=True)
class Ratios:
    """(R, I) per dollar of output in the vintage year."""

    jobs: Floats
    wages: Floats
    supplements: Floats
    proprietors_income: Floats
    value_added: Floats

    @property
    def earnings(self) -> Floats:
        return self.wages + self.supplements + self.proprietors_income


def credible_rate(total: Floats, jobs: Floats, benchmark: Floats, prior_jobs: float) -> Floats:
    """A rate per job for new activity: the cell's own if it is large, and the benchmark's if it is tiny."""
    return (np.where(jobs > 0, total, 0) + prior_jobs * benchmark) / (jobs + prior_jobs)


def average_ratios(accounts: Accounts, output: Floats) -> Ratios:
    """Each region's own, as they stand in the data."""
    return Ratios(*(ratio(total, output) for total in _totals(accounts)))


def national_ratios(accounts: Accounts, output: Floats) -> Ratios:
    """The nation's, in every region. Proprietors neither lose money nor take more than value added leaves."""
    jobs, wages, supplements, proprietors, value_added = (
        np.broadcast_to(ratio(total.sum(axis=0), output.sum(axis=0)), output.shape)
        for total in _totals(accounts)
    )
    return Ratios(
        jobs, wages, supplements, _within(proprietors, value_added - wages - supplements), value_added
    )


def new_activity(inputs: EconomyInputs, output: Floats, parameters: Parameters) -> Ratios:
    """The region's pay and output per job as far as they are credible, and the nation's other ratios."""
    accounts = inputs.accounts
    nation, jobs, prior = national_ratios(accounts, output), accounts.jobs, parameters["new_activity_prior"]
    pay_limit, share_limit = parameters["new_activity_pay_limit"], parameters["new_activity_share_limit"]
    usual_wage = ratio(nation.wages[0], nation.jobs[0])
    local_level = (accounts.wages.sum(axis=1) / (jobs @ usual_wage))[:, None]
    usual_share = nation.wages + nation.supplements
    usual_pay = ratio(usual_share, nation.jobs) * local_level
    own_pay = credible_rate(accounts.compensation, jobs, usual_pay, prior)
    pay = np.clip(own_pay, usual_pay / pay_limit, usual_pay * pay_limit)
    # Value added is less steady than pay, so where the two disagree it is output per job that gives way.
    own_share = ratio(
        own_pay, credible_rate(output, jobs, ratio(local_level, nation.jobs), prior), usual_share
    )
    most = np.minimum(usual_share * share_limit, np.maximum(nation.value_added, usual_share))
    share = np.clip(own_share, usual_share / share_limit, most)
    wages = share * ratio(credible_rate(accounts.wages, jobs, usual_wage * local_level, prior), own_pay)
    # Beyond the reward for their work, proprietors' income is profit, whose owners may live anywhere.
    for_work = inputs.industries.labor_share * nation.value_added - usual_share
    proprietors = _within(nation.proprietors_income, np.minimum(for_work, nation.value_added - share))
    return Ratios(ratio(share, pay, nation.jobs), wages, share - wages, proprietors, nation.value_added)


def _totals(accounts: Accounts) -> tuple[Floats, ...]:
    pay = accounts.compensation
    return accounts.jobs, accounts.wages, pay - accounts.wages, accounts.earnings - pay, accounts.value_added


def _within(proprietors: Floats, left: Floats) -> Floats:
    return np.maximum(np.minimum(proprietors, left), 0)
