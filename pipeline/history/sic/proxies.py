"""Measures that have no SIC table, from those that do. Arrays are by state, industry and year."""

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.cubes import ratio
from tiebout.pipeline.reference.classifications.industries import FARMS, INDUSTRY_INDEX

ROUNDS = 50
# A proxy is raised by no more than this to meet its first NAICS year.
LARGEST_LINK = 3.0


def scaled_to(values: Floats, total: Floats, axis: int = 1) -> Floats:
    """Meet a total by moving each value in proportion to its size, whatever its sign."""
    gap = np.expand_dims(total, axis) - values.sum(axis=axis, keepdims=True)
    return values + gap * ratio(np.abs(values), np.abs(values).sum(axis=axis, keepdims=True))


def part_of(whole: Floats, share: Floats, total: Floats) -> Floats:
    """A part, such as employees among jobs, whose odds are scaled alike until it adds up to `total`.

    No part exceeds its whole, and an industry with no proprietors gets none.
    """
    share = np.broadcast_to(np.clip(share, 0, 1), whole.shape)
    low, high = np.full((2, len(whole), 1, whole.shape[2]), np.array([-30.0, 30.0])[:, None, None, None])
    for _ in range(ROUNDS):
        odds = np.exp(middle := (low + high) / 2)
        part = whole * (share * odds / (share * odds + (1 - share)))
        is_short = part.sum(axis=1, keepdims=True) < total[:, None]
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return np.where(np.isnan(total[:, None]), np.nan, part)


def proprietors_income(per_job: Floats, jobs: Floats, farm: Floats, nonfarm: Floats) -> Floats:
    """Farm income as published, and the rest by each industry's jobs at a later year's income per job."""
    at = INDUSTRY_INDEX[FARMS]
    income = np.maximum(per_job, 0) * jobs
    income[:, at] = 0
    income = scaled_to(income, nonfarm)
    income[:, at] = farm
    return income
