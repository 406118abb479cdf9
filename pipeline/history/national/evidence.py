"""What is known of the years after the vintage. Each series takes its first source that has the year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints
from tiebout.model.national.evidence import Actuals, Evidence, Outlook
from tiebout.model.national.flows import Flows
from tiebout.model.national.path import PROPERTY_INCOME
from tiebout.model.national.prices import fill_price_growth
from tiebout.model.national.series import first_known, growth, hold, index
from tiebout.model.national.structure import DEMAND_GROUPS
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.history.editions import latest_edition, record_end
from tiebout.pipeline.history.national.input_output import (
    IO_CODES,
    VALUE_ADDED_ROWS,
    Published,
    grouping,
    model_flows,
)
from tiebout.pipeline.history.national.projection import latest_projection
from tiebout.pipeline.history.national.state_totals import FARM_INCOME, RETAIL, Nation, start
from tiebout.pipeline.history.national.years import Yearly, on_years
from tiebout.pipeline.history.population.labor import newest_states_file
from tiebout.pipeline.history.state.job_totals import JOBS_LINE
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES, SECTORS
from tiebout.pipeline.sources.bea import industry_accounts, nipa, regional
from tiebout.pipeline.sources.bea.input_output import BRIDGE, IMPORT_MATRIX, MAKE, USE, YearBook
from tiebout.pipeline.sources.bls import laus
from tiebout.pipeline.sources.bls.industry_projections import INDUSTRY_PROJECTIONS
from tiebout.pipeline.sources.cbo.outlook import OUTLOOK, read_outlook
from tiebout.pipeline.sources.frb.treasury import TREASURY_YIELD, read_yield
from tiebout.pipeline.sources.reading.blocks import nearest_year

HORIZON = 100
SOURCES = (
    MAKE,
    USE,
    IMPORT_MATRIX,
    BRIDGE,
    industry_accounts.GROSS_OUTPUT,
    nipa.PRODUCT,
    nipa.PERSONAL,
    OUTLOOK,
    TREASURY_YIELD,
    INDUSTRY_PROJECTIONS,
    laus.STATE_LABOR_FORCE,
    regional.STATE_TOTALS,
    regional.STATE_JOBS,
    regional.LATER_STATE_JOBS,
    regional.STATE_WAGES,
    regional.STATE_COMPENSATION,
    regional.STATE_EARNINGS,
    regional.STATE_GDP,
    regional.STATE_GDP_COMPENSATION,
    regional.STATE_PROPERTY_INCOME,
    regional.STATE_TRANSFERS,
    regional.STATE_TAXES,
)


@dataclass(frozen=True)
class Tables:
    flows: dict[int, Flows]
    output: Floats  # (Y, I) nominal, in the years that have a table of their own; so are the next two
    compensation: Floats
    value_added: Floats


def gather(
    context: Context,
    industry: pl.DataFrame,
    region: pl.DataFrame,
    people: pl.DataFrame,
    parameters: Mapping[str, float],
) -> Evidence:
    years = np.arange(context.vintage, context.vintage + HORIZON + 1)
    first = start(industry, region, context.vintage)
    tables = _tables(context, years, first.value_added, parameters)
    product = _accounts(context, nipa.PRODUCT, nipa.PRODUCT_SERIES)
    personal = Yearly(_accounts(context, nipa.PERSONAL, nipa.PERSONAL_SERIES), years)
    cbo = Yearly(_cbo(context), years)
    workers = Yearly(_workers(context, region), years)
    earnings = Nation(context, regional.STATE_EARNINGS, years)
    income = _income(context, earnings, personal, cbo)
    residents = Yearly(people, years)
    return Evidence(
        years,
        first,
        tables.flows,
        _actuals(context, years, tables, earnings, income),
        _outlook(context, Yearly(product, years), cbo, income["personal_income"]),
        latest_projection(context),
        labor_force=hold(growth(residents["labor_force"]), 1.0),
        over_65=hold(growth(residents["over_65"]), 1.0),
        investment_history=_investment_history(product, cbo.frame, context.vintage),
        employed=growth(workers["labor_force"] - workers["unemployed"]),
        unemployment_rate=100 * workers["unemployed"] / workers["labor_force"],
    )


def _tables(context: Context, years: Ints, value_added: Floats, parameters: Mapping[str, float]) -> Tables:
    """Every table from the vintage on. The nearest stands in for the vintage's own."""
    make, use, bridge = (YearBook(context.files(source)) for source in (MAKE, USE, BRIDGE))
    imports = YearBook(context.files(IMPORT_MATRIX)) if context.files(IMPORT_MATRIX) else None
    paired = [year for year in use.years if year in make.years] or use.years
    first = nearest_year(paired, context.vintage)
    for book in (make, use):
        context.used(book.file, year=first)
    context.used(bridge.file, year=nearest_year(bridge.years, first))
    if first != context.vintage:
        context.note(f"The input-output tables of {first} stand in for the vintage.")
    if imports:
        context.used(imports.file, year=nearest_year(imports.years, first))
        if first not in imports.years:
            context.note(f"{imports.file.name} has no table for {first}, so {IMPORT_MATRIX.default}")
    weights = grouping(use.matrix(first), value_added)
    flows, factors = {}, {}
    for year in sorted({first, *(year for year in paired if year > context.vintage)}):
        published = Published(
            make.matrix(year),
            use.matrix(year),
            imports.matrix(year) if imports and year in imports.years else None,
            bridge.bridge(nearest_year(bridge.years, year)),
            str(bridge.file),
        )
        flows[year] = model_flows(published, weights, parameters)
        rows = published.use.cells(VALUE_ADDED_ROWS, IO_CODES) @ weights.T
        factors[year] = np.stack([flows[year].output, rows[0], rows.sum(axis=0)])
    known = on_years(list(factors), np.stack(list(factors.values())), years)
    later = {year: table for year, table in flows.items() if year > context.vintage}
    return Tables({context.vintage: flows[first]} | later, *known.swapaxes(0, 1))


