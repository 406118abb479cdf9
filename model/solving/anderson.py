"""Fixed points by Anderson acceleration (Walker and Ni 2011)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats

RIDGE = 1e-12


@dataclass(frozen=True)
class FixedPoint:
    """`point` is the last one evaluated, and `error` its residual relative to the larger of it and one."""

    point: Floats
    steps: int
    error: float
    worst: int  # the position of that error in the flattened point


def solve(
    update: Callable[[Floats], Floats], start: Floats, *, tolerance: float, max_steps: int, depth: int = 12
) -> FixedPoint:
    """Iterate toward `update(x) == x`. Each row of a two-dimensional `start` is a problem of its own."""
    shape = (len(start) if start.ndim == 2 else 1, start.shape[-1])
    residual_steps, value_steps = np.empty((2, shape[0], depth, shape[1]))
    gram = np.zeros((shape[0], depth, depth))
    point = start.reshape(shape)
    last_value = last_residual = point
    kept = -1
    for step in range(1, max_steps + 1):
        value = update(point.reshape(start.shape)).reshape(shape)
        residual = value - point
        errors = np.abs(residual) / np.maximum(np.abs(point), 1)
        worst = int(errors.argmax())
        error = float(errors.flat[worst])
        if error <= tolerance or step == max_steps or (kept < 0 and not np.isfinite(error)):
            break
        if not np.isfinite(error):
            # The extrapolation left the region where the equations hold: take a plain step and start over.
            point, kept = last_value, -1
            continue
        point = value
        if kept >= 0:
            slot, used = kept % depth, min(kept + 1, depth)
            np.subtract(residual, last_residual, out=residual_steps[:, slot])
            np.subtract(value, last_value, out=value_steps[:, slot])
            history = residual_steps[:, :used]
            gram[:, slot, :used] = gram[:, :used, slot] = np.matvec(history, residual_steps[:, slot])
            weights = _least_squares(gram[:, :used, :used], np.matvec(history, residual))
            point = value - np.vecmat(weights, value_steps[:, :used])
        last_value, last_residual, kept = value, residual, kept + 1
    return FixedPoint(point.reshape(start.shape), step, error, worst)


def _least_squares(gram: Floats, target: Floats) -> Floats:
    """Solves the normal equations, scaled first since the steps shrink by many orders of magnitude."""
    size = np.sqrt(np.diagonal(gram, axis1=1, axis2=2)) + 1e-150
    scaled = gram / size[:, :, None] / size[:, None, :] + RIDGE * np.eye(gram.shape[1])
    return np.linalg.solve(scaled, (target / size)[..., None])[..., 0] / size
