"""The nation's unemployment and total jobs: counted, then in the outlook, then from the labor force."""

from collections.abc import Mapping

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.national.evidence import Evidence
from tiebout.model.national.series import first_known, growth, hold


def unemployment_rate(evidence: Evidence, parameters: Mapping[str, float]) -> Floats:
    """In percent. The outlook's last rate is held; without one, the last counted rate returns to normal."""
    normal = parameters["national_unemployment_rate"]
    rate = first_known(evidence.outlook.unemployment_rate, _or_unknown(evidence.unemployment_rate))
    known = np.flatnonzero(np.isfinite(rate))
    if not known.size or np.isfinite(evidence.outlook.unemployment_rate[known[-1]]):
        return hold(rate, normal)
    later = (np.arange(len(rate)) - known[-1]).clip(0)
    return normal + (hold(rate, normal) - normal) * 0.5 ** (later / parameters["unemployment_half_life"])


def job_growth(evidence: Evidence, parameters: Mapping[str, float]) -> Floats:
    """Each year from the first that has it: BEA's count, the outlook, employed residents, the labor force.

    Years that an outlook would have covered gain what outlooks add to the labor force's growth.
    """
    employed = evidence.labor_force * growth(100 - unemployment_rate(evidence, parameters))
    employed = first_known(_or_unknown(evidence.employed), employed, evidence.labor_force)
    if not np.isfinite(evidence.outlook.jobs).any():
        counted = np.flatnonzero(np.isfinite(_or_unknown(evidence.employed)))
        within = np.arange(len(employed)) <= counted.max(initial=0) + parameters["outlook_years"]
        employed = employed * (1 + parameters["jobs_growth_beyond_labor_force"] * within)
    return first_known(_or_unknown(evidence.actuals.total_jobs), evidence.outlook.jobs, employed)


def _or_unknown(series: Floats | None) -> Floats:
    return np.array(np.nan) if series is None else series
