"""Static multipliers of the multi-regional input-output system in the vintage year.

They solve the transposed system, so one solve gives the effect of a dollar of sales by every industry in
every region, and no matrix of regions x industries by regions x industries is formed.
"""

import numpy as np
from scipy import sparse

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy import trade
from tiebout.model.economy.income import vintage_income
from tiebout.model.economy.inputs import EconomyInputs
from tiebout.model.economy.output import vintage_output
from tiebout.model.errors import ModelError
from tiebout.model.national.path import TRANSFERS, NationalPath

TOLERANCE = 1e-10
MAX_STEPS = 500


class StaticSystem:
    def __init__(self, inputs: EconomyInputs, nation: NationalPath) -> None:
        accounts, commuters = inputs.accounts, inputs.commuters
        self.kernels, self.sellers = inputs.kernels, inputs.seller_factors
        self.output, self.input_intensity = vintage_output(accounts, nation)
        self.coefficients = nation.coefficients[0]
        self.buyers = ratio(1 - nation.import_share[0], trade.reach(self.kernels, self.sellers))
        self.per_output = {
            "output": np.ones(self.output.shape),
            "jobs": ratio(accounts.jobs, self.output),
            "earnings": ratio(accounts.earnings, self.output),
        }
        parts, income = accounts.income, vintage_income(accounts)
        contributions = parts["employee_contributions"] + parts["employer_contributions"]
        insurance_rate = contributions / accounts.wages.sum(axis=1)
        self.take_home = ratio(
            np.maximum(accounts.earnings - accounts.wages * insurance_rate[:, None], 0), self.output
        )
        self.homes = sparse.csr_array((commuters.share, (commuters.work, commuters.home)))
        tax_rate = np.clip(
            ratio(parts["personal_taxes"], income.personal - sum(parts[n] for n in TRANSFERS)), 0, 1
        )
        consumption = (accounts.consumption * nation.consumption.totals[0]) @ nation.consumption.bridge[0].T
        self.spent = consumption * ratio(1 - tax_rate, income.disposable)[:, None]

    def effects(self, weights: Floats, households: bool) -> Floats:
        """(R, I) the weighted sum of all output that a dollar of each cell's final sales calls for.

        With `households`, earnings are taxed and spent again (Type II); without, they are not (Type I).
        """
        total = weights
        for _ in range(MAX_STEPS):
            per_purchase = self.buyers * trade.reach(self.kernels, self.sellers * total)
            new = weights + self.input_intensity * (per_purchase @ self.coefficients)
            if households:
                new += self.take_home * (self.homes @ (self.spent * per_purchase).sum(axis=1))[:, None]
            if np.abs(new - total).max() <= TOLERANCE * np.abs(new).max():
                return new
            total = new
        raise ModelError("The multipliers did not converge: some industry uses more inputs than it produces.")


def regional_multipliers(system: StaticSystem, inside: Floats, measure: str) -> dict[str, Floats]:
    """By industry, the effects of a dollar of exports from the regions marked one in `inside`."""
    rate = system.per_output[measure]
    location = ratio(system.output * inside[:, None], inside @ system.output)

    def effect(where: Floats, households: bool) -> Floats:
        return (location * system.effects(rate * where[:, None], households)).sum(axis=0)

    direct, type_1, type_2 = (location * rate).sum(axis=0), effect(inside, False), effect(inside, True)
    return {
        "direct": direct,
        "indirect": type_1 - direct,
        "induced": type_2 - type_1,
        "spill_over_type_1": effect(1 - inside, False),
        "spill_over_type_2": effect(1 - inside, True),
    }
