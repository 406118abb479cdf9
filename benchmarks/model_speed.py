"""The time to solve a baseline and a scenario to 2060, beside the bare kernel products that they need."""

import resource
import time
import timeit

import numpy as np
from _models import calibrated, earlier_example, parser, print_table

from tiebout.model.economy.simulation import Solution
from tiebout.pipeline.forecast.scenarios.shocks import resolve
from tiebout.pipeline.forecast.solving import area_cells, load_model
from tiebout.pipeline.reference import parameters


def timed(results):
    started = time.perf_counter()
    steps = sum(result.steps for result in results)
    return time.perf_counter() - started, steps


def kernel_seconds(inputs):
    """The matrix products of one pass: sellers and their prices out, buyers back."""
    kernels, regional = inputs.kernels, ~inputs.industries.national
    products = []
    for which, matrix in enumerate(kernels.matrices):
        using = kernels.of_industry == which
        products += [
            (np.ones((rows, len(matrix))), matrix)
            for rows in (using.sum() + (using & regional).sum(), using.sum())
        ]
    return float(
        np.median(timeit.repeat(lambda: [rows @ matrix for rows, matrix in products], number=1, repeat=15))
    )


def main():
    options = parser(__doc__)
    options.add_argument("areas", nargs="*", default=["states", "UT", "TX", "counties"])
    options.add_argument("--through", type=int, default=2060)
    arguments, rows = options.parse_args(), []
    for area in arguments.areas:
        reader = calibrated(arguments, area)
        model, solution = load_model(reader), Solution()
        baseline, steps = timed(model.baseline(parameters.values(), arguments.through, solution))
        bare = steps * kernel_seconds(model.inputs)
        plant = resolve(
            earlier_example("metal-plant"),
            area_cells(reader, model),
            model.nation,
            arguments.through,
        )
        scenario, passes = timed(model.scenario(parameters.values(), solution, plant.policy))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        rows.append(
            (area, len(model.inputs.regions), baseline, steps, bare, baseline / bare, scenario, passes, peak)
        )
    print_table(
        [
            "Area",
            "Regions",
            "Baseline, s",
            "Passes",
            "Kernel products, s",
            "Ratio",
            "Scenario, s",
            "Passes",
            "Peak GB",
        ],
        rows,
    )


if __name__ == "__main__":
    main()
