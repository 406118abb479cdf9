"""Hide published cells as an agency would, and fill them by the simple methods that ours must beat."""

import numpy as np
from numpy.typing import NDArray

from tiebout.model.withheld.smoothing import interpolate
from tiebout.model.withheld.trees import Indices, Tree, along

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

LONGEST_RUN = 6


def hide_rectangles(
    published: Floats, places: Tree, lines: Tree, count: int, seed: int, *, whole_series: bool = False
) -> Indices:
    """For each cell, the length of the run in which it is hidden, or 0.

    A rectangle is two sibling lines in two sibling places, so no sum gives a cell away. It lasts
    1 to 6 years, or every year if `whole_series`. No series is in two rectangles.
    """
    random = np.random.default_rng(seed)
    gaps = np.zeros(published.shape, dtype=np.intp)
    years = published.shape[2]
    families = [_sibling_leaves(tree) for tree in (places, lines)]
    for _ in range(200 * count):
        rows, columns = (random.choice(found[random.integers(len(found))], 2, False) for found in families)
        length = years if whole_series else random.integers(1, min(LONGEST_RUN, years - 1) + 1)
        start = random.integers(years - length + 1)
        block = np.ix_(rows, columns, np.arange(start, start + length))
        if (published[block] > 0).all() and not gaps[np.ix_(rows, columns)].any():
            gaps[block] = length
            count -= 1
        if not count:
            break
    return gaps


def _sibling_leaves(tree: Tree) -> list[Indices]:
    """The family of each leaf that has a sibling, so that large families are drawn more often."""
    leaves = np.setdiff1d(np.flatnonzero(tree.parents >= 0), tree.parents)
    families = [leaves[tree.parents[leaves] == parent] for parent in np.unique(tree.parents[leaves])]
    return [family for family in families if family.size > 1 for _ in family]


def interpolated_shares(known: Floats, above: Indices, axis: int) -> Floats:
    """Each cell's share of the node `above` it on one axis, interpolated between its published years."""
    parent = interpolate(known).take(np.where(above >= 0, above, np.arange(above.size)), axis)
    with np.errstate(divide="ignore", invalid="ignore"):
        return interpolate(np.where(parent != 0, known / parent, np.nan)) * parent


def split_remainder(known: Floats, hidden: Mask, lines: Tree, weights: Floats | float = 1.0) -> Floats:
    """Share what a line's published parts leave among its hidden ones, from the top of the tree down."""
    filled = np.nan_to_num(known)
    heads, parts = Tree(lines.parents).sums()
    claims = np.where(hidden, weights, 0.0)
    claimed, shown = along(parts, claims, 1), along(parts, filled, 1)
    for line in np.argsort(lines.depths(), kind="stable"):
        if lines.parents[line] >= 0:
            family = np.searchsorted(heads, lines.parents[line])
            left = np.maximum(filled[:, heads[family]] - shown[:, family], 0.0)
            filled[:, line] += left * claims[:, line] / np.maximum(claimed[:, family], 1e-300)
    return filled
