"""The vintage's history as the arrays that the equations are estimated on."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, shares
from tiebout.model.demography.cohorts import in_work_bands
from tiebout.model.demography.labor_supply import age_measures
from tiebout.model.economy.commuting import resident_jobs
from tiebout.model.evaluation.equations import Markets, StatePanel
from tiebout.model.national.path import CONSUMPTION, NationalPath
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.forecast.tables import INDUSTRY_TRADE
from tiebout.pipeline.history import tables as history
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population import tables as people
from tiebout.pipeline.history.structural import tables as structure
from tiebout.pipeline.reference.classifications.industries import FARMS, GOVERNMENT, INDUSTRY_CODES, MILITARY

INPUTS = (
    PLACE,
    history.STATE_INDUSTRY,
    history.STATE_REGION,
    people.STATE_COHORTS,
    people.STATE_COMPONENTS,
    people.NATIONAL_COHORTS,
    people.COMMUTERS,
    NATIONAL_PATH,
    structure.TECHNOLOGY,
    structure.STATE_PRICE_HISTORY,
    structure.STATE_CONSUMPTION_HISTORY,
    INDUSTRY_TRADE,
)
CIVILIAN = [code for code in INDUSTRY_CODES if code != MILITARY]
HOUSING = CONSUMPTION.index("housing")
Axes = dict[str, Sequence[object]]


def state_panel(reader: Reader, nation: NationalPath) -> tuple[StatePanel, Axes]:
    cohorts = reader.load(people.STATE_COHORTS)
    axes: Axes = {"year": cohorts.years.tolist(), "fips": cohorts.fips}
    region, components = reader.read(history.STATE_REGION), reader.read(people.STATE_COMPONENTS)
    industry = reader.read(history.STATE_INDUSTRY)
    jobs, employees, compensation, value_added = (
        to_array(industry, name, axes | {"industry": CIVILIAN})
        for name in ("jobs", "wage_salary_jobs", "compensation", "value_added")
    )
    totals = {
        name: to_array(region, name, axes) for name in ("population", "personal_income", "disposable_income")
    }
    commuters = (
        to_array(region, name, axes) for name in ("residence_adjustment", "earnings", "compensation")
    )
    houses = to_array(reader.read(structure.STATE_PRICE_HISTORY), "house_price_index", axes)
    rates = reader.load(people.NATIONAL_COHORTS).participation[0]
    cubes = [cohorts.cube(year) for year in cohorts.years.tolist()]
    ages = np.stack([age_measures(cube) for cube in cubes])
    panel = StatePanel(
        jobs=jobs,
        employees=employees,
        compensation=compensation,
        value_added=value_added,
        resident_jobs=resident_jobs(jobs.sum(axis=2), *commuters),
        price=_consumer_prices(houses, nation),
        house_price=houses,
        potential=np.stack([(in_work_bands(cube) * rates).reshape(len(cube), -1) for cube in cubes]),
        labor_force=to_array(components, "labor_force", axes),
        unemployment_rate=to_array(components, "unemployment_rate", axes),
        economic_migrants=to_array(components, "economic_migration", axes),
        age_index=ages[..., 2] / ages[..., 0],
        **totals,
    )
    return panel, axes


def _consumer_prices(houses: Floats, nation: NationalPath) -> Floats:
    """Price parities start only in 2008, so house prices stand in, at housing's share of the budget."""
    weight = shares(nation.consumption.totals[0])[HOUSING]
    return np.asarray(houses**weight) if np.isfinite(houses).all() else np.ones(houses.shape)


def markets(reader: Reader, nation: NationalPath) -> Markets:
    """Farms follow the weather and government no market, so neither is in a sample."""
    axes: Axes = {"industry": CIVILIAN}
    trade, positions = reader.read(INDUSTRY_TRADE), [INDUSTRY_CODES.index(code) for code in CIVILIAN]
    national, private = to_array(trade, "national", axes) > 0, ~np.isin(CIVILIAN, [FARMS, *GOVERNMENT])
    value_added = (nation.value_added[0] / nation.output[0])[positions]
    return Markets(
        national=national & private,
        regional=~national & private,
        labor_share=to_array(reader.read(structure.TECHNOLOGY), "labor_share", axes) * value_added,
        local_share=np.clip(1 - to_array(trade, "export_share", axes), 0, 1),
    )


def commuter_pairs(reader: Reader, counties: pl.DataFrame) -> pl.DataFrame:
    """Workers, with `work` and `home` as positions among the counties."""
    position = {fips: at for at, fips in enumerate(counties["fips"])}
    ends = pl.col("work", "home").replace_strict(position, return_dtype=pl.Int64)
    return reader.read(people.COMMUTERS).with_columns(ends)
