"""A scenario's effects under other plausible values of the parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy.simulation import Model, Policy, Solution
from tiebout.model.policy.levers import Levers

PERCENTILES = (10, 50, 90)


@dataclass(frozen=True)
class Uncertain:
    value: float
    standard_error: float
    low: float
    high: float

    @property
    def nudged(self) -> float:
        """One standard error from the value, upward unless its limit is in the way."""
        up = self.high - self.value >= min(self.standard_error, self.value - self.low)
        return float(np.clip(self.value + (1 if up else -1) * self.standard_error, self.low, self.high))


def likely_drivers(drawn: Sequence[Mapping[str, float]], outcomes: Floats, count: int) -> list[str]:
    """The parameters that best explain the draws' outcomes, by forward selection.

    There are more parameters than draws, so this only nominates them; some will turn out not to matter.
    """
    names = list(drawn[0])
    columns = np.array([[each[name] for name in names] for each in drawn])
    columns -= columns.mean(axis=0)
    left, chosen = outcomes - outcomes.mean(), list[int]()
    for _ in range(min(count, len(names), len(drawn) - 2)):
        sizes = np.linalg.norm(columns, axis=0)
        fit = np.abs(ratio(left @ columns, sizes))
        fit[chosen] = -1
        chosen.append(int(fit.argmax()))
        direction = ratio(columns[:, chosen[-1]], sizes[chosen[-1]])
        left = left - direction * (direction @ left)
        columns = columns - np.outer(direction, direction @ columns)
    return [names[at] for at in chosen]


def draw_parameters(uncertain: Mapping[str, Uncertain], count: int, seed: int) -> list[dict[str, float]]:
    """Independent normals cut at their limits. A Latin hypercube spreads few draws over each of them."""
    from scipy.stats import qmc, truncnorm  # slow to import, and every command loads this module

    names = sorted(uncertain)
    center, error, low, high = np.array([[*vars(uncertain[name]).values()] for name in names]).T
    cube = qmc.LatinHypercube(len(names), rng=seed).random(count)
    values = truncnorm.ppf(cube, (low - center) / error, (high - center) / error, center, error)
    return [dict(zip(names, row, strict=True)) for row in values.tolist()]


def effects(
    model: Model,
    parameters: Mapping[str, float],
    solution: Solution,
    policy: Policy,
    variables: Sequence[str],
    years: int,
) -> Floats:
    """(years, R, variables) from the vintage on: the policy less no policy, both at these parameters.

    Both runs keep the stored baseline's control factors and trends, which spares solving for them anew.
    """
    paths = []
    for each in (policy, Policy(lambda _: Levers(), policy.open_nation)):
        # Both runs stray from the baseline by more than the effect, so neither may stop early.
        results = islice(model.scenario(parameters, solution, replace(each, exact=True, watch=None)), years)
        paths.append(np.array([[year.region[name] for name in variables] for year in results]))
    return np.asarray(paths[0] - paths[1]).swapaxes(1, 2)


def percentiles(drawn: Floats) -> Floats:
    """Along the first axis, by the definition that is unbiased in the median for few draws."""
    return np.percentile(drawn, PERCENTILES, axis=0, method="median_unbiased")
