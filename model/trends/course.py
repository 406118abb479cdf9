"""What a baseline knows of its regions besides their trends, and how those trends go on in the long run."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, Ints, shares, sum_by


@dataclass(frozen=True)
class Course:
    states: Ints  # (R,) regions of one state share a number
    # (years, 3) for the first years after the vintage: whether jobs, people and income are given and not
    # merely expected. The trends' own years follow these.
    firm: Bools


def fading_years(persistence: float, years: int) -> float:
    """How many years' worth of a pace build up, if each year keeps `persistence` of the one before."""
    return float((persistence ** np.arange(1, years + 1)).sum())


def carried_on(before: Floats, last: Floats, states: Ints, state_years: float, local_years: float) -> Floats:
    """Shares of the nation after more years at the pace from `before` to `last`.

    A state moves within the nation and a region within its state, so a state's total is the same
    however it is divided.
    """
    was, now = sum_by(states, before), sum_by(states, last)
    state = shares(now * (now / was) ** state_years)
    local = last * (last / before * (was / now)[states]) ** local_years
    return np.asarray(local * (state / sum_by(states, local))[states])
