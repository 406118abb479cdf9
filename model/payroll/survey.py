"""One state's payroll survey as cubes of places, industries and periods."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from tiebout.model.arrays import Bools, Floats
from tiebout.model.withheld.trees import Tree, along

# Places run from the state, through its counties, to whatever part of it no listed county holds.
STATE, COUNTIES, UNLISTED = 0, slice(1, -1), -1


@dataclass(frozen=True)
class Industries:
    """A tree of industries. Each parent has one `other` child, for its unlisted children."""

    tree: Tree
    other: Bools
    local: Bools
    """Groups whose members differ from place to place, so that they do not add up to the state's."""

    @property
    def parents(self) -> np.ndarray:
        return self.tree.parents

    @cached_property
    def depths(self) -> np.ndarray:
        return self.tree.depths()

    @cached_property
    def levels(self) -> list[np.ndarray]:
        """The industries at each depth below the roots, from the top down."""
        return [np.flatnonzero(self.depths == depth) for depth in range(1, self.depths.max() + 1)]

    @cached_property
    def _children(self) -> scipy.sparse.csr_array:
        below = np.flatnonzero(self.parents >= 0)
        return scipy.sparse.csr_array(
            (np.ones(below.size), (self.parents[below], below)), (self.tree.size,) * 2
        )

    def sum_children(self, cube: np.ndarray) -> Floats:
        """Each industry's children added up, with NaN as zero."""
        return along(self._children, np.nan_to_num(cube), 1)

    def inherit(self, values: Floats) -> Floats:
        """An array of (..., industries, periods) in which each NaN takes its parent's value."""
        values = values.copy()
        for level in self.levels:
            own = values[..., level, :]
            values[..., level, :] = np.where(np.isnan(own), values[..., self.parents[level], :], own)
        return values


@dataclass(frozen=True)
class Survey:
    """Cubes are (places, industries, consecutive periods). A cell with no row has NaN establishments.

    Jobs and wages are NaN where withheld. Bounds and sizes may be scalars, for a survey without them.
    """

    industries: Industries
    establishments: Floats
    jobs: Floats
    wages: Floats
    fewest_listed: Floats
    """By period: cells with fewer establishments than this have no row (0 if all have one)."""
    rounded: bool
    """Whether jobs and establishments are rounded averages, whose sums may miss their totals."""
    jobs_low: Floats | float = 0.0
    jobs_high: Floats | float = np.inf
    sized_jobs: Floats | float = np.nan
    sized_variance: Floats | float = np.nan


@dataclass(frozen=True)
class Measure:
    """A filled cube. Cells that do not exist are NaN."""

    values: Floats
    deviation: Floats
    low: Floats
    high: Floats
    estimated: Bools
    """False for a withheld cell that subtraction alone reveals."""
    slack: Floats
    """At each total, by how much its parts miss it."""
