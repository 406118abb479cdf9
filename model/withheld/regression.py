"""The small regressions behind first estimates and their variances."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tiebout.model.withheld.ranges import COVERAGE, NORMAL_HALF_WIDTH

Floats = NDArray[np.float64]

# Defaults count as this many observations, so that a thin table leans on them.
PRIOR_OBSERVATIONS = 20
# A regression reads at most this many evenly spaced observations.
SAMPLE_LIMIT = 8000


def thinned(usable: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Flat positions of the observations that a regression reads."""
    positions = np.flatnonzero(usable)
    if positions.size <= SAMPLE_LIMIT:
        return positions
    return positions[np.linspace(0, positions.size - 1, SAMPLE_LIMIT).astype(np.intp)]


def _quantile(values: Floats, share: float) -> float:
    """An order statistic; several times quicker than `np.quantile` on the small samples here."""
    rank = int(share * values.size)
    return float(np.partition(values, rank)[rank])


def robust_coefficients(regressors: Floats, target: Floats, weight: Floats, default: Floats) -> Floats:
    """Weighted least squares with Huber weights, drawn toward `default`."""
    if target.size <= default.size:
        return default
    coefficients = default
    for _ in range(3):
        error = np.abs(target - regressors @ coefficients) * np.sqrt(weight)
        typical = 2 * _quantile(error, 0.5) + 1e-12
        weighted = regressors.T * (weight * typical / np.maximum(error, typical))
        moments = weighted @ regressors
        pull = np.diag(moments) * PRIOR_OBSERVATIONS / target.size + typical**2 + 1e-12
        coefficients = default + np.linalg.solve(
            moments + np.diag(pull), weighted @ (target - regressors @ default)
        )
    return coefficients


@dataclass(frozen=True)
class ErrorScale:
    """An error's standard deviation as a power of the cell's size, both in rounding units."""

    factor: float
    power: float
    share: float = 0.0
    """A further error in proportion to the size. It is assumed, and fades as errors are observed."""

    def deviation(self, size: Floats) -> Floats:
        return self.factor * (np.abs(size) + 1) ** self.power + self.share * np.abs(size)

    def fitted(self, error: Floats, size: Floats) -> "ErrorScale":
        """Refit to observed errors so that 80% of them fall in the 80% range."""
        if error.size < 2:
            return self
        trust = error.size / (error.size + PRIOR_OBSERVATIONS)
        log_size = np.log(np.abs(size) + 1)
        log_size -= log_size.mean()
        log_error = np.log(np.abs(error) + 0.3)
        slope = (log_size @ log_error + self.power * 50) / (log_size @ log_size + 50)
        power = float(np.clip(slope, 0.4, 1.0))
        unit = ErrorScale(1.0, power).deviation(size)
        seen = _quantile((np.abs(error) + 0.1) / unit, COVERAGE) / NORMAL_HALF_WIDTH
        assumed = _quantile(self.deviation(size) / unit, 0.5)
        return ErrorScale(float(seen**trust * assumed ** (1 - trust)), power, self.share * (1 - trust) ** 3)
