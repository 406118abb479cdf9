"""The sums that tie a survey's withheld cells together, and three ways of using them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from tiebout.model.arrays import Bools, Floats
from tiebout.model.payroll.survey import STATE, UNLISTED, Industries
from tiebout.model.withheld.trees import Tree, cube_sums

# A mean of whole numbers, rounded, errs evenly within half a unit.
ROUNDING_VARIANCE = 1 / 12


@dataclass(frozen=True)
class _Turn:
    """Sums that share no cell: each of `cells` enters sum `row` with `sign`."""

    cells: np.ndarray
    row: np.ndarray
    sign: Floats
    totals: Floats


@dataclass(frozen=True)
class Sums:
    """`matrix @ cube[hidden] = totals`. Sums in the same `turn` share no cell."""

    matrix: scipy.sparse.csr_array
    totals: Floats
    turn: np.ndarray
    terms: Floats
    total_cell: np.ndarray

    @cached_property
    def turns(self) -> list[_Turn]:
        groups = [np.flatnonzero(self.turn == turn) for turn in np.flatnonzero(np.bincount(self.turn))]
        entries = [(self.matrix[rows].tocoo(), self.totals[rows]) for rows in groups]
        return [_Turn(e.col.astype(np.intp), e.row.astype(np.intp), e.data, totals) for e, totals in entries]

    def given(self, values: Floats, settled: Bools) -> Sums:
        """The sums over the cells that are not `settled` at their `values`."""
        matrix = self.matrix[:, np.flatnonzero(~settled)]
        totals = self.totals - self.matrix @ np.where(settled, values, 0.0)
        rows = np.flatnonzero(np.diff(matrix.indptr))
        return Sums(matrix[rows], totals[rows], self.turn[rows], self.terms[rows], self.total_cell[rows])


def survey_sums(known: Floats, exists: Bools, industries: Industries, other_adds_up: Bools) -> Sums:
    """Industries add to their parent in each place, and places to the state in each industry.

    `other_adds_up` marks the periods in which "other" means the same industries in every place.
    """
    places = Tree.of([-1] + [STATE] * (known.shape[0] - 1))
    sums = cube_sums(known, exists & np.isnan(known), (places, industries.tree), ~exists)
    place, industry, period = np.unravel_index(sums.total_cell, known.shape)
    across_places = sums.axis == 0
    comparable = _comparable(industries, other_adds_up)[industry, period]
    # The unlisted part's own sums follow from the rest, unless counties differ in detail and break them.
    wanted = np.where(across_places, comparable, place != known.shape[0] + UNLISTED)
    parts = np.where(
        across_places,
        exists[1:].sum(axis=0)[industry, period],
        industries.sum_children(exists).flat[sums.total_cell],
    )
    turn = np.where(across_places, industries.depths.max() + 1, industries.depths[industry])
    rows = np.flatnonzero(wanted)
    return Sums(sums.matrix[rows], sums.totals[rows], turn[rows], parts[rows] + 1, sums.total_cell[rows])


def _comparable(industries: Industries, other_adds_up: Bools) -> Bools:
    return ~industries.local[:, None] & (~industries.other[:, None] | other_adds_up)


def misses(values: Floats, industries: Industries, other_adds_up: Bools) -> Floats:
    """Each total less its parts, in the worse of its two sums. Sums of published cells count too."""
    exists = ~np.isnan(values)
    down = np.where(industries.sum_children(exists) > 0, values - industries.sum_children(values), 0.0)
    down[UNLISTED] = 0.0
    has_parts = exists[1:].any(axis=0) & _comparable(industries, other_adds_up)
    across = np.where(has_parts, values[STATE] - np.nansum(values[1:], axis=0), 0.0)
    down[STATE] = np.where(np.abs(across) > np.abs(down[STATE]), across, down[STATE])
    return np.nan_to_num(down)


def subtract(sums: Sums) -> tuple[Floats, Floats]:
    """The cells that are the last unknown of a sum (else NaN), and how many figures went into each."""
    values, terms = np.full(sums.matrix.shape[1], np.nan), np.zeros(sums.matrix.shape[1])
    touches = abs(sums.matrix)
    while True:
        unknown = np.isnan(values)
        rows = np.flatnonzero(touches @ unknown.astype(float) == 1)
        if not rows.size:
            return values, terms
        length = sums.terms[rows] + touches[rows] @ terms
        # Where two sums give a cell, the shorter carries less rounding and is written last.
        order = np.argsort(-length, kind="stable")
        last = sums.matrix[rows[order]]
        signed_cell = last @ (unknown * np.arange(1.0, values.size + 1))
        cells = np.abs(signed_cell).astype(int) - 1
        remainder = sums.totals[rows[order]] - last @ np.nan_to_num(values)
        values[cells], terms[cells] = remainder * np.sign(signed_cell), length[order]


def balance(
    estimate: Floats,
    spread: Floats,
    sums: Sums,
    low: Floats,
    high: Floats,
    sweeps: int,
    proportional: bool = False,
) -> Floats:
    """Move estimates towards their sums by ratios, as `spread` (their log variances) allows, or all alike.

    A first estimate can be out tenfold. The quadratic loss would close such a gap by driving cells to
    zero, or leave a large cell with a small one's variance; after this, it has only a short way to go.
    """
    values = np.clip(estimate, low, high)
    turns = [(turn, spread[turn.cells], low[turn.cells], high[turn.cells]) for turn in sums.turns]
    for _ in range(sweeps):
        for turn, width, floor, ceiling in turns:
            now = values[turn.cells]
            give = width if proportional else width * now
            gap = turn.totals - np.bincount(turn.row, turn.sign * now, turn.totals.size)
            pull = gap / (np.bincount(turn.row, give * now, turn.totals.size) + 1e-12)
            move = give * turn.sign * pull[turn.row]
            factor = 1 + np.minimum(np.abs(move), 1.0)
            moved = np.where(move > 0, now * factor, now / factor)
            values[turn.cells] = np.minimum(np.maximum(moved, floor), ceiling)
    return values
