"""A user's own national path, laid over the forecast with its identities kept."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from tiebout.model.arrays import Bools, Floats
from tiebout.model.errors import ModelError
from tiebout.model.national.flows import CONSUMERS, with_output
from tiebout.model.national.forecast import checked, final_demands
from tiebout.model.national.incomes import CONTRIBUTIONS, personal_income
from tiebout.model.national.path import PROPERTY_INCOME, TRANSFERS, NationalPath
from tiebout.model.national.prices import cost_prices, fisher_growth
from tiebout.model.national.series import hold, index
from tiebout.model.national.structure import Structure, structure_of

BY_INDUSTRY = ("jobs", "real_output", "wages")
RATES = ("unemployment_rate", "interest_rate")
VARIABLES = (*BY_INDUSTRY, "real_gdp", "price_index", "personal_income", *RATES)


@dataclass(frozen=True)
class OwnPath:
    """Levels in the path's own units, with NaN where the user gave none."""

    totals: Mapping[str, Floats]  # (Y,) for any of VARIABLES
    industries: Mapping[str, Floats]  # (Y, I) for any of BY_INDUSTRY

    def factor(self, name: str, ours: Floats) -> Floats:
        """(Y,) the user's total over ours: one at first, straight between the years given, then held."""
        return _spread(self.totals.get(name, np.nan) / ours)

    def factors(self, name: str, ours: Floats) -> Floats:
        """(Y, I) likewise by industry. If a total is given too, the industries not named make up the rest."""
        given = self.industries.get(name, np.full_like(ours, np.nan))
        factors = np.stack([_spread(column) for column in (given / ours).T], axis=1)
        if name in self.totals:
            free = np.isnan(given).all(axis=0)
            free = free if free.any() else ~free
            total = self.factor(name, ours.sum(axis=1)) * ours.sum(axis=1)
            named, rest = ((ours * factors)[:, part].sum(axis=1) for part in (~free, free))
            if (total <= named).any():
                raise ModelError(f"The industries named have more {name} than the total.")
            factors[:, free] *= ((total - named) / rest)[:, None]
        return factors

    def gives(self, name: str) -> Bools:
        """Which industries have a path of their own, or a total, for the variable."""
        named = np.isfinite(self.industries.get(name, [[np.nan]])).any(axis=0)
        return np.logical_or(name in self.totals, named)


def levels(path: NationalPath) -> dict[str, Floats]:
    """The path's value of each of VARIABLES, by industry for those of BY_INDUSTRY."""
    return {
        "jobs": path.jobs,
        "real_output": path.output,
        "wages": path.wages,
        "real_gdp": (path.output * (1 - path.coefficients.sum(axis=1))).sum(axis=1),
        "price_index": path.consumer_price,
        "personal_income": personal_income(path.earnings.sum(axis=1), path.income),
        "unemployment_rate": path.unemployment_rate,
        "interest_rate": path.interest_rate,
    }


def lay_over(path: NationalPath, own: OwnPath) -> NationalPath:
    """Jobs and output move together unless both are given, and pay follows output and prices."""
    structure, jobs = _real_side(path, own)
    output = structure.output()
    real_gdp = structure.gdp() / levels(path)["real_gdp"]
    # Pay per job moves alike everywhere, by enough to keep the GDP price where it was.
    pay = jobs / path.jobs
    pay *= (real_gdp * path.value_added.sum(axis=1) / (pay * path.value_added).sum(axis=1))[:, None]
    consumer_price = _consumer_price(path, structure, output, path.value_added * pay)
    inflation = own.factor("price_index", consumer_price)
    pay *= inflation[:, None]
    value_added = path.value_added * pay
    labor = pay * own.factors("wages", path.wages * pay)
    consumption, investment, government = final_demands(structure)
    changed = replace(
        path,
        coefficients=structure.coefficients,
        import_share=structure.import_share,
        output=output,
        exports=structure.exports,
        inventories=structure.inventories,
        consumption=consumption,
        investment=investment,
        government=government,
        price=cost_prices(structure.coefficients, output, value_added),
        jobs=jobs,
        wages=path.wages * labor,
        compensation=path.compensation * labor,
        earnings=path.earnings * labor,
        value_added=value_added,
        consumer_price=consumer_price * inflation,
        unemployment_rate=_rate(own, "unemployment_rate", path.unemployment_rate),
        interest_rate=_rate(own, "interest_rate", path.interest_rate),
    )
    return checked(replace(changed, income=_income(path, changed, own)))


def _spread(known: Floats) -> Floats:
    return hold(np.concatenate([[1.0], known[1:]]), 1.0)


def _rate(own: OwnPath, name: str, ours: Floats) -> Floats:
    """A rate keeps its last given distance from ours, where other variables keep their ratio."""
    gap = own.totals.get(name, np.nan) - ours
    return np.maximum(ours + hold(np.concatenate([[0.0], gap[1:]]), 0.0), ours / 10)


def _structure(path: NationalPath) -> Structure:
    kinds = (path.consumption, path.investment, path.government)
    final = np.concatenate([kind.bridge * kind.totals[:, None, :] for kind in kinds], axis=2)
    return Structure(path.coefficients, path.import_share, final, path.exports, path.inventories)


def _real_side(path: NationalPath, own: OwnPath) -> tuple[Structure, Floats]:
    structure = _structure(path)
    implied = path.output * own.factors("jobs", path.jobs)
    output = np.where(
        own.gives("real_output"), path.output * own.factors("real_output", path.output), implied
    )
    if not np.allclose(output, path.output, rtol=1e-12):
        years = [
            structure_of(with_output(structure.year(at).flows(), wanted)) if at else structure.year(at)
            for at, wanted in enumerate(output)
        ]
        structure = Structure(*(np.stack([getattr(y, f.name) for y in years]) for f in fields(Structure)))
    if "real_gdp" in own.totals:
        ours = levels(path)["real_gdp"]
        structure = structure.at_gdp(ours * own.factor("real_gdp", ours))
    # With a path for GDP alone, the labor force still sets jobs, and productivity makes the difference.
    following = output / path.output
    return structure, path.jobs * np.where(own.gives("jobs"), own.factors("jobs", path.jobs), following)


def _consumer_price(path: NationalPath, structure: Structure, output: Floats, value_added: Floats) -> Floats:
    def chain(each: Structure, price: Floats) -> Floats:
        return index(fisher_growth(price, each.final[:, :, CONSUMERS].sum(axis=2)))

    price = cost_prices(structure.coefficients, output, value_added)
    return path.consumer_price * chain(structure, price) / chain(_structure(path), path.price)


def _income(before: NationalPath, after: NationalPath, own: OwnPath) -> dict[str, Floats]:
    """Contributions follow wages and the rest GDP; property income and transfers close personal income."""
    gdp = after.value_added.sum(axis=1) / before.value_added.sum(axis=1)
    wages = after.wages.sum(axis=1) / before.wages.sum(axis=1)
    income = {name: each * (wages if name in CONTRIBUTIONS else gdp) for name, each in before.income.items()}
    total = personal_income(after.earnings.sum(axis=1), income)
    wanted = total * own.factor("personal_income", total)
    closing = 1 + (wanted - total) / sum(income[name] for name in (*PROPERTY_INCOME, *TRANSFERS))
    income |= {name: income[name] * closing for name in (*PROPERTY_INCOME, *TRANSFERS)}
    income["personal_taxes"] = before.income["personal_taxes"] * wanted / levels(before)["personal_income"]
    return income
