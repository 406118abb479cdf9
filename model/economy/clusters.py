"""A quick, approximate product with the trade kernels of many regions.

Regions are grouped into clusters of neighbours. A kernel is kept whole between near clusters. Between far
ones it is smooth, so a few patterns of each cluster describe it. The pairs of regions for which that is
most wrong, such as a city and a distant county of its own state, are then corrected one by one.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from tiebout.model.arrays import Floats, Ints, ratio

Singles = NDArray[np.float32]
# The regions in a cluster, its near clusters and its patterns, and the corrections for each region.
# They set the solve's speed, not its answer.
SIZE, NEAR, PATTERNS, CORRECTIONS = 48, 7, 10, 20
SAMPLED = 37  # one entry in so many finds the least harm that is worth a correction


def neighbours_together(distance: Singles, regions: Ints) -> Ints:
    """The regions in an order in which each run of SIZE lies close together, by halving again and again."""
    if len(regions) <= SIZE:
        return regions
    half = -(-len(regions) // SIZE) // 2 * SIZE
    sides = np.where(np.arange(len(regions)) < half, 1 / half, 1 / (half - len(regions))).astype(np.float32)
    one_end = distance[0].argmax()
    order = np.argsort(distance[one_end] - distance[distance[one_end].argmax()])
    for _ in range(2):  # by the mean distance to each half
        order = np.argsort(distance @ sides[np.argsort(order)])
    halves = (order[:half], order[half:])
    return np.concatenate([neighbours_together(distance[np.ix_(h, h)], regions[h]) for h in halves])


class Clusters:
    def __init__(self, nearness: Floats) -> None:
        """`nearness` is any (R, R) kernel that falls with distance."""
        count = len(nearness)
        order = neighbours_together(ratio(1, nearness).astype(np.float32), np.arange(count))
        self.position = np.argsort(order)
        # The last cluster is filled with copies of its last region, which carry no value.
        self.order = np.append(order, np.repeat(order[-1], -count % SIZE))
        self.near = np.argsort(-self.blocks(nearness).max(axis=1).max(axis=2), axis=1)[:, :NEAR]

    def blocks(self, matrix: Floats) -> Singles:
        """(clusters, SIZE, clusters, SIZE)."""
        rows = np.empty((len(self.order) // SIZE, SIZE, len(self.order)), np.float32)
        for strip, members in zip(rows, self.order.reshape(-1, SIZE), strict=True):
            strip[:] = matrix[members].take(self.order, axis=1)
        return rows.reshape(len(rows), SIZE, -1, SIZE)

    def grouped(self, columns: NDArray[np.floating]) -> Singles:
        values = columns.take(self.order, axis=0).astype(np.float32, copy=False)
        values[len(columns) :] = 0
        return values


class RoughKernel:
    def __init__(self, clusters: Clusters, matrix: Floats, typical: Floats) -> None:
        """`matrix` is symmetric. It is fitted to be most right for the `typical` columns."""
        self.clusters, blocks, values = clusters, clusters.blocks(matrix), clusters.grouped(typical)
        count, width = len(blocks), len(clusters.order)
        rows = blocks.reshape(count, SIZE, width)
        # What an error in each entry would do to the typical products, relative to their size.
        harm = ratio(1, rows @ values).astype(np.float32) @ values.T
        near = np.arange(count)[:, None], slice(None), clusters.near
        self.near = blocks[near].swapaxes(1, 2).reshape(count, SIZE, -1)
        blocks[near] = 0

        scratch = rows * harm.mean(axis=1, keepdims=True)
        vectors = np.linalg.eigh((scratch @ scratch.mT).astype(float)).eigenvectors
        self.patterns = np.ascontiguousarray(vectors[..., -PATTERNS:], np.float32)
        far = (self.patterns.mT @ rows).reshape(-1, count, SIZE).swapaxes(0, 1) @ self.patterns
        self.far = far.swapaxes(0, 1).reshape(count, PATTERNS, -1)

        spread = (far @ self.patterns.mT).swapaxes(0, 1).reshape(count, PATTERNS, width)
        rows -= np.matmul(self.patterns, spread, out=scratch)
        harm *= np.abs(rows, out=scratch)
        least = np.quantile(harm.flat[::SAMPLED], max(1 - CORRECTIONS / width, 0))
        worst = np.flatnonzero(harm > least)
        self.corrections = scipy.sparse.csr_array(
            (rows.flat[worst], np.divmod(worst.astype(np.int32), width)), (width, width)
        )

    def times(self, columns: NDArray[np.floating]) -> Singles:
        """About `matrix @ columns`."""
        values = self.clusters.grouped(columns)
        blocks = values.reshape(len(self.near), SIZE, -1)
        width = blocks.shape[-1]
        result = self.patterns @ (self.far @ (self.patterns.mT @ blocks).reshape(-1, width))
        result += self.near @ blocks.take(self.clusters.near, axis=0).reshape(len(blocks), -1, width)
        return (result.reshape(-1, width) + self.corrections @ values).take(self.clusters.position, axis=0)
