"""The national forecast, from actual years through the outlook to a labor-force-trended extension."""

from collections.abc import Mapping

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.errors import ModelError
from tiebout.model.national import labor_market
from tiebout.model.national.capital import federal_corporate_tax_rate, stock_per_investment
from tiebout.model.national.evidence import Evidence
from tiebout.model.national.flows import CONSUMERS, GOVERNMENTS, INVESTORS, deflate, with_value_added
from tiebout.model.national.incomes import income_totals
from tiebout.model.national.path import FinalDemand, NationalPath
from tiebout.model.national.prices import cost_prices, fisher_growth, relative_prices
from tiebout.model.national.series import (
    closing_growth,
    extend,
    first_known,
    growth,
    hold,
    index,
    trend_years,
)
from tiebout.model.national.structure import Structure, projection_end, trend_structure, with_outlook

CLOSING_YEARS = 5


def national_path(evidence: Evidence, parameters: Mapping[str, float]) -> NationalPath:
    outlook, start = evidence.outlook, evidence.start
    total_jobs, real_gdp, gdp = aggregate_growth(evidence, parameters)
    size = start.value_added.sum() * index(real_gdp)
    trend = _trend(evidence, parameters).at_gdp(size)
    structure = with_outlook(trend, outlook, max(evidence.tables) - evidence.years[0] + 1).at_gdp(size)
    output = structure.output()

    jobs = _jobs(evidence, growth(output / trend.output()), total_jobs, parameters)
    value_added = extend(start.value_added, growth(jobs), gdp, evidence.actuals.value_added)
    pay = _pay(evidence, jobs, value_added)
    price = cost_prices(structure.coefficients, output, value_added)
    consumer_price = fisher_growth(price, structure.final[:, :, CONSUMERS].sum(axis=2))

    unemployment_rate = labor_market.unemployment_rate(evidence, parameters)
    totals = {
        name: each.sum(axis=1) for name, each in (pay | {"jobs": jobs, "value_added": value_added}).items()
    }
    depreciation = np.array([parameters[f"{kind}_depreciation"] for kind in ("dwellings", "structures")])
    stock = stock_per_investment(evidence.investment_history, depreciation, parameters["investment_trend"])
    consumption, investment, government = final_demands(structure)
    path = NationalPath(
        years=evidence.years,
        coefficients=structure.coefficients,
        import_share=structure.import_share,
        output=output,
        exports=structure.exports,
        inventories=structure.inventories,
        consumption=consumption,
        investment=investment,
        government=government,
        price=price,
        jobs=jobs,
        wages=pay["wages"],
        compensation=pay["compensation"],
        earnings=pay["earnings"],
        value_added=value_added,
        income=income_totals(evidence, totals, unemployment_rate, parameters),
        consumer_price=index(first_known(outlook.consumer_price, consumer_price)),
        unemployment_rate=unemployment_rate,
        interest_rate=hold(outlook.interest_rate, parameters["national_interest_rate"]),
        capital=stock * investment.totals[0, :2],
        depreciation=depreciation,
        federal_corporate_tax_rate=federal_corporate_tax_rate(evidence.years, parameters),
    )
    return checked(path)


def aggregate_growth(evidence: Evidence, parameters: Mapping[str, float]) -> tuple[Floats, Floats, Floats]:
    """The growth of jobs, real GDP and nominal GDP.

    After the outlook jobs follow the labor force, and productivity and prices grow as in its last years.
    """
    outlook = evidence.outlook
    productivity = closing_growth(
        outlook.real_gdp / outlook.jobs, CLOSING_YEARS, 1 + parameters["national_productivity_growth"]
    )
    inflation = closing_growth(
        outlook.gdp / outlook.real_gdp, CLOSING_YEARS, 1 + parameters["national_inflation"]
    )
    jobs = labor_market.job_growth(evidence, parameters)
    actual_gdp = growth(_actual_value_added(evidence).sum(axis=1))
    real_gdp = first_known(outlook.real_gdp, actual_gdp / inflation, jobs * productivity)
    return jobs, real_gdp, first_known(outlook.gdp, real_gdp * inflation)


