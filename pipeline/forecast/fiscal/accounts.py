"""A scenario's budgets set beside its baseline's: static cost and feedback, and the incentives' account."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.fiscal import appraisal
from tiebout.model.fiscal.inputs import INCENTIVES, TAX_BASES, Lines
from tiebout.pipeline.forecast.fiscal.tables import COMBINED
from tiebout.pipeline.history.finance.items import AID_PAID

IS_REVENUE = pl.col("side") == "revenue"
KEY = ["region", "year", "government", "item"]
# Less than a dollar or a hundredth of a job is the solver's noise.
LEAST_DOLLARS, LEAST_JOBS = 1.0, 0.01


def differences(budget: pl.LazyFrame, baseline: pl.LazyFrame, lines: Lines) -> pl.LazyFrame:
    """Each row with `is_tax`, and `feedback`: the part of its change that is neither policy nor balancing."""
    both = budget.join(baseline.select(*KEY, before="amount"), KEY, maintain_order="left")
    taxes = sorted(set(np.array(lines.item)[lines.taxes_on(*TAX_BASES)].tolist()))
    return both.with_columns(
        is_tax=IS_REVENUE & pl.col("item").is_in(taxes),
        feedback=pl.col("amount") - pl.col("before") - pl.col("policy") - pl.col("balancing"),
    )


def impacts(lines: pl.LazyFrame, state_of: Mapping[str, str]) -> pl.DataFrame:
    def surplus(amount: pl.Expr) -> pl.Expr:
        return amount.filter(IS_REVENUE).sum() - amount.filter(~IS_REVENUE).sum()

    policy, feedback = pl.col("policy"), pl.col("feedback")
    sums = lines.group_by("region", "year", "government").agg(
        static_revenue=policy.filter(IS_REVENUE).sum(),
        static_spending=policy.filter(~IS_REVENUE).sum(),
        revenue_feedback=feedback.filter(IS_REVENUE).sum(),
        tax_feedback=feedback.filter(pl.col("is_tax")).sum(),
        spending_feedback=feedback.filter(~IS_REVENUE).sum(),
        net=surplus(policy + feedback),
        balancing=surplus(pl.col("balancing")),
    )
    return sums.with_columns(state=pl.col("region").replace_strict(state_of)).collect()


@dataclass(frozen=True)
class Terms:
    years: range
    price: Floats  # in those years, one in the vintage
    discount_rate: float
    but_for: float | None


@dataclass(frozen=True)
class Account:
    state: str
    government: str
    place: str
    regions: Sequence[str]


def yearly_account(account: Account, terms: Terms, lines: pl.DataFrame, people: pl.DataFrame) -> pl.DataFrame:
    """`people` has jobs, jobs_at_home and potential_labor_force, and the same ending in _baseline."""
    here = pl.col("region").is_in(account.regions) & pl.col("year").is_in(terms.years)
    lines = lines.filter(
        here, (pl.col("government") == account.government) | pl.lit(account.government == COMBINED)
    )
    policy, feedback, item = pl.col("policy"), pl.col("feedback"), pl.col("item")
    passed_on = feedback.filter(item == AID_PAID).sum() * (account.government == COMBINED)
    money = lines.group_by("year").agg(
        cost=policy.filter(item == INCENTIVES).sum() - policy.filter(IS_REVENUE).sum(),
        revenue=feedback.filter(IS_REVENUE).sum() - passed_on,
        taxes=feedback.filter(pl.col("is_tax")).sum(),
        service_costs=(feedback + policy).filter(~IS_REVENUE & (item != INCENTIVES)).sum() - passed_on,
    )
    sums = people.filter(here).group_by("year").agg(pl.exclude("region").sum()).sort("year")
    jobs, held, workers = (
        (sums[name].to_numpy(), sums[f"{name}_baseline"].to_numpy())
        for name in ("jobs", "jobs_at_home", "potential_labor_force")
    )
    to_residents = appraisal.jobs_to_residents(held[0], workers[0], held[1], workers[1])
    gains = pl.col("revenue") - pl.col("service_costs")
    return money.sort("year").with_columns(
        state=pl.lit(account.state),
        government=pl.lit(account.government),
        net=gains - pl.col("cost"),
        expected_net=pl.lit(terms.but_for, pl.Float64) * gains - pl.col("cost"),
        discount_factor=appraisal.discount_factors(terms.price, terms.discount_rate),
        jobs=jobs[0] - jobs[1],
        jobs_to_residents=to_residents,
        jobs_to_newcomers=held[0] - held[1] - to_residents,
        jobs_to_commuters=jobs[0] - jobs[1] - (held[0] - held[1]),
    )


def summary(account: Account, terms: Terms, rows: pl.DataFrame, direct_jobs: float) -> dict[str, Any]:
    costs, revenue, services = (
        (rows[name] * rows["discount_factor"]).to_numpy() for name in ("cost", "revenue", "service_costs")
    )
    costs = np.where(np.abs(costs) < LEAST_DOLLARS, 0, costs)
    cost, gains, jobs = float(costs.sum()), revenue - services, float(rows["jobs"].to_numpy().mean())
    gain = float(gains.sum())

    def per_job(count: float) -> float | None:
        return cost / count if count > LEAST_JOBS else None

    def at_chance(chance: float, prefix: str = "") -> Iterator[tuple[str, Any]]:
        paid = appraisal.payback(costs, chance * gains)
        yield f"{prefix}net", chance * gain - cost
        yield f"{prefix}payback_year", None if paid is None else terms.years[paid]
        yield f"{prefix}jobs", chance * jobs
        yield f"{prefix}cost_per_job", per_job(chance * jobs)

    return {
        "state": account.state,
        "government": account.government,
        "place": account.place,
        "first_year": terms.years[0],
        "last_year": terms.years[-1],
        "discount_rate": terms.discount_rate,
        "cost": cost,
        "revenue": float(revenue.sum()),
        "service_costs": float(services.sum()),
        "cost_per_direct_job": per_job(direct_jobs),
        "resident_share": rows["jobs_to_residents"].to_numpy().mean() / jobs if jobs > LEAST_JOBS else None,
        "break_even_but_for": appraisal.break_even(cost, gain if gain > LEAST_DOLLARS else 0),
        "but_for": terms.but_for,
        **dict(at_chance(1.0)),
        **dict(() if terms.but_for is None else at_chance(terms.but_for, "expected_")),
    }
