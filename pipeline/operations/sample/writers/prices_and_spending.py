"""The sample's price levels, fuel prices, shipments and household budgets."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tiebout.model.arrays import shares
from tiebout.pipeline.history.structural.spending import QUINTILE_NAMES, RANGE_FLOORS, RANGE_NAMES
from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.writers._bea import Row, state_places, write_table
from tiebout.pipeline.operations.sample.writers._sheets import Rows, write_sheets
from tiebout.pipeline.reference.classifications.demand import SURVEY_ITEMS
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES
from tiebout.pipeline.sources.eia.energy_prices import SERIES

FUEL_PRICES = (31.0, 20.0, 7.5, 4.5, 19.0, 19.5)
BUDGET = (7, 5, 2, 17, 4, 4, 0.5, 6, 23, 11, 8, 8, 8)  # percent, in the order of SURVEY_ITEMS
NECESSITIES = ("food", "gasoline", "fuel_oil", "housing", "household_operation")


def write(folder: Path, economy: SampleEconomy) -> None:
    year = int(economy.years[-1])
    _prices(folder, economy)
    _shipments(folder)
    target = folder / "bls" / "ce"
    quintiles = _budgets(year, QUINTILE_NAMES, (25_000, 40_000, 52_000, 70_000, 120_000))
    write_sheets(target / f"cu-income-quintiles-before-taxes-{year}.xlsx", {"Table 1101": quintiles})
    ranges = _budgets(year, RANGE_NAMES, [24_000 + 0.6 * floor for floor in RANGE_FLOORS])
    write_sheets(target / f"cu-income-before-taxes-{year}.xlsx", {"Table 1203": ranges})


def _prices(folder: Path, economy: SampleEconomy) -> None:
    """Rents are high where pay is."""
    pay = economy.by_state(economy.wages).sum(axis=2) / economy.by_state(economy.wage_salary_jobs).sum(axis=2)
    rent = np.vstack([np.ones(len(economy.years)), (pay / pay.mean(axis=0)) ** 3])
    rows = [
        Row(5, "RPPs: All items", np.round(100 * rent**0.25, 1), "Index"),
        Row(7, " RPPs: Services: Housing", np.round(100 * rent, 1), "Index"),
    ]
    write_table(folder, "SARPP", state_places(economy), economy.years.tolist(), rows)
    houses = [
        f"{state.postal},{year},{quarter},{200 * rent[at + 1, when] * 1.03**when:.2f}"
        for at, state in enumerate(economy.states)
        for when, year in enumerate(economy.years)
        for quarter in range(1, 5)
    ]
    # Both agencies publish a year before it is whole: FHFA by quarter, and EIA by fuel.
    following = economy.years[-1] + 1
    houses += [f"{state.postal},{following},1,500.00" for state in economy.states]
    _text(folder / "fhfa" / "hpi_at_state.csv", houses)
    levels = {"US": 1.0} | {state.postal: 0.85 + 0.075 * at for at, state in enumerate(economy.states)}
    fuels = [
        f"{economy.years[-1]}F,{postal},{series}"
        + f",{price * level:.2f}" * len(economy.years)
        + (f",{price * level:.2f}" if series.startswith("ES") else ",")
        for postal, level in levels.items()
        for series, price in zip(SERIES, FUEL_PRICES, strict=True)
    ]
    _text(
        folder / "eia" / "pr_all.csv",
        [f"Data_Status,State,MSN,{','.join(map(str, economy.years))},{following}", *fuels],
    )


def _shipments(folder: Path) -> None:
    """Distances suit the sample's small map."""
    random = np.random.default_rng(3)
    shippers = sorted({code[:3] for each in INDUSTRIES if each.sector == "31G" for code in each.naics})
    rows = [
        f"0100000US,{naics},0000,2017,1000,1000,{random.integers(140, 260)}"
        for naics in [*shippers, "212", "42"]
    ]
    rows.append("0100000US,42,0001,2017,S,S,Z")
    _text(folder / "census" / "cfs" / "CF1700A19.csv", ["GEO_ID,NAICS2012,COMM,YEAR,VAL,TON,TMILE", *rows])


def _budgets(year: int, groups: Sequence[str], spending: Sequence[float]) -> Rows:
    total = np.array(spending, dtype=float)
    elasticity = np.where(np.isin(list(SURVEY_ITEMS), NECESSITIES), -0.3, 0.2)
    dollars = total[:, None] * shares(np.array(BUDGET) * (total[:, None] / total.mean()) ** elasticity)
    items = {"Average annual expenditures": total}
    for labels, amounts in zip(SURVEY_ITEMS.values(), dollars.T, strict=True):
        items |= {label.capitalize(): amounts / len(labels) for label in labels}
    rows: list[Sequence[object]] = [
        [f"Synthetic annual expenditure means, Consumer Expenditure Survey, {year}"],
        ["Item", "All consumer units", *groups],
        ["Number of consumer units (in thousands)", 300 * len(groups), *[300] * len(groups)],
    ]
    for label, amounts in items.items():
        rows += [[label], ["Mean", round(amounts.mean()), *amounts.round().tolist()]]
        rows.append(["SE", "b/", *["c/"] * len(groups)])
    return [*rows, [], ["b/ No data reported."], ["c/ Data are suppressed."]]


def _text(path: Path, lines: Sequence[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*lines, ""]))
