"""Projects whose workers do not live where their region's other workers do."""

from collections.abc import Callable

import numpy as np

from tiebout.model.arrays import Floats, sum_by
from tiebout.model.economy.inputs import Commuters
from tiebout.model.projects.activity import Activity, Projects


class Homes:
    """Corrections to the usual commuting, whose shares this year are `share`. Each is (R,), or zero."""

    def __init__(self, projects: Projects, commuters: Commuters, share: Floats) -> None:
        self.placed = [each for each in projects.activities if each.homes is not None]
        self.commuters, self.share, self.count = commuters, share, projects.shape[0]

    def jobs(self, military: int) -> Floats | float:
        """The change in civilian jobs by place of residence."""
        inflow, outflow = self._moved(lambda each: each.jobs * (each.industries != military))
        return inflow - outflow

    def earnings(
        self, flows: tuple[Floats, Floats, Floats], contributions: Floats, wages: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """`flows` are the gross inflow, the gross outflow and the residence adjustment."""
        if not self.placed:
            return flows
        kept = 1 - contributions / wages.sum(axis=1)
        inflow, outflow = self._moved(lambda each: each.wages * kept[each.regions] + each.supplements)
        return flows[0] + inflow, flows[1] + outflow, flows[2] + inflow - outflow

    def _moved(self, amount: Callable[[Activity], Floats]) -> tuple[Floats | float, Floats | float]:
        inflow: Floats | float = 0.0
        outflow: Floats | float = 0.0
        work, home = self.commuters.work, self.commuters.home
        for each in self.placed:
            assert each.homes is not None
            earned = sum_by(each.regions, amount(each), self.count)
            usual = np.where(work != home, self.share * earned[work], 0)
            inflow = inflow + each.homes * (earned.sum() - earned) - sum_by(home, usual, self.count)
            outflow = outflow + (1 - each.homes) * earned - sum_by(work, usual, self.count)
        return inflow, outflow
