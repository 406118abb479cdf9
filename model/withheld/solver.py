"""The constrained quadratic loss (REMI data procedures, eq. 1-5), with bounds and least slack.

    minimise  sum((x - estimate)**2 / variance)   where  sums @ x = totals,  lower <= x <= upper

The paper's closed form ignores bounds. Here the multipliers of its eq. 5 are found by a
semi-smooth Newton method: given multipliers, each cell is its estimate moved and clipped, so one
step is one sparse factorisation over the sums. Systems that share no cell are solved side by side
and leave the iteration as they converge.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import qdldl
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Each sum may miss its total at a price this many times dearer than moving its cells. Sums that
# agree therefore hold to rounding, and sums that conflict miss by the least weighted squares.
SLACK_VARIANCE = 1e-11
# Outside its plausible range a cell moves this much less readily.
IMPLAUSIBLE_GIVE = 1e-4
RELATIVE_TOLERANCE = 1e-10
# Full steps usually find the binding bounds at once, but they can cycle; later steps are searched.
FULL_STEPS = 3
CAUTION, CAUTION_DECAY = 0.01, 0.5
MAX_STEPS = 2000
BATCH_CELLS = 40_000


class ReconciliationError(RuntimeError):
    """The solver stopped short of the optimum."""


@dataclass(frozen=True)
class Reconciled:
    """The cells that minimise the loss."""

    values: Floats
    slack: Floats
    """Total minus cells, for each sum. Zero to rounding unless the sums or bounds conflict."""
    deviation: Floats
    """Standard deviation that the sums leave to each cell (its first one if `draws` is 0)."""


@dataclass(frozen=True)
class _System:
    """Independent systems, in standard deviations from the estimates, with unit-length rows."""

    matrix: sparse.csr_array
    target: Floats
    give: Floats
    tolerance: Floats
    row_group: Indices
    bounds: Floats  # by cell: the lower bound, the two ends of the plausible range, the upper bound
    cell_group: Indices

    def subset(self, rows: Indices | slice, cells: Indices | slice, first_group: int = 0) -> "_System":
        return _System(
            self.matrix[rows][:, cells],  # type: ignore[index]
            self.target[rows],
            self.give[rows],
            self.tolerance[rows],
            self.row_group[rows] - first_group,
            np.ascontiguousarray(self.bounds.T[cells].T),
            self.cell_group[cells] - first_group,
        )


def reconcile(
    estimate: ArrayLike,
    variance: ArrayLike,
    sums: sparse.csr_array | sparse.csc_array | sparse.coo_array,
    totals: ArrayLike,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    *,
    plausible: tuple[ArrayLike, ArrayLike] = (-np.inf, np.inf),
    total_variance: ArrayLike = 0.0,
    draws: int = 0,
) -> Reconciled:
    """Move estimates as little as their variances allow until every sum holds.

    A cell with no variance stays at its estimate, whatever its bounds. A cell leaves its
    `plausible` range only when the sums allow nothing else. `total_variance` loosens
    sums whose totals are themselves noisy. `draws` seeded simulations of the errors measure what
    uncertainty is left: 24 give each deviation to about a seventh.
    """
    values = np.array(estimate, dtype=float)
    matrix = sparse.csr_array(sums.tocsr().astype(np.float64, copy=False))
    spread, low, high = (_broadcast(a, values.size) for a in (variance, lower, upper))
    wanted, noise = (_broadcast(a, matrix.shape[0]) for a in (totals, total_variance))
    _require_well_posed(values, spread, low, high, wanted)

    deviation = np.where(low < high, np.sqrt(spread), 0.0)
    bounds = np.array([low, *(np.clip(_broadcast(end, low.size), low, high) for end in plausible), high])
    centre = np.where(deviation > 0, values, np.where(spread > 0, low, values))
    values = np.where(spread > 0, np.clip(values, bounds[1], bounds[2]), values)
    scaled = sparse.csr_array(matrix @ sparse.diags_array(deviation))
    scaled.eliminate_zeros()
    rows = np.flatnonzero(np.diff(scaled.indptr))
    cells = np.flatnonzero(np.bincount(scaled.indices, minlength=values.size))
    if cells.size:
        scaled = scaled[rows][:, cells]
        length = np.sqrt(scaled.power(2).sum(axis=1))
        size = (abs(matrix) @ np.abs(centre) + np.abs(wanted))[rows]
        row_group, cell_group = _independent_groups(scaled)
        system = _System(
            sparse.csr_array(sparse.diags_array(1 / length) @ scaled),
            (wanted - matrix @ centre)[rows] / length,
            SLACK_VARIANCE + noise[rows] / length**2,
            RELATIVE_TOLERANCE * (size / length + 1),
            row_group,
            (bounds[:, cells] - centre[cells]) / deviation[cells],
            cell_group,
        )
        for members, batch in _batches(system):
            at = cells[members]
            values[at] = np.clip(centre[at] + deviation[at] * _solve(batch), low[at], high[at])
            if draws:
                deviation[at] *= _remaining_deviation(batch, draws)
    return Reconciled(values, wanted - matrix @ values, deviation)


def _broadcast(values: ArrayLike, size: int) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=float), (size,))


def _require_well_posed(
    estimate: Floats, variance: Floats, lower: Floats, upper: Floats, totals: Floats
) -> None:
    for fault, message in (
        (~np.isfinite(estimate), "estimate {} is not a number"),
        (~(np.isfinite(variance) & (variance >= 0)), "variance {} is negative or not a number"),
        (~(lower <= upper), "the bounds of cell {} cross"),
        (~np.isfinite(totals), "total {} is not a number"),
    ):
        if fault.any():
            raise ValueError(message.format(int(np.argmax(fault))))


def _independent_groups(matrix: sparse.csr_array) -> tuple[Indices, Indices]:
    """Label rows and cells so that different labels never meet in a sum."""
    by_cell = matrix.tocsc()
    first_row = by_cell.indices[by_cell.indptr[:-1]]
    links = sparse.csr_array(
        (np.ones(matrix.nnz), first_row[matrix.indices], matrix.indptr), (matrix.shape[0],) * 2
    )
    labels = connected_components(links, directed=False)[1].astype(np.intp)
    return labels, labels[first_row]


def _batches(system: _System) -> Iterator[tuple[Indices, _System]]:
    """Whole groups, gathered into batches small enough to stay in the processor's cache."""
    sizes = np.bincount(system.cell_group)
    batch_of = (np.cumsum(sizes) - sizes) // BATCH_CELLS
    rows = np.argsort(system.row_group, kind="stable")
    cells = np.argsort(system.cell_group, kind="stable")
    ordered = system.subset(rows, cells)
    first_groups = np.append(np.unique(batch_of, return_index=True)[1], sizes.size)
    row_edges = np.searchsorted(ordered.row_group, first_groups)
    cell_edges = np.searchsorted(ordered.cell_group, first_groups)
    for k, first in enumerate(first_groups[:-1]):
        r, c = slice(*row_edges[k : k + 2]), slice(*cell_edges[k : k + 2])
        yield cells[c], ordered.subset(r, c, first)


