"""Labor force participation by age, sex and group (REMI socioeconomic indicators, eq. 3-11 and 3-12)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.demography.cohorts import in_work_bands
from tiebout.model.demography.inputs import Elasticities
from tiebout.model.demography.special import SpecialYear

HIGHEST_CALIBRATED_RATE = 0.97
CALIBRATION_ROUNDS = 40


def civilians(cohorts: Floats, special: SpecialYear, nursing_share: Floats) -> Floats:
    """Civilians outside institutions, by work band."""
    free = in_work_bands(cohorts) - special.not_civilian
    return np.maximum(free, 0.0) * (1.0 - nursing_share[:, None, None])


def available_workers(civilian: Floats, special: SpecialYear, student_participation: float) -> Floats:
    """Civilians, counting a student as the part of a person who is as likely to work as others are."""
    return np.maximum(civilian - (1.0 - student_participation) * special.students, 0.0)


def fixed_effects(pattern: Floats, national_rates: Floats, workers: Floats, labor_force: Floats) -> Floats:
    """Beta 1 of eq. 3-11 by region and cohort, such that the vintage's labor force is the measured one.

    In a few oil-field counties LAUS counts more workers than there are adults. They get the highest rates.
    """
    rates = np.minimum(national_rates * pattern[..., None], HIGHEST_CALIBRATED_RATE)
    for _ in range(CALIBRATION_ROUNDS):
        shortfall = ratio(labor_force, (rates * workers).sum(axis=(1, 2, 3)), 1.0)
        rates = np.minimum(rates * np.minimum(shortfall, 1.1)[:, None, None, None], HIGHEST_CALIBRATED_RATE)
    return ratio(rates, national_rates)


@dataclass(frozen=True)
class Opportunity:
    """Moving averages of jobs and of the potential labor force, (R, speeds): the EA of eq. 3-12."""

    jobs: Floats
    potential: Floats

    def updated(self, jobs: Floats, potential: Floats, speeds: Floats) -> "Opportunity":
        return Opportunity(
            self.jobs + speeds * (jobs[:, None] - self.jobs),
            self.potential + speeds * (potential[:, None] - self.potential),
        )

    @property
    def regional(self) -> Floats:
        return ratio(self.jobs, self.potential, 1.0)

    @property
    def national(self) -> Floats:
        return np.asarray(self.jobs.sum(axis=0) / self.potential.sum(axis=0))


class Response:
    """The two power terms of eq. 3-11. Cohorts that adjust at one speed share a moving average."""

    def __init__(self, elasticities: Elasticities, parameters: Mapping[str, float]) -> None:
        weight = parameters["participation_alternative"]
        opportunity = (1 - weight) * elasticities.opportunity + weight * elasticities.alternative_opportunity
        wage = (1 - weight) * elasticities.wage + weight * elasticities.alternative_wage
        self.speeds, speed_of_cohort = np.unique(elasticities.speed.ravel(), return_inverse=True)
        uses_speed = speed_of_cohort == np.arange(len(self.speeds))[:, None]
        exponents = np.vstack([uses_speed * opportunity.ravel(), wage.ravel()])
        self._exponents = parameters["participation_response"] * exponents

    def factors(self, relative_opportunity: Floats, real_wage: Floats) -> Floats:
        """REA to the beta 2 times RWR to the beta 3, as (R, 104), from REA of shape (R, speeds)."""
        exponent = np.log(np.column_stack([relative_opportunity, real_wage])) @ self._exponents
        return np.asarray(np.exp(exponent, out=exponent))
