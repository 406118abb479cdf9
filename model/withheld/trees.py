"""The sums that hold in a table of places, lines and years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Tree:
    """Nodes that add up to their parents, with any further sums that cut across them."""

    parents: Indices
    """Position of each node's parent, or -1 for a root."""
    extra: tuple[tuple[int, tuple[int, ...]], ...] = ()
    """Further sums, each a total and its parts."""

    @classmethod
    def of(cls, parents: ArrayLike, extra: Sequence[tuple[int, Sequence[int]]] = ()) -> Tree:
        return cls(np.asarray(parents, dtype=np.intp), tuple((t, tuple(parts)) for t, parts in extra))

    @classmethod
    def flat(cls, size: int) -> Tree:
        """Nodes with no sums among them."""
        return cls.of(np.full(size, -1))

    @property
    def size(self) -> int:
        return self.parents.size

    def depths(self) -> Indices:
        depth = np.zeros(self.size, dtype=np.intp)
        above = self.parents
        for _ in range(self.size + 1):
            if (above < 0).all():
                return depth
            depth += above >= 0
            above = np.where(above >= 0, self.parents[above], -1)
        raise ValueError("the parents form a cycle")

    def roots(self) -> Indices:
        """The root above each node (itself, for a root)."""
        root = np.arange(self.size)
        for _ in range(int(self.depths().max(initial=0))):
            root = np.where(self.parents[root] >= 0, self.parents[root], root)
        return root

    def sums(self) -> tuple[Indices, scipy.sparse.csr_array]:
        """The node that is each sum's total, and a 0/1 matrix of sums by their parts."""
        children = np.flatnonzero(self.parents >= 0)
        totals, rows = np.unique(self.parents[children], return_inverse=True)
        for total, parts in self.extra:
            rows = np.append(rows, np.full(len(parts), totals.size))
            children = np.append(children, parts)
            totals = np.append(totals, total)
        shape = (totals.size, self.size)
        return totals, scipy.sparse.csr_array((np.ones(children.size), (rows, children)), shape)


def along(matrix: scipy.sparse.csr_array, cube: NDArray[np.generic], axis: int) -> NDArray[np.float64]:
    """Multiply one axis of a cube by a sparse matrix."""
    moved = np.moveaxis(cube, axis, 0)
    product = matrix @ moved.reshape(moved.shape[0], -1).astype(float, copy=False)
    return np.moveaxis(product.reshape(-1, *moved.shape[1:]), 0, axis)


@dataclass(frozen=True)
class CubeSums:
    """Sums that touch a hidden cell: `matrix @ cube[hidden] = totals`."""

    matrix: scipy.sparse.csr_array
    totals: NDArray[np.float64]
    total_cell: Indices
    """Flat position in the cube of the cell that each sum adds up to."""
    axis: Indices
    """The axis along which each sum runs."""


def cube_sums(
    known: NDArray[np.float64],
    hidden: NDArray[np.bool_],
    trees: Sequence[Tree],
    absent: NDArray[np.bool_] | None = None,
) -> CubeSums:
    """The paper's constraints (eq. 3 and 4) on the hidden cells; `trees[k]` governs axis k.

    An absent part counts as zero. A sum whose total is absent, or all of whose parts are, says
    nothing and is left out.
    """
    present = np.ones(known.shape, dtype=bool) if absent is None else ~absent
    fixed = np.where(hidden | ~present, 0.0, known)
    where = np.nonzero(hidden)
    blocks, totals, cells, axes = [], [], [], []
    for axis, tree in enumerate(trees):
        heads, parts = tree.sums()
        if not heads.size:
            continue
        own = scipy.sparse.csr_array((np.ones(heads.size), (np.arange(heads.size), heads)), parts.shape)
        signed = scipy.sparse.csr_array(parts - own)
        binding = present.take(heads, axis) & (along(parts, present, axis) > 0)
        entries = scipy.sparse.coo_array(scipy.sparse.csr_array(signed.T)[where[axis]])
        at = [entries.col if k == axis else index[entries.row] for k, index in enumerate(where)]
        flat = np.ravel_multi_index(at, binding.shape)
        used = np.zeros(binding.size, dtype=bool)
        used[flat] = True
        used &= binding.ravel()
        keep = used[flat]
        rows = (np.cumsum(used) - 1)[flat[keep]]
        shape = (int(used.sum()), where[0].size)
        blocks.append(scipy.sparse.csr_array((entries.data[keep], (rows, entries.row[keep])), shape))
        totals.append(-along(signed, fixed, axis).ravel()[used])
        head = list(np.unravel_index(np.flatnonzero(used), binding.shape))
        head[axis] = heads[head[axis]]
        cells.append(np.ravel_multi_index(head, known.shape))
        axes.append(np.full(shape[0], axis))
    if not blocks:
        nothing = np.zeros(0, dtype=np.intp)
        return CubeSums(scipy.sparse.csr_array((0, where[0].size)), np.zeros(0), nothing, nothing)
    matrix = scipy.sparse.csr_array(scipy.sparse.vstack(blocks))
    return CubeSums(matrix, np.concatenate(totals), np.concatenate(cells), np.concatenate(axes))