def _accounts(
    context: Context, source: Source, series: Mapping[str, Mapping[str, str]]
) -> pl.DataFrame | None:
    if not context.files(source):
        return None
    file, frame = nipa.read_series(context.files(source), series)
    record_end(context, file, frame["year"][-1])
    return frame


def _workers(context: Context, region: pl.DataFrame) -> pl.DataFrame | None:
    """The states' labor force and unemployed, in the years that have every state."""
    rows, states = newest_states_file(context), region["fips"].unique().to_list()
    if rows is None:
        return None
    rows = rows.filter(pl.col("fips").is_in(states)).drop_nulls().filter(pl.len().over("year") == len(states))
    return rows.group_by("year").agg(pl.sum("labor_force", "unemployed")).sort("year")


def _cbo(context: Context) -> pl.DataFrame | None:
    if not context.files(OUTLOOK):
        return None
    file, frame = read_outlook(context.files(OUTLOOK))
    context.used(file, release=file.name.removeprefix("Annual_CY_").removesuffix(".csv"))
    if frame["year"][-1] <= context.vintage:
        context.note(f"{file.name} ends in {frame['year'][-1]}, so the forecast has no short-term outlook.")
    return frame


def _actuals(
    context: Context, years: Ints, tables: Tables, earnings: Nation, income: dict[str, Floats]
) -> Actuals:
    def nation(source: Source) -> Nation:
        return Nation(context, source, years)

    def in_gdp(source: Source, in_tables: Floats) -> Floats:
        """State GDP has retail as a whole, so the tables tell how its four parts share its growth."""
        within = growth(in_tables / in_tables[:, RETAIL].sum(axis=1, keepdims=True))
        published = growth(nation(source).by_gdp_lines()) * np.where(RETAIL, first_known(within, 1.0), 1.0)
        return first_known(published, growth(in_tables))

    compensation = nation(regional.STATE_COMPENSATION).by_job_lines(FARM_INCOME)
    sectors = [sector.code for sector in SECTORS]
    return Actuals(
        jobs=growth(nation(regional.STATE_JOBS).by_job_lines()),
        wages=growth(nation(regional.STATE_WAGES).by_job_lines(FARM_INCOME)),
        compensation=first_known(
            growth(compensation), in_gdp(regional.STATE_GDP_COMPENSATION, tables.compensation)
        ),
        value_added=in_gdp(regional.STATE_GDP, tables.value_added),
        output_price=_output_prices(context, years, tables),
        sector_jobs=growth(nation(regional.LATER_STATE_JOBS).by_sector()),
        sector=np.array([sectors.index(industry.sector) for industry in INDUSTRIES]),
        proprietors_income=earnings.by_job_lines(FARM_INCOME) - compensation,
        income=income,
        total_jobs=growth(nation(regional.STATE_TOTALS).total([JOBS_LINE])),
    )


