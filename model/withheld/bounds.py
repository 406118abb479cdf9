"""The least and the most that sums allow each cell to be."""

from __future__ import annotations

import numpy as np
import scipy

from tiebout.model.arrays import Floats

# Enough to pass down the deepest tree of lines and across the places.
ROUNDS = 8


def implied_bounds(
    sums: scipy.sparse.csr_array, totals: Floats, low: Floats, high: Floats, give: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """Tighten the bounds of cells for which `sums @ cells = totals`, where every entry is 1 or -1.

    Each sum may miss its total by its `give`.
    """
    entries = sums.tocoo()
    row, cell, added = entries.row, entries.col, entries.data > 0

    def left_by_others(terms: Floats, unbounded: float) -> Floats:
        endless = np.isinf(terms)
        finite = np.where(endless, 0.0, terms)
        left = (totals + np.sign(unbounded) * give - np.bincount(row, finite, totals.size))[row] + finite
        return np.where(np.bincount(row, endless, totals.size)[row] > endless, unbounded, left)

    for _ in range(ROUNDS):
        least, most = low[cell], high[cell]
        top = left_by_others(np.where(added, least, -most), np.inf)
        bottom = left_by_others(np.where(added, most, -least), -np.inf)
        raised, lowered = low.copy(), high.copy()
        np.minimum.at(lowered, cell, np.where(added, top, -bottom))
        np.maximum.at(raised, cell, np.where(added, bottom, -top))
        # Rounded figures can conflict. Bounds that crossed would push each other ever further.
        lowered = np.maximum(lowered, low)
        raised = np.minimum(raised, lowered)
        if np.array_equal(raised, low) and np.array_equal(lowered, high):
            break
        low, high = raised, lowered
    return low, high