def final_demands(structure: Structure) -> tuple[FinalDemand, FinalDemand, FinalDemand]:
    """Consumption, investment and government."""

    def kind(columns: slice) -> FinalDemand:
        cells = structure.final[:, :, columns]
        return FinalDemand(cells.sum(axis=1), shares(cells, axis=1))

    return kind(CONSUMERS), kind(INVESTORS), kind(GOVERNMENTS)


def checked(path: NationalPath) -> NationalPath:
    """The path, unless it breaks a bound that the regional model relies on."""
    positive = {
        name: getattr(path, name)
        for name in ("output", "price", "jobs", "wages", "value_added", "consumer_price")
    }
    positive |= {kind: getattr(path, kind).totals for kind in ("consumption", "investment", "government")}
    positive["domestic sales"] = path.output - path.exports
    for name, values in positive.items():
        for year, *column in np.argwhere(~(values > 0))[:1]:
            where = f", column {column[0] + 1}" if column else ""
            raise ModelError(f"The national path has no positive {name} in {path.years[year]}{where}.")
    return path


def _actual_value_added(evidence: Evidence) -> Floats:
    return evidence.start.value_added * index(evidence.actuals.value_added)


def _trend(evidence: Evidence, parameters: Mapping[str, float]) -> Structure:
    value_added = _actual_value_added(evidence)
    price = relative_prices(evidence.actuals.output_price)
    tables = {}
    for year, table in evidence.tables.items():
        at = year - evidence.years[0]
        fitted = with_value_added(table, value_added[at]) if np.isfinite(value_added[at]).all() else table
        tables[year] = deflate(fitted, price[at])
    return trend_structure(
        tables, evidence.projection, evidence.years, parameters["national_trend_half_life"]
    )


def _jobs(evidence: Evidence, cycle: Floats, total: Floats, parameters: Mapping[str, float]) -> Floats:
    """Actual jobs, then the projected trends, moved as the outlook moves each industry's output.

    While only sectors or the total are published, compensation tells how their industries share them.
    """
    actuals, last = evidence.actuals, max(evidence.tables)
    end = projection_end(evidence.projection, last)
    accrued = trend_years(evidence.years, evidence.years[0], end, parameters["national_trend_half_life"])
    projected = growth(evidence.projection.jobs ** accrued[:, None]) * cycle
    paid = np.isfinite(actuals.compensation).all(axis=1, keepdims=True)
    employees = evidence.start.wage_salary_jobs / evidence.start.jobs
    relative = actuals.compensation / (actuals.compensation @ shares(evidence.start.compensation))[:, None]
    guess = np.where(paid, relative ** (parameters["jobs_response_to_compensation"] * employees), projected)
    jobs = extend(evidence.start.jobs, guess, total, actuals.jobs, (actuals.sector, actuals.sector_jobs))
    if actuals.total_jobs is None:
        return jobs
    return jobs * index(first_known(actuals.total_jobs / growth(jobs.sum(axis=1)), 1.0))[:, None]


def _pay(evidence: Evidence, jobs: Floats, value_added: Floats) -> dict[str, Floats]:
    """Pay per job grows alike in all industries once actual years end."""
    start, actuals, outlook = evidence.start, evidence.actuals, evidence.outlook
    total = first_known(outlook.compensation, growth(value_added.sum(axis=1)))
    compensation = extend(start.compensation, growth(jobs), total, actuals.compensation)
    total = first_known(outlook.wages, growth(compensation.sum(axis=1)))
    wages = extend(start.wages, growth(compensation), total, actuals.wages)
    earnings = compensation + _proprietors_income(evidence, value_added)
    return {"wages": wages, "compensation": compensation, "earnings": earnings}


def _proprietors_income(evidence: Evidence, value_added: Floats) -> Floats:
    """It follows the actual change in its share of value added, then the outlook's total."""
    start, actual = evidence.start, evidence.actuals.proprietors_income / value_added
    change = np.stack([hold(column, 0.0) for column in (actual - actual[0]).T], axis=1)
    proprietors = ((start.earnings - start.compensation) / start.value_added + change) * value_added
    correction = first_known(evidence.outlook.proprietors_income / growth(proprietors.sum(axis=1)), 1.0)
    correction[np.isfinite(actual).any(axis=1)] = 1.0
    gains = np.maximum(proprietors, 0)
    extra = (index(correction) - 1) * proprietors.sum(axis=1)
    return proprietors + gains * ratio(extra, gains.sum(axis=1))[:, None]
