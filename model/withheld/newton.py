"""The semi-smooth Newton method behind `solver.reconcile`.

Given the multipliers of the paper's eq. 5, each cell is its estimate moved and clipped, so one step
is one factorisation over the sums. Systems that share no cell are solved side by side, and leave the
iteration as they converge.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from tiebout.model.arrays import sum_by

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
# By cell: the lower bound, the two ends of the plausible range, the upper bound.
Bounds = Floats | Sequence[Floats]

# Outside its plausible range a cell moves this much less readily.
IMPLAUSIBLE_GIVE = 1e-4
# Full steps usually find the binding bounds at once, but they can cycle; later steps are searched.
FULL_STEPS = 3
CAUTION, CAUTION_DECAY = 0.01, 0.5
MAX_STEPS = 2000
# When less than this share of the cells is unsettled, it pays to set up the equations afresh.
REBUILD_BELOW = 0.15


class ReconciliationError(RuntimeError):
    """The solver stopped short of the optimum."""


@dataclass(frozen=True)
class System:
    """Independent systems, in standard deviations from the estimates, with unit-length rows."""

    matrix: scipy.sparse.csc_array
    target: Floats
    give: Floats
    tolerance: Floats
    row_group: Indices
    bounds: Floats
    cell_group: Indices

    def subset(self, rows: Indices, cells: Indices) -> System:
        """Some whole groups: `rows` holds every sum that `cells` enter."""
        first = self.row_group[rows].min()
        return System(
            submatrix(self.matrix, rows, cells),
            self.target[rows],
            self.give[rows],
            self.tolerance[rows],
            self.row_group[rows] - first,
            self.bounds.take(cells, axis=1),
            self.cell_group[cells] - first,
        )


def submatrix(matrix: scipy.sparse.csc_array, rows: Indices, cells: Indices) -> scipy.sparse.csc_array:
    """`rows` must hold every sum that `cells` enter."""
    columns = matrix[:, cells]
    position = np.empty(matrix.shape[0], dtype=columns.indices.dtype)
    position[rows] = np.arange(rows.size)
    return scipy.sparse.csc_array(
        (columns.data, position[columns.indices], columns.indptr), (rows.size, cells.size)
    )


class Normal:
    """The equations of a Newton step for one system: `matrix @ diag(response) @ matrix.T + diag(give)`.

    Ordering the matrix costs several factorisations, so it is done once.
    """

    def __init__(self, system: System) -> None:
        matrix, size = system.matrix, system.target.size
        counts = np.diff(matrix.indptr)
        cell = np.repeat(np.arange(counts.size), counts)
        later = matrix.indptr[1:][cell] - np.arange(cell.size) - 1
        # Each two entries of a cell add to one entry above the diagonal.
        first = np.repeat(np.arange(cell.size), later)
        second = first + 1 + np.arange(first.size) - np.repeat(np.cumsum(later) - later, later)
        one, other = matrix.indices[first].astype(np.int64), matrix.indices[second].astype(np.int64)
        keys = np.append(np.arange(size) * (size + 1), np.maximum(one, other) * size + np.minimum(one, other))
        keys, slot = np.unique(keys, return_inverse=True)
        starts = np.searchsorted(keys, np.arange(size + 1) * size)
        self._upper = scipy.sparse.csc_array((np.ones(keys.size), keys % size, starts), (size, size))
        self._diagonal, self._pairs = slot[:size], (first, second)
        self._slot = np.append(slot[matrix.indices], slot[size:])
        self._cell = np.append(cell, cell[first])
        self._solver: Any = None
        self.rescale(system)

    def rescale(self, system: System) -> None:
        """Take the figures of a system that has the same cells in the same sums."""
        entries, (first, second) = system.matrix.data, self._pairs
        self._product, self._give = np.append(entries**2, entries[first] * entries[second]), system.give

    def factorise(self, response: Floats) -> None:
        # A held cell keeps a trace of slope, and so its place in the pattern.
        terms = self._product * np.maximum(response, 1e-30)[self._cell]
        self._upper.data[:] = np.bincount(self._slot, terms, self._upper.data.size)
        self._upper.data[self._diagonal] += self._give
        if self._solver is None:
            import qdldl  # slow to import

            self._solver = qdldl.Solver(self._upper, upper=True)
        else:
            self._solver.update(self._upper, upper=True)

    def solve(self, gap: Floats) -> Floats:
        return self._solver.solve(gap)


def solve(system: System, normal: Normal | None = None) -> Floats:
    """Each cell's move, in its standard deviations. `normal` is `Normal(system)`, if that is at hand."""
    groups = int(system.row_group.max()) + 1
    answer = np.zeros(system.cell_group.size)
    cells = np.arange(answer.size)
    pull = np.zeros(answer.size)  # the move that the multipliers ask for, before bounds
    target = system.target
    for step in range(MAX_STEPS):
        move = moved(pull, system.bounds)
        gap = target - system.matrix @ move
        unmet = np.bincount(system.row_group, np.abs(gap) > system.tolerance, groups) > 0
        gap *= unmet[system.row_group]
        keep = np.flatnonzero(unmet[system.cell_group])
        if keep.size < (REBUILD_BELOW if normal else 0.9) * cells.size:
            answer[cells] = move
            if not keep.size:
                return answer
            rows = np.flatnonzero(unmet[system.row_group])
            system, target, gap, normal = system.subset(rows, keep), target[rows], gap[rows], None
            cells, pull, move = cells[keep], pull[keep], move[keep]
        response = slope = response_of(pull, move, system.bounds)
        if step:
            reach = np.minimum(np.abs(gap) @ abs(system.matrix), 1.0)
            response = np.maximum(slope, caution(pull, system.bounds, reach, step))
        normal = normal or Normal(system)
        normal.factorise(response)
        direction = normal.solve(gap)
        change = direction @ system.matrix
        if step >= FULL_STEPS:
            rise = sum_by(system.row_group, direction * gap, groups)
            bend = sum_by(system.row_group, system.give * direction**2, groups)
            line = Line(pull, move, slope, change, change, system.cell_group)
            share = line.best_shares(system.bounds, rise, bend)
            direction *= share[system.row_group]
            change *= share[system.cell_group]
        pull += change
        target = target - system.give * direction
    raise ReconciliationError(f"{cells.size} cells had not converged after {MAX_STEPS} steps")


