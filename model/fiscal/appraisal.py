"""Whether an incentive pays. Arrays are by year, and `gains` are new revenue less new service costs."""

import numpy as np

from tiebout.model.arrays import Floats


def discount_factors(price: Floats, rate: float) -> Floats:
    """From each year's dollars to real dollars of the first year, at a real rate."""
    return 1 / (price * (1 + rate) ** np.arange(len(price)))


def payback(costs: Floats, gains: Floats) -> int | None:
    """The position of the year from which discounted gains to date cover the costs to date for good."""
    behind = np.flatnonzero(np.cumsum(gains - costs) < 0)
    if not costs.any() or (len(behind) and behind[-1] == len(costs) - 1):
        return None
    return int(behind[-1] + 1 if len(behind) else np.flatnonzero(costs)[0])


def break_even(cost: float, gain: float) -> float | None:
    """The chance p that the incentive decided the project at which p * gain = cost.

    The cost is paid either way, and the gain is the incentive's doing only if it decided the project.
    """
    return max(cost, 0) / gain if gain > 0 else None


def jobs_to_residents(
    jobs: Floats, workers: Floats, baseline_jobs: Floats, baseline_workers: Floats
) -> Floats:
    """The jobs that raise the employment rate of those who would be there anyway.

    Jobs are by place of residence, and `workers` are people at the nation's participation rates. The rest of
    the new jobs go to a larger population.
    """
    return baseline_workers * jobs / workers - baseline_jobs
