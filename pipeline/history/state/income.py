"""State personal income and its parts."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.cubes import keyed_frame, ratio
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

# Lines that the state table (SAINC5N) and the county table (CAINC4) share.
INCOME_LINES = {
    "population": 20,
    "wages": 50,
    "supplements": 60,
    "proprietors_income": 70,
    "employee_contributions": 37,
    "employer_contributions": 38,
    "residence_adjustment": 42,
    "property_income": 46,
    "transfers": 47,
}
SIGNED_INCOME = ("proprietors_income", "residence_adjustment")
PROPERTY_LINES: dict[str, tuple[int, ...]] = {"dividends": (91,), "interest": (92,), "rent": (95,)}
TRANSFER_LINES = {
    "retirement_transfers": (2100, 2210),
    "assistance_transfers": (2220, 2300),
    "unemployment_transfers": (2400,),
}
FASTEST_BENEFIT_GROWTH = 1.07  # a year; assumed
COMMUTER_LINES = {"commuter_inflow": 10, "commuter_outflow": 20}

Accounts = dict[str, Floats]


def published_lines(table: RegionalTable, places: Sequence[str], codes: Sequence[int]) -> Floats:
    """The sum of lines that BEA never withholds, by place and year."""
    part = table.select(places, codes)
    for place, line, year in np.argwhere(np.isnan(part.values))[:1]:
        where = f"place {places[place]}, line {codes[line]}, {part.years[year]}"
        raise InputError(table.origin, where, "has a marker where a figure is needed")
    return part.values.sum(axis=1)


def state_accounts(
    income: RegionalTable, later: RegionalTable | None, states: Sequence[str], years: Sequence[int]
) -> Accounts:
    """The major parts of income. Past the state table's end they move as they do in a `later` table."""
    known = income.select(years=[year for year in years if year <= income.years[-1]])
    accounts = {name: published_lines(known, states, [code]) for name, code in INCOME_LINES.items()}
    if len(known.years) == len(years):
        return accounts
    if later is None:
        raise InputError(
            income.origin, None, f"ends in {known.years[-1]}, and no CAINC4 is there to extend it"
        )
    people = _later_population(accounts["population"], later, states, years)
    later = later.select(years=years[len(known.years) - 1 :])
    for name, code in INCOME_LINES.items():
        path, last = published_lines(later, states, [code]), accounts[name][:, -1:]
        linked = last + path - path[:, :1] if name in SIGNED_INCOME else last * ratio(path, path[:, :1], 1.0)
        accounts[name] = np.hstack([accounts[name], linked[:, 1:]])
    return accounts | {"population": people}


def _later_population(
    earlier: Floats, later: RegionalTable, states: Sequence[str], years: Sequence[int]
) -> Floats:
    """The later release's counts, since a census can correct a whole decade. Earlier years are linked."""
    first = years.index(max(years[0], later.years[0]))
    counts = published_lines(later.select(years=years[first:]), states, [INCOME_LINES["population"]])
    return np.hstack([earlier[:, :first] * counts[:, :1] / earlier[:, [first]], counts])


def with_totals(accounts: Mapping[str, Floats]) -> Accounts:
    """Compensation, earnings and personal income, by BEA's identities."""
    compensation = accounts["wages"] + accounts["supplements"]
    earnings = compensation + accounts["proprietors_income"]
    contributions = accounts["employee_contributions"] + accounts["employer_contributions"]
    unearned = accounts["property_income"] + accounts["transfers"]
    income = earnings - contributions + accounts["residence_adjustment"] + unearned
    return {**accounts, "compensation": compensation, "earnings": earnings, "personal_income": income}


def state_region(
    accounts: Accounts,
    states: Sequence[str],
    years: Sequence[int],
    property_income: RegionalTable,
    transfers: RegionalTable,
    taxes: RegionalTable,
    commuting: RegionalTable | None,
) -> pl.DataFrame:
    """Rows of `history.region`, short of jobs and GDP. Past a table's end, its last shares are kept."""

    def share(table: RegionalTable, parts: Sequence[int], whole: Sequence[int]) -> Floats:
        shares = published_lines(table, states, parts) / published_lines(table, states, whole)
        return shares[:, nearest_years(table.years, years)]

    columns = with_totals(accounts)
    every_kind = [line for lines in PROPERTY_LINES.values() for line in lines]
    for name, lines in PROPERTY_LINES.items():
        columns[name] = columns["property_income"] * share(property_income, lines, every_kind)
    for name, lines in TRANSFER_LINES.items():
        columns[name] = columns["transfers"] * share(transfers, lines, [1000])
        # Past the table's end, a surge such as 2020's goes to other transfers, not to lasting programmes.
        last = years.index(transfers.years[-1])
        trend = columns[name][:, [last]] * FASTEST_BENEFIT_GROWTH ** np.arange(len(years) - last)
        columns[name][:, last:] = np.minimum(columns[name][:, last:], trend)
    columns["other_transfers"] = columns["transfers"] - sum(columns[name] for name in TRANSFER_LINES)
    columns["personal_taxes"] = columns["personal_income"] * share(taxes, [15], [10])
    columns["disposable_income"] = columns["personal_income"] - columns["personal_taxes"]
    gross: Floats = np.full((2, len(states), len(years)), np.nan)
    if commuting is not None:
        at = nearest_years(commuting.years, years)
        growth = (
            columns["earnings"] / columns["earnings"][:, nearest_years(years, np.array(commuting.years)[at])]
        )
        gross = np.array(
            [published_lines(commuting, states, [n])[:, at] * growth for n in COMMUTER_LINES.values()]
        )
    columns |= commuter_flows(gross[0], gross[1], columns["residence_adjustment"])
    return keyed_frame({"fips": states, "year": years}, columns)


def commuter_flows(inflow: Floats, outflow: Floats, net: Floats) -> Accounts:
    """Gross flows that differ by the net flow. One rises by the factor by which the other falls."""
    kept = (net + np.sqrt(net**2 + 4 * inflow * outflow)) / 2
    return {"commuter_inflow": kept, "commuter_outflow": np.maximum(kept - net, 0.0)}


def nearest_years(known: Sequence[int], wanted: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.abs(np.subtract.outer(wanted, known)).argmin(axis=1)
