"""Scales matrices to their row and column totals, where plain alternation would take too long."""

import numpy as np

from tiebout.model.arrays import Floats, ratio, sum_by
from tiebout.model.solving.anderson import FixedPoint

NEWTON_STEPS = 200
PLAIN_STEPS = 10
# In logs. A longer step leaves the range in which Newton's quadratic is any guide.
LONGEST_STEP = 3.0
HALVINGS = 20
RIDGE = 1e-13


def row_factors(
    matrix: Floats, rows: Floats, columns: Floats, tolerance: float, start: Floats | None = None
) -> FixedPoint:
    """The row factors that meet `rows` once each column is scaled to its total. Both totals add to one.

    They minimize a convex function of their logs, so Newton's method with a line search cannot stall.
    """
    kept = np.flatnonzero(rows > 0)
    matrix, wanted, columns = matrix[kept][:, columns != 0], rows[kept], columns[columns != 0]
    factors = wanted.copy() if start is None else start[kept]

    def sums(factors: Floats) -> Floats:
        return factors * (matrix @ ratio(columns, factors @ matrix))

    found = FixedPoint(rows, 0, np.inf, int(kept[0]))
    with np.errstate(all="ignore"):  # totals that cannot be met drive the factors apart until they overflow
        for step in range(1, NEWTON_STEPS + 1):
            for _ in range(PLAIN_STEPS):
                factors = factors * ratio(wanted, sums(factors), 1.0)
            factors /= np.exp(wanted @ np.log(factors / wanted))
            reached = sums(factors)
            errors = np.abs(reached / wanted - 1)
            if not np.isfinite(errors).all():
                break
            point = sum_by(kept, factors, len(rows))
            found = FixedPoint(point, step, float(errors.max()), int(kept[errors.argmax()]))
            if found.error <= tolerance or not reached.all():
                break
            factors = _newton_step(matrix, wanted, columns, factors, reached)
    return found


def _newton_step(matrix: Floats, rows: Floats, columns: Floats, factors: Floats, reached: Floats) -> Floats:
    size = np.sqrt(np.abs(reached))
    parts = factors[:, None] * matrix * ratio(1, factors @ matrix)
    scaled = parts / size[:, None]
    # The outer product pins the level of the factors, which is otherwise free.
    curvature = (1 + RIDGE) * np.eye(len(rows)) - (scaled * columns) @ scaled.T + np.outer(size, size)
    move = np.linalg.solve(curvature, (rows - reached) / size) / size
    move *= LONGEST_STEP / max(np.abs(move).max(), LONGEST_STEP)
    for _ in range(HALVINGS):
        if columns @ np.log1p(np.expm1(move) @ parts) <= rows @ move:
            return factors * np.exp(move)
        move /= 2
    return factors