def caution(pull: Floats, bounds: Bounds, reach: Floats, step: int) -> Floats:
    """Slope credited to a held cell that the next step may free, so that the step does not overshoot."""
    reach = CAUTION * reach
    distance = np.maximum(bounds[1] - pull, pull - bounds[2])
    return CAUTION_DECAY**step * reach / (reach + np.maximum(distance, 1e-300))


@dataclass(frozen=True)
class Line:
    """The cells at the start of a Newton step, and what the whole step would do to them."""

    pull: Floats
    start: Floats
    response: Floats
    change: Floats
    force: Floats  # the change, over the cell's variance
    group: Indices

    def best_shares(self, bounds: Bounds, rise: Floats, bend: Floats) -> Floats:
        """How far each group should go: to where the dual stops rising. `rise` and `bend` are the sums'."""
        straight = self.response * self.change
        error = np.abs(moved(self.pull + self.change, bounds) - self.start - straight)
        # Few cells meet a bound on the way. The others add a straight line, and need no searching.
        bent = np.nonzero(error > 1e-9 * np.abs(straight) + 1e-14 * (np.abs(self.start) + 1))
        straight[bent] = 0.0
        bend = bend + np.bincount(self.group.ravel(), (straight * self.force).ravel(), rise.size)
        pull, start, change, force = (
            cells[bent] for cells in (self.pull, self.start, self.change, self.force)
        )
        group, bounds = self.group[bent], [end[bent] for end in bounds]
        short, long = np.full(rise.size, 1e-16), np.ones(rise.size)
        for _ in range(32):
            middle = np.sqrt(short * long)
            spent = force * (moved(pull + middle[group] * change, bounds) - start)
            rising = rise - middle * bend > np.bincount(group, spent, rise.size)
            short, long = np.where(rising, middle, short), np.where(rising, long, middle)
        return long


def moved(pull: Floats, bounds: Bounds) -> Floats:
    """Where each cell goes when the multipliers pull it this far."""
    low, plausible_low, plausible_high, high = bounds
    within = np.maximum(pull, plausible_low)
    np.minimum(within, plausible_high, out=within)
    move = pull - within
    move *= IMPLAUSIBLE_GIVE
    move += within
    return np.minimum(np.maximum(move, low, out=move), high, out=move)


def response_of(pull: Floats, move: Floats, bounds: Bounds) -> Floats:
    """The slope of `moved`."""
    low, plausible_low, plausible_high, high = bounds
    beyond = IMPLAUSIBLE_GIVE * ((move > low) & (move < high))
    return np.maximum((pull >= plausible_low) & (pull <= plausible_high), beyond)
