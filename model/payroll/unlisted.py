"""Establishments that have no row: a missing row is not a closure, and not always a zero."""

from collections.abc import Callable

import numpy as np

from tiebout.model.arrays import Bools, Floats, ratio
from tiebout.model.payroll.sums import balance, survey_sums
from tiebout.model.payroll.survey import COUNTIES, STATE, UNLISTED, Survey
from tiebout.model.withheld.smoothing import random_walk

# What a count that was rounded to zero stands for: a place open for one quarter.
PART_YEAR = 0.25
# With no state row to say more, the weight of industries that no county lists, beside those listed.
UNSEEN_WEIGHT = 0.02
SWEEPS = 100
# Files of one year may be of different days, and their counts differ by this much.
STRAY_SHARE = 0.01


def count_establishments(survey: Survey) -> Floats:
    """Establishments of every cell that exists, listed or not; NaN elsewhere.

    A cell that the agency left out for being small gets its expected count, which is a fraction.
    """
    counts = survey.establishments.copy()
    industries = survey.industries
    other = np.flatnonzero(industries.other)
    listed = ~np.isnan(counts)
    gap = _gap(survey, industries.sum_children, lambda cube: cube, industries.sum_children(listed))
    counts[:, other] = gap[:, industries.parents[other]]

    county_gap = _gap(survey, _sum_counties, lambda cube: cube[STATE], _sum_counties(listed))
    is_short = (~np.isnan(county_gap[industries.parents < 0])).any(axis=0)
    left = np.fmax(counts[STATE] - _sum_counties(counts), PART_YEAR if survey.rounded else 0.0)
    reaches = _within_reach(survey) & listed[STATE] & (left > 0)
    # A few counties of a state, or a few of its industries, leave a part that must be carried.
    counts[UNLISTED] = np.where(reaches & (is_short | (not survey.rounded)), left, np.nan)
    small_dropped = survey.fewest_listed > 0
    if small_dropped.any():
        counts = np.where(small_dropped, _with_small_cells(survey, counts), counts)
    return counts


def excess_establishments(survey: Survey) -> Floats:
    """At each total, how many more establishments its listed parts have, if rounding cannot explain it."""
    counts, listed = survey.establishments, ~np.isnan(survey.establishments)

    def beyond(total: Floats, added: Floats, parts: Floats) -> Floats:
        return np.where(added - total > 1 + parts * survey.rounded + STRAY_SHARE * total, added - total, 0.0)

    add = survey.industries.sum_children
    excess = beyond(counts, add(counts), add(listed))
    across = beyond(counts[STATE], _sum_counties(counts), _sum_counties(listed))
    excess[STATE] = np.maximum(excess[STATE], across * ~survey.industries.local[:, None])
    return excess


def _sum_counties(cube: np.ndarray) -> Floats:
    return np.nansum(cube[COUNTIES], axis=0, dtype=float)


def _gap(
    survey: Survey, add: Callable[[np.ndarray], Floats], total: Callable[[Floats], Floats], parts: Floats
) -> Floats:
    """Establishments that a total has beyond its listed parts, or NaN if rounding explains all."""
    gap = total(survey.establishments) - add(survey.establishments)
    rounding = (parts + 1) / 2 * survey.rounded
    # Wages are exact, so they can show a part that is too small for the rounded counts.
    all_shown = add(~np.isnan(survey.wages)) == parts
    wages_short = all_shown & (total(survey.wages) - add(survey.wages) > parts) & survey.rounded
    return np.where((parts > 0) & ((gap > rounding) | wages_short), np.maximum(gap, PART_YEAR), np.nan)


def _within_reach(survey: Survey) -> Bools:
    """By industry and period: whether the counties' rows go down to that depth."""
    depths = survey.industries.depths[:, None]
    in_a_county = (~np.isnan(survey.establishments[COUNTIES])).any(axis=0)
    shared = ~survey.industries.local[:, None]
    return shared & (depths <= np.where(in_a_county & shared, depths, -1).max(axis=0))


def _with_small_cells(survey: Survey, counts: Floats) -> Floats:
    """Spread each parent's missing establishments over the industries that the state has to spare."""
    industries = survey.industries
    known = survey.establishments.copy()
    known[STATE] = counts[STATE]
    known[UNLISTED, industries.parents < 0] = counts[UNLISTED, industries.parents < 0]
    ceiling = np.full(known.shape, np.inf)
    ceiling[COUNTIES, ~industries.other] = survey.fewest_listed - 1

    first = _first_counts(survey, known, ceiling)
    hidden = np.isnan(known) & (first > 0)
    sums = survey_sums(known, hidden | ~np.isnan(known), industries, survey.fewest_listed > 0)
    low, high = np.zeros(hidden.sum()), ceiling[hidden]
    known[hidden] = balance(first[hidden], np.ones(low.size), sums, low, high, SWEEPS, proportional=True)
    return known


def _first_counts(survey: Survey, known: Floats, ceiling: Floats) -> Floats:
    industries = survey.industries
    in_counties = _sum_counties(known)
    has_state = ~np.isnan(known[STATE]).all(axis=0)
    unseen = UNSEEN_WEIGHT * industries.sum_children(in_counties[None])[0, industries.parents]
    spare = np.where(
        has_state,
        np.nan_to_num(known[STATE] - in_counties).clip(0),
        np.where(industries.other[:, None], unseen, in_counties),
    )
    weight = np.isnan(known) * spare * _within_reach(survey) * (survey.fewest_listed > 0)
    weight[STATE] = 0.0
    # A cell with a row in a nearby year has most likely just slipped under the limit.
    nearness = random_walk(np.zeros(known.shape), np.where(np.isnan(known), np.inf, 0.0))[1]
    trust = np.minimum(nearness, 1.0) ** 0.5 * np.isfinite(ceiling) * (weight > 0)
    recent = np.where(trust > 0, ceiling, 0.0) * 0.85
    room = np.nan_to_num(known - industries.sum_children(known)).clip(0)
    total_weight = industries.sum_children(weight)
    first = np.zeros(known.shape)
    for level in industries.levels:
        above = industries.parents[level]
        share = room[:, above] * ratio(weight[:, level], total_weight[:, above])
        lifted = share + trust[:, level] * (np.minimum(recent[:, level], room[:, above]) - share).clip(0)
        first[:, level] = np.minimum(lifted, ceiling[:, level])
        room[:, level] += first[:, level]
    return first
