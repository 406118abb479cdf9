"""What a scenario does to budgets directly: tax changes, incentives and spending."""

import numpy as np

from tiebout.model.arrays import Bools, Floats, ratio, shares
from tiebout.model.economy.capital_cost import ASSETS, LARGEST_TAX_RATE
from tiebout.model.economy.system import Economy, Pass
from tiebout.model.economy.year import Year
from tiebout.model.errors import ModelError
from tiebout.model.fiscal.bases import Flows
from tiebout.model.fiscal.incidence import functions_of
from tiebout.model.fiscal.inputs import GOVERNMENTS, INCENTIVES, LOCAL, SERVICE, TAX_BASES, FiscalInputs
from tiebout.model.policy.levers import Shock

TAXED_BY = {"income_tax": "income", "sales_tax": "sales"}
# Shocks of (R, 2): dollars paid, and the share of the property tax on projects' own capital that is forgone.
GRANT, ABATEMENT = "incentive_grant", "incentive_abatement"


class Changes:
    """Each method gives (R, K) dollars. `amounts` are the lines under the baseline's law."""

    def __init__(self, inputs: FiscalInputs, economy: Economy) -> None:
        self.inputs, self.lines, self.economy = inputs, inputs.lines, economy
        self.upper = np.eye(len(GOVERNMENTS))[inputs.upper]
        self.functions = functions_of(inputs.lines)
        self.is_incentive = np.array(inputs.lines.item) == INCENTIVES

    def taxes(self, year: Year, amounts: Floats, bases: Floats) -> Floats:
        """income_tax and sales_tax before any response, from the baseline's amounts and bases."""
        total = np.zeros(amounts.shape)
        for variable, base in TAXED_BY.items():
            if variable not in year.levers:
                continue
            taxed = self.lines.taxes_on(base)
            revenue = np.maximum((amounts * taxed) @ self.lines.by_government, 0)
            change = np.zeros(revenue.shape)
            for shock in year.levers.shocks(variable):
                cells = self._cells(shock)
                levied = revenue * cells
                # A new tax has no revenue to be shared by.
                weights = levied if levied.any() else cells * bases[:, [TAX_BASES.index(base)]]
                change += shock.add * weights / weights.sum() + levied * shock.percent / 100
                if (change < -revenue * (1 + 1e-9)).any() or (shock.percent and not levied.any()):
                    raise ModelError(self._too_little(year, shock, cells, revenue, change))
            year.levers.made[variable] = revenue.sum(axis=1), change.sum(axis=1)
            total += self._on(taxed, change, amounts)
        return total

    def incentives(self, year: Year, amounts: Floats, stated_share: Floats) -> Floats:
        """`stated_share` is that of the scenario's own capital in each region's property."""
        total, levers, ones = np.zeros(amounts.shape), year.levers, np.ones(self.upper.shape)
        size = np.abs(amounts) @ self.lines.by_government
        for shock in levers.shocks(GRANT):
            weights = size * self._cells(shock)
            if not weights.any():
                place = self.inputs.names[shock.cells[0][0]]
                raise ModelError(
                    f'{place} has no state government to pay an incentive; write government = "local".'
                )
            total += self._on(self.is_incentive, shock.add * weights / weights.sum(), amounts)
        if ABATEMENT in levers:
            abated = np.minimum(levers.change(ABATEMENT, ones), 1)[:, self.lines.government]
            total -= abated * amounts * self.lines.taxes_on("property") * stated_share[:, None]
        return total

    def spending(self, year: Year, amounts: Floats) -> Floats:
        """government_spending on state and local functions, shared among their lines."""
        if not year.levers.shocks("government_spending"):
            return np.zeros(amounts.shape)
        basis, change = year.levers.made["government_spending"]
        change, total = np.maximum(change, -basis), np.zeros(amounts.shape)
        services = (np.abs(amounts) + 1) * self.inputs.present * (self.lines.kind == SERVICE)
        for category in np.flatnonzero(self.functions.any(axis=0)):
            own = services * self.functions[:, category]
            total += change[:, [category]] * shares(np.where(own.any(axis=1, keepdims=True), own, services))
        return total

    def business_taxes(self, solved: Pass, flows: Flows, amounts: Floats, capital: Floats) -> Floats:
        """corporate_tax_rate, property_tax_rate and investment_tax_credit. `capital` is (R, 3) values."""
        economy, year = self.economy, self.economy.year
        levers, costs, sectors = year.levers, economy.inputs.costs, self.inputs.sectors
        total, by_asset = np.zeros(amounts.shape), np.ones((*flows.output.shape, len(ASSETS)))
        using = shares(
            flows.output * sectors.private * ratio(economy.inputs.industries.capital, year.nation.output[0])
        )
        if "corporate_tax_rate" in levers:
            taxed, usual = self.lines.taxes_on("profits"), costs.corporate_tax_rate
            rate = np.clip(
                levers.apply("corporate_tax_rate", usual[:, None] * by_asset[..., 0]), 0, LARGEST_TAX_RATE
            )
            surplus = np.maximum(flows.value_added - flows.earnings, 0) * sectors.corporate
            national = economy.parameters["profits_share_of_gdp"] * flows.value_added.sum()
            revenue = ((amounts * taxed) @ self.lines.by_government * self.upper).sum(axis=1)
            # Where the state has the tax, profits are what its revenue and its rate imply.
            profits = np.where(
                revenue * usual > 0, ratio(revenue, usual), national * shares(surplus.sum(axis=1))
            )
            change = profits * ((rate - usual[:, None]) * shares(surplus)).sum(axis=1)
            total += self._on(taxed, self.upper * change[:, None], amounts)
        if "property_tax_rate" in levers:
            taxed, usual = self.lines.taxes_on("property"), costs.property_tax_rate[:, None, None] * by_asset
            rise = np.maximum(levers.apply("property_tax_rate", usual), 0) - usual
            change = np.einsum("ria,ri,ra->r", rise, using, capital[:, 1:])
            change += rise[:, economy.inputs.industries.real_estate, 0] * capital[:, 0]
            change = np.maximum(change, -(amounts * taxed) @ self.lines.by_government[:, LOCAL])
            total += self._on(taxed, np.outer(change, np.eye(len(GOVERNMENTS))[LOCAL]), amounts)
        if "investment_tax_credit" in levers:
            invested = solved.sales.investment * year.category_price(year.nation.investment)
            credit = np.einsum(
                "ria,ri,ra->r", levers.change("investment_tax_credit", 0 * by_asset), using, invested[:, 1:]
            )
            total += self._on(self.is_incentive, self.upper * credit[:, None], amounts)
        return total

    def _on(self, chosen: Bools, dollars: Floats, amounts: Floats) -> Floats:
        """Each government's (R, 2) dollars, shared among those of its lines that are chosen."""
        weights, government = (np.abs(amounts) + 1e-6) * chosen * self.inputs.present, self.lines.government
        return dollars[:, government] * ratio(weights, (weights @ self.lines.by_government)[:, government])

    def _cells(self, shock: Shock) -> Floats:
        """A change that names no government is the upper one's."""
        cells = np.zeros(self.upper.shape)
        cells[np.ix_(*shock.cells)] = 1
        return cells * self.upper if len(shock.cells[1]) > 1 else cells

    def _too_little(self, year: Year, shock: Shock, cells: Floats, revenue: Floats, change: Floats) -> str:
        region, government = np.argwhere(cells)[0]
        others = " and the other regions named" if len(shock.cells[0]) > 1 else ""
        whose = f"{GOVERNMENTS[government]} government in {self.inputs.names[region]}{others}"
        tax, levied = shock.variable.replace("_", " "), (revenue * cells).sum()
        if not levied:
            return (
                f"In {year.calendar}, {whose} collects no {tax}. To bring one in, give its revenue as `add`."
            )
        cut = -(change * cells).sum()
        return f"In {year.calendar}, {whose} collects ${levied:,.0f} of {tax}, and cannot lose ${cut:,.0f}."
