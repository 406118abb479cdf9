"""Interpolation along years, for many series at once. Years run along the last axis."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def interpolate(series: Floats) -> Floats:
    """Straight lines across gaps (NaN), level beyond the ends. An empty series stays NaN."""
    filled = np.array(series, dtype=float, order="C")
    rows = filled.reshape(-1, filled.shape[-1])
    missing = np.isnan(rows)
    # With both ends of each series set, one interpolation over all of them never crosses between two.
    for way in (1, -1):
        open_end = np.flatnonzero(missing[:, ::way][:, 0])
        rows[:, ::way][open_end, 0] = rows[:, ::way][open_end, missing[open_end, ::way].argmin(axis=1)]
    missing[:, 0] = missing[:, -1] = False
    missing[np.isnan(rows[:, 0])] = False
    if (gaps := np.flatnonzero(missing)).size:
        beside = np.flatnonzero(~missing & (np.roll(missing, 1) | np.roll(missing, -1)))
        rows.put(gaps, np.interp(gaps, beside, rows.take(beside)))
    return filled


def along_path(series: Floats, path: Floats) -> Floats:
    """Fill gaps along the state's path (REMI data procedures, county interpolation).

    The paper moves the county between its end points in step with the state. That is undefined
    where the state ends where it began, and overshoots wherever the state leaves its own end
    points; there, and beyond the ends, the county's share of the state is interpolated instead.
    """
    before, after = _neighbours(~np.isnan(series))
    start, end = (_in_years(series, at) for at in (before, after))
    first, last = (_in_years(path, at) for at in (before, after))
    with np.errstate(divide="ignore", invalid="ignore"):
        progress = (path - first) / (last - first)
        by_share = interpolate(np.where(path != 0, series / path, series * 0)) * path
        in_step = start + (end - start) * progress
    usable = (progress >= 0) & (progress <= 1) & (np.abs(last - first) > 0.02 * np.abs(first))
    return np.where(np.isnan(series), np.where(usable, in_step, by_share), series)


def leap(series: Floats) -> Floats:
    """In each gap between two known years, the change across it per root year. NaN elsewhere."""
    before, after = _neighbours(~np.isnan(series))
    start, end = (_in_years(series, at) for at in (before, after))
    return np.where(after > before, (end - start) / np.sqrt(np.maximum(after - before, 1)), np.nan)


def random_walk(observed: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """Each year's value as told by all the *other* years of a random walk seen through noise.

    `noise` is each observation's variance in yearly steps: 0 if exact, inf if there is none.
    Returns the mean and its precision (0 where no other year says anything).
    """
    seen, blur = (np.ascontiguousarray(np.moveaxis(a, -1, 0)) for a in (observed, noise))
    weight = 1 / np.maximum(blur, 1e-9)
    seen = np.where(weight > 0, seen, 0.0)
    precision, weighted = np.zeros(seen.shape), np.zeros(seen.shape)
    years = range(len(seen))
    for order in (years, reversed(years)):
        carried, carried_sum = np.zeros(seen.shape[1:]), np.zeros(seen.shape[1:])
        for year in order:
            precision[year] += carried
            weighted[year] += carried_sum
            carried = carried + weight[year]
            carried_sum = (carried_sum + weight[year] * seen[year]) / (1 + carried)
            carried = carried / (1 + carried)
    mean = weighted / np.where(precision > 0, precision, 1.0)
    return np.moveaxis(mean, 0, -1), np.moveaxis(precision, 0, -1)


def _in_years(series: Floats, years: NDArray[np.int16]) -> Floats:
    """`np.take_along_axis` on the last axis, in a third of its time."""
    starts = np.arange(0, series.size, series.shape[-1]).reshape(*series.shape[:-1], 1)
    return series.take(starts + years)


def _neighbours(known: NDArray[np.bool_]) -> tuple[NDArray[np.int16], NDArray[np.int16]]:
    """The nearest known year on each side; beyond the ends, the nearest one twice."""
    count = known.shape[-1]
    years = np.arange(count, dtype=np.int16)
    before = np.maximum.accumulate(np.where(known, years, -1), axis=-1)
    after = np.minimum.accumulate(np.where(known, years, count)[..., ::-1], axis=-1)[..., ::-1]
    before = np.where(before < 0, np.minimum(after, count - 1), before)
    return before, np.where(after == count, before, after)


def years_from_known(known: NDArray[np.bool_]) -> Floats:
    """The variance, in yearly steps, of a random walk that is pinned in the known years."""
    before, after = _neighbours(known)
    years = np.arange(known.shape[-1])
    back, forward = np.abs(years - before), np.abs(after - years)
    return np.where(before == after, back, back * forward / np.maximum(back + forward, 1))
