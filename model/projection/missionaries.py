"""Missionary migration: section 9.3.2. Stocks are [year of service, age, sex]."""

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.demography.cohorts import grow_older

# Men serve two years and women eighteen months, so half of the women see a second July away.
STAY_A_SECOND_YEAR = np.array([1.0, 0.5])


def departures(general: Floats, departure_rates: Floats) -> Floats:
    """Eq. 9.11."""
    return departure_rates * np.maximum(general, 0.0)


def returns(stock: Floats) -> Floats:
    """Eq. 9.12, after the stock has aged a year."""
    first, second = grow_older(stock, axis=1)
    coming_home: Floats = second + (1 - STAY_A_SECOND_YEAR) * first
    return coming_home


def next_stock(stock: Floats, departing: Floats) -> Floats:
    """Eq. 9.13, with second-year women as half of last year's first-year women."""
    return np.stack([departing, STAY_A_SECOND_YEAR * grow_older(stock, axis=1)[0]])


def steady_stock(general: Floats, departure_rates: Floats) -> Floats:
    """The stock after years of the same departures, so that returns start at once."""
    departing = departures(general, departure_rates)
    return next_stock(np.stack([departing, departing]), departing)


def missionary_migration(
    general: Floats, departure_rates: Floats, stock: Floats, length: float
) -> tuple[Floats, Floats]:
    """Eq. 9.14: net migration by age and sex, and the stock still away."""
    departing = departures(general, departure_rates)
    away = (1 - length) * stock + length * next_stock(stock, departing)
    return length * (returns(stock) - departing), away
