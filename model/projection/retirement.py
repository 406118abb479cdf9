"""Retirement migration among counties: eq. 9.69-9.74."""

import numpy as np

from tiebout.model.arrays import Floats


def mobility(state_migration: float, usual_in: float, usual_out: float, band: float) -> float:
    """This year's "in" and "out" totals as a multiple of the usual ones (eq. 9.69-9.72).

    At a constant in-to-out ratio, eq. 9.70 scales both by the state's net migration over the usual
    net. That is undefined at a ratio of one, explodes near it, and turns "in" counties into "out"
    counties when the sign changes. So the multiple stays between 1 / band and band.
    """
    if np.isclose(usual_in, usual_out, rtol=1e-12, atol=0.0):
        return 1.0
    return float(np.clip(state_migration / (usual_in - usual_out), 1 / band, band))


def county_retirement_migration(state_migration: float, pattern: Floats, aged: Floats, band: float) -> Floats:
    """Eq. 9.73, with "in" counties gaining.

    Whatever the band leaves of the state's total goes to all counties by their aged population.
    """
    usual = pattern * aged.sum()
    multiple = mobility(state_migration, usual[usual > 0].sum(), -usual[usual < 0].sum(), band)
    flows = multiple * usual
    allocated: Floats = flows + (state_migration - flows.sum()) * aged / aged.sum()
    return allocated
