"""Deaths, births and ageing: chapters 6 to 8."""

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.demography.cohorts import FEMALE, grow_older
from tiebout.model.demography.raking import RakingError, fit, rake_proportional, rake_uniform
from tiebout.model.projection.inputs import TRACE

SEX_SHARES_AT_BIRTH = np.array([1.05, 1.0]) / 2.05


def expected_deaths(population: Floats, death_rates: Floats, length: float) -> Floats:
    """Eq. 6.1."""
    return length * death_rates * population


def midpoint_women(population: Floats, deaths: Floats) -> Floats:
    """Eq. 7.1, for the general and special populations together."""
    return (population - deaths / 2)[..., FEMALE]


def expected_births(women: Floats, birth_rates: Floats, length: float) -> Floats:
    """Eq. 7.2, 7.3: births by age of mother and sex of child."""
    return (length * birth_rates * women)[..., None] * SEX_SHARES_AT_BIRTH


def rake_to_published(events: Floats, published: Floats, *, uniform: bool) -> Floats:
    """Eq. 6.3, 7.5: each region's events at its published total.

    Uniform raking leaves out ages with no events at all, or children would become mothers.
    """
    ages = events.any(axis=(0, 2))
    seed = np.maximum(events[:, ages], TRACE**2)
    raked = np.zeros_like(events)
    if uniform:
        raked[:, ages] = rake_uniform(seed, published, axis=(1, 2), all_positive=True)
    else:
        raked[:, ages] = rake_proportional(seed, published, axis=(1, 2))
    return raked


def control_to_state(events: Floats, state: Floats, published: Floats | None) -> Floats:
    """Eq. 6.5, 7.7: county events that add to the state's at each age and sex.

    The manual fits that margin alone, which moves counties off their published totals. In
    estimate years both margins are fitted.
    """
    seed = np.maximum(events, TRACE**2)
    if published is None:
        return rake_proportional(seed, state[0], axis=0)
    return fit(seed, [((0,), published), ((1, 2), state[0])], tolerance=1e-12, max_steps=20_000)


def limit_to_living(deaths: Floats, population: Floats, *, keep_cohorts: bool) -> Floats:
    """Deaths that exceed no cohort, with the same regional (and, if asked, cohort) totals.

    Raking can ask for more deaths than there are people at the oldest ages of a tiny county.
    """
    full = np.zeros(deaths.shape, dtype=bool)
    by_region, by_cohort = deaths.sum(axis=(1, 2)), deaths.sum(axis=0)
    if np.any(by_region > population.sum(axis=(1, 2))):
        raise RakingError("a county has more deaths than people")
    while (over := deaths > population).any():
        full |= over
        fixed = np.where(full, population, 0.0)
        margins = [((0,), np.maximum(by_region - fixed.sum(axis=(1, 2)), 0.0))]
        cohort_margins = [((1, 2), np.maximum(by_cohort - fixed.sum(axis=0), 0.0))]
        deaths = fixed + fit(
            np.where(full, 0.0, deaths),
            [*margins, *cohort_margins] if keep_cohorts else margins,
            tolerance=1e-12,
            max_steps=20_000,
            strict=False,
        )
    return deaths


def aged_and_survived(survivors: Floats, births: Floats, length: float) -> Floats:
    """Eq. 8.1. In a part of a year, that part of each cohort has a birthday."""
    aged = length * grow_older(survivors, axis=1) + (1 - length) * survivors
    aged[:, 0] += births.sum(axis=1)
    return aged


def life_expectancy(death_rates: Floats) -> Floats:
    """Years lived per birth, [..., sex], from the rates of eq. 6.6, [..., age, sex].

    One birth a year, aged by eq. 8.1 for ever, builds a population of this size.
    """
    alive = np.cumprod(1 - death_rates[..., :-1, :], axis=-2)
    oldest = alive[..., -1, :] / np.maximum(death_rates[..., -1, :], TRACE)
    years: Floats = 1 + alive[..., :-1, :].sum(axis=-2) + oldest
    return years
