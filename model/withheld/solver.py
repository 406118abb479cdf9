"""The constrained quadratic loss (REMI data procedures, eq. 1-5), with bounds and least slack.

    minimise  sum((x - estimate)**2 / variance)   where  sums @ x = totals,  lower <= x <= upper

The paper's closed form ignores bounds. Here the multipliers of its eq. 5 are found by `newton.solve`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from tiebout.model.withheld.newton import (
    CAUTION,
    CAUTION_DECAY,
    FULL_STEPS,
    IMPLAUSIBLE_GIVE,
    MAX_STEPS,
    Normal,
    ReconciliationError,
    System,
    solve,
    submatrix,
)

__all__ = [
    "CAUTION",
    "CAUTION_DECAY",
    "FULL_STEPS",
    "IMPLAUSIBLE_GIVE",
    "MAX_STEPS",
    "Reconciled",
    "ReconciliationError",
    "reconcile",
]

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Each sum may miss its total at a price this many times dearer than moving its cells. Sums that
# agree therefore hold to rounding, and sums that conflict miss by the least weighted squares.
SLACK_VARIANCE = 1e-11
RELATIVE_TOLERANCE = 1e-10
BATCH_CELLS = 40_000
# Settling leaves alone a sum that misses by no more than this.
SETTLED_SLACK = 1e-4


@dataclass(frozen=True)
class Reconciled:
    """The cells that minimise the loss."""

    values: Floats
    slack: Floats
    """Total minus cells, for each sum. Zero to rounding unless the sums or bounds conflict."""
    deviation: Floats
    """Standard deviation that the sums leave to each cell (its first one if `draws` is 0)."""
    settled: Floats | None = None
    """The values without the slack that very unequal variances leave; what must remain goes by size."""


def reconcile(
    estimate: ArrayLike,
    variance: ArrayLike,
    sums: scipy.sparse.csr_array | scipy.sparse.csc_array | scipy.sparse.coo_array,
    totals: ArrayLike,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    *,
    plausible: tuple[ArrayLike, ArrayLike] = (-np.inf, np.inf),
    total_variance: ArrayLike = 0.0,
    draws: int = 0,
    settle: bool = False,
) -> Reconciled:
    """Move estimates as little as their variances allow until every sum holds.

    A cell with no variance stays at its estimate, whatever its bounds. A cell leaves its
    `plausible` range only when the sums allow nothing else. `total_variance` loosens
    sums whose totals are themselves noisy. `draws` seeded simulations of the errors measure what
    uncertainty is left: 24 give each deviation to about a seventh. With `settle`, for figures in
    rounding units, the result also has `settled`.
    """
    values = np.array(estimate, dtype=float)
    matrix = scipy.sparse.csc_array(sums.tocsc().astype(np.float64, copy=False))
    if not (matrix.has_canonical_format and matrix.data.all()):
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    spread, low, high = (_broadcast(a, values.size) for a in (variance, lower, upper))
    wanted, noise = (_broadcast(a, matrix.shape[0]) for a in (totals, total_variance))
    require_well_posed(values, spread, low, high, wanted)

    deviation = np.where(low < high, np.sqrt(spread), 0.0)
    bounds = np.array([low, *(np.clip(_broadcast(end, low.size), low, high) for end in plausible), high])
    centre = np.where(deviation > 0, values, np.where(spread > 0, low, values))
    values = np.where(spread > 0, np.clip(values, bounds[1], bounds[2]), values)
    cells = np.flatnonzero((deviation > 0) & (np.diff(matrix.indptr) > 0))
    fixed = centre.copy()
    fixed[cells] = 0.0
    left, size = wanted - matrix @ fixed, abs(matrix) @ np.abs(fixed) + np.abs(wanted)
    settled = values.copy() if settle else None
    free = matrix if cells.size == values.size else matrix[:, cells]
    for rows, members, groups in _batches(free) if cells.size else ():
        at = cells[members]
        batch = _Batch(submatrix(free, rows, members), left[rows], size[rows], *groups)
        ends, first, scale = bounds.take(at, axis=1), centre[at], deviation[at]
        system = batch.system(first, scale, ends, noise[rows])
        normal = Normal(system) if draws or settle else None
        if normal and draws:
            deviation[at] *= _remaining_deviation(system, normal, draws)
        values[at] = found = np.clip(first + scale * solve(system, normal), ends[0], ends[3])
        if normal and settled is not None:
            settled[at] = batch.settled(found, ends, normal)
    return Reconciled(values, wanted - matrix @ values, deviation, settled)


@dataclass(frozen=True)
class _Batch:
    """Whole groups of sums, with the cells in them that can move."""

    sums: scipy.sparse.csc_array
    totals: Floats  # less the cells that cannot move
    size: Floats  # of those cells and the totals, for the tolerance
    row_group: Indices
    cell_group: Indices

    def system(self, centre: Floats, deviation: Floats, bounds: Floats, noise: Floats | float) -> System:
        sums = self.sums
        entries = sums.data * np.repeat(deviation, np.diff(sums.indptr))
        length = np.sqrt(np.bincount(sums.indices, entries**2, self.totals.size))
        return System(
            scipy.sparse.csc_array((entries / length[sums.indices], sums.indices, sums.indptr), sums.shape),
            (self.totals - sums @ centre) / length,
            SLACK_VARIANCE + noise / length**2,
            RELATIVE_TOLERANCE * ((self.size + abs(sums) @ np.abs(centre)) / length + 1),
            self.row_group,
            (bounds - centre) / deviation,
            self.cell_group,
        )

    def settled(self, values: Floats, bounds: Floats, normal: Normal) -> Floats:
        slack = self.totals - self.sums @ values
        if (met := np.abs(slack) <= SETTLED_SLACK).all():
            return values
        batch, deviation = replace(self, totals=self.totals - slack * met), np.sqrt(np.abs(values) + 1e-3)
        system = batch.system(values, deviation, bounds[[0, 0, 3, 3]], 0.0)
        normal.rescale(system)
        return np.clip(values + deviation * solve(system, normal), bounds[0], bounds[3])


def _broadcast(values: ArrayLike, size: int) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=float), (size,))


def require_well_posed(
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


def _independent_groups(matrix: scipy.sparse.csc_array) -> tuple[Indices, Indices]:
    """Label rows and cells so that different labels never meet in a sum. An empty row gets -1."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    counts, size = np.diff(matrix.indptr), matrix.shape[0]
    first_row = matrix.indices[matrix.indptr[:-1]]
    # Sums are nodes 0 to size - 1, and each cell is a further node that points to its sums.
    starts = np.append(np.zeros(size, dtype=matrix.indptr.dtype), matrix.indptr)
    links = scipy.sparse.csr_array((matrix.data, matrix.indices, starts), (size + counts.size,) * 2)
    labels = connected_components(links, directed=False)[1][:size]
    used = np.bincount(labels[first_row], minlength=size) > 0
    groups = np.where(used, np.cumsum(used) - 1, -1)[labels]
    return groups, groups[first_row]


