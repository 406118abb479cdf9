"""Fit weights from SIC lines to NAICS industries on a year that is published both ways."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tiebout.model.arrays import Floats, Ints
from tiebout.pipeline.history.cubes import ratio

ROUNDS = 400
LARGEST_PULL = 1e6
# Just under one, so that margins which the pattern cannot meet leave the weights finite.
FIRMNESS = 0.999
# Every place gets this much of the starting flows, which gives weights to lines that it lacks.
PRIOR = 1e-4
# A line that was once larger is valued within this factor of the usual rate per unit of its guide.
RATE_FACTOR = 3.0


@dataclass(frozen=True)
class Pattern:
    """Starting flows by line and industry, for all places or for each."""

    flows: Floats
    fixed: NDArray[np.bool_]  # lines whose weights must stay as they are

    def starting_from(self, flows: Floats) -> "Pattern":
        return Pattern(flows, self.fixed)


def weights_of(flows: Floats) -> Floats:
    """Each line's shares by industry."""
    return ratio(flows, flows.sum(axis=-1, keepdims=True))


def members(group: Ints) -> Floats:
    """The matrix that sums lines into their groups."""
    return (group == np.arange(group.max() + 1)[:, None]).astype(float)


def fit_flows(pattern: Pattern, group: Ints, sic: Floats, naics: Floats, rounds: int = ROUNDS) -> Floats:
    """Flows by place, line and industry: the pattern, scaled biproportionally to both publications.

    `sic` is by place and published line, and `group` gives the published line of each line. `naics` is by
    place and industry; only its proportions count. Losses count as zero.
    """
    seed = np.broadcast_to(pattern.flows, (len(sic), *pattern.flows.shape[-2:]))
    seed = seed / seed.sum(axis=(1, 2), keepdims=True)
    free = ~pattern.fixed[:, None]
    movable, held = members(group) @ (seed * free), members(group) @ (seed * ~free)
    rows = weights_of(np.maximum(sic, 0)) + PRIOR * (movable + held).sum(axis=2)
    columns = weights_of(np.maximum(naics, 0)) + PRIOR * seed.sum(axis=1)
    held_rows, pull = held.sum(axis=2), np.ones(columns.shape)

    def row_factors() -> Floats:
        return ratio(rows, (movable @ pull[..., None])[..., 0] + held_rows)

    for _ in range(rounds):
        scale = row_factors()[:, None]
        wanted = np.maximum(columns - (scale @ held)[:, 0], PRIOR * columns) if held_rows.any() else columns
        pull = ratio(wanted, (scale @ movable)[:, 0], 1.0) ** FIRMNESS
        pull = np.clip(pull, 1 / LARGEST_PULL, LARGEST_PULL)
    flows = seed * np.where(free, pull[:, None], 1.0) * row_factors()[:, group, None]
    return flows * np.maximum(np.maximum(sic, 0).sum(axis=1), 1.0)[:, None, None]


def fit_pooled(pattern: Pattern, group: Ints, sic: Floats, naics: Floats) -> Floats:
    """Flows by line and industry for all places together: the national weights."""
    whole = pattern.starting_from(pattern.flows.sum(axis=0)) if pattern.flows.ndim == 3 else pattern
    return fit_flows(whole, group, sic.sum(axis=0, keepdims=True), naics.sum(axis=0, keepdims=True))[0]


def split_lines(published: Floats, group: Ints, base: Floats, guide: Floats | None, at: int) -> Floats:
    """Share published lines among their members, by place, line and year.

    Members are in proportion to `base` in the year at position `at`, and move with `guide` from there.
    """
    sizes = np.broadcast_to(base[..., None], (*base.shape, published.shape[2]))
    if guide is not None:
        guide = np.maximum(guide, 0)
        then = guide[..., at, None]
        usual = ratio(base.sum(axis=0), then.sum(axis=0)[:, 0])[:, None]
        rate = np.clip(ratio(sizes[..., :1], then, usual), usual / RATE_FACTOR, usual * RATE_FACTOR)
        # The floor keeps a published line from being lost where its guide is empty.
        moved = np.where(guide < then, sizes * ratio(guide, then), sizes + rate * (guide - then))
        sizes = np.maximum(moved, 1e-9 * sizes)
    return published[:, group] * ratio(sizes, (members(group) @ sizes)[:, group])
