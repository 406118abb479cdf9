"""The drivers of budgets in past years, from the history tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.fiscal.bases import Flows, reassess, tax_bases, taxable_property
from tiebout.model.fiscal.inputs import DRIVERS, FUNCTION_OF, Sectors
from tiebout.model.fiscal.services import health_need
from tiebout.model.national.path import CONSUMPTION, NationalPath
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.reference.classifications import industries as codes
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, INDUSTRY_INDEX

SECTORS = Sectors(
    private=~np.isin(INDUSTRY_CODES, codes.GOVERNMENT),
    goods=np.array([industry.sector in ("111CA", "113FF", "21", "31G") for industry in INDUSTRIES]),
    building=np.isin(INDUSTRY_CODES, "23"),
    lodging=np.isin(INDUSTRY_CODES, "721"),
    mining=np.isin(INDUSTRY_CODES, ("211", "212")),
    corporate=~np.isin(INDUSTRY_CODES, (codes.FARMS, codes.REAL_ESTATE, *codes.GOVERNMENT)),
)
# The month in which the fiscal year ends, where it is not June.
LAST_MONTH = {"AL": 9, "DC": 9, "MI": 9, "NY": 3, "TX": 8}
CARE = np.array([industry.sector == "62" for industry in INDUSTRIES])
HOUSING = CONSUMPTION.index("housing")


class Accounts:
    """Some places' rows of history.region and history.industry, as arrays of (places, years, ...)."""

    def __init__(
        self, fips: Sequence[str], years: Sequence[int], region: pl.LazyFrame, industry: pl.LazyFrame
    ) -> None:
        self.axes: dict[str, Sequence[object]] = {"fips": fips, "year": years}
        wanted = pl.col("year").is_between(years[0], years[-1])
        self._region = region.filter(wanted).collect()
        rows = industry.filter(wanted).select("fips", "year", "industry", "value_added", "earnings").collect()
        self.value_added, self.earnings = (
            np.nan_to_num(to_array(rows, name, {**self.axes, "industry": INDUSTRY_CODES}))
            for name in ("value_added", "earnings")
        )

    def __getitem__(self, column: str) -> Floats:
        return np.nan_to_num(to_array(self._region, column, self.axes))


@dataclass(frozen=True)
class Ratios:
    """The nation's in the vintage year. They stand in for what history lacks: output, investment, capital."""

    output: Floats  # (I,) per dollar of value added, as are the next two
    new_equipment: Floats
    capital: Floats  # (I, 2) structures with their land, and equipment
    homes: float  # value per dollar of spending on housing


def national_ratios(
    nation: NationalPath, technology: pl.DataFrame, parameters: Mapping[str, float]
) -> Ratios:
    capital, structures, equipment = (
        to_array(technology, name, {"industry": INDUSTRY_CODES})
        for name in ("capital", "structures_share", "equipment_share")
    )
    value_added, with_land = nation.value_added[0], 1 + parameters["land_per_dollar_of_structures"]
    structures, equipment = (
        ratio(shares(capital * each * SECTORS.private), value_added) for each in (structures, equipment)
    )
    bought = nation.investment.totals[0, 2]
    stocks = (
        nation.capital[1] * with_land * structures,
        bought / parameters["equipment_replacement_rate"] * equipment,
    )
    return Ratios(
        ratio(nation.output[0], value_added, 1.0),
        bought * equipment,
        np.column_stack(stocks),
        nation.capital[0] * with_land / nation.consumption.totals[0, HOUSING],
    )


def state_consumption(states: Accounts, published: pl.DataFrame, nation: NationalPath) -> Floats:
    """(states, years, 13). A year that BEA's table lacks keeps the last year's ratio to income."""
    income = (states["personal_income"] - states["transfers"])[..., None]
    per_dollar = to_array(published, "spending", {**states.axes, "category": CONSUMPTION}) / income
    last = nation.consumption.totals[0] / income[:, -1].sum()
    for year in range(per_dollar.shape[1]):
        last = per_dollar[:, year] = np.where(np.isnan(per_dollar[:, year]), last, per_dollar[:, year])
    return per_dollar * income


