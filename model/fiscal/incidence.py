"""How changes in budgets reach the economy: as changes in the levers that its equations already read."""

from collections.abc import Mapping

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.economy.output import STATE_AND_LOCAL
from tiebout.model.fiscal.inputs import DRIVERS, FUNCTION_OF, SERVICE, Lines
from tiebout.model.national.path import GOVERNMENT
from tiebout.model.policy.levers import Levers


class BudgetLevers(Levers):
    """A scenario's levers with the budget's changes on top. `made` still holds the scenario's own alone."""

    def __init__(self, given: Levers) -> None:
        vars(self).update(vars(given))
        self.proportions: Mapping[str, Floats] = {}  # of each variable's basis
        self.amounts: Mapping[str, Floats] = {}

    def __contains__(self, name: str) -> bool:
        return super().__contains__(name) or name in self.proportions or name in self.amounts

    def change(self, name: str, basis: Floats) -> Floats:
        return (
            super().change(name, basis)
            + basis * self.proportions.get(name, 0.0)
            + self.amounts.get(name, 0.0)
        )


def functions_of(lines: Lines) -> Floats:
    """(K, 6) the category of government demand that each service is part of."""
    categories = np.zeros((len(lines.item), len(GOVERNMENT)))
    for line in np.flatnonzero(lines.kind == SERVICE):
        categories[line, STATE_AND_LOCAL][FUNCTION_OF[DRIVERS[lines.driver[line]]]] = 1
    return categories
