"""First estimates of withheld jobs and wages, each with the variance of its logarithm."""

from dataclasses import dataclass, replace

import numpy as np

from tiebout.model.arrays import Bools, Floats, ratio
from tiebout.model.payroll.survey import COUNTIES, STATE, Industries
from tiebout.model.withheld.ranges import NORMAL_HALF_WIDTH
from tiebout.model.withheld.smoothing import random_walk

FEWEST_RESIDUALS = 100


@dataclass(frozen=True)
class Relation:
    """How a measure goes with its base: jobs with establishments, or wages with jobs.

    Over time, log(measure) moves by `own` times the change in the cell's log base, and by `state` and
    `state_base` times those of the state's measure and base. The variance of the log ratio between
    places is `scatter * base**-scatter_power`. Its drift in a period has variance `drift / sqrt(jobs)`.
    Both scales are measured on the published cells; these values serve when there are too few.
    """

    own: float
    state: float
    state_base: float
    scatter: float
    scatter_power: float
    drift: float


# Rounded from regressions on the published cells of Georgia's QCEW and Utah's CBP.
JOBS = Relation(own=0.55, state=0.7, state_base=-0.25, scatter=1.4, scatter_power=0.55, drift=0.25)
WAGES = Relation(own=1.0, state=1.0, state_base=-1.0, scatter=0.25, scatter_power=0.25, drift=0.2)
# The log variance of jobs that each squared log change in establishments adds.
OPENING_VARIANCE = 0.3


@dataclass(frozen=True)
class Guess:
    """A cube of estimates with the variances of their logarithms; infinite where there is none."""

    values: Floats
    log_variance: Floats

    def blend(self, other: "Guess") -> "Guess":
        """The precision-weighted geometric mean."""
        mine, theirs = 1 / self.log_variance, 1 / other.log_variance
        pull = np.divide(theirs, mine + theirs, out=np.zeros(mine.shape), where=theirs > 0)
        values = self.values ** (1 - pull) * np.where(pull > 0, other.values, 1.0) ** pull
        with np.errstate(divide="ignore"):
            return Guess(values, 1 / (mine + theirs))


def state_ratio(known: Floats, base: Floats, industries: Industries) -> Floats:
    """The measure per unit of base by industry and period: the state's, the counties', or the parent's."""
    usable = (known > 0) & (base > 0)
    pooled = [np.where(usable, cube, 0.0) for cube in (known, base)]
    with np.errstate(invalid="ignore"):
        own = pooled[0][STATE] / pooled[1][STATE]
        counties = pooled[0][COUNTIES].sum(axis=0) / pooled[1][COUNTIES].sum(axis=0)
    found = industries.inherit(np.where(np.isnan(own), counties, own))
    return np.nan_to_num(found, nan=pooled[0].sum() / pooled[1].sum() if usable.any() else 1.0)


def from_base(known: Floats, base: Floats, industries: Industries, relation: Relation) -> Guess:
    """The base at the state's ratio, times the place's own departure from the state's ratios."""
    expected = base * state_ratio(known, base, industries)
    usable = (known > 0) & (expected > 0)
    residual = np.log(np.where(usable, known, 1.0) / np.where(usable, expected, 1.0))
    # The few withheld cells of a large county are small, like those of a small one: so count cells alike.
    place = residual.sum(axis=1, keepdims=True) / (usable.sum(axis=1, keepdims=True) + 5)
    shape = np.maximum(np.nan_to_num(base), 1.0) ** -relation.scatter_power
    # A county that alone sets the state's ratio matches it by construction, and says nothing of the scatter.
    telling = np.abs(residual[COUNTIES]) > 1e-9
    scale = _scale(((residual - place) / np.sqrt(shape))[COUNTIES][telling], relation.scatter)
    return Guess(expected * np.exp(place), scale * shape)


