"""First estimates and variances of withheld cells (REMI data procedures, suppressions).

The paper picks one of three estimators for each cell. Here they are pooled by their precision:

- shift-share: the parent place's value, times this place's share of the parent line;
- regression: that guide corrected by related series, with coefficients fitted to published cells;
- interpolation: the cell's ratio to its guide is a random walk between its published years.

Work runs down both trees, so that a withheld parent has an estimate before its children need it.
All values here are in rounding units (jobs, thousands of dollars).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tiebout.model.withheld.regression import ErrorScale, robust_coefficients, thinned
from tiebout.model.withheld.smoothing import interpolate, leap, random_walk
from tiebout.model.withheld.trees import Indices, Tree

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# What is assumed until published cells say otherwise.
YEARLY_STEP = ErrorScale(factor=0.5, power=0.65, share=0.05)
ACROSS_PLACES = ErrorScale(factor=1.5, power=0.85, share=0.3)
# A series' own volatility is weighed against that of its peers as if they were this many years.
PEER_YEARS = 4
# Steps are measured over this many years: about the middle of the gaps that occur.
STEP_YEARS = 3
# The leap across a gap tells of a break within it, and gets this weight beside the series' volatility.
LEAP_WEIGHT = 0.3
# Other places count for half, since their fit is flattered by guides that contain the cell itself.
# Their error persists, so they count for next to nothing once a series has a year of its own.
ACROSS_WEIGHT, ACROSS_WEIGHT_IF_SEEN = 0.5, 0.05


@dataclass(frozen=True)
class Evidence:
    """Noisy readings of cells. The variance is infinite where there is no reading."""

    values: Floats
    variance: Floats


@dataclass(frozen=True)
class _Guides:
    """Log shift-share value of a block of series, and log departures of other guides from it."""

    base: Floats
    departures: Floats
    default: Floats

    def level(self, coefficients: Floats) -> Floats:
        return np.exp(self.base + np.tensordot(coefficients, self.departures, 1))


def first_estimates(
    published: Floats,
    hidden: Mask,
    places: Tree,
    lines: Tree,
    related: Sequence[Floats] = (),
    evidence: Evidence | None = None,
    shares: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Estimates and variances for a cube of places, lines and years.

    `published` is NaN where hidden or absent. `related` cubes have the same shape, any unit, and
    NaN where unknown; the closest comes first. `evidence` on a cell informs its *other* years.
    `shares` are each line's of its parent, for where nothing at all is known of it.
    """
    estimate, variance = np.nan_to_num(published), np.zeros(published.shape)
    place_depth, line_roots = places.depths(), lines.roots()
    levels = [np.flatnonzero(place_depth == depth) for depth in np.unique(place_depth)]
    for line in np.argsort(lines.depths(), kind="stable"):
        for rows in levels:
            wanted = hidden[rows, line]
            if not wanted.any():
                continue
            family = (line, lines.parents[line], line_roots[line])
            above = places.parents[rows]
            mean, spread = np.zeros(wanted.shape), np.full(wanted.shape, np.inf)
            for cubes, covered in _related_sets(related, rows, above, line, wanted):
                at = np.flatnonzero(covered.any(axis=1))
                guides = _guides(estimate, cubes, rows[at], above[at], family)
                if shares is not None and above[0] < 0 and not cubes and wanted.all():
                    guides = replace(guides, base=guides.base + np.log(shares[line]))
                shown = np.where(covered[at], published[rows[at], line], np.nan)
                # Every series teaches the regressions, but only one with a hidden cell needs estimates.
                asked = np.flatnonzero((wanted & covered)[at].any(axis=1))
                at = at[asked]
                cells = (rows[at], line)
                readings = evidence and Evidence(evidence.values[cells], evidence.variance[cells])
                trial = _estimate_block(shown, guides, asked, readings)
                better = covered[at] & (trial[1] < spread[at])
                mean[at], spread[at] = np.where(better, trial, (mean[at], spread[at]))
            estimate[rows, line] = np.where(wanted, mean, estimate[rows, line])
            variance[rows, line] = np.where(wanted, spread, 0.0)
    return estimate, variance


def _related_sets(
    related: Sequence[Floats], rows: Indices, above: Indices, line: int, wanted: Mask
) -> Iterator[tuple[list[Floats], Mask]]:
    """The sets of related series to try, each with the cells that it covers.

    A series with gaps of its own is fitted and used only where it has figures. Otherwise its
    close fit in published cells would be credited to cells where it says nothing.
    """
    known = [~np.isnan(cube[rows, line] + (cube[above, line] if above[0] >= 0 else 0)) for cube in related]
    complete = [cube for cube, has in zip(related, known, strict=True) if has[wanted].all()]
    yield complete, np.ones(wanted.shape, dtype=bool)
    for cube, has in zip(related, known, strict=True):
        if has[wanted].any() and not has[wanted].all():
            yield [cube, *complete], has


