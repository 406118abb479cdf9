"""State and local budgets in the past."""

from dataclasses import replace

from tiebout.model.fiscal.inputs import DRIVERS, GOVERNMENTS
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Artifact, Table, amount, integer, number, text
from tiebout.pipeline.history.finance.panel import Panel
from tiebout.pipeline.reference.columns import FIPS

GOVERNMENT = text("government", "The state, or all local governments together", allowed=GOVERNMENTS)
ITEM = text("item", "The kind of revenue or spending; none is a total of others")
SIDE = text("side", "Whether it comes in or goes out", allowed=("revenue", "spending"))
FISCAL_YEAR = integer("year", "The fiscal year, named for the calendar year in which it ends")
STATUSES = ("published", "collections", "carried", "assumed", "estimated")

FINANCE_HISTORY = Table(
    "fiscal.history",
    "General revenue and spending of state and local government; counties have local government alone",
    Scope.VINTAGE,
    key=(FIPS, FISCAL_YEAR, GOVERNMENT, ITEM),
    values=(
        SIDE,
        number("amount", "dollars", "Aid between the two levels is in the budgets of both"),
        text(
            "status",
            "published in the survey of finances; from the survey of state tax collections; carried from an "
            "earlier year by its base; assumed at the nation's usual share of income; or estimated, as a "
            "county's share of its state",
            allowed=STATUSES,
        ),
    ),
)
STATE_FINANCE = FINANCE_HISTORY.part("fiscal.state_history")
COUNTY_FINANCE = FINANCE_HISTORY.part("fiscal.county_history")

STATE_LINES = Table(
    "fiscal.state_lines",
    "The items of each state's budgets, divided among the drivers that they follow",
    Scope.VINTAGE,
    key=(FIPS, FISCAL_YEAR, GOVERNMENT, ITEM, text("driver", "What the line follows", allowed=DRIVERS)),
    values=(number("amount", "dollars", "The part of the item that follows the driver"),),
    published_as=None,
)
COUNTY_LINES = replace(
    STATE_LINES, name="fiscal.county_lines", meaning="Each county's part of those lines in the vintage year"
)
STATE_PROPERTY = Table(
    "fiscal.state_property",
    "The value of private property in the vintage year",
    Scope.VINTAGE,
    key=(FIPS,),
    values=(
        amount("homes", "dollars", "Homes, with their land"),
        amount("structures", "dollars", "Other structures, with their land"),
        amount("equipment", "dollars", "Equipment and intellectual property"),
    ),
    published_as=None,
)
COUNTY_PROPERTY = replace(STATE_PROPERTY, name="fiscal.county_property")
TAX_PANEL = Artifact("fiscal.panel", "States' taxes and their bases by fiscal year", Scope.VINTAGE, Panel)

TAX_ELASTICITY = Table(
    "fiscal.elasticity",
    "The elasticity of each tax to its base per head: the one in use, and the one in this vintage's data",
    Scope.VINTAGE,
    key=(ITEM,),
    values=(
        text("base", "What the tax follows", allowed=DRIVERS),
        number("used", "elasticity", "The parameter's value"),
        text("basis", "Whether that value is estimated or assumed", allowed=("estimated", "assumed")),
        number("estimate", "elasticity", "With state and year effects; null on too few data", nullable=True),
        amount("standard_error", "elasticity", "Clustered by state", nullable=True),
        integer("states", "States that levied the tax in every year", nullable=True),
        integer("years", "Years in the panel", nullable=True),
    ),
)
