"""The structural tables that calibrate the model."""

from tiebout.model.national.path import CONSUMPTION, FUELS, Occupations
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Artifact, Table, amount, flag, integer, text
from tiebout.pipeline.reference.classifications.occupations import EDUCATION, OCCUPATION_CODES
from tiebout.pipeline.reference.columns import FIPS, INDUSTRY, YEAR

CATEGORY = text("category", "The kind of consumption", allowed=CONSUMPTION)
OCCUPATION = text("occupation", "The SOC minor group, or 55-0000 for the military", allowed=OCCUPATION_CODES)

OCCUPATIONS = Artifact("national.occupations", "Staffing and pay by occupation", Scope.VINTAGE, Occupations)

TECHNOLOGY = Table(
    "structure.technology",
    "Each industry's factors of production in the nation",
    Scope.VINTAGE,
    key=(INDUSTRY,),
    values=(
        amount(
            "labor_share", "share", "Labor's share of value added, proprietors' labor included", maximum=1
        ),
        *(
            amount(f"{fuel}_cost", "share", f"Spending on {fuel} as fuel, per dollar of output")
            for fuel in FUELS
        ),
        amount("capital", "dollars", "Net stock of private nonresidential capital; zero for government"),
        *(
            amount(
                f"{asset}_share", "share", f"The share of {asset} in capital; the four add to one", maximum=1
            )
            for asset in ("structures", "equipment", "inventory", "land")
        ),
    ),
)

STATE_COSTS = Table(
    "structure.state_costs",
    "Each state's price levels, business tax rates and fuel prices in the vintage year",
    Scope.VINTAGE,
    key=(FIPS,),
    values=(
        amount("price_parity", "US = 1", "The level of consumer prices"),
        amount("housing_parity", "US = 1", "The level of rents"),
        amount("corporate_tax_rate", "share", "State corporate income tax over profits", maximum=1),
        amount("property_tax_rate", "share", "Property tax over the capital stock", maximum=1),
        *(
            amount(f"{fuel}_{user}", "dollars per million Btu", f"The {user} price of {fuel}")
            for fuel in FUELS
            for user in ("commercial", "industrial")
        ),
    ),
)

STATE_CONSUMPTION = Table(
    "structure.state_consumption",
    "Each state's share of national consumption in the vintage year",
    Scope.VINTAGE,
    key=(FIPS, CATEGORY),
    values=(
        amount("share", "share", "The state's share of the nation's spending on the category", maximum=1),
    ),
)

SHIPPING = Table(
    "structure.shipping",
    "How far goods travel, for the industries that the Commodity Flow Survey covers",
    Scope.VINTAGE,
    key=(INDUSTRY,),
    values=(amount("miles", "miles", "Ton-miles per ton of each commodity, averaged by value"),),
)

OCCUPATION_WAGES = Table(
    "structure.occupations",
    "The model's occupations, with their national jobs and wages",
    Scope.VINTAGE,
    key=(OCCUPATION,),
    values=(
        text("name", "The occupation's name"),
        flag("high_skill", "Whether it is a management, business, science or arts occupation"),
        amount("jobs", "jobs", "Jobs in the vintage year, proprietors included"),
        amount("annual_wage", "dollars", "The mean wage, scaled to wages per job in the vintage year"),
        amount("median_weekly_wage", "dollars", "The survey's median annual wage over 52", nullable=True),
        integer("survey_year", "The year of the median wage"),
    ),
)

OCCUPATION_EDUCATION = Table(
    "structure.occupation_education",
    "Each occupation's workers aged 25 and over by education; the military has the civilian average",
    Scope.VINTAGE,
    key=(OCCUPATION, text("education", "The highest level reached", allowed=tuple(EDUCATION))),
    values=(amount("share", "share", "The level's share of the occupation's workers", maximum=1),),
)

SPENDING_BY_INCOME = Table(
    "structure.spending_by_income",
    "How each income group divides its consumption",
    Scope.VINTAGE,
    key=(
        text("grouping", "Whether groups are quintiles or ranges of income", allowed=("quintile", "range")),
        integer("group", "The group's rank, from 1 for the lowest income before taxes"),
        CATEGORY,
    ),
    values=(
        text("name", "The group in words"),
        amount("share", "share", "The category's share of the group's consumption", maximum=1),
        amount(
            "home_energy_share", "share", "The part of `share` that goes to electricity and gas", maximum=1
        ),
    ),
)

STATE_PRICE_HISTORY = Table(
    "history.state_prices",
    "Price levels and house prices by state",
    Scope.VINTAGE,
    key=(FIPS, YEAR),
    values=(
        amount("price_parity", "US = 1", "The level of consumer prices", nullable=True),
        amount("housing_parity", "US = 1", "The level of rents", nullable=True),
        amount("house_price_index", "1980 Q1 = 100", "FHFA's all-transactions index, nominal", nullable=True),
    ),
)

STATE_CONSUMPTION_HISTORY = Table(
    "history.state_consumption",
    "Personal consumption by state of residence",
    Scope.VINTAGE,
    key=(FIPS, YEAR, CATEGORY),
    values=(amount("spending", "dollars", "Spending on the category"),),
)
