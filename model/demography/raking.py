"""Controlling values to totals: chapter 5 of the Utah model (Hollingshaus et al. 2018)."""

import math
from collections.abc import Sequence
from string import ascii_letters

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Floats, shares
from tiebout.model.errors import ModelError
from tiebout.model.solving.scaling import row_factors

Axes = int | tuple[int, ...] | None
Margin = tuple[Sequence[int], ArrayLike]


class RakingError(ModelError, ValueError):
    """The values cannot be brought to their totals."""


def proportional_factor(values: ArrayLike, total: ArrayLike, axis: Axes = None) -> Floats:
    """What multiplies `values` so that their sum over `axis` is `total` (eq. 5.1).

    `total` has the shape of that sum. The factor broadcasts against `values`.
    """
    current, wanted = _sum_and_total(values, total, axis)
    if np.any((current == 0) & (wanted != 0)):
        raise RakingError("values that sum to zero cannot be scaled to a total that is not zero")
    return np.divide(wanted, current, out=np.ones_like(current), where=current != 0)


def rake_proportional(values: ArrayLike, total: ArrayLike, axis: Axes = None) -> Floats:
    """Scale `values` so that their sum over `axis` is `total` (eq. 5.2)."""
    return np.asarray(values, dtype=float) * proportional_factor(values, total, axis)


def uniform_factor(values: ArrayLike, total: ArrayLike, axis: Axes = None) -> Floats:
    """What each cell gains so that the sum over `axis` is `total` (eq. 5.3, 5.4).

    The manual prints total / cells; only (total - sum) / cells meets the total.
    """
    current, wanted = _sum_and_total(values, total, axis)
    return (wanted - current) / (np.size(values) / current.size)


def rake_uniform(
    values: ArrayLike, total: ArrayLike, axis: Axes = None, *, all_positive: bool = False
) -> Floats:
    """Shift `values` equally so that their sum over `axis` is `total` (eq. 5.5).

    With `all_positive`, negative cells become zero and the rest shrink in proportion (eq. 5.6-5.8).
    """
    shifted = np.asarray(values, dtype=float) + uniform_factor(values, total, axis)
    if not all_positive:
        return shifted
    if np.any(np.asarray(total) < 0):
        raise RakingError("cells that may not be negative cannot meet a negative total")
    return rake_proportional(np.maximum(shifted, 0.0), total, axis)


def fit(
    seed: ArrayLike,
    margins: Sequence[Margin],
    *,
    tolerance: float = 1e-10,
    max_steps: int = 1000,
    strict: bool = True,
) -> Floats:
    """Iterative proportional fitting in any number of dimensions (section 5.3).

    Each margin is `(axes_kept, totals)`: summing the result over every other axis gives `totals`,
    whose axes come in the order of `axes_kept`. A NaN total leaves its cells free. Zeros in the
    seed stay zero. Fitting ends when every total is met to a relative `tolerance`.

    Margins that cannot all be met raise `RakingError`. With `strict=False` the last step is
    returned instead: it meets the last margin wherever the seed allows.
    """
    table = np.array(seed, dtype=float, order="C")
    if not np.isfinite(table).all() or (table < 0).any():
        raise RakingError("the seed must be finite and not negative")
    checked = [_checked_margin(table.shape, number, *m) for number, m in enumerate(margins)]
    if _splits_axes(table.ndim, checked):
        gap = _fit_matrix(table, checked, tolerance, max_steps)
    else:
        gap = _fit_table(table, checked, tolerance, max_steps)
    if strict and not gap <= tolerance and _splits_axes(table.ndim, checked):
        gap = _finish_by_newton(table, checked, tolerance)
    if strict and not gap <= tolerance:
        raise RakingError(_why_not_met(table, checked, max_steps))
    return table


def _sum_and_total(values: ArrayLike, total: ArrayLike, axis: Axes) -> tuple[Floats, Floats]:
    current = np.asarray(np.sum(np.asarray(values, dtype=float), axis=axis, keepdims=True))
    wanted = np.asarray(total, dtype=float)
    if wanted.ndim == 0:
        return current, np.full_like(current, wanted)
    if wanted.squeeze().shape != current.squeeze().shape:
        raise RakingError(f"totals of shape {wanted.shape} for sums of shape {current.shape}")
    return current, wanted.reshape(current.shape)


def _checked_margin(
    shape: tuple[int, ...], number: int, axes: Sequence[int], totals: ArrayLike
) -> tuple[list[int], Floats]:
    """The margin with its axes in rising order."""
    kept = [axis + len(shape) if axis < 0 else axis for axis in axes]
    if len(set(kept)) != len(kept) or any(not 0 <= axis < len(shape) for axis in kept):
        raise RakingError(f"margin {number} keeps axes {tuple(axes)} of a {len(shape)}-axis seed")
    wanted = np.asarray(totals, dtype=float)
    expected = tuple(shape[axis] for axis in kept)
    if wanted.shape != expected:
        raise RakingError(f"margin {number} has shape {wanted.shape}; its axes have {expected}")
    if (wanted < 0).any() or np.isinf(wanted).any():
        raise RakingError(f"margin {number} has a negative or infinite total")
    return sorted(kept), wanted.transpose(np.argsort(kept).tolist()).copy()


