"""The items of a general budget, and the drivers that each one follows.

In data/items.csv, `lines` are those of the Census table that add up to an item. The usual shares are percent
of personal income, rounded from the nation's budgets of fiscal 2018. The drivers are model-labelled.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.fiscal.inputs import GOVERNMENTS, LOCAL, PAYMENT, REVENUE, SERVICE, STATE

KINDS = {"revenue": REVENUE, "service": SERVICE, "payment": PAYMENT}
TAX_CODES = {
    "property_tax": "T01",
    "general_sales_tax": "T09",
    "selective_sales_tax": r"T1\d",
    "individual_income_tax": "T40",
    "corporate_income_tax": "T41",
    "other_tax": r"T[259]\d",
}
SEVERANCE_CODE = "T53"
AID_PAID = "aid_to_governments"
AID_RECEIVED = {STATE: "local_aid", LOCAL: "state_aid"}


@dataclass(frozen=True)
class Item:
    kind: int
    driver: str
    lines: tuple[int, ...]  # a negative one is subtracted
    usual: tuple[float, ...]  # shares of personal income, by government

    @property
    def side(self) -> str:
        return side_of(self.kind)


def side_of(kind: int) -> str:
    return "revenue" if kind == REVENUE else "spending"


ITEMS = {
    row["item"]: Item(
        KINDS[row["kind"]],
        row["driver"],
        tuple(map(int, row["lines"].split())),
        tuple(float(row[f"usual_{government}"]) / 100 for government in GOVERNMENTS),
    )
    for row in csv.DictReader((Path(__file__).parent / "data" / "items.csv").read_text().splitlines())
}
AT = {name: at for at, name in enumerate(ITEMS)}
IS_DIRECT = np.array([item.kind != REVENUE and name != AID_PAID for name, item in ITEMS.items()])
Line = tuple[int, str, str]  # government, item and driver


def divide(
    budget: Floats, severance_share: Floats, usual_aid: Floats, parameters: Mapping[str, float]
) -> dict[Line, Floats]:
    """(states, 2, items) as lines that follow one driver each, and that add up to the items.

    `severance_share` is of the state's other taxes, and `usual_aid` is federal aid over direct spending.
    """
    lines: dict[Line, Floats] = {}

    def move(government: int, item: str, driver: str, amount: Floats) -> None:
        lines[government, item, ITEMS[item].driver] = lines[government, item, ITEMS[item].driver] - amount
        lines[government, item, driver] = amount

    for government in (STATE, LOCAL):
        lines |= {
            (government, name, item.driver): budget[:, government, AT[name]] for name, item in ITEMS.items()
        }
        aid = budget[:, government, AT["federal_aid"]]
        lasting = np.fmin(aid, usual_aid[:, government] * (budget[:, government] @ IS_DIRECT))
        move(government, "federal_aid", "temporary", aid - lasting)
        if government == STATE:
            matched = parameters["federal_share_of_welfare"] * budget[:, STATE, AT["welfare"]]
            move(STATE, "federal_aid", "welfare", np.minimum(matched, lasting))
    move(STATE, "other_tax", "mining", severance_share * budget[:, STATE, AT["other_tax"]])
    # The two levels report different sums for the aid between them. Only what both report responds to a
    # scenario, so that a change for the one is the same change for the other.
    for payer, receiver in ((STATE, LOCAL), (LOCAL, STATE)):
        ends = ((payer, AID_PAID), (receiver, AID_RECEIVED[receiver]))
        agreed = np.minimum(*(budget[:, government, AT[item]] for government, item in ends))
        for government, item in ends:
            move(government, item, "nation", budget[:, government, AT[item]] - agreed)
            if payer == STATE:
                move(government, item, "children", parameters["schools_share_of_state_aid"] * agreed)
    return lines
