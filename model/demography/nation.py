"""The national cohort path: the control that the regions' people add up to.

It starts from the last history year, follows the totals of later years that are already known,
joins the Census Bureau's projection, and holds the last rates once that ends.
"""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.cohorts import (
    FEMALE,
    SEX_AT_BIRTH,
    count_births,
    count_deaths,
    grow_older,
)

# From this age on, a cohort's change is all deaths: migration is too small to tell from error.
SETTLED_AGE = 80
# Death rates fall by about this much a year; used only to run the projection's rates backward.
MORTALITY_DECLINE = 0.01
# Reverse survival multiplies errors at the oldest ages, which keep their proportions instead.
OLDEST_REVERSED_AGE = 88


@dataclass(frozen=True)
class Projection:
    """A published projection, with the rates of each of its years."""

    years: Ints
    population: Floats  # (year, age, sex, group)
    fertility: Floats  # (year, age): births per woman of all groups
    mortality: Floats  # (year, age, sex, group): chance of dying

    def position(self, year: int) -> int:
        """Index of `year`, or of the nearest year that the projection covers."""
        return int(np.clip(year - self.years[0], 0, len(self.years) - 1))


@dataclass(frozen=True)
class KnownYear:
    """National totals of a year that has already been counted."""

    population: float
    births: float
    deaths: float


@dataclass(frozen=True)
class NationalYear:
    """One year's people and what changed them."""

    population: Floats  # (age, sex, group)
    births: Floats  # (sex, group)
    deaths: Floats  # (age, sex, group)
    immigrants: Floats  # (age, sex, group), net
    fertility: Floats  # (age, group)
    mortality: Floats  # (age, sex, group)


def fertility_by_group(schedule: Floats, before: Floats, after: Floats, births: Floats) -> Floats:
    """Scale one age schedule to each group's births, which are filed by the child's group."""
    expected = count_births(schedule[:, None], before[:, FEMALE], after[:, FEMALE])
    return np.asarray(schedule[:, None] * ratio(births.sum(axis=0), expected.sum(axis=0)))


def implied_year(before: Floats, after: Floats, schedule: Floats, mortality: Floats) -> NationalYear:
    """The births, deaths and net immigrants that turn one cube into the next."""
    entering = grow_older(before)
    immigrants = (after - entering * (1.0 - mortality)) / (1.0 - mortality / 2.0)
    immigrants[SETTLED_AGE:] = 0.0
    # Infants had half as long to arrive as one-year-olds.
    immigrants[0] = np.clip(immigrants[1] / 2.0, 0.0, after[0] / 2.0)
    entering[0] = (after[0] - immigrants[0] * (1.0 - mortality[0] / 2.0)) / (1.0 - mortality[0])
    deaths = np.maximum(entering + immigrants - after, 0.0)
    immigrants = after - entering + deaths
    return NationalYear(
        population=after,
        births=entering[0],
        deaths=deaths,
        immigrants=immigrants,
        fertility=fertility_by_group(schedule, before, after, entering[0]),
        mortality=ratio(deaths, entering + immigrants / 2.0),
    )


def projected_year(before: Floats, fertility: Floats, mortality: Floats, immigrants: Floats) -> NationalYear:
    """One step of the cohort algorithm at given rates."""
    entering = grow_older(before)
    immigrants = np.maximum(immigrants, -entering / 2.0)
    after = entering + immigrants - count_deaths(mortality, entering, immigrants)
    entering[0] = count_births(fertility, before[:, FEMALE], after[:, FEMALE])
    deaths = count_deaths(mortality, entering, immigrants)
    after = entering + immigrants - deaths
    return NationalYear(after, entering[0], deaths, immigrants, fertility, mortality)


def known_year(before: Floats, known: KnownYear, typical: NationalYear) -> NationalYear:
    """Scale a typical year's rates to known totals; net immigration closes the balance."""
    net = known.population - before.sum() - known.births + known.deaths
    immigrants = net * immigrant_profile(typical.immigrants)
    year = projected_year(before, typical.fertility, typical.mortality, immigrants)
    # Births and deaths depend a little on each other, so a few rounds settle both.
    for _ in range(8):
        fertility = year.fertility * known.births / year.births.sum()
        mortality = year.mortality * known.deaths / year.deaths.sum()
        year = projected_year(before, fertility, mortality, immigrants)
    return year


