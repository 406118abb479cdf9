"""Fits the 808 cohorts of each place and year to the margins there are."""

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.cohorts import (
    AGES,
    all_regions,
    band_of_age,
    by_age,
    headcount,
    spread_bands,
    sum_bands,
)
from tiebout.model.demography.raking import fit
from tiebout.pipeline.history.population.margins import NEVER, Margins, all_groups
from tiebout.pipeline.history.population.records import FIRST_YEAR

SWEEPS = 6
# A count from another year is blended with this many people in the seed's proportions, since the
# accidents of a very small county's ages do not last. The year's own count only needs no zeros.
PRIOR_PEOPLE, PRIOR_PEOPLE_IN_OWN_YEAR = 300.0, 0.01
# Where deaths are the only sign of a county's ages: how much older ages are tilted, and how much
# of the county's excess of deaths is put down to age and not to health.
TILT_BY_AGE = np.clip((np.arange(AGES) - 35) / 35, 0.0, 1.0)
DEATHS_EXPLAINED_BY_AGE = 0.7
PRIOR_DEATHS = 20.0
# No county's seed gives more than this share of its people to special populations.
LARGEST_SPECIAL_SHARE = 0.5


def scaled(cubes: Floats, totals: Floats) -> Floats:
    return cubes * ratio(totals, headcount(cubes))[:, None, None, None]


def fit_margins(
    seed: Floats,
    margins: Margins,
    single: tuple[Floats, Ints],
    races: tuple[Floats, Ints],
    year: int,
    whole: Floats | None = None,
) -> Floats:
    """Rake each place's seed to its counts by single age and by race, each given with its own year.

    The count nearer in time sets the five-year totals of each sex, and the other only divides them.
    `whole` is the cube that the places should add up to, if there is one.
    """
    people, starts = headcount(seed), margins.races.starts
    ages = _with_prior(*single, margins.single_ages.of(seed), people, year)
    if has_races := (races[1] != NEVER).any():
        groups = _with_prior(*races, margins.races.of(seed), people, year)
        from_ages, from_groups = sum_bands(ages, starts, axis=1), all_groups(groups)
        groups_lead = np.abs(races[1] - year) < np.abs(single[1] - year)
        bands = np.where(groups_lead[:, None, None], from_groups, from_ages)
        ages *= (bands / from_ages)[:, band_of_age(starts)[: ages.shape[1]]]
        groups *= (bands / from_groups)[..., None]
    cube = seed.copy()
    for _ in range(SWEEPS if has_races else 1):
        if whole is not None:
            cube *= whole / all_regions(cube)
        if has_races:
            cube *= spread_bands(np.nan_to_num(groups / margins.races.of(cube), nan=1.0), starts)
        factors = np.nan_to_num(ages / margins.single_ages.of(cube), nan=1.0)
        cube *= spread_bands(factors, margins.single_ages.starts, axis=1)[..., None]
    return cube


def _with_prior(counts: Floats, found: Ints, seed: Floats, people: Floats, year: int) -> Floats:
    weight = np.where(found == year, PRIOR_PEOPLE_IN_OWN_YEAR, PRIOR_PEOPLE) / people
    return counts + seed * weight.reshape(-1, *[1] * (counts.ndim - 1))


def single_ages(seed: Floats, margins: Margins, year: int) -> tuple[Floats, Ints]:
    """Each place's nearest count by single age, and its year.

    A count by band that is as near takes its place. The single ages, or else the seed, divide each band.
    """
    counts, found = margins.single_ages.nearest(year)
    if margins.bands is None:
        return counts, found
    bands, band_year = margins.bands.nearest(year)
    leads = (band_year != NEVER) & (np.abs(band_year - year) <= np.abs(found - year))
    pattern = np.nan_to_num(counts) + PRIOR_PEOPLE * margins.single_ages.of(scaled(seed, np.ones(len(seed))))
    starts = margins.bands.starts
    pattern *= ratio(bands, sum_bands(pattern, starts, axis=1))[:, band_of_age(starts)[: pattern.shape[1]]]
    return np.where(leads[:, None, None], pattern, counts), np.where(leads, band_year, found)


def state_cubes(reference: Floats, margins: Margins, years: Ints, population: Floats) -> Floats:
    """(years, states, cube). The national reference is the seed, and carries counts to other years."""
    cubes = []
    for year, totals in zip(years, population, strict=True):
        seed = np.repeat(reference[year - FIRST_YEAR][None], len(totals), axis=0)
        single, races = (m.moved(year, reference, FIRST_YEAR) for m in (margins.single_ages, margins.races))
        cubes.append(scaled(fit_margins(seed, margins, single, races, year), totals))
    return np.array(cubes)


def county_cubes(
    state: Floats, margins: Margins, years: Ints, population: Floats, special: Floats, tilt: Floats
) -> Floats:
    """(years, counties, cube) for one state's counties, which add up to `state` in every cohort."""
    cubes = np.empty((*population.shape, *state.shape[1:]))
    for at, (year, whole, totals) in enumerate(zip(years, state, population, strict=True)):
        seed = county_seed(whole, totals, special, tilt)
        single = single_ages(seed, margins, year)
        cube = fit_margins(seed, margins, single, margins.races.nearest(year), year, whole)
        cells = whole.ravel() * totals.sum() / whole.sum()
        cubes[at] = fit(cube.reshape(len(totals), -1), [((1,), cells), ((0,), totals)]).reshape(cube.shape)
    return cubes


def county_seed(state: Floats, totals: Floats, special: Floats, tilt: Floats) -> Floats:
    """A county's special populations, and the rest in the state's proportions, tilted toward old or young."""
    wanted = headcount(special)
    apart = np.minimum(wanted, LARGEST_SPECIAL_SHARE * totals)
    if (apart < wanted).any():
        special = scaled(special, apart)
    regular = np.maximum(state - all_regions(special), 0.1 * state)
    factors = tilt[:, None] ** TILT_BY_AGE
    factors *= ratio(np.maximum(totals, 1.0) - apart, factors @ by_age(regular))[:, None]
    seed = np.einsum("pa,asg->pasg", factors, regular)
    seed += special
    return seed


def tilt_from_deaths(
    state: Floats, totals: Floats, special: Floats, mortality: Floats, deaths: Floats
) -> Floats:
    """Each county's tilt, such that its ages account for most of its excess of deaths over the state's."""

    def expected(tilt: Floats) -> Floats:
        count = by_age(county_seed(state, totals, special, tilt) * mortality).sum(axis=1)
        return np.asarray(count * deaths.sum() / count.sum())

    tilt = np.ones_like(totals)
    untilted = expected(tilt)
    target = untilted * ((deaths + PRIOR_DEATHS) / (untilted + PRIOR_DEATHS)) ** DEATHS_EXPLAINED_BY_AGE
    for _ in range(6):
        tilt = np.clip(tilt * (target / expected(tilt)) ** 1.5, 0.2, 5.0)
    return tilt
