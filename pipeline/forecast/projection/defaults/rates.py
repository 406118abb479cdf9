"""Future rates: the nation's, at each county's mix of groups and its own recent level."""

from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.demography.cohorts import AGES, FEMALE, count_births, count_deaths, grow_older
from tiebout.model.demography.inputs import MILITARY, PRISONERS, STUDENTS, WORK_BANDS, NationalPeople
from tiebout.model.national.path import NationalPath
from tiebout.model.projection import natural_increase
from tiebout.model.projection.inputs import TRACE, WORKING_AGES
from tiebout.model.projection.labor import labor_force, people
from tiebout.pipeline.forecast.projection.defaults.history import CountyHistory
from tiebout.pipeline.forecast.projection.jobs import extended
from tiebout.pipeline.forecast.projection.state_data import Outlook
from tiebout.pipeline.forecast.projection.vital_rates import HIGHEST_DEATH_RATE
from tiebout.pipeline.history.population.records import PlacePeople

HIGHEST_PARTICIPATION = 0.99
CALIBRATION_ROUNDS = 12


def with_counted_vintage(nation: NationalPeople, year_before: Floats, places: PlacePeople) -> NationalPeople:
    """The nation, with its first rates at the level that gives the vintage's births and deaths.

    States are calibrated against those rates, and a level unlike next year's would make theirs jump.
    """
    births, deaths = (places.components[name][-1].sum() for name in ("births", "deaths"))
    fertility, mortality, now = nation.fertility.copy(), nation.mortality.copy(), nation.population[0]
    entering = grow_older(year_before)
    entering[0] = now[0]
    fertility[0] *= births / count_births(fertility[0], year_before[:, FEMALE], now[:, FEMALE]).sum()
    mortality[0] *= deaths / count_deaths(mortality[0], entering).sum()
    return replace(nation, fertility=fertility, mortality=mortality)


def outlook(history: CountyHistory, nation: NationalPeople, path: NationalPath, count: int) -> Outlook:
    """`count` years from the vintage on."""
    mix = shares(history.by_group + TRACE)
    death = _death_rates(history, nation.mortality[:count], mix)
    national_participation = by_single_age(nation.participation[:count], axis=1)
    employment = 1 - path.unemployment_rate[np.minimum(np.arange(count), len(path.years) - 1)] / 100
    employed = employment * (national_participation * nation.population[:count])[:, WORKING_AGES].sum(
        axis=(1, 2, 3)
    )
    county_employment = 1 - ratio(history.unemployed[-1], history.labor_force[-1])
    known = min(count, len(path.years))
    return Outlook(
        death=death,
        birth=_birth_rates(history, nation.fertility[:count], mix, death[0]),
        participation=_participation(history, national_participation, mix),
        employment=np.minimum(np.outer(employment / employment[0], county_employment), 1.0),
        job_holding=extended(path.jobs[:known].sum(axis=1) / employed[:known], count),
    )


def with_same_labor_force(rates: Outlook, calibrated_on: Floats, population: Floats) -> Outlook:
    """The history has BEA's populations and the projection the Census Bureau's, which differ a little."""
    factor = ratio(people(calibrated_on), people(population), 1.0)[:, None, None]
    return replace(rates, participation=np.minimum(factor * rates.participation, HIGHEST_PARTICIPATION))


def by_single_age(by_band: Floats, axis: int) -> Floats:
    """Straight lines between the middles of the participation bands."""
    edges = np.array([*WORK_BANDS, WORKING_AGES.stop])
    middles = (edges[:-1] + edges[1:] - 1) / 2
    weights = np.array([np.interp(np.arange(AGES), middles, band) for band in np.eye(len(middles))])
    return np.moveaxis(np.tensordot(by_band, weights, axes=(axis, 0)), -1, axis)


def _at_mix(national: Floats, mix: Floats) -> Floats:
    """[year, county, age, sex] from the nation's [year, age, sex, group]."""
    return np.asarray(np.einsum("yasg,casg->ycas", national, mix))


def _next_age(rates: Floats) -> Floats:
    return np.concatenate([rates[:, :, 1:], rates[:, :, -1:]], axis=2)


def _death_rates(history: CountyHistory, national: Floats, mix: Floats) -> Floats:
    """The regional model files a death under the age reached, and this one under the age left.

    Here the newborn's deaths wait for the next interval (section 8.1).
    """
    by_age_reached = _at_mix(national, mix) * history.mortality_ratio
    rates = _next_age(by_age_reached)
    rates[:, :, 0] += by_age_reached[:, :, 0]
    level = history.deaths[-1].sum() / (rates[0] * history.cohorts[-2]).sum()
    return np.asarray(np.minimum(level * rates, HIGHEST_DEATH_RATE))


def _birth_rates(history: CountyHistory, national: Floats, mix: Floats, death: Floats) -> Floats:
    """Women spend half the year at their next age. Students and prisoners bear no children."""
    by_age = _at_mix(national[:, :, None], mix[:, :, [FEMALE]])[..., 0] * history.fertility_ratio
    childless = (history.special[STUDENTS] + history.special[PRISONERS])[..., FEMALE]
    by_age *= 1 - ratio(childless, history.cohorts[-1, ..., FEMALE])
    rates = (by_age + _next_age(by_age)) / 2
    women = natural_increase.midpoint_women(history.cohorts[-2], death * history.cohorts[-2])
    return np.asarray(rates * history.births[-1].sum() / (rates[0] * women).sum())


def _participation(history: CountyHistory, national: Floats, mix: Floats) -> Floats:
    """Rates per resident, at the level that gives each county's measured labor force in the vintage."""
    cohorts = history.cohorts[-1]
    civilians = 1 - ratio(history.special[MILITARY] + history.special[PRISONERS], cohorts)
    rates = _at_mix(national, mix) * by_single_age(history.participation_ratio, axis=1) * civilians
    level = np.ones((len(cohorts), 1, 1))
    for _ in range(CALIBRATION_ROUNDS):
        force = people(labor_force(cohorts, np.minimum(level * rates[0], HIGHEST_PARTICIPATION)))
        level *= np.clip(ratio(history.labor_force[-1], force, 1.0), 0.5, 1.1)[:, None, None]
    return np.asarray(np.minimum(level * rates, HIGHEST_PARTICIPATION))
