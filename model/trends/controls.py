"""Bends a baseline's own paths so that they pass through an agency's figures for jobs or people.

Paths are (years from the vintage on, R) levels, and the nation's totals stay as they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, Ints, shares
from tiebout.model.errors import ModelError
from tiebout.model.trends.course import fading_years

JOBS, PEOPLE = 0, 1
NAMES = ("jobs", "population")
# Beyond this a figure is taken for a slip of units or of definition.
LARGEST_YEARLY_GAP, LARGEST_FACTOR = 0.1, 5.0
# What the places without figures must keep of their own path.
LEAST_LEFT = 0.5


class ControlError(ModelError):
    """The figures cannot be met."""


@dataclass(frozen=True)
class Figures:
    """One place's jobs or people in some years."""

    name: str
    variable: int
    regions: Ints  # one region, or all those of a state
    years: Ints  # since the vintage, rising
    values: Floats


def through_figures(own: Floats, figures: Figures, known_years: int, persistence: float) -> Floats:
    """The place's own path times a smooth factor that meets each figure.

    The factor is one in the known years before the first figure, and its growth fades after the last.
    """
    from scipy.interpolate import PchipInterpolator

    last = len(own) - 1
    beyond = np.maximum(figures.years - last, 0)
    ours = own[figures.years - beyond] * (own[-1] / own[-2]) ** beyond
    years = np.append(min(known_years, figures.years[0] - 1), figures.years)
    gaps = np.append(0.0, np.log(figures.values / ours))
    too_far = np.abs(np.diff(gaps)) > LARGEST_YEARLY_GAP * np.diff(years)
    for at in np.flatnonzero(too_far | (np.abs(gaps[1:]) > np.log(LARGEST_FACTOR)))[:1]:
        raise ControlError(
            f"{figures.values[at]:,.0f} is too far from the baseline's own {NAMES[figures.variable]} of "
            f"{figures.name}, {ours[at]:,.0f}, to be reached in time. Give whole persons or jobs, not "
            "thousands, and count jobs as BEA does, proprietors included."
        )
    curve = PchipInterpolator(years, gaps)
    gap = curve(np.clip(np.arange(last + 1), years[0], years[-1]))
    pace = gaps[-1] - curve(years[-1] - 1)
    gap += pace * np.array([fading_years(persistence, t - years[-1]) for t in range(last + 1)])
    return np.asarray(own * np.exp(gap))


def held_paths(
    own: Floats, figures: Sequence[Figures], known_years: Sequence[int], persistence: float
) -> Floats:
    """(years, 3, R) jobs, people and income, from the baseline's `own`.

    Where only one of jobs and people is given, the other keeps its ratio to it, and income follows both.
    """
    wanted: tuple[list[tuple[Figures, Floats]], ...] = ([], [])
    for each in sorted(figures, key=lambda each: len(each.regions)):
        path = own[:, each.variable, each.regions].sum(axis=1)
        wanted[each.variable].append(
            (each, through_figures(path, each, known_years[each.variable], persistence))
        )

    def factor(variable: int, seed: Floats | float) -> Floats:
        return _fitted(own[:, variable], seed, wanted[variable]) / own[:, variable]

    people = factor(PEOPLE, factor(JOBS, 1.0))
    jobs = factor(JOBS, people)
    return own * np.stack([jobs, people, np.sqrt(jobs * people)], axis=1)


def _fitted(own: Floats, seed: Floats | float, wanted: Sequence[tuple[Figures, Floats]]) -> Floats:
    """Single regions first, then their states, then the nation. Those still free take up each gap."""
    paths, free = own * seed, np.ones(own.shape[1], bool)

    def meet(regions: Ints, total: Floats, name: str) -> None:
        loose = regions[free[regions]] if free[regions].any() else regions
        left = total - paths[:, np.setdiff1d(regions, loose)].sum(axis=1)
        if len(loose) < len(regions) and (left < LEAST_LEFT * own[:, loose].sum(axis=1)).any():
            raise ControlError(f"The figures leave the rest of {name} with under half of its own path.")
        paths[:, loose] = shares(paths[:, loose]) * left[:, None]
        free[regions] = False

    for figures, total in wanted:
        meet(figures.regions, total, figures.name)
    meet(np.arange(len(free)), own.sum(axis=1), "the nation")
    return paths
