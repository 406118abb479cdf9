"""The structural tables."""

import numpy as np
import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.national.evidence import HORIZON
from tiebout.pipeline.history.national.state_totals import industry_totals
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.structural import spending, staffing, state_costs
from tiebout.pipeline.history.structural.shipping import shipping
from tiebout.pipeline.history.structural.tables import (
    OCCUPATION_EDUCATION,
    OCCUPATION_WAGES,
    OCCUPATIONS,
    SHIPPING,
    SPENDING_BY_INCOME,
    STATE_CONSUMPTION,
    STATE_CONSUMPTION_HISTORY,
    STATE_COSTS,
    STATE_PRICE_HISTORY,
    TECHNOLOGY,
)
from tiebout.pipeline.history.structural.technology import technology
from tiebout.pipeline.history.tables import STATE_INDUSTRY, STATE_REGION
from tiebout.pipeline.history.weighty_sources import check_present
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.sources.bea.fixed_assets import FIXED_ASSETS
from tiebout.pipeline.sources.bea.input_output import USE
from tiebout.pipeline.sources.bls import oews
from tiebout.pipeline.sources.bls.industry_projections import INDUSTRY_PROJECTIONS
from tiebout.pipeline.sources.bls.occupation_projections import EDUCATIONAL_ATTAINMENT, OCCUPATION_PROJECTIONS
from tiebout.pipeline.sources.census.commodity_flows import COMMODITY_FLOWS
from tiebout.pipeline.sources.fhfa.house_prices import STATE_HOUSE_PRICES

WEEKS = 52


@step(outputs=[TECHNOLOGY], inputs=[STATE_INDUSTRY, NATIONAL_PATH], sources=[USE, FIXED_ASSETS])
def industry_technology(context: Context) -> Outputs:
    """Each industry's shares of labor, fuel and kinds of capital."""
    output = context.load(NATIONAL_PATH).output[0]
    return {TECHNOLOGY: technology(context, context.read(STATE_INDUSTRY), output, parameters.values())}


@step(
    outputs=[STATE_COSTS, STATE_PRICE_HISTORY],
    inputs=[PLACE, STATE_INDUSTRY, NATIONAL_PATH],
    sources=state_costs.SOURCES,
)
def state_prices_and_taxes(context: Context) -> Outputs:
    """Price levels, house prices, business tax rates and fuel prices by state."""
    check_present(context, STATE_HOUSE_PRICES)
    states = context.read(PLACE).filter(pl.col("kind") == "state")
    parities = state_costs.read_parities(context, states)
    values = parameters.values()
    dwellings = context.load(NATIONAL_PATH).capital[0]
    stock = dwellings * (1 + values["land_per_dollar_of_structures"])
    return {
        STATE_COSTS: state_costs.state_costs(
            context, states, parities, context.read(STATE_INDUSTRY), stock, values
        ),
        STATE_PRICE_HISTORY: state_costs.price_history(context, states, parities),
    }


@step(
    outputs=[STATE_CONSUMPTION, STATE_CONSUMPTION_HISTORY, SPENDING_BY_INCOME],
    inputs=[STATE_REGION],
    sources=spending.SOURCES,
)
def consumer_spending(context: Context) -> Outputs:
    """The thirteen kinds of consumption by state and by income."""
    region = context.read(STATE_REGION)
    history = spending.state_history(context, sorted(set(region["fips"])))
    return {
        STATE_CONSUMPTION: spending.state_shares(context, history, region),
        STATE_CONSUMPTION_HISTORY: history,
        SPENDING_BY_INCOME: spending.budgets_by_income(context),
    }


@step(outputs=[SHIPPING], sources=[COMMODITY_FLOWS])
def shipping_distances(context: Context) -> Outputs:
    """How far each industry's goods travel."""
    return {SHIPPING: shipping(context)}


@step(
    outputs=[OCCUPATIONS, OCCUPATION_WAGES, OCCUPATION_EDUCATION],
    inputs=[STATE_INDUSTRY],
    sources=[oews.STAFFING, oews.WAGES, OCCUPATION_PROJECTIONS, EDUCATIONAL_ATTAINMENT, INDUSTRY_PROJECTIONS],
)
def national_occupations(context: Context) -> Outputs:
    """Staffing by industry, with wages and education by occupation."""
    totals = industry_totals(context.read(STATE_INDUSTRY), context.vintage)
    rounds = staffing.occupation_rounds(context)
    survey_year, mean_wage, median_wage = staffing.survey_wages(context)
    years = np.arange(context.vintage, context.vintage + HORIZON + 1)
    found = staffing.occupations(context, totals, rounds, mean_wage, years, parameters.values())
    wages = pl.DataFrame(
        {
            "occupation": found.codes,
            "name": found.names,
            "high_skill": found.high_skill,
            "jobs": totals["jobs"].to_numpy() @ found.staffing[0],
            "annual_wage": found.annual_wage,
            "median_weekly_wage": median_wage / WEEKS,
            "survey_year": survey_year,
        }
    )
    return {
        OCCUPATIONS: found,
        OCCUPATION_WAGES: wages.fill_nan(None),
        OCCUPATION_EDUCATION: staffing.education(context, rounds),
    }
