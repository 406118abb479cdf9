"""Each industry's jobs by occupation, fitted to national totals and carried forward.

Shapes: Y years, I industries, O occupations.
"""

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.demography.raking import fit


def fit_staffing(staffing: Floats, workers: Floats, occupation_totals: Floats) -> Floats:
    """(I, O) staffing with which these workers add up to the occupations' shares of the totals."""
    seed = staffing * workers[:, None]
    wanted = shares(np.where(seed.sum(axis=0) > 0, occupation_totals, 0)) * workers.sum()
    fitted = fit(seed, [((1,), wanted), ((0,), workers)], tolerance=1e-8, strict=False)
    return np.where(workers[:, None] > 0, shares(fitted), staffing)


def staffing_trend(
    staffing: Floats, workers: Floats, industry_growth: Floats, occupation_growth: Floats
) -> Floats:
    """(O,) the part of each occupation's yearly growth that the growth of its industries does not explain."""
    implied = ratio((workers * industry_growth) @ staffing, workers @ staffing, 1.0)
    return occupation_growth / implied


def trended(staffing: Floats, trend: Floats, trend_years: Floats) -> Floats:
    """(Y, I, O) staffing after so many years of the trend."""
    return shares(staffing * (trend ** trend_years[:, None])[:, None, :])