def _sums(table: Floats, axes: list[int]) -> Floats:
    # einsum is several times faster than sum() when the last axes are short (sex, group).
    kept = "".join(ascii_letters[axis] for axis in axes)
    return np.array(np.einsum(f"{ascii_letters[: table.ndim]}->{kept}", table))


def _factors(current: Floats, wanted: Floats) -> Floats:
    return np.divide(wanted, current, out=np.ones_like(current), where=(current > 0) & (wanted >= 0))


def _gaps(current: Floats, wanted: Floats) -> Floats:
    """Relative miss of each total; zero where it is free."""
    size = np.maximum(current, wanted)
    return np.divide(np.abs(current - wanted), size, out=np.zeros_like(current), where=size > 0)


def _fit_table(
    table: Floats, margins: list[tuple[list[int], Floats]], tolerance: float, max_steps: int
) -> float:
    """Scale `table` in place, margin after margin; return the largest relative miss."""
    shapes = [[n if a in axes else 1 for a, n in enumerate(table.shape)] for axes, _ in margins]
    for _ in range(max_steps):
        gap = 0.0
        for (axes, wanted), shape in zip(margins, shapes, strict=True):
            current = _sums(table, axes)
            gap = max(gap, float(_gaps(current, wanted).max(initial=0.0)))
            table *= _factors(current, wanted).reshape(shape)
        if gap <= tolerance / len(margins or [0]):
            break
    misses = (_gaps(_sums(table, axes), wanted).max(initial=0.0) for axes, wanted in margins)
    return float(max(misses, default=0.0))


def _splits_axes(ndim: int, margins: list[tuple[list[int], Floats]]) -> bool:
    """Whether two full margins are the rows and columns of the table, reshaped to a matrix."""
    if len(margins) != 2 or any(np.isnan(wanted).any() for _, wanted in margins):
        return False
    first, second = margins[0][0], margins[1][0]
    return list(range(ndim)) in (first + second, second + first)


def _as_matrix(table: Floats, margins: list[tuple[list[int], Floats]]) -> tuple[Floats, Floats, Floats]:
    """A view of the table with the first margin as its rows, and the two margins flattened."""
    (first_axes, first), (second_axes, second) = margins
    if first_axes + second_axes == list(range(table.ndim)):
        return table.reshape(first.size, second.size), first.ravel(), second.ravel()
    return table.reshape(second.size, first.size).T, first.ravel(), second.ravel()


def _finish_by_newton(table: Floats, margins: list[tuple[list[int], Floats]], tolerance: float) -> float:
    """Alternate scaling crawls where a table nearly falls into blocks. One that cannot be met is left."""
    matrix, rows, columns = _as_matrix(table, margins)
    if len(rows) > len(columns):
        matrix, rows, columns = matrix.T, columns, rows
    if rows.any() and math.isclose(rows.sum(), columns.sum(), rel_tol=tolerance):
        found = row_factors(matrix, shares(rows), shares(columns), tolerance / 2, np.ones(len(rows)))
        if found.error <= tolerance:
            matrix *= found.point[:, None]
            matrix *= _factors(matrix.sum(axis=0), columns)
    return float(max(_gaps(_sums(table, a), wanted).max(initial=0.0) for a, wanted in margins))


def _fit_matrix(
    table: Floats, margins: list[tuple[list[int], Floats]], tolerance: float, max_steps: int
) -> float:
    """Row and column totals: a step is two matrix-vector products and leaves the table alone."""
    matrix, rows, columns = _as_matrix(table, margins)
    row_factor, column_factor = np.ones(rows.size), np.ones(columns.size)
    row_sums = matrix @ column_factor
    for _ in range(max_steps):
        row_factor = _factors(row_sums, rows)
        column_factor = _factors(row_factor @ matrix, columns)
        row_sums = matrix @ column_factor
        if _gaps(row_factor * row_sums, rows).max(initial=0.0) <= tolerance / 2:
            break
        if max(row_factor.max(), column_factor.max()) > 1e60:
            # Margins that disagree drive the factors apart; fold them in before they overflow.
            matrix *= row_factor[:, None] * column_factor
            row_factor, column_factor = np.ones(rows.size), np.ones(columns.size)
            row_sums = matrix @ column_factor
    matrix *= row_factor[:, None]
    matrix *= column_factor
    return float(max(_gaps(_sums(table, a), wanted).max(initial=0.0) for a, wanted in margins))


def _why_not_met(table: Floats, margins: list[tuple[list[int], Floats]], max_steps: int) -> str:
    totals = [float(wanted.sum()) for _, wanted in margins if not np.isnan(wanted).any()]
    if totals and not math.isclose(min(totals), max(totals), rel_tol=1e-9):
        return f"the margins disagree on the grand total: {min(totals):.10g} and {max(totals):.10g}"
    gaps = [_gaps(_sums(table, axes), wanted) for axes, wanted in margins]
    number = int(np.argmax([gap.max(initial=0.0) for gap in gaps]))
    cell = tuple(int(i) for i in np.unravel_index(gaps[number].argmax(), gaps[number].shape))
    axes, wanted = margins[number]
    current = _sums(table, axes)[cell]
    cause = "its cells are all zero" if current == 0 else f"after {max_steps} steps"
    return f"margin {number} at {cell} is {current:.10g}, not {wanted[cell]:.10g} ({cause})"
