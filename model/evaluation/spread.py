"""How forecast errors widen with the horizon and narrow with a region's size."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats

COVERAGE = 0.8
REFERENCE_POPULATION = 1e6
# From a random walk to a steady drift, and from no help of size to that of independent residents.
HORIZON_POWERS = (0.5, 1.0)
SIZE_POWERS = (-0.5, 0.0)
# What a power is taken to be where the cases do not vary enough to tell, and that guess's weight in cases.
USUAL_POWERS, PRIOR_CASES = (0.75, -0.15), 2.0


@dataclass(frozen=True)
class Spread:
    scale: float
    horizon_power: float
    size_power: float

    def bound(self, horizon: Floats, population: Floats) -> Floats:
        """The absolute log error that 80% of forecasts stay within."""
        size = np.maximum(population, 1.0) / REFERENCE_POPULATION
        return np.asarray(self.scale * horizon**self.horizon_power * size**self.size_power)


def fit_spread(log_error: Floats, horizon: Floats, population: Floats) -> Spread:
    """The powers by bounded least squares in logs, and then the scale that covers 80% of the cases."""
    from scipy.optimize import lsq_linear

    size = np.abs(log_error)
    terms = np.log(np.column_stack([horizon, np.maximum(population, 1.0)]))
    # A lucky error near zero would be an outlier in logs.
    outcome = np.log(size + 0.02 * size.mean() + 1e-12)
    prior = np.sqrt(PRIOR_CASES) * np.eye(2)
    lowest, highest = np.array([HORIZON_POWERS, SIZE_POWERS]).T
    powers = lsq_linear(
        np.vstack([terms - terms.mean(axis=0), prior]),
        np.concatenate([outcome - outcome.mean(), prior @ USUAL_POWERS]),
        bounds=(lowest, highest),
    ).x.tolist()
    scale = np.quantile(size / Spread(1.0, *powers).bound(horizon, population), COVERAGE)
    return Spread(float(scale), *powers)