def _batches(matrix: scipy.sparse.csc_array) -> Iterator[tuple[Indices, Indices, tuple[Indices, Indices]]]:
    """Whole groups, in batches that stay in the processor's cache: the sums, the cells, and their groups."""
    row_group, cell_group = _independent_groups(matrix)
    sizes = np.bincount(cell_group)
    batch_of = np.unique((np.cumsum(sizes) - sizes) // BATCH_CELLS, return_inverse=True)[1]
    count = int(batch_of[-1]) + 1
    # Small integers sort in linear time.
    batch_of = np.append(batch_of, count).astype(np.min_scalar_type(count))
    rows, cells = (
        np.split(np.argsort(batch, kind="stable"), np.cumsum(np.bincount(batch)))[:count]
        for batch in (batch_of[row_group], batch_of[cell_group])
    )
    for sums, members in zip(rows, cells, strict=True):
        first = row_group[sums].min()
        yield sums, members, (row_group[sums] - first, cell_group[members] - first)


def _remaining_deviation(system: System, normal: Normal, draws: int) -> Floats:
    """Share of each cell's standard deviation that survives the sums, bounds aside."""
    random = np.random.default_rng(0)
    normal.factorise(np.ones(system.cell_group.size))
    errors, noise = (
        random.integers(0, 2, (size, draws), dtype=bool) * 2.0 - 1 for size in system.matrix.shape[::-1]
    )
    gaps = system.matrix @ errors + np.sqrt(system.give - SLACK_VARIANCE)[:, None] * noise
    errors -= system.matrix.T @ np.array([normal.solve(gap) for gap in gaps.T.copy()]).T
    return np.minimum(np.sqrt(np.einsum("ij,ij->i", errors, errors) / draws), 1.0)
