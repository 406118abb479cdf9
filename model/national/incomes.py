"""The national totals of personal income, apart from earnings."""

from collections.abc import Mapping

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.national.evidence import Evidence
from tiebout.model.national.path import PROPERTY_INCOME, TRANSFERS
from tiebout.model.national.series import first_known, growth, hold, index

CONTRIBUTIONS = ("employee_contributions", "employer_contributions")
NORMAL_YEARS = 5
# Transfers further than this above normal are relief payments, as in 2021, and count as other transfers.
MOST_SPREAD = 1.15


def personal_income(earnings: Floats, income: Mapping[str, Floats]) -> Floats:
    """(Y,) from total earnings and the other parts."""
    received = sum(income.get(name, 0.0) for name in (*PROPERTY_INCOME, *TRANSFERS, "residence_adjustment"))
    return earnings + received - sum(income[name] for name in CONTRIBUTIONS)


def income_totals(
    evidence: Evidence,
    totals: Mapping[str, Floats],
    unemployment_rate: Floats,
    parameters: Mapping[str, float],
) -> dict[str, Floats]:
    """Each of INCOME_TOTALS, given the national `totals` of jobs, wages, earnings and value_added."""

    def follow(name: str, driver: Floats) -> Floats:
        known = evidence.actuals.income.get(name, np.nan)
        return evidence.start.income[name] * index(first_known(known, growth(driver)))

    income = {name: follow(name, totals["value_added"]) for name in PROPERTY_INCOME}
    income |= {name: follow(name, totals["wages"]) for name in (*CONTRIBUTIONS, "residence_adjustment")}
    before_transfers = personal_income(totals["earnings"], income)
    transfers = _transfers(evidence, totals, unemployment_rate, before_transfers, parameters)
    income |= dict(zip(TRANSFERS, transfers.T, strict=True))
    return income | {"personal_taxes": follow("personal_taxes", before_transfers)}


def _transfers(
    evidence: Evidence,
    totals: Mapping[str, Floats],
    unemployment_rate: Floats,
    before_transfers: Floats,
    parameters: Mapping[str, float],
) -> Floats:
    """(Y, 4) actual transfers, then their normal level scaled to close the outlook's personal income.

    The normal level comes from several years, so that emergency payments in the last do not go on for ever.
    """
    lost_wages = totals["wages"] * unemployment_rate / 100
    pensions = index(evidence.over_65) * totals["wages"] / totals["jobs"]
    drivers = np.stack([pensions, totals["value_added"], lost_wages, totals["value_added"]], axis=1)
    start = np.array([evidence.start.income[name] for name in TRANSFERS])
    unknown = np.full(len(drivers), np.nan)
    actual = start * index(np.stack([evidence.actuals.income.get(k, unknown) for k in TRANSFERS], axis=1))
    known = np.isfinite(actual.sum(axis=1))

    rate = np.quantile((actual / drivers)[known][-NORMAL_YEARS:], 0.5, axis=0, method="lower")
    for name in ("unemployment_transfers", "other_transfers"):
        rate[TRANSFERS.index(name)] = min(rate[TRANSFERS.index(name)], parameters[f"most_{name}"])
    transfers = np.where(known[:, None], actual, rate * drivers)

    wanted = (before_transfers[0] + start.sum()) * index(evidence.outlook.personal_income)
    closing = ratio(wanted - before_transfers, transfers.sum(axis=1), 1.0)
    # Beyond these bounds the sources disagree about earnings, and transfers are not the cause.
    closing = np.clip(hold(closing, 1.0), 0.5, 2.0)
    spread = np.minimum(closing, MOST_SPREAD)
    closed = transfers * spread[:, None]
    closed[:, TRANSFERS.index("other_transfers")] += (closing - spread) * transfers.sum(axis=1)
    return closed