def _output_prices(context: Context, years: Ints, tables: Tables) -> Floats:
    files = context.files(industry_accounts.GROSS_OUTPUT)
    if not files:
        return np.full_like(tables.output, np.nan)
    book = industry_accounts.summary_book(files)
    published, price = industry_accounts.read_by_industry(book, industry_accounts.PRICES, INDUSTRY_CODES)
    record_end(context, book.file, published[-1])
    span = np.arange(min(published[0], years[0]), years[-1] + 1)
    sales = on_years(*industry_accounts.read_by_industry(book, industry_accounts.SALES, INDUSTRY_CODES), span)
    sales_growth = first_known(growth(sales), on_years(years.tolist(), growth(tables.output), span))
    weights = tables.flows[context.vintage].output
    return fill_price_growth(growth(on_years(published, price, span)), sales_growth, weights)[-len(years) :]


def _income(context: Context, earnings: Nation, accounts: Yearly, cbo: Yearly) -> dict[str, Floats]:
    """Growth in the state tables' national rows, then in the national accounts, then in the outlook."""
    assets, benefits, taxes = (
        Nation(context, source, cbo.years)
        for source in (regional.STATE_PROPERTY_INCOME, regional.STATE_TRANSFERS, regional.STATE_TAXES)
    )
    states = {name: assets.total([line]) for name, line in zip(PROPERTY_INCOME, (91, 92, 95), strict=True)}
    states |= {
        "personal_income": earnings.total([10]),
        "employee_contributions": earnings.total([37]),
        "employer_contributions": earnings.total([38]),
        "personal_taxes": taxes.total([15]),
        "unemployment_transfers": benefits.total([2400]),
    }
    series = {name: [levels] for name, levels in states.items()}
    for name in series.keys() - {"employee_contributions"}:
        series[name].append(accounts[name])
    series["employee_contributions"].append(accounts["contributions"] - accounts["employer_contributions"])
    retirement, assistance = benefits.total([2100, 2210]), benefits.total([2220, 2300])
    pensions = accounts["social_security"] + accounts["medicare"]
    series["retirement_transfers"] = [retirement, pensions]
    series["assistance_transfers"] = [assistance, accounts["medicaid"]]
    series["other_transfers"] = [
        benefits.total([1000]) - retirement - assistance - states["unemployment_transfers"],
        accounts["transfers"] - pensions - accounts["medicaid"] - accounts["unemployment_transfers"],
    ]
    for name in (*PROPERTY_INCOME, "personal_income"):
        series[name].append(cbo[name])
    return {name: first_known(*map(growth, levels)) for name, levels in series.items()}


def _outlook(context: Context, accounts: Yearly, cbo: Yearly, personal_income: Floats) -> Outlook:
    treasury = Yearly(latest_edition(context, context.files(TREASURY_YIELD), read_yield), cbo.years)
    return Outlook(
        gdp=growth(cbo["gdp"]),
        real_gdp=first_known(growth(accounts["real_gdp"]), growth(cbo["real_gdp"])),
        consumer_price=first_known(growth(accounts["consumer_price"]), growth(cbo["consumer_price"])),
        jobs=growth(cbo["jobs"]),
        wages=growth(cbo["wages"]),
        compensation=growth(cbo["compensation"]),
        proprietors_income=growth(cbo["farm_proprietors"] + cbo["nonfarm_proprietors"]),
        personal_income=personal_income,
        real_demand={group: growth(cbo[f"real_{group}"]) for group in DEMAND_GROUPS},
        real_exports=growth(cbo["real_exports"]),
        unemployment_rate=cbo["unemployment_rate"],
        interest_rate=first_known(treasury["interest_rate"], cbo["interest_rate"]) / 100,
    )


def _investment_history(
    accounts: pl.DataFrame | None, cbo: pl.DataFrame | None, vintage: int
) -> Floats | None:
    """Years that the accounts lack grow as CBO's residential and nonresidential investment, or stay level."""
    if accounts is None:
        return None
    past = accounts.select("year", "real_residential", "real_structures").fill_nan(None).drop_nulls()
    past = past.filter(pl.col("year") <= vintage)
    if past.is_empty():
        return None
    outlook = Yearly(cbo, np.arange(past["year"][-1], vintage + 1))
    later = np.stack([growth(outlook[name]) for name in ("real_residential", "real_nonresidential")], axis=1)
    levels = past.drop("year").to_numpy()
    return np.concatenate([levels[:-1], levels[-1] * index(first_known(later, 1.0))])