def immigrant_profile(immigrants: Floats) -> Floats:
    """Shares of net immigration by cohort."""
    arrivals = np.maximum(immigrants, 0.0)
    weights = arrivals if arrivals.sum() > 0 else np.ones_like(arrivals)
    return np.asarray(weights / weights.sum())


def first_projected_year(projection: Projection) -> NationalYear:
    """The projection's first step, whose patterns stand in for the years before it."""
    return implied_year(
        projection.population[0],
        projection.population[1],
        projection.fertility[1],
        projection.mortality[1],
    )


def with_later_totals(projection: Projection, later: Floats, mortality: Floats) -> Floats:
    """The projection's cubes, then cubes for the `later` years that it gives only by age and sex.

    The groups carry on at their last rates, and are scaled to those totals.
    """
    cubes = list(projection.population)
    last = implied_year(cubes[-2], cubes[-1], projection.fertility[-1], projection.mortality[-1])
    for totals, dying in zip(later, mortality, strict=True):
        people = projected_year(cubes[-1], last.fertility, dying, last.immigrants).population
        cubes.append(people * ratio(totals, people.sum(axis=-1))[..., None])
    return np.array(cubes)


def launch_year(population: Floats, projection: Projection) -> NationalYear:
    """The last history year, with the groups' fertility read from their infants."""
    typical = first_projected_year(projection)
    births = SEX_AT_BIRTH[:, None] * population[0].sum(axis=0)
    return NationalYear(
        population=population,
        births=births,
        deaths=count_deaths(typical.mortality, population),
        immigrants=typical.immigrants,
        fertility=fertility_by_group(projection.fertility[1], population, population, births),
        mortality=typical.mortality,
    )


def carry_gap(gap: Floats) -> Floats:
    """Age the log gap to the projection with its cohorts; newborns inherit the infants' gap."""
    return np.concatenate([gap[:1], gap[:-1]])


def remaining_gap(years_since_join: int, join_years: float) -> float:
    """Share of the gap still open: from one to zero, with no change of slope at either end."""
    progress = min(years_since_join / join_years, 1.0)
    return 1.0 - progress * progress * (3.0 - 2.0 * progress)


def national_path(
    population: Floats,
    years: range,
    known: dict[int, KnownYear],
    projection: Projection,
    join_years: float,
) -> list[NationalYear]:
    """Every year of `years`, of which the first is the last history year, with `population`."""
    path = [launch_year(population, projection)]
    join = max([years[0], int(projection.years[0]), *known])
    gap = np.zeros_like(population)
    for year in years[1:]:
        last = path[-1]
        at = projection.position(year)
        if year in known:
            path.append(known_year(last.population, known[year], path[0]))
        elif year <= join or year > projection.years[-1]:
            held = last.immigrants if year > join else path[0].immigrants
            path.append(projected_year(last.population, last.fertility, last.mortality, held))
        else:
            if year == join + 1:
                shortfall = ratio(last.population, projection.population[at - 1], 1.0)
                gap = np.log(np.maximum(shortfall, 1e-3))
            gap = carry_gap(gap)
            after = projection.population[at] * np.exp(gap * remaining_gap(year - join, join_years))
            rates = projection.fertility[at], projection.mortality[at]
            path.append(implied_year(last.population, after, *rates))
    return path


def backcast(projection: Projection, years: int) -> Floats:
    """The `years` cubes before a projection's first, oldest first, by reverse survival."""
    typical = first_projected_year(projection)
    cubes = [projection.population[0]]
    edge = OLDEST_REVERSED_AGE
    for step in range(years):
        after = cubes[-1]
        mortality = typical.mortality * (1.0 + MORTALITY_DECLINE) ** step
        arrivals = np.minimum(typical.immigrants, 0.1 * after)
        before = np.empty_like(after)
        before[:edge] = ((after - arrivals) / (1.0 - mortality))[1 : edge + 1]
        shrink = ratio(before[edge - 3 : edge].sum(axis=0), after[edge - 3 : edge].sum(axis=0), 1)
        before[edge:] = after[edge:] * shrink
        cubes.append(before)
    return np.array(cubes[:0:-1]).reshape(years, *projection.population.shape[1:])
