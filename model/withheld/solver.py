"""The constrained quadratic loss (REMI data procedures, eq. 1-5), with bounds and least slack.

    minimise  sum((x - estimate)**2 / variance)   where  sums @ x = totals,  lower <= x <= upper

The paper's closed form ignores bounds. Here the multipliers of its eq. 5 are found by `newton.solve`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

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


@dataclass(frozen=True)
class Reconciled:
    """The cells that minimise the loss."""

    values: Floats
    slack: Floats
    """Total minus cells, for each sum. Zero to rounding unless the sums or bounds conflict."""
    deviation: Floats
    """Standard deviation that the sums leave to each cell (its first one if `draws` is 0)."""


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
    matrix = sparse.csc_array(sums.tocsc().astype(np.float64, copy=False))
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
    if cells.size:
        free, spread = matrix if cells.size == values.size else matrix[:, cells], deviation[cells]
        entries = free.data * np.repeat(spread, np.diff(free.indptr))
        length = np.sqrt(np.bincount(free.indices, entries**2, wanted.size))
        length[length == 0] = 1.0  # such a sum has no cell to move, and joins no batch
        scaled = sparse.csc_array((entries / length[free.indices], free.indices, free.indptr), free.shape)
        size = abs(matrix) @ np.abs(centre) + np.abs(wanted)
        row_group, cell_group = _independent_groups(scaled)
        system = System(
            scaled,
            np.arange(wanted.size),
            (wanted - matrix @ centre) / length,
            SLACK_VARIANCE + noise / length**2,
            RELATIVE_TOLERANCE * (size / length + 1),
            row_group,
            (bounds.take(cells, axis=1) - centre[cells]) / spread,
            cell_group,
        )
        for members, batch in _batches(system):
            at, normal = cells[members], Normal(batch) if draws else None
            left = _remaining_deviation(batch, normal, draws) if normal else 1.0
            move = solve(batch, normal)
            values[at] = np.clip(centre[at] + deviation[at] * move, low[at], high[at])
            deviation[at] *= left
    return Reconciled(values, wanted - matrix @ values, deviation)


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


def _independent_groups(matrix: sparse.csc_array) -> tuple[Indices, Indices]:
    """Label rows and cells so that different labels never meet in a sum. An empty row gets -1."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    counts, size = np.diff(matrix.indptr), matrix.shape[0]
    first_row = matrix.indices[matrix.indptr[:-1]]
    # Sums are nodes 0 to size - 1, and each cell is a further node that points to its sums.
    starts = np.append(np.zeros(size, dtype=matrix.indptr.dtype), matrix.indptr)
    links = sparse.csr_array((matrix.data, matrix.indices, starts), (size + counts.size,) * 2)
    labels = connected_components(links, directed=False)[1][:size]
    used = np.bincount(labels[first_row], minlength=size) > 0
    groups = np.where(used, np.cumsum(used) - 1, -1)[labels]
    return groups, groups[first_row]


def _batches(system: System) -> Iterator[tuple[Indices, System]]:
    """Whole groups, gathered into batches small enough to stay in the processor's cache."""
    sizes = np.bincount(system.cell_group)
    batch_of = np.unique((np.cumsum(sizes) - sizes) // BATCH_CELLS, return_inverse=True)[1]
    count = int(batch_of[-1]) + 1
    # Small integers sort in linear time.
    batch_of = np.append(batch_of, count).astype(np.min_scalar_type(count))
    rows, cells = (
        np.split(np.argsort(batch, kind="stable"), np.cumsum(np.bincount(batch)))[:count]
        for batch in (batch_of[system.row_group], batch_of[system.cell_group])
    )
    for sums, members in zip(rows, cells, strict=True):
        yield members, system.subset(sums, members)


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
