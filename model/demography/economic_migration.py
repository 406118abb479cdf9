"""Economic migrants: people under 65 who follow jobs and pay (Treyz, Rickman and Shao 1992, eq. 30)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.demography.cohorts import FEMALE, RETIREMENT_AGE, SEX_AT_BIRTH, by_age, headcount
from tiebout.model.demography.inputs import MigrationInputs

DRIVERS = ("opportunity", "wage", "wage_mix")
LAGS = ("now", "last_year", "two_years_ago")
# Arrivals and departures overlap by this share of the movers' limit, to round the kink at zero.
OVERLAP = 0.01


def coefficients(parameters: Mapping[str, float]) -> Floats:
    """The nine deltas of eq. 30, as (lags, drivers)."""
    deltas = [[parameters[f"migration_{driver}_{lag}"] for driver in DRIVERS] for lag in LAGS]
    return parameters["migration_response"] * np.array(deltas)


def migration_rate(amenity: Floats, log_drivers: Floats, deltas: Floats) -> Floats:
    """Eq. 30: net migrants per member of last year's potential labor force.

    `log_drivers` is (lags, drivers, R): the logarithms of REO, RWR and RWM, this year first.
    """
    return amenity + deltas.ravel() @ log_drivers.reshape(deltas.size, -1)


def income_equivalent(deltas: Floats) -> float:
    """The migration rate that a rise of one in log income brings: 0.357 in the paper's section 3."""
    return float(deltas[:, :2].sum() / 2.0)


def calibrated_amenity(
    inputs: MigrationInputs, population: Floats, potential: Floats, parameters: Mapping[str, float]
) -> Floats:
    """The intercept of eq. 30 at which recent migration carries on while the drivers stay as they are.

    Unexplained growth enters at its median, which a single census correction cannot move.
    """
    recent = slice(-round(parameters["amenity_years"]), None)
    unexplained = np.median(inputs.unexplained_history[recent], axis=0)
    rate = inputs.economic_history[recent].mean(axis=0) + parameters["amenity_unexplained"] * unexplained
    rate -= np.average(rate, weights=population)
    credibility = ratio(population, population + parameters["amenity_half_weight_population"])
    return (1.0 - parameters["amenity_shrinkage"]) * credibility * ratio(rate * population, potential)


def balanced_migrants(rate: Floats, base: Floats, limit: Floats) -> Floats:
    """Net migrants that sum to zero, bent smoothly so as to stay near or within each region's `limit`."""
    wanted = (rate - rate @ base / base.sum()) * base
    net = limit * np.tanh(ratio(wanted, limit))
    return net - limit * (net.sum() / (limit.sum() or 1.0))


@dataclass(frozen=True)
class Flows:
    """Net migration as departures into one pool and shares of that pool."""

    departures: Floats  # (R,) as a multiple of each region's movers
    arrivals: Floats  # (R,) shares of the pool

    def moved(self, values: Floats) -> Floats:
        """The net gain in anything that movers carry, from its amount among each region's movers."""
        flat = values.reshape(len(values), -1)
        gain = np.multiply.outer(self.arrivals, self.departures @ flat)
        gain -= self.departures[:, None] * flat
        return gain.reshape(values.shape)


@dataclass(frozen=True)
class Movers:
    """The people of each region in proportion to their chance of moving.

    A migrant spends half of the year in the new region, which is credited with half a year's births
    and deaths, at the rates of the place left.
    """

    survivors: Floats  # (R, cube) at the end of the year, with the children born after moving
    count: Floats  # (R,) at the time of moving
    births: Floats
    deaths: Floats
    capacity: Floats  # (R,) the departures that would empty the most mobile age

    def flows(self, net: Floats, limit: Floats) -> Flows:
        departures = 0.5 * (np.hypot(net, OVERLAP * limit) - net)
        return Flows(ratio(departures, self.count), shares(departures + net))


def likely_movers(regular: Floats, mobility: Floats, fertility: Floats, mortality: Floats) -> Movers:
    """`mobility` is by age, and `fertility` (R, 101, 4) and `mortality` are the regions' own."""
    chance = np.where((np.arange(len(mobility)) < RETIREMENT_AGE), mobility, 0.0)
    chance[0] = 0.0
    people = regular * np.broadcast_to(chance[:, None, None], regular.shape[1:]).copy()
    count = headcount(people)
    mothers = 0.5 * np.einsum("rag,rag->rg", fertility, people[:, :, FEMALE])
    people[:, 0] = SEX_AT_BIRTH[:, None] * mothers[:, None, :]
    dying = people * mortality
    dying *= 0.5
    # Departing mothers cannot take more newborns with them than the region has.
    newborn_room = ratio(regular[:, 0], people[:, 0], np.inf).min(axis=(1, 2))
    people -= dying
    capacity = count * np.minimum(1.0 / chance.max(), newborn_room)
    return Movers(people, count, mothers.sum(axis=1), headcount(dying), capacity)


def national_mobility(inputs: MigrationInputs, regular: Floats) -> Floats:
    """The share of each age that moves in a year, over all regions."""
    people = by_age(regular)
    return ratio((inputs.mobility * people).sum(axis=0), people.sum(axis=0))
