"""Panel estimators over linearmodels and statsmodels, which are imported when used as they load slowly."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio, sum_by
from tiebout.model.errors import ModelError

LEAST_YEARS = 3
POISSON_STEPS, POISSON_TOLERANCE = 50, 1e-7


class NotIdentifiedError(ModelError):
    """The data are too few, or vary too little, to estimate an equation."""


@dataclass(frozen=True)
class Fit:
    values: Floats
    covariance: Floats
    observations: int
    first_stage_f: float | None = None  # the least over the endogenous regressors

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0.0))

    def mapped(self, matrix: Floats) -> Self:
        """Linear combinations of the coefficients."""
        covariance = matrix @ self.covariance @ matrix.T
        return type(self)(matrix @ self.values, covariance, self.observations, self.first_stage_f)


def panel_regression(
    outcome: Floats,
    exogenous: Sequence[Floats] = (),
    endogenous: Sequence[Floats] = (),
    instruments: Sequence[Floats] = (),
    *,
    place_effects: bool = True,
) -> Fit:
    """Two-stage least squares with year effects, and errors clustered by place. Exogenous terms come first.

    Arrays are (years, places) or (years, places, industries), in which case each industry has its own
    effects. Years with no data are left out, and then series with a gap, so that the panel is balanced.
    """
    from linearmodels.iv import IV2SLS

    stacked = np.stack([np.atleast_3d(each) for each in (outcome, *exogenous, *endogenous, *instruments)])
    finite = np.isfinite(stacked).all(axis=0)
    years = finite.any(axis=(1, 2))
    kept = finite[years].all(axis=0)
    if years.sum() < LEAST_YEARS or not kept.any():
        raise NotIdentifiedError("too few years")
    cells = np.where(kept, stacked[:, years], 0.0)
    cells -= ratio(cells.sum(axis=2, keepdims=True), kept.sum(axis=0).astype(float))
    if place_effects:
        cells -= cells.mean(axis=1, keepdims=True)
    columns = cells[:, :, kept].reshape(len(cells), -1).T
    if (columns.std(axis=0) < 1e-9).any():
        raise NotIdentifiedError("a variable does not vary")
    parts = np.split(columns, np.cumsum([1, len(exogenous), len(endogenous)]), axis=1)
    places = np.tile(np.nonzero(kept)[0], years.sum())
    try:
        with warnings.catch_warnings(action="ignore"):
            equation = IV2SLS(*(part if part.size else None for part in parts))
            result = equation.fit(cov_type="clustered", clusters=places, debiased=True)
            strength = _first_stage_f(parts[1], parts[2], parts[3], places) if endogenous else None
    except (ValueError, np.linalg.LinAlgError) as error:
        raise NotIdentifiedError(str(error)) from None
    return Fit(result.params.to_numpy(), result.cov.to_numpy(), len(columns), strength)


def _first_stage_f(exogenous: Floats, endogenous: Floats, instruments: Floats, places: Ints) -> float | None:
    from statsmodels.regression.linear_model import OLS

    count, design = instruments.shape[1], np.hstack([instruments, exogenous])
    if len(set(places.tolist())) <= design.shape[1]:
        return None  # so few clusters give a singular covariance
    stages = (OLS(each, design).fit(cov_type="cluster", cov_kwds={"groups": places}) for each in endogenous.T)
    return min(float(stage.f_test(np.eye(count, design.shape[1])).fvalue) for stage in stages)


def poisson_gravity(flows: Floats, regressors: Floats, offset: Floats, group: Ints) -> Fit:
    """Poisson pseudo-maximum likelihood with an effect for each group, which also clusters the errors.

    Each reweighted least squares step absorbs the effects by taking weighted means out of the regressors.
    """
    from statsmodels.regression.linear_model import WLS

    totals, values = sum_by(group, flows), np.zeros(regressors.shape[1])
    fitted = (flows + (totals / np.bincount(group))[group]) / 2
    for _ in range(POISSON_STEPS):
        working = np.column_stack([np.log(fitted) - offset + flows / fitted - 1, regressors])
        means = np.column_stack([sum_by(group, fitted * column) for column in working.T])
        working -= (means / sum_by(group, fitted)[:, None])[group]
        step = WLS(working[:, 0], working[:, 1:], weights=fitted)
        last, values = values, step.fit().params
        if np.abs(values - last).max() < POISSON_TOLERANCE:
            result = step.fit(cov_type="cluster", cov_kwds={"groups": group})
            return Fit(values, result.cov_params(), len(flows))
        pull = np.exp(regressors @ values + offset)
        fitted = pull * (totals / sum_by(group, pull))[group]
    raise NotIdentifiedError("the Poisson regression did not converge")


def minimum_chi_square(values: Floats, errors: Floats, group: Ints, weights: Floats | None = None) -> Fit:
    """Treyz and Petraglia (1996), eq. 4: the one value for each group that is nearest its estimates.

    With `weights` by group, the weighted sum of the values is one. As there, estimates count as independent.
    """
    variances = 1 / sum_by(group, errors**-2.0)
    pooled, covariance = variances * sum_by(group, values / errors**2), np.diag(variances)
    if weights is not None:
        gain = variances * weights / (variances @ weights**2)
        pooled, covariance = (
            pooled + gain * (1 - weights @ pooled),
            covariance - np.outer(gain, variances * weights),
        )
    return Fit(pooled, covariance, len(values))
