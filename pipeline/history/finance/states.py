"""Every state's budgets through the vintage: published where they can be, and carried on where not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Bools, Floats, Ints, ratio
from tiebout.model.fiscal.inputs import LOCAL, REVENUE, STATE
from tiebout.pipeline.history.finance.items import AID_PAID, AID_RECEIVED, AT, IS_DIRECT, ITEMS, Line, divide
from tiebout.pipeline.history.finance.panel import TAXES, Panel
from tiebout.pipeline.history.finance.tables import STATUSES

PUBLISHED, COLLECTIONS, CARRIED, ASSUMED = map(STATUSES.index, STATUSES[:4])
TAX_AT = [AT[name] for name in TAXES]
IS_REVENUE = np.array([item.kind == REVENUE for item in ITEMS.values()])
# The usual level of federal aid is the median of the last ten surveys, if there are at least five.
USUAL_AID_YEARS, FEWEST_AID_YEARS = 10, 5


@dataclass(frozen=True)
class BudgetYear:
    year: int
    amounts: Floats  # (states, 2, items)
    status: Ints
    lines: dict[Line, Floats]


def budget_years(
    surveyed: Floats, panel: Panel, is_city: Bools, parameters: Mapping[str, float]
) -> Iterator[BudgetYear]:
    """From the first survey on. With none, from an assumed budget in the last year of tax collections.

    `is_city` marks the District of Columbia, which the Census Bureau counts as a local government.
    """
    has_survey = np.asarray(np.isfinite(surveyed).all(axis=(0, 2, 3)))
    collected = np.flatnonzero(np.isfinite(panel.collected).any(axis=(0, 2)))
    first = int(has_survey.argmax()) if has_survey.any() else max(collected, default=len(panel.years) - 1)
    levier = np.where(is_city, LOCAL, STATE)
    severance_share, lines = np.zeros(len(is_city)), dict[Line, Floats]()
    for at in range(first, len(panel.years)):
        if has_survey[at]:
            amounts, status = surveyed[:, at], np.full(surveyed[:, at].shape, PUBLISHED)
        else:
            amounts = _carried(lines, panel, at) if lines else assumed_budgets(panel, at, is_city)
            status = np.full(amounts.shape, CARRIED if has_survey.any() else ASSUMED)
            state, tax = np.nonzero(np.isfinite(panel.collected[:, at]))
            cells = (state, levier[state], np.take(TAX_AT, tax))
            amounts[cells], status[cells] = panel.collected[state, at, tax], COLLECTIONS
        share = np.clip(ratio(panel.severance[:, at], panel.collected[:, at, -1]), 0, 1)
        severance_share = np.where(np.isnan(share), severance_share, share)
        earlier = surveyed[:, : at + 1][:, has_survey[: at + 1]]
        lines = divide(amounts, severance_share, _usual_aid(earlier), parameters)
        yield BudgetYear(int(panel.years[at]), amounts, status, lines)


def assumed_budgets(panel: Panel, at: int, is_city: Bools) -> Floats:
    """The nation's usual shares of income, around each state's own taxes.

    A state's direct spending moves with its revenue, and its localities tax sales only if it does.
    """
    usual = panel.bases["personal_income"][:, at, None, None] * np.transpose(
        [i.usual for i in ITEMS.values()]
    )
    budgets, own = usual.copy(), panel.collected[:, at]
    budgets[:, STATE, TAX_AT] = np.where(np.isnan(own), usual[:, STATE, TAX_AT], own)
    budgets[:, LOCAL, AT["general_sales_tax"]] *= budgets[:, STATE, AT["general_sales_tax"]] > 0
    more = (budgets - usual) @ IS_REVENUE
    budgets[..., IS_DIRECT] *= (1 + more / (usual @ IS_DIRECT))[..., None]
    merged = budgets[is_city].sum(axis=1)
    merged[:, [AT[name] for name in (AID_PAID, *AID_RECEIVED.values())]] = 0
    budgets[is_city, STATE], budgets[is_city, LOCAL] = 0, merged
    return budgets


def _carried(lines: Mapping[Line, Floats], panel: Panel, at: int) -> Floats:
    amounts = np.zeros((len(panel.fips), 2, len(ITEMS)))
    for (government, item, driver), amount in lines.items():
        base = panel.bases[driver]
        amounts[:, government, AT[item]] += amount * ratio(base[:, at], base[:, at - 1])
    return amounts


def _usual_aid(surveys: Floats) -> Floats:
    if surveys.shape[1] < FEWEST_AID_YEARS:
        return np.full((len(surveys), 2), np.nan)
    recent = surveys[:, -USUAL_AID_YEARS:]
    return np.asarray(np.median(ratio(recent[..., AT["federal_aid"]], recent @ IS_DIRECT), axis=1))