class _Newton:
    """Factorises the matrix of a Newton step, keeping its ordering while its pattern stays the same."""

    def __init__(self) -> None:
        self._pattern = np.zeros(0, dtype=np.int32)
        self._solver: qdldl.Solver = None

    def factorise(self, system: _System, response: Floats) -> qdldl.Solver:
        matrix = system.matrix
        # A held cell keeps a trace of slope, and so its place in the pattern.
        weights = matrix.data * np.maximum(response, 1e-30)[matrix.indices]
        normal = sparse.csr_array((weights, matrix.indices, matrix.indptr), matrix.shape) @ matrix.T
        upper = sparse.triu(normal + sparse.diags_array(system.give), format="csc")
        if np.array_equal(upper.indices, self._pattern):
            self._solver.update(upper, upper=True)
        else:
            self._solver, self._pattern = qdldl.Solver(upper, upper=True), upper.indices
        return self._solver


def _solve(system: _System) -> Floats:
    """Each cell's move, in its standard deviations."""
    groups = int(system.row_group.max()) + 1
    answer = np.zeros(system.cell_group.size)
    cells = np.arange(answer.size)
    pull = np.zeros(answer.size)  # the move that the multipliers ask for, before bounds
    newton = _Newton()
    for step in range(MAX_STEPS):
        answer[cells] = move = _move(pull, system.bounds)
        gap = system.target - system.matrix @ move
        unmet = np.bincount(system.row_group, np.abs(gap) > system.tolerance, groups) > 0
        if not unmet.any():
            return answer
        keep = np.flatnonzero(unmet[system.cell_group])
        if keep.size < 0.6 * cells.size:
            rows = np.flatnonzero(unmet[system.row_group])
            system, cells, pull, gap = system.subset(rows, keep), cells[keep], pull[keep], gap[rows]
        gap *= unmet[system.row_group]
        response = _response(pull, system.bounds)
        if step:
            response = np.maximum(response, _caution(system, pull, gap) * CAUTION_DECAY**step)
        direction = newton.factorise(system, response).solve(gap)
        change = system.matrix.T @ direction
        if step >= FULL_STEPS:
            length = _step_lengths(system, pull, gap, direction, change, groups)
            direction *= length[system.row_group]
            change *= length[system.cell_group]
        pull = pull + change
        system = replace(system, target=system.target - system.give * direction)
    raise ReconciliationError(f"{cells.size} cells had not converged after {MAX_STEPS} steps")


