"""Age schedules of net migration, retirement flows and reverse commuting."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.demography.migration import smoothing_matrix
from tiebout.model.demography.raking import rake_proportional
from tiebout.model.projection.inputs import AGED
from tiebout.model.projection.natural_increase import SEX_SHARES_AT_BIRTH, aged_and_survived
from tiebout.pipeline.forecast.projection.defaults.history import CountyHistory
from tiebout.pipeline.history.cubes import to_array

# Eq. 9.23 applies a rate to last year's people of the same age, which oscillates as it nears minus one.
LARGEST_RATE = 0.75


@dataclass(frozen=True)
class Patterns:
    state_schedule: Floats
    county_schedule: Floats
    retirement: Floats


def patterns(
    history: CountyHistory, special: Floats, death: Floats, parameters: Mapping[str, float]
) -> Patterns:
    """From what births and deaths leave unexplained in the general population of recent years."""
    count = min(int(parameters["projection_schedule_years"]), len(history.years) - 1)
    general = np.maximum(history.cohorts - special, 0.0)
    moved = []
    for at in range(-count, 0):
        deaths = rake_proportional(death * history.cohorts[at - 1], history.deaths[at], axis=(1, 2))
        births = history.births[at][:, None, None] * SEX_SHARES_AT_BIRTH
        moved.append(general[at] - aged_and_survived(general[at - 1] - deaths, births, 1.0))
    net, at_risk = np.mean(moved, axis=0).sum(axis=-1), general[-count - 1 : -1].mean(axis=0).sum(axis=-1)
    # Infants' change is mostly the gap between two series of births. They had half a year to move.
    net[:, 0] = net[:, 1] / 2

    aged = at_risk[:, AGED].sum(axis=1)
    retirees = net[:, AGED].sum(axis=1) * (aged >= parameters["projection_fewest_retirees"])
    net, at_risk = net @ smoothing_matrix(), at_risk @ smoothing_matrix()
    state = ratio(net.sum(axis=0, keepdims=True), at_risk.sum(axis=0, keepdims=True))
    prior = parameters["projection_schedule_half_weight"]
    counties = ratio(net + prior * state, at_risk + prior)
    return Patterns(
        state_schedule=np.clip(state, -LARGEST_RATE, LARGEST_RATE),
        county_schedule=np.clip(counties, -LARGEST_RATE, LARGEST_RATE),
        retirement=retirees / aged.sum(),
    )


def reverse_commuting(flows: pl.DataFrame, counties: tuple[str, ...]) -> Floats:
    """Of the state's residents who work in each county, the share from each.

    Every county keeps one worker at home, so with no survey nobody commutes.
    """
    workers = np.nan_to_num(to_array(flows, "workers", {"home": counties, "work": counties}))
    return shares(np.maximum(workers, np.eye(len(counties))), axis=0)
