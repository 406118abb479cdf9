"""Migrants who do not respond to the economy: immigrants, retirees, and the turnover of the young.

Cubes have regions first. Every domestic flow leaves into a national pool and is shared out from
it, so moves sum to zero in each cohort, and nobody leaves who was not there.
"""

import numpy as np

from tiebout.model.arrays import Floats, across, ratio, shares
from tiebout.model.demography.cohorts import (
    AGES,
    RETIREMENT_AGE,
    all_regions,
    by_age,
    spread_bands,
    sum_bands,
)
from tiebout.model.demography.inputs import MigrationInputs

YOUNG = slice(1, RETIREMENT_AGE)
OLD = slice(RETIREMENT_AGE, None)
# Leaving home and leaving college happen at single ages, which smoothing would blur.
SHARP_AGES = range(17, 27)
SMOOTHING_YEARS = 2.5
HIGHEST_LEAVING_RATE = 0.85
# Even at the ages that a region loses fastest, this many arrive for each one who leaves.
FEWEST_ARRIVALS = 0.2
# The weight of the nation's mix of sexes and groups in a region's arrivals, so none is shut out.
OPENNESS = 0.01
EVEN_PATTERN_POPULATION = 5000.0
# Enough to leave each region's total unchanged to one part in ten million; the rest counts as migration.
BALANCING_ROUNDS = 4


def international_migrants(national: Floats, share: Floats, residents: Floats) -> Floats:
    """The nation's net immigrants by each group's fixed shares. Net losses fall where people live."""
    groups = share.shape[1]
    by_group = np.maximum(national, 0.0) * np.eye(groups)[:, None, None, :]
    migrants = (share @ by_group.reshape(groups, -1)).reshape(residents.shape)
    migrants += residents * ratio(np.minimum(national, 0.0), all_regions(residents))
    return migrants


def smoothing_matrix() -> Floats:
    """Averages each age with its neighbours in the same stage of life: `by_age @ matrix`."""
    ages = np.arange(AGES)
    stage = np.searchsorted([1, *SHARP_AGES, SHARP_AGES.stop, RETIREMENT_AGE], ages, side="right")
    closeness = np.exp(-0.5 * ((ages[:, None] - ages) / SMOOTHING_YEARS) ** 2)
    return shares(closeness * (stage[:, None] == stage), axis=0)


def mix_of_arrivals(regular: Floats) -> Floats:
    """Each region's pull on a sex and group within an age: its own mix over the nation's."""
    starts = range(0, 86, 5)
    banded = sum_bands(regular, starts)
    national = banded.sum(axis=0)
    share_of_band = ratio(by_age(banded), by_age(national))[..., None, None]
    quotient = ratio(banded, national * share_of_band, 1.0)
    return spread_bands((1.0 - OPENNESS) * quotient + OPENNESS, starts)


class RetiredMigration:
    """Eq. 25: a region that loses an age loses a share of its own, and a gainer draws on the nation's."""

    def __init__(self, inputs: MigrationInputs, regular: Floats, mix: Floats) -> None:
        rate = inputs.net_rate[:, OLD]
        residents = by_age(regular)[:, OLD] @ smoothing_matrix()[OLD, OLD]
        pull = (np.maximum(rate, 0.0) * residents)[..., None, None] * mix[:, OLD]
        self._destinations = shares(pull, axis=0)
        self._leaving = np.maximum(-rate, 0.0)[..., None, None] * (all_regions(pull) > 0)

    def net(self, old: Floats) -> Floats:
        """Net migrants among `old`, the cohorts aged 65 and over."""
        leavers = old * self._leaving
        return self._destinations * all_regions(leavers) - leavers


def extra_retired_migrants(wanted: Floats, old: Floats) -> Floats:
    """Cohorts that give each region `wanted` more retirees, at the other regions' expense."""
    size = old.sum(axis=(1, 2, 3))
    net = from_other_regions(wanted, size)
    leavers = old * ratio(np.maximum(-net, 0.0), size)[:, None, None, None]
    return np.asarray(shares(np.maximum(net, 0.0))[:, None, None, None] * leavers.sum(axis=0) - leavers)


def from_other_regions(gains: Floats, weights: Floats) -> Floats:
    """Net flows that sum to zero: gains and losses are offset by the regions that have none."""
    others = weights * (gains == 0)
    return gains - gains.sum() * shares(others if others.any() else weights)


def age_pattern(net_rate: Floats, mobility: Floats, people: Floats) -> Floats:
    """Net migration rates less the economic migrants, who make up their total.

    In a very small region the total is mostly chance, and is taken evenly from every age.
    """
    size = people.sum(axis=1, keepdims=True)
    evenly = EVEN_PATTERN_POPULATION / (EVEN_PATTERN_POPULATION + size)
    by_mobility = ratio(mobility, (mobility * people).sum(axis=1, keepdims=True))
    profile = (1.0 - evenly) * by_mobility + ratio(evenly, size)
    return np.asarray(net_rate - profile * (net_rate * people).sum(axis=1, keepdims=True))


class Turnover:
    """Gross flows under 65, which change a region's ages and leave its total alone.

    A city takes in graduates and loses families even when its net migration is zero. Without these
    flows its young adults would grow old in place.
    """

    def __init__(self, inputs: MigrationInputs, regular: Floats, mix: Floats) -> None:
        # The rates are of the people who were there before the moves, who are few at a college's ages.
        people = by_age(regular) / np.maximum(1.0 + inputs.net_rate, 1.0 - HIGHEST_LEAVING_RATE)
        mobility, net_rate = inputs.mobility[:, YOUNG], inputs.net_rate[:, YOUNG]
        pattern = age_pattern(net_rate, mobility, people[:, YOUNG])
        leaving = np.clip(-pattern / (1.0 - FEWEST_ARRIVALS), mobility, HIGHEST_LEAVING_RATE)
        arriving = np.maximum(leaving + pattern, FEWEST_ARRIVALS * leaving)
        share = (ratio(people, by_age(regular).sum(axis=0)) @ smoothing_matrix())[:, YOUNG]
        cells = mix[:, YOUNG]
        self._leaving = np.broadcast_to(leaving[..., None, None], cells.shape).reshape(len(cells), -1)
        self._pull = ((arriving * share)[..., None, None] * cells).reshape(len(cells), -1)

    def net(self, young: Floats) -> Floats:
        """Net migrants among `young`, the cohorts aged 1 to 64."""
        leavers = young.reshape(len(young), -1) * self._leaving
        pool, replacements = all_regions(leavers), across(leavers)
        by_cohort = ratio(pool, all_regions(self._pull))
        for _ in range(BALANCING_ROUNDS):
            by_region = ratio(replacements, self._pull @ by_cohort)
            by_cohort = ratio(pool, by_region @ self._pull)
        flows = self._pull * by_cohort
        flows *= by_region[:, None]
        flows -= leavers
        return flows.reshape(young.shape)
