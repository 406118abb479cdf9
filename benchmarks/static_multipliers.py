"""The static multi-regional job multipliers beside pymrio's, on the same system of 51 x 66 sectors."""

import timeit

import numpy as np
import pandas as pd
import pymrio
from _models import calibrated, parser

from tiebout.model.economy.multipliers import StaticSystem
from tiebout.pipeline.forecast.solving import load_model


def written_out(system):
    """The coefficients of every region's industries in every other's."""
    kernels = np.concatenate([system.kernels.matrices, np.ones_like(system.kernels.matrices[:1])])
    supplied = np.einsum("ri,irs,si->ris", system.sellers, kernels[system.kernels.of_industry], system.buyers)
    supplied += np.einsum("rs,ri->ris", np.eye(len(supplied)), system.home_weight * system.buyers)
    coefficients = np.einsum("ris,ij,sj->risj", supplied, system.coefficients, system.input_intensity)
    return pd.DataFrame(coefficients.reshape(system.output.size, -1))


def main():
    model = load_model(calibrated(parser(__doc__).parse_args()))
    system = StaticSystem(model.inputs, model.nation)
    jobs, coefficients = system.per_output["jobs"], written_out(system)
    solvers = {
        "tiebout": lambda: system.effects(jobs, households=False).ravel(),
        "pymrio": lambda: pymrio.calc_M(
            pd.DataFrame(jobs.reshape(1, -1)), pymrio.calc_L(coefficients)
        ).to_numpy()[0],
    }
    seconds = {name: min(timeit.repeat(solve, number=1, repeat=5)) for name, solve in solvers.items()}
    difference = np.abs(solvers["tiebout"]() / solvers["pymrio"]() - 1).max()
    print(f"tiebout {seconds['tiebout'] * 1000:.1f} ms, pymrio {seconds['pymrio'] * 1000:.0f} ms")
    speedup = seconds["pymrio"] / seconds["tiebout"]
    print(f"{speedup:.0f} times as fast; largest relative difference {difference:.1e}")


if __name__ == "__main__":
    main()