def property_values(places: Accounts, consumption: Floats, ratios: Ratios) -> Floats:
    """(places, years, 3) homes from their rental value, and business capital from value added."""
    homes = ratios.homes * consumption[..., [HOUSING]]
    return np.maximum(
        np.concatenate([homes, np.maximum(places.value_added, 0) @ ratios.capital], axis=-1), 1.0
    )


def past_drivers(
    places: Accounts, consumption: Floats, ratios: Ratios, parameters: Mapping[str, float]
) -> dict[str, Floats]:
    """(places, years) by calendar year: the tax bases, welfare and jobs, and population for the rest."""
    produced = np.maximum(places.value_added, 0)
    flows = Flows(
        places["personal_income"],
        places["transfers"],
        produced @ ratios.new_equipment,
        consumption,
        places.value_added + produced * (ratios.output - 1),
        places.value_added,
        places.earnings,
    )
    return (
        dict.fromkeys(DRIVERS, places["population"])
        | tax_bases(flows, SECTORS, parameters)
        | {
            "property": taxable_property(property_values(places, consumption, ratios), parameters),
            "welfare": np.maximum(places["assistance_transfers"], 1.0),
            "jobs": places["jobs"],
        }
    )


def by_fiscal_year(
    drivers: Mapping[str, Floats], states: Accounts, postal: Sequence[str], parameters: Mapping[str, float]
) -> dict[str, Floats]:
    """What each driver's lines grow with, over the two calendar years that a fiscal year spans.

    Services grow with the government's own value added, which BEA measures, and welfare, which is mostly
    Medicaid, with that of health care. Property is as assessed.
    """
    national = np.broadcast_to(states["gdp"].sum(axis=0), drivers["jobs"].shape)
    government = states.value_added[..., INDUSTRY_INDEX[codes.STATE_AND_LOCAL]]
    fading = parameters["temporary_aid_persistence"] ** np.arange(national.shape[1]) * np.ones(national.shape)
    calendar = {
        **drivers,
        **dict.fromkeys((*FUNCTION_OF, "residents"), government),
        "nation": national,
        "temporary": fading,
    }
    calendar["welfare"] = states.value_added @ CARE
    fiscal = {name: over_fiscal_years(values, postal) for name, values in calendar.items()}
    value = drivers["property"] / national
    assessed = value.copy()
    for year in range(1, value.shape[1]):
        assessed[:, year] = reassess(assessed[:, year - 1], value[:, year - 1], parameters)
    return fiscal | {"property": assessed * fiscal["nation"]}


def over_fiscal_years(values: Floats, postal: Sequence[str]) -> Floats:
    """From (states, calendar years). The first year, which has none before it, stays as it is."""
    late = np.array([[LAST_MONTH.get(code, 6) / 12] for code in postal])
    return late * values + (1 - late) * np.column_stack([values[:, 0], values[:, :-1]])


def people_served(
    counties: Accounts, cohorts: pl.LazyFrame, parameters: Mapping[str, float]
) -> dict[str, Floats]:
    """From five-year bands, where ages 15 to 17 are three fifths of theirs."""
    people = pl.sum_horizontal(pl.exclude("fips", "year", "age"))
    rows = cohorts.filter(pl.col("year").is_in(counties.axes["year"])).select(
        "fips", "year", "age", people=people
    )
    bands = np.nan_to_num(to_array(rows.collect(), "people", {**counties.axes, "age": range(0, 90, 5)}))
    return {
        "children": bands[..., 1:4] @ np.array([1, 1, 0.6]),
        "students": bands[..., 3:5] @ np.array([0.4, 1]),
        "health": health_need(bands.sum(axis=-1), bands[..., 13:].sum(axis=-1), parameters),
    }
