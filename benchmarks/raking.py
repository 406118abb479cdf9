"""Iterative proportional fitting beside the ipfn package, on county x age x sex problems."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from ipfn.ipfn import ipfn

from tiebout.model.arrays import Floats
from tiebout.model.demography.raking import fit

TOLERANCE = 1e-10
MARGINS = {
    "county; age x sex": [(0,), (1, 2)],
    "county x sex; age x sex": [(0, 2), (1, 2)],
    "county x age; county x sex; age x sex": [(0, 1), (0, 2), (1, 2)],
}


def timed(work: Callable[[], Floats], repeats: int = 3) -> tuple[float, Floats]:
    """The least CPU time of a few runs, and the result."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        seconds.append(time.process_time() - started)
    return min(seconds), result


def with_ipfn(seed: Floats, margins: list[tuple[tuple[int, ...], Floats]]) -> Floats:
    totals, axes = [total for _, total in margins], [list(kept) for kept, _ in margins]
    return ipfn(seed.copy(), totals, axes, convergence_rate=TOLERANCE, rate_tolerance=0).iteration()


def main() -> None:
    random = np.random.default_rng(0)
    print("counties | margins | ours, ms | ipfn, ms | ratio | largest relative difference")
    for counties in (29, 254):
        size = random.lognormal(5, 1.5, (counties, 1, 1))
        seed, truth = size * random.gamma(4.0, 0.25, (2, counties, 101, 2))
        for name, kept in MARGINS.items():
            margins = [(axes, truth.sum(axis=tuple({0, 1, 2} - set(axes)))) for axes in kept]
            ours, fitted = timed(partial(fit, seed, margins, tolerance=TOLERANCE))
            theirs, reference = timed(partial(with_ipfn, seed, margins))
            gap = np.abs(fitted / reference - 1).max()
            times = f"{ours * 1e3:.2f} | {theirs * 1e3:.0f} | {theirs / ours:.0f}"
            print(f"{counties} | {name} | {times} | {gap:.0e}")


if __name__ == "__main__":
    main()
