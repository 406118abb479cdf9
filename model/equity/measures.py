"""The indicators paper's measures. Leading axes are free; industries or occupations come last."""

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio, shares

QUINTILES = 5


def quintiles(rates: Floats) -> Ints:
    """Each item's group, from 0 for the lowest rates, with as near the same number in each as can be."""
    ranks = np.argsort(np.argsort(rates, kind="stable"))
    return ((ranks + 0.5) * QUINTILES / len(rates)).astype(np.int64)


def by_quintile(values: Floats, quintile: Ints) -> Floats:
    return values @ np.eye(QUINTILES)[quintile]


def weighted_rate(rates: Floats, baseline_jobs: Floats, quintile: Ints) -> Floats:
    """Each quintile's mean rate at the baseline's mix of jobs; NaN for one with no jobs."""
    return ratio(by_quintile(rates * baseline_jobs, quintile), by_quintile(baseline_jobs, quintile), np.nan)


def percent_change(scenario: Floats, baseline: Floats) -> Floats:
    return 100 * (ratio(scenario, baseline, np.nan) - 1)


def lorenz_curve(jobs: Floats, pay: Floats) -> tuple[Floats, Floats]:
    """Cumulative shares of jobs and of pay, from zero, with industries in order of pay per job."""
    pay = np.where(jobs > 0, pay, 0)
    order = np.argsort(ratio(pay, jobs), axis=-1)

    def cumulative(values: Floats) -> Floats:
        return np.cumulative_sum(np.take_along_axis(shares(values), order, -1), axis=-1, include_initial=True)

    return cumulative(jobs), cumulative(pay)


def gini(job_shares: Floats, pay_shares: Floats) -> Floats:
    """The area between the line of equality and a Lorenz curve, over the area under that line."""
    return np.asarray(1 - 2 * np.trapezoid(pay_shares, job_shares, axis=-1))


def lorenz_at(job_shares: Floats, pay_shares: Floats, points: Floats) -> Floats:
    """The share of pay that goes to each of these lowest-paid shares of jobs."""
    slopes = ratio(np.diff(pay_shares), np.diff(job_shares))
    starts, widths = job_shares[..., :-1], np.diff(job_shares)
    return np.stack([(slopes * np.clip(point - starts, 0, widths)).sum(axis=-1) for point in points], axis=-1)


def group_prices(
    prices: Floats, energy_price: Floats, energy_weight: Floats, budgets: Floats, energy_budgets: Floats
) -> Floats:
    """Category prices averaged by each income group's (groups, categories) budget shares.

    Home energy is priced apart from the rest of its category, where it has `energy_weight`, since the poor
    spend far more of that category on it.
    """
    others = (prices - energy_weight * energy_price[..., None]) / (1 - energy_weight)
    return others @ (budgets - energy_budgets).T + energy_price[..., None] * energy_budgets.sum(axis=1)


def occupation_weights(workers: Floats, national_labor_force: Floats) -> Floats:
    """Steps 1 and 2: each group's share of an occupation, (occupations, groups), over its share of labor."""
    return ratio(shares(workers), shares(national_labor_force), 1.0)


def jobs_by_group(jobs: Floats, labor_force_at_work: Floats, weights: Floats) -> Floats:
    """Step 4, with each occupation's shares rescaled to one, summed over occupations."""
    labor = shares(labor_force_at_work)
    return labor * (ratio(jobs, labor @ weights.T) @ weights)