def _guides(
    cube: Floats,
    related: Sequence[Floats],
    rows: Indices,
    above: Indices,
    family: tuple[int, int, int],
) -> _Guides:
    line, parent_line, root_line = family
    has_parent = above[0] >= 0
    whole = np.abs(cube[above, line]) if has_parent else np.ones(cube[rows, line].shape)

    def shift_share(source: Floats, by: int) -> Floats:
        part = np.abs(source[rows, by])
        if has_parent:
            part = part / np.maximum(np.abs(source[above, by]), np.maximum(part, 1e-9))
        return np.log1p(whole * part)

    base = shift_share(cube, parent_line) if parent_line >= 0 else np.log1p(whole)
    departures = [np.log1p(whole) - base]
    if parent_line >= 0 and root_line != parent_line:
        departures.append(shift_share(cube, root_line) - base)
    default = [0.0] * len(departures)
    for series in related:
        departure = shift_share(series, line) - base
        if np.isnan(departure).any():
            departure = np.nan_to_num(interpolate(departure))
        departures.append(departure)
        default.append(0.0 if any(default) else 1.0)
    return _Guides(base, np.array(departures), np.array(default))


def _estimate_block(
    published: Floats, guides: _Guides, asked: Indices, evidence: Evidence | None
) -> tuple[Floats, Floats]:
    """Pool what other years, and other places of the same rank, say about one line in the `asked` places."""
    across, across_scale = _across_places(published, guides)
    path = guides.level(_change_coefficients(published, guides))
    ratio = published / path
    step_scale, volatility = _yearly_steps(ratio, path, asked)

    known, across, path, ratio = ~np.isnan(published[asked]), across[asked], path[asked], ratio[asked]
    size = interpolate(ratio) * path
    size = np.where(np.isnan(size), across, size)
    across_gap = leap(ratio) * path
    noise = np.where(known, 0.0, np.inf)
    if evidence is not None:
        read = ~known & np.isfinite(evidence.variance)
        size = np.where(read, (np.abs(size) + np.abs(evidence.values)) / 2, size)
        ratio, noise = np.where(read, evidence.values / path, ratio), np.where(read, evidence.variance, noise)
    step = volatility * step_scale.deviation(size) ** 2
    step = np.where(np.isnan(across_gap), step, (step + LEAP_WEIGHT * across_gap**2) / (1 + LEAP_WEIGHT))
    walked, precision = random_walk(ratio, noise / step)

    over_years = precision / step
    weight = np.where(known.any(axis=1, keepdims=True), ACROSS_WEIGHT_IF_SEEN, ACROSS_WEIGHT)
    over_places = weight / across_scale.deviation(np.maximum(across, np.abs(size))) ** 2
    variance = 1 / (over_years + over_places)
    return (walked * path * over_years + across * over_places) * variance, variance


def _across_places(published: Floats, guides: _Guides) -> tuple[Floats, ErrorScale]:
    """What the guides alone predict, for a series that is never published."""
    sample = thinned(published > 0)
    values = published.ravel()[sample]
    departures = guides.departures.reshape(len(guides.default), -1)[:, sample].T
    centre = departures.mean(axis=0) if sample.size else np.zeros(guides.default.size)
    # Slopes are fitted about the means, where the intercept does not compete with them.
    target = np.log1p(values) - guides.base.ravel()[sample] - centre @ guides.default
    fit = robust_coefficients(
        np.column_stack([np.ones(sample.size), departures - centre]),
        target,
        np.ones(sample.size),
        np.append(0.0, guides.default),
    )
    shift = np.exp(fit[0] - centre @ (fit[1:] - guides.default))
    predicted = np.maximum(guides.level(fit[1:]) * shift - 1, 0.0)
    fitted = predicted.ravel()[sample]
    return predicted, ACROSS_PLACES.fitted(values - fitted, fitted)


def _change_coefficients(published: Floats, guides: _Guides) -> Floats:
    """How published series move with each guide."""
    lag = _lag(published)
    if not lag:
        return guides.default
    sample = thinned((published[:, lag:] > 0) & (published[:, :-lag] > 0))
    start = np.unravel_index(sample, published[:, lag:].shape)
    end = (start[0], start[1] + lag)
    departures = np.moveaxis(guides.departures, 0, -1)
    growth = np.log1p(published[end]) - np.log1p(published[start])
    return robust_coefficients(
        departures[end] - departures[start],
        growth - (guides.base[end] - guides.base[start]),
        np.sqrt(np.minimum(published[start], published[end])),
        guides.default,
    )


def _yearly_steps(ratio: Floats, path: Floats, asked: Indices) -> tuple[ErrorScale, Floats]:
    """Size of a year's surprise among peers, and each asked series' variance relative to that."""
    lag = _lag(ratio)
    if not lag:
        return YEARLY_STEP, np.ones((asked.size, 1))
    size = ratio[:, :-lag] * path[:, lag:]
    error = (ratio[:, lag:] * path[:, lag:] - size) / np.sqrt(lag)
    seen = ~np.isnan(error)
    sample = thinned(seen & (size != 0))
    scale = YEARLY_STEP.fitted(error.ravel()[sample], size.ravel()[sample])
    surprise = np.minimum((error[asked] / scale.deviation(size[asked])) ** 2, 25.0)
    volatility = (np.nansum(surprise, axis=1) + PEER_YEARS) / (seen[asked].sum(axis=1) + PEER_YEARS)
    return scale, volatility[:, None]


def _lag(series: Floats) -> int:
    return min(STEP_YEARS, series.shape[1] // 2)
