"""Fixed points by Anderson acceleration (Walker and Ni 2011)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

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
    advance: Callable[[], Floats] | None = None

    @cached_property
    def ahead(self) -> Floats:
        """The point that would have been tried next. Ask for it before the solve's memory is used again."""
        return self.advance() if self.advance else self.point


def solve(
    update: Callable[[Floats], Floats],
    start: Floats,
    *,
    tolerance: float,
    max_steps: int,
    depth: int = 12,
    memory: "Memory | None" = None,
    also: Callable[[], float] | None = None,
) -> FixedPoint:
    """Iterate toward `update(x) == x`. Each row of a two-dimensional `start` is a problem of its own.

    Acceleration can stall or leave the region where the equations hold. It then starts over from the best
    point so far, with a shorter memory and, if that fails too, with shorter steps. A `memory` carries
    what was learned about a map to the solve of a similar one. `also` gives a further error of the latest
    update, which must meet the tolerance too.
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
        errors = np.abs(point)
        np.abs(np.divide(residual, np.maximum(errors, 1, out=errors), out=errors), out=errors)
        worst = int(errors.argmax())
        error = float(errors.flat[worst])
        if also and error <= tolerance:
            error = max(error, also())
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

    def advance() -> Floats:
        return (memory.next_point(point, residual) if np.isfinite(error) else point).reshape(start.shape)

    return FixedPoint(point.reshape(start.shape), step, error, worst, advance)


class Memory:
    """The last few steps, from which the next is extrapolated. With a depth of zero it takes plain steps."""

    def __init__(self, depth: int, damping: float = 1.0) -> None:
        self.depth, self.damping = depth, damping
        self.shape: tuple[int, int] | None = None

    def forget(self) -> None:
        self.kept = 0

    def open(self, shape: tuple[int, int]) -> None:
        """Begin a solve. Steps from earlier ones are trusted less the older they are."""
        self.last: tuple[Floats, Floats] | None = None
        if shape != self.shape:
            self.shape, self.kept, self.age = shape, 0, np.zeros(self.depth)
            self.residual_steps, self.value_steps = np.empty((2, shape[0], self.depth, shape[1]))
            self.gram, self.target = (
                np.zeros((shape[0], self.depth, self.depth)),
                np.zeros((shape[0], self.depth)),
            )
        self.age += 1

    def next_point(self, point: Floats, residual: Floats) -> Floats:
        value = point + (residual if self.damping == 1 else self.damping * residual)
        last, self.last = self.last, (value, residual)
        if last is not None and self.depth:
            slot, self.kept = self.kept % self.depth, self.kept + 1
            np.subtract(value, last[0], out=self.value_steps[:, slot])
            np.subtract(residual, last[1], out=self.residual_steps[:, slot])
        if not (used := min(self.kept, self.depth)):
            return value
        steps, target = self.residual_steps[:, :used], self.target[:, :used]
        if last is None:
            target[:] = np.matvec(steps, residual)
        else:
            products, self.age[slot] = np.matvec(steps, steps[:, slot]), 0
            self.gram[:, slot, :used] = self.gram[:, :used, slot] = products
            # The residual has moved by the new step, so its products with the older ones move by these.
            target += products
            target[:, slot] = np.vecdot(steps[:, slot], residual)
        weights = _least_squares(self.gram[:, :used, :used], target, RIDGE + (DRIFT * self.age[:used]) ** 2)
        correction = np.vecmat(weights, self.value_steps[:, :used])
        return np.subtract(value, correction, out=correction)


def _least_squares(gram: Floats, target: Floats, ridge: Floats) -> Floats:
    """Solves the normal equations, scaled first since the steps shrink by many orders of magnitude."""
    size = np.sqrt(gram.diagonal(0, 1, 2)) + 1e-150
    scaled = gram / size[:, :, None] / size[:, None, :]
    scaled.reshape(len(gram), -1)[:, :: len(ridge) + 1] += ridge
    return np.linalg.solve(scaled, (target / size)[..., None])[..., 0] / size