@dataclass(frozen=True)
class Drift:
    """Cells as random walks, in logs, about a trend that follows their base and the state's path."""

    trend: Floats
    log_base: Floats
    jobs: Floats | None
    """What sets the size of a step; None if the measure is jobs itself."""
    scale: float

    @classmethod
    def fit(
        cls, known: Floats, base: Floats, jobs: Floats | None, industries: Industries, relation: Relation
    ) -> "Drift":
        with np.errstate(divide="ignore", invalid="ignore"):
            log_base = np.log(np.where(base > 0, base, np.nan))
            state = relation.state * np.log(known[STATE]) + relation.state_base * log_base[STATE]
        # A path that is withheld in some periods would jump, so take the nearest whole one.
        broken = (~np.isfinite(state) & (base[STATE] > 0)).any(axis=-1, keepdims=True)
        path = np.nan_to_num(industries.inherit(np.where(broken | ~np.isfinite(state), np.nan, state)))
        unit = cls(relation.own * log_base + path, log_base, jobs, 1.0)
        values, steps, _ = unit._walk(known, 0.0)
        tested = (known > 0) & np.isfinite(steps)
        tested[STATE] = False
        residuals = np.log(known[tested] / values[tested]) / np.sqrt(steps[tested])
        return replace(unit, scale=_scale(residuals, relation.drift))

    def from_other_periods(self, seen: Floats, noise: float = 0.0) -> Guess:
        """Each cell as its other periods tell it. `noise` is their error variance, in steps."""
        values, steps, base_change = self._walk(seen, noise)
        return Guess(values, self.scale * steps + OPENING_VARIANCE * base_change**2)

    def _walk(self, seen: Floats, noise: float) -> tuple[Floats, Floats, Floats]:
        values, steps, base_change = (np.full(seen.shape, fill) for fill in (np.nan, np.inf, 0.0))
        usable = (seen > 0) & np.isfinite(self.trend)
        series = usable.any(axis=-1)
        usable, trend, log_base = usable[series], self.trend[series], self.log_base[series]
        blur = np.where(usable, noise, np.inf)
        level, precision = random_walk(np.log(np.where(usable, seen[series], 1.0)) - trend, blur)
        values[series] = told = np.where(precision > 0, np.exp(level + trend), np.nan)
        size = np.fmax(told if self.jobs is None else self.jobs[series], 1.0)
        steps[series] = np.where(np.isnan(told), np.inf, ratio(size**-0.5, precision))
        if self.jobs is None:
            base_change[series] = np.nan_to_num(log_base - random_walk(log_base, blur)[0])
        return values, steps, base_change


def add_up(
    guess: Guess, own: Guess, known: Floats, hidden: Bools, industries: Industries
) -> tuple[Guess, Floats]:
    """From the bottom up, make each withheld parent the sum of its children, blended with its `own` evidence.

    Also gives the log variance that belongs to the cell alone, so that no evidence counts twice.
    """
    first = guess.blend(own)
    values = np.where(hidden, first.values, known)
    log_variance = np.where(hidden, first.log_variance, 0.0)
    alone = log_variance.copy()
    children = industries.sum_children(~np.isnan(values))
    # With one withheld child, the parent's other periods and sizes mostly repeat the child's.
    repeats = industries.sum_children(hidden & np.isfinite(own.log_variance)) >= industries.sum_children(
        hidden
    )
    for level in reversed(industries.levels):
        above = np.unique(industries.parents[level])
        total = industries.sum_children(values)[:, above]
        variance = industries.sum_children(log_variance * values**2)[:, above]
        is_parent = hidden[:, above] & (children[:, above] > 0) & (total > 0)
        summed = Guess(total, np.maximum(variance / np.where(total > 0, total, 1.0) ** 2, 1e-6))
        evidence = np.where(repeats[:, above], np.inf, own.log_variance[:, above])
        parent = summed.blend(Guess(own.values[:, above], evidence))
        values[:, above] = np.where(is_parent, parent.values, values[:, above])
        log_variance[:, above] = np.where(is_parent, parent.log_variance, log_variance[:, above])
        alone[:, above] = np.where(is_parent, evidence, alone[:, above])
    return Guess(values, log_variance), alone


def _scale(standardised: Floats, default: float) -> float:
    """The variance of the normal whose middle 80% matches the residuals', which have heavy tails."""
    if standardised.size < FEWEST_RESIDUALS:
        return default
    return max(float(np.quantile(np.abs(standardised), 0.8) / NORMAL_HALF_WIDTH) ** 2, 1e-6)
