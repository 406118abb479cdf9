"""The elasticity of a tax to its base, from a panel of states."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats

SPAN, FEWEST_STATES = 5, 10
HUBER_LIMIT, NORMAL_PER_MEDIAN = 1.345, 1.4826
ROUNDS = 30


@dataclass(frozen=True)
class Elasticity:
    value: float
    standard_error: float
    states: int
    years: int


def panel_elasticity(revenue: Floats, base: Floats) -> Elasticity | None:
    """From (states, years) amounts per head: five-year log changes, with an effect for each year.

    Only states that levy the tax throughout count. Changes of law make outliers, so Huber's loss takes the
    place of least squares. Errors are clustered by state.
    """
    known = np.isfinite(revenue).any(axis=0)
    levies = ~(revenue[:, known] <= 0).any(axis=1)
    y, x = (np.log(each[levies]) for each in (revenue, base))
    y, x = y[:, SPAN:] - y[:, :-SPAN], x[:, SPAN:] - x[:, :-SPAN]
    full = np.isfinite(y).sum(axis=0) >= FEWEST_STATES
    if not full.any():
        return None
    seen, y, x = np.isfinite(y[:, full]), np.nan_to_num(y[:, full]), x[:, full]
    weights = seen * 1.0
    for _ in range(ROUNDS):
        dy, dx = (v - (weights * v).sum(axis=0) / weights.sum(axis=0) for v in (y, x))
        slope = (weights * dx * dy).sum() / (weights * dx * dx).sum()
        errors = dy - slope * dx
        limit = max(HUBER_LIMIT * NORMAL_PER_MEDIAN * np.median(np.abs(errors[seen])), 1e-12)
        weights = seen * limit / np.maximum(np.abs(errors), limit)
    scores = (weights * dx * errors).sum(axis=1)
    error = np.sqrt(scores @ scores) / (dx * dx * seen * (np.abs(errors) <= limit)).sum()
    return Elasticity(float(slope), float(error), int(seen.any(axis=1).sum()), int(known.sum()))
