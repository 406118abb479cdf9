"""Assembles an area's calibrated economy from the vintage's tables."""

import numpy as np
import polars as pl

from tiebout.model.economy import local_supply
from tiebout.model.economy.inputs import Accounts, EconomyInputs, Industries
from tiebout.model.economy.levels import relative_levels
from tiebout.model.economy.output import vintage_markets
from tiebout.model.national.path import NationalPath
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import STATES
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.forecast.calibration import accounts as vintage
from tiebout.pipeline.forecast.calibration.commuters import regional_commuters
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.forecast.calibration.trade import CountyPairs, industry_trade
from tiebout.pipeline.forecast.tables import AREA_MEMBER, INDUSTRY_TRADE
from tiebout.pipeline.forecast.trends.fitting import expected_shares, trend_course
from tiebout.pipeline.forecast.trends.tables import COUNTY_TREND, STATE_TREND
from tiebout.pipeline.history import tables as history
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population.tables import COMMUTERS
from tiebout.pipeline.history.structural import tables as structure
from tiebout.pipeline.reference import parameters as registry
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES

ACCOUNT_INPUTS = (
    PLACE,
    history.STATE_INDUSTRY,
    history.STATE_REGION,
    NATIONAL_PATH,
    structure.TECHNOLOGY,
    structure.STATE_CONSUMPTION,
)
TRADE_INPUTS = (*ACCOUNT_INPUTS, structure.SHIPPING)
STATE_INPUTS = (
    *ACCOUNT_INPUTS,
    AREA_MEMBER,
    INDUSTRY_TRADE,
    COMMUTERS,
    structure.STATE_COSTS,
    history.STATE_INDUSTRY_DETAIL,
    STATE_TREND,
)
COUNTY_INPUTS = (history.COUNTY_INDUSTRY, history.COUNTY_REGION, COUNTY_TREND)


def vintage_accounts(reader: Reader, regions: Regions) -> tuple[Accounts, Industries, NationalPath]:
    """What the supply and demand of these regions rest on, before any industry is classed as national."""
    nation, unclassed = reader.load(NATIONAL_PATH), np.zeros(len(INDUSTRY_CODES), bool)
    industries = vintage.model_industries(reader.read(structure.TECHNOLOGY), unclassed)
    consumption = reader.read(structure.STATE_CONSUMPTION)
    accounts = vintage.regional_accounts(
        regions, _vintage_year(reader), consumption, industries, nation, registry.values()
    )
    return accounts, industries, nation


def fit_trade(reader: Reader) -> pl.DataFrame:
    places = reader.read(PLACE)
    regions = Regions(places.filter(kind="state").with_columns(region="fips"))
    pairs = CountyPairs(regions, places, registry.values())
    return industry_trade(pairs, *vintage_accounts(reader, regions), reader.read(structure.SHIPPING))


def calibrate_economy(reader: Reader) -> tuple[EconomyInputs, pl.DataFrame]:
    """The model's inputs, and the rows of calibration.industry."""
    parameters, nation = registry.values(), reader.load(NATIONAL_PATH)
    regions, data = Regions(reader.read(AREA_MEMBER)), _vintage_year(reader)
    by_industry = pl.DataFrame({"industry": INDUSTRY_CODES}).join(
        reader.read(INDUSTRY_TRADE), on="industry", maintain_order="left"
    )
    industries = vintage.model_industries(
        reader.read(structure.TECHNOLOGY), by_industry["national"].to_numpy()
    )
    consumption = reader.read(structure.STATE_CONSUMPTION)
    accounts = vintage.regional_accounts(regions, data, consumption, industries, nation, parameters)
    pairs = CountyPairs(regions, reader.read(PLACE), parameters)
    kernels = pairs.kernels(by_industry["decay"].to_numpy())
    detail, detail_rates = vintage.finer_industries(regions, data, reader.read(history.STATE_INDUSTRY_DETAIL))
    rents = vintage.local_rents(regions, data, parameters)
    sellers, home = local_supply.calibrate(
        kernels,
        *vintage_markets(accounts, industries, nation),
        by_industry["home_share"].to_numpy(),
        regions.codes,
        INDUSTRY_CODES,
    )
    inputs = EconomyInputs(
        regions=regions.codes,
        industries=industries,
        accounts=accounts,
        costs=vintage.regional_costs(regions, data, reader.read(structure.STATE_COSTS), rents, nation),
        kernels=kernels,
        seller_factors=sellers,
        home=home,
        commuters=regional_commuters(regions, data, reader.read(COMMUTERS), pairs, accounts),
        detail=detail,
        expected_shares=expected_shares(
            regions, data.region, _with_counties(reader, STATE_TREND, COUNTY_TREND).collect()
        ),
        course=trend_course(regions, data.region),
    )
    levels = relative_levels(inputs, nation, detail_rates, parameters)
    return inputs, keyed_frame({"region": regions.codes, "industry": INDUSTRY_CODES}, levels)


def _with_counties(reader: Reader, states: Table, counties: Table) -> pl.LazyFrame:
    return pl.concat(map(reader.scan, [states] if reader.partition.area == STATES else [states, counties]))


def _vintage_year(reader: Reader) -> vintage.History:
    industry = _with_counties(reader, history.STATE_INDUSTRY, history.COUNTY_INDUSTRY)
    region = _with_counties(reader, history.STATE_REGION, history.COUNTY_REGION)
    booms = vintage.building_booms(
        reader.scan(history.STATE_INDUSTRY), reader.scan(history.STATE_REGION), reader.vintage
    )
    by_industry, by_region = (rows.filter(year=reader.vintage).collect() for rows in (industry, region))
    return vintage.History(by_industry, by_region, booms)
