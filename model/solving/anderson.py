"""Fixed points by Anderson acceleration (Walker and Ni 2011)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats

RIDGE = 1e-12
# How much a map is taken to change from one solve to the next.
DRIFT = 0.005
# The iteration has stalled if this many steps do not bring the residual down to this share of what it was.
PATIENCE, PROGRESS = 20, 0.8
# The depth and the damping of each fresh start, in turn.
FALLBACKS = ((5, 1.0), (0, 0.5), (5, 0.5), (0, 0.1), (10, 0.2))


@dataclass(frozen=True)
class FixedPoint:
    """`point` is the last one evaluated, and `error` its residual relative to the larger of it and one."""

    point: Floats
    steps: int
    error: float
    worst: int  # the position of that error in the flattened point


def solve(
    update: Callable[[Floats], Floats],
    start: Floats,
    *,
    tolerance: float,
    max_steps: int,
    depth: int = 12,
    memory: "Memory | None" = None,
) -> FixedPoint:
    """Iterate toward `update(x) == x`. Each row of a two-dimensional `start` is a problem of its own.

    Acceleration can stall or leave the region where the equations hold. It then starts over from the best
    point so far, with a shorter memory and, if that fails too, with shorter steps. A `memory` carries
    what was learned about a map to the solve of a similar one.
    """
    shape = (len(start) if start.ndim == 2 else 1, start.shape[-1])
    point = start.reshape(shape)
    given, memory, restarts = memory, memory or Memory(depth), 0
    memory.open(shape)
    best: tuple[Floats, Floats] | None = None
    least = mark = np.inf
    waited = 0
    for step in range(1, max_steps + 1):
        value = update(point.reshape(start.shape)).reshape(shape)
        residual = value - point
        errors = np.abs(residual) / np.maximum(np.abs(point), 1)
        worst = int(errors.argmax())
        error = float(errors.flat[worst])
        if error <= tolerance or step == max_steps:
            break
        size = float(np.vdot(errors, errors)) ** 0.5
        # Plain steps gain ground even where the residual is flat, so their last point counts as the best.
        if size < least or (not memory.depth and np.isfinite(size)):
            least, best = size, (point, residual)
        if best is None:
            break
        mark, waited = (size, 0) if size < PROGRESS * mark else (mark, waited + 1)
        if waited >= PATIENCE or not np.isfinite(size):
            shorter, damping = FALLBACKS[restarts % len(FALLBACKS)]
            memory, restarts = Memory(min(depth, shorter), damping), restarts + 1
            memory.open(shape)
            if given:
                given.forget()
            (point, residual), mark, waited = best, np.inf, 0
        point = memory.next_point(point, residual)
    return FixedPoint(point.reshape(start.shape), step, error, worst)


class Memory:
    """The last few steps, from which the next is extrapolated. With a depth of zero it takes plain steps."""

    def __init__(self, depth: int, damping: float = 1.0) -> None:
        self.depth, self.damping = depth, damping
        self.forget()

    def forget(self) -> None:
        self.shape: tuple[int, int] | None = None

    def open(self, shape: tuple[int, int]) -> None:
        """Begin a solve. Steps from earlier ones are trusted less the older they are."""
        self.last: tuple[Floats, Floats] | None = None
        if shape != self.shape:
            self.shape, self.kept, self.age = shape, 0, np.zeros(self.depth)
            self.residual_steps, self.value_steps = np.empty((2, shape[0], self.depth, shape[1]))
            self.gram = np.zeros((shape[0], self.depth, self.depth))
        self.age += 1

    def next_point(self, point: Floats, residual: Floats) -> Floats:
        value = point + self.damping * residual
        last, self.last = self.last, (value, residual)
        if last is not None and self.depth:
            slot, used = self.kept % self.depth, min(self.kept + 1, self.depth)
            self.kept, self.age[slot] = self.kept + 1, 0
            np.subtract(value, last[0], out=self.value_steps[:, slot])
            np.subtract(residual, last[1], out=self.residual_steps[:, slot])
            products = np.matvec(self.residual_steps[:, :used], self.residual_steps[:, slot])
            self.gram[:, slot, :used] = self.gram[:, :used, slot] = products
        if not (used := min(self.kept, self.depth)):
            return value
        target = np.matvec(self.residual_steps[:, :used], residual)
        weights = _least_squares(self.gram[:, :used, :used], target, RIDGE + (DRIFT * self.age[:used]) ** 2)
        return value - np.vecmat(weights, self.value_steps[:, :used])


def _least_squares(gram: Floats, target: Floats, ridge: Floats) -> Floats:
    """Solves the normal equations, scaled first since the steps shrink by many orders of magnitude."""
    size = np.sqrt(np.diagonal(gram, axis1=1, axis2=2)) + 1e-150
    scaled = gram / size[:, :, None] / size[:, None, :] + np.diag(ridge)
    return np.linalg.solve(scaled, (target / size)[..., None])[..., 0] / size
