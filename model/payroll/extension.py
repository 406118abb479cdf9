"""Carry jobs and pay by industry past their last published year. Arrays are (states, industries[, years])."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, ratio

RECENT_YEARS = 10
# QCEW speaks for a cell only if it counts at least this share of BEA's employees.
LEAST_COVERAGE = 0.5
FITTING_STEPS = 50
# In a fit to sectors, a proprietor's job moves this many times as far as an employee's.
PROPRIETOR_LOOSENESS = 4.0


def change(before: Floats, after: Floats) -> Floats:
    """Growth over the mean of both ends. It is close to the log change, and bears zeros and losses."""
    return np.nan_to_num(ratio(2 * (after - before), np.abs(before) + np.abs(after)))


def grow(level: Floats, rate: Floats) -> Floats:
    """The inverse of `change`, for a level that is not negative."""
    rate = np.clip(rate, -1.5, 1.5)
    return level * (2 + rate) / (2 - rate)


@dataclass(frozen=True)
class GrowthRule:
    """Growth as the industry's recent drift, plus slopes on the growth of some indicators."""

    slopes: Floats
    drift: Floats

    @classmethod
    def fit(cls, level: Floats, indicators: list[Floats]) -> "GrowthRule":
        """Slopes come from how states differ within an industry and year, so inflation cannot bias them.

        `indicators` are growth rates into each year but the first.
        """
        growth = change(level[..., :-1], level[..., 1:])
        weight = np.nan_to_num(level[..., :-1]).clip(0)
        series = np.array([np.broadcast_to(rate, growth.shape) for rate in (growth, *indicators)])
        national = ratio((series * weight).sum(axis=1, keepdims=True), weight.sum(axis=0))
        apart = ((series - national) * np.sqrt(weight))[..., -RECENT_YEARS:].reshape(len(series), -1)
        slopes = np.linalg.lstsq(apart[1:].T, apart[0], rcond=None)[0]
        unexplained = national[0, 0] - np.tensordot(slopes, national[1:, 0], axes=1)
        # The median, because proprietors jump between industries when tax forms are recoded.
        return cls(slopes, np.median(unexplained[:, -RECENT_YEARS:], axis=1))

    def growth(self, indicators: list[Floats]) -> Floats:
        return self.drift + sum(slope * rate for slope, rate in zip(self.slopes, indicators, strict=True))


def employee_growth(
    by_rule: Floats, employees: Floats, covered_before: Floats, covered_after: Floats
) -> Floats:
    """QCEW's growth where it covers the cell in both years, and the rule's elsewhere."""
    usable = (covered_before >= LEAST_COVERAGE * employees) & (covered_before > 0) & (covered_after > 0)
    return np.where(usable, change(covered_before, covered_after), by_rule)


def pay_growth(income_growth: Floats, employee_share: Floats) -> Floats:
    """Compensation's growth from that of earnings or value added, by each state's industries.

    An industry departs from its state's growth by less than its income does, since profits take the rest.
    """
    usual = np.median(income_growth, axis=1, keepdims=True)
    return usual + employee_share.clip(0, 1) * (income_growth - usual)


def proprietors_income(before: Floats, output_growth: Floats, surplus_change: Floats, farms: Bools) -> Floats:
    """Income moves with value added. On farms, proprietors take the whole change in the surplus."""
    return before + np.where(farms, surplus_change, np.abs(before) * output_growth)


def to_total(values: Floats, total: Floats) -> Floats:
    """Each state's industries moved in proportion to their size until they add to its total, unless NaN."""
    gap = np.nan_to_num(total - values.sum(axis=1))
    return values + gap[:, None] * ratio(np.abs(values), np.abs(values).sum(axis=1, keepdims=True))


def to_sectors(
    employees: Floats, proprietors: Floats, membership: Floats, sectors: Floats, all_employees: Floats
) -> tuple[Floats, Floats]:
    """Fit both kinds of job to each sector's total and to the state's employees; NaN totals are free.

    `membership` is a 0/1 matrix of industries by sectors.
    """
    for _ in range(FITTING_STEPS):
        employees = to_total(employees, all_employees)
        employees, proprietors = _toward_sectors(employees, proprietors, membership, sectors)
    return employees, proprietors


def _toward_sectors(
    employees: Floats, proprietors: Floats, membership: Floats, sectors: Floats
) -> tuple[Floats, Floats]:
    """Proprietors, of whom less is known, close most of each sector's gap. Both then close the rest."""
    gap = np.nan_to_num(sectors - (employees + proprietors) @ membership)
    step = ratio(gap, (employees + PROPRIETOR_LOOSENESS * proprietors) @ membership) @ membership.T
    proprietors = proprietors * (1 + PROPRIETOR_LOOSENESS * step).clip(0.5, 2.0)
    factor = np.nan_to_num(ratio(sectors, (employees + proprietors) @ membership, 1.0), nan=1.0)
    return employees * (factor @ membership.T), proprietors * (factor @ membership.T)


def to_nation(employees: Floats, before: Floats, covered_growth: Floats, totals: Floats) -> Floats:
    """Fit employees to each industry's national growth and to the states' totals; NaN totals are free.

    An industry whose `covered_growth` is NaN is moved as far as the others are on average, since most of
    what a rule from pay gets wrong is inflation.
    """
    known, guess = np.isfinite(covered_growth), employees.sum(axis=0)
    if not known.any():
        return employees
    nation = grow(before.sum(axis=0), covered_growth)
    nation = np.where(known, nation, guess * nation[known].sum() / guess[known].sum())
    for _ in range(FITTING_STEPS):
        employees = to_total(employees * ratio(nation, employees.sum(axis=0), 1.0), totals)
    return employees


def employees_among(jobs: Floats, wages: Floats, proprietor_share: Floats, all_employees: Floats) -> Floats:
    """The employees among jobs, from the usual share of proprietors in each industry and the states' totals.

    The odds that a job is a proprietor's rise as far as the cell's wages per job fall short of what its
    industry and state lead one to expect. One factor for each state and year then meets its total.
    """
    in_state, in_nation = (
        ratio(wages.sum(axis, keepdims=True), jobs.sum(axis, keepdims=True)) for axis in (1, (0, 1))
    )
    expected = ratio(wages.sum(axis=0), jobs.sum(axis=0)) * in_state / in_nation
    relative_pay = np.nan_to_num(ratio(wages, jobs * expected, 1.0), nan=1.0).clip(0.05, 5.0)
    odds = (proprietor_share / (1 - proprietor_share))[:, None] / relative_pay
    proprietors = jobs.sum(axis=1) - all_employees
    for _ in range(FITTING_STEPS):
        odds = odds * ratio(proprietors, (jobs * odds / (1 + odds)).sum(axis=1))[:, None]
    return jobs / (1 + odds)