def _caution(system: _System, pull: Floats, gap: Floats) -> Floats:
    """Slope credited to a held cell that the next step may free, so that the step does not overshoot."""
    reach = CAUTION * np.minimum(abs(system.matrix).T @ np.abs(gap), 1.0)
    distance = np.maximum(system.bounds[1] - pull, pull - system.bounds[2])
    return reach / (reach + np.maximum(distance, 1e-300))


def _step_lengths(
    system: _System, pull: Floats, gap: Floats, direction: Floats, change: Floats, groups: int
) -> Floats:
    """How far each group should go along its Newton direction: where the dual stops rising."""
    start, end = _move(pull, system.bounds), _move(pull + change, system.bounds)
    response = _response(pull, system.bounds)
    # Few cells meet a bound on the way. The others add a straight line, and need no searching.
    bent = np.abs(end - start - response * change) > 1e-9 * np.abs(end - start) + 1e-14
    slope = np.bincount(system.row_group, direction * gap, groups)
    bend = np.bincount(system.row_group, system.give * direction**2, groups)
    bend += np.bincount(system.cell_group, response * change**2 * ~bent, groups)
    group, bounds = system.cell_group[bent], system.bounds[:, bent]
    pull, change, start = pull[bent], change[bent], start[bent]
    short, long = np.full(groups, 1e-16), np.ones(groups)
    for _ in range(32):
        middle = np.sqrt(short * long)
        spent = np.bincount(group, change * (_move(pull + middle[group] * change, bounds) - start), groups)
        rising = slope - middle * bend > spent
        short, long = np.where(rising, middle, short), np.where(rising, long, middle)
    return long


def _move(pull: Floats, bounds: Floats) -> Floats:
    """Where each cell goes when the multipliers pull it this far."""
    low, plausible_low, plausible_high, high = bounds
    within = np.minimum(np.maximum(pull, plausible_low), plausible_high)
    return np.minimum(np.maximum(within + IMPLAUSIBLE_GIVE * (pull - within), low), high)


def _response(pull: Floats, bounds: Floats) -> Floats:
    """The slope of `_move`."""
    low, plausible_low, plausible_high, high = bounds
    move = _move(pull, bounds)
    beyond = IMPLAUSIBLE_GIVE * ((move > low) & (move < high))
    return np.where((pull >= plausible_low) & (pull <= plausible_high), 1.0, beyond)


def _remaining_deviation(system: _System, draws: int) -> Floats:
    """Share of each cell's standard deviation that survives the sums, bounds aside."""
    random = np.random.default_rng(0)
    factor = _Newton().factorise(system, np.ones(system.cell_group.size))
    errors = random.integers(0, 2, (system.cell_group.size, draws)) * 2.0 - 1
    noise = random.integers(0, 2, (system.give.size, draws)) * 2.0 - 1
    gaps = system.matrix @ errors + np.sqrt(system.give - SLACK_VARIANCE)[:, None] * noise
    errors -= system.matrix.T @ np.column_stack([factor.solve(gap) for gap in gaps.T.copy()])
    return np.minimum(np.sqrt(np.mean(errors**2, axis=1)), 1.0)
