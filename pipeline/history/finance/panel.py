"""States' taxes beside their bases, for estimating and for testing."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, Ints
from tiebout.model.fiscal.elasticity import Elasticity, panel_elasticity
from tiebout.model.fiscal.inputs import STATE
from tiebout.pipeline.history.finance.items import ITEMS, TAX_CODES

TAXES = tuple(TAX_CODES)
# A tax that yields less than this share of personal income is a remnant or a special levy.
LEAST_YIELD = 0.0005


@dataclass(frozen=True)
class Panel:
    """Arrays begin with (states, years). A tax is NaN in a year that has no published figure."""

    fips: list[str]
    years: Ints
    surveyed: Floats  # (..., 2, TAXES) from the survey of finances
    collected: Floats  # (..., TAXES) the state's, from the survey of tax collections
    severance: Floats
    population: Floats
    bases: dict[str, Floats]

    def elasticity(self, tax: str, through: int) -> Elasticity | None:
        """From states' collections; for property tax, which is mostly local, from the survey of finances."""
        at = TAXES.index(tax)
        revenue = np.where(np.isnan(self.collected), self.surveyed[:, :, STATE], self.collected)[..., at]
        if tax == "property_tax":
            revenue = self.surveyed[..., at].sum(axis=-1)
        revenue = np.where(revenue < LEAST_YIELD * self.bases["personal_income"], 0, revenue)
        seen = self.years <= through
        base = self.bases[ITEMS[tax].driver]
        return panel_elasticity((revenue / self.population)[:, seen], (base / self.population)[:, seen])
