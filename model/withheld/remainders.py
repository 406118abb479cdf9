"""Tables that lack some of their lines or places.

What a total holds beyond the parts at hand becomes one more part, its remainder. The total is then an
upper bound on the others, and exact again only where the remainder is known.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from tiebout.model.arrays import Bools, Floats
from tiebout.model.withheld.trees import Indices, Tree, along


@dataclass(frozen=True)
class Outline:
    """A tree in which some totals have further parts."""

    tree: Tree
    missing: Mapping[int, int]
    """For each such total, how many of its parts are not among the nodes."""

    @property
    def short(self) -> Indices:
        return np.array(list(self.missing), dtype=np.intp)

    def exact(self) -> Tree:
        """The sums that hold as they stand."""
        return Tree(np.where(np.isin(self.tree.parents, self.short), -1, self.tree.parents), self.tree.extra)

    def completed(self) -> Tree:
        """With the remainders as further nodes, after the others."""
        return Tree(np.append(self.tree.parents, self.short), self.tree.extra)

    def equal_shares(self) -> Floats:
        """Each completed node's share of its parent, were all parts alike."""
        parents = self.completed().parents
        count = np.append(np.ones(self.tree.size), list(self.missing.values()))
        return np.where(parents >= 0, count / np.bincount(parents + 1, count)[parents + 1], 1.0)

    def remainders(self, cube: Floats, axis: int) -> Floats:
        """NaN where the total or any part is."""
        parts = scipy.sparse.csr_array((self.tree.parents == self.short[:, None]).astype(float))
        return cube.take(self.short, axis) - along(parts, cube, axis)


def with_remainders(cube: Floats, places: Outline, lines: Outline) -> Floats:
    """A cube of places, lines and years, on the completed trees."""
    for axis, outline in ((1, lines), (0, places)):
        if outline.missing:
            cube = np.concatenate([cube, outline.remainders(cube, axis)], axis)
    return cube


def completed_table(
    published: Floats, hidden: Bools, places: Outline, lines: Outline, signed: bool
) -> tuple[Floats, Bools]:
    """The figures and the hidden cells on the completed trees. Absent cells are NaN and not hidden."""
    absent = np.isnan(published) & ~hidden
    known = with_remainders(np.where(hidden, np.nan, np.nan_to_num(published)), places, lines)
    for axis, outline in ((1, lines), (0, places)):
        absent = np.concatenate([absent, absent.take(outline.short, axis)], axis)
    added = np.ones(known.shape, dtype=bool)
    added[: places.tree.size, : lines.tree.size] = False
    if not signed:
        # Parts that exceed their total are left for the solver to report.
        known[added & (known < 0)] = np.nan
    # Nothing is missing in any part of a whole in which nothing is.
    for rest, tree in (
        (known[:, lines.tree.size :], places.completed()),
        (known[places.tree.size :].swapaxes(0, 1), lines.completed()),
    ):
        for node in np.argsort(tree.depths(), kind="stable") if rest.size else ():
            if tree.parents[node] >= 0:
                rest[node][(rest[tree.parents[node]] == 0) & np.isnan(rest[node])] = 0.0
    return np.where(absent, np.nan, known), np.isnan(known) & ~absent
