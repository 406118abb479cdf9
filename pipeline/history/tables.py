"""Regional economic history."""

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, amount, integer, number, text
from tiebout.pipeline.reference.columns import FIPS, INDUSTRY, YEAR

MEASURES = ("jobs", "wage_salary_jobs", "wages", "compensation", "earnings", "value_added")
# The measures that are part of another.
WHOLES = {"wage_salary_jobs": "jobs", "wages": "compensation"}

HISTORY_INDUSTRY = Table(
    "history.industry",
    "Jobs, pay and value added by place of work, with every withheld cell estimated",
    Scope.VINTAGE,
    key=(FIPS, YEAR, INDUSTRY),
    values=(
        amount("jobs", "jobs", "Full-time and part-time jobs, proprietors included"),
        amount("wage_salary_jobs", "jobs", "Jobs of employees", nullable=True),
        amount("wages", "dollars", "Wages and salaries", nullable=True),
        amount("compensation", "dollars", "Wages and salaries, with their supplements", nullable=True),
        number("earnings", "dollars", "Compensation and proprietors' income", nullable=True),
        number("value_added", "dollars", "Gross domestic product", nullable=True),
        *(
            text(f"{name}_status", f"Whether {name} is published, or how it was estimated")
            for name in MEASURES
        ),
        *(
            number(
                f"{name}_{end}",
                "jobs" if name.endswith("jobs") else "dollars",
                f"The {end} end of the 80% range of {name}; empty where no range is estimated",
                nullable=True,
                around=name,
                within=f"{WHOLES[name]}_high" if name in WHOLES and end == "high" else "",
            )
            for name in MEASURES
            for end in ("low", "high")
        ),
    ),
)
STATE_INDUSTRY = HISTORY_INDUSTRY.part("history.state_industry")
COUNTY_INDUSTRY = HISTORY_INDUSTRY.part("history.county_industry").rounded(
    **{
        f"{name}{end}": jobs if name.endswith("jobs") else dollars
        for name in MEASURES
        for end, jobs, dollars in (("", 4, 0), ("_low", 2, -2), ("_high", 2, -2))
    }
)

HISTORY_REGION = Table(
    "history.region",
    "Jobs, population, and personal income with its parts",
    Scope.VINTAGE,
    key=(FIPS, YEAR),
    values=(
        amount("jobs", "jobs", "Full-time and part-time jobs by place of work"),
        amount("population", "persons", "Residents on 1 July"),
        number("personal_income", "dollars", "Personal income of residents"),
        number("earnings", "dollars", "Earnings by place of work"),
        amount("wages", "dollars", "Wages and salaries by place of work"),
        amount("compensation", "dollars", "Wages and salaries, with their supplements"),
        number("proprietors_income", "dollars", "Proprietors' income"),
        amount(
            "employee_contributions", "dollars", "Social insurance paid by employees and the self-employed"
        ),
        amount("employer_contributions", "dollars", "Social insurance paid by employers"),
        number("residence_adjustment", "dollars", "Commuters' earnings coming in, less those going out"),
        amount("commuter_inflow", "dollars", "Residents' earnings from work elsewhere", nullable=True),
        amount("commuter_outflow", "dollars", "Earnings here of people who live elsewhere", nullable=True),
        number("dividends", "dollars", "Personal dividend income"),
        number("interest", "dollars", "Personal interest income"),
        number("rent", "dollars", "Rental income of persons"),
        amount("transfers", "dollars", "Personal current transfer receipts"),
        amount(
            "retirement_transfers", "dollars", "Retirement and disability insurance benefits, and Medicare"
        ),
        amount(
            "assistance_transfers", "dollars", "Income maintenance benefits and public medical assistance"
        ),
        amount("unemployment_transfers", "dollars", "Unemployment insurance compensation"),
        amount("other_transfers", "dollars", "All other transfer receipts"),
        amount("personal_taxes", "dollars", "Personal current taxes"),
        number("disposable_income", "dollars", "Personal income less personal current taxes"),
        number("gdp", "dollars", "Gross domestic product"),
        text(
            "status",
            "published; extended past the state tables' end; or adjusted: a county's figures moved to add up "
            "to its state's, with taxes and the kinds of property income and transfers at the state's rates",
            allowed=("published", "extended", "adjusted"),
        ),
    ),
)
STATE_REGION = HISTORY_REGION.part("history.state_region")
COUNTY_REGION = HISTORY_REGION.part("history.county_region").rounded(
    **{column.name: 0 for column in HISTORY_REGION.values if column.unit == "dollars"}
)

COUNTY_ADJUSTMENT = Table(
    "history.county_adjustment",
    "How far county tables were moved to add up to the state tables, which come from other releases",
    Scope.VINTAGE,
    key=(FIPS, YEAR, text("measure", "The column of history.region that was adjusted")),
    values=(
        number("county_sum", "jobs, persons or dollars", "The sum of the state's counties, as published"),
        number("state_value", "jobs, persons or dollars", "The state's figure, to which they now add up"),
        number("adjustment", "jobs, persons or dollars", "The state's figure less the sum of its counties"),
    ),
)

STATE_INDUSTRY_DETAIL = Table(
    "history.state_industry_detail",
    "The finest lines of BEA's state tables within each model industry",
    Scope.VINTAGE,
    key=(FIPS, YEAR, INDUSTRY, integer("line", "The line of BEA's state job table")),
    values=(
        amount("jobs", "jobs", "Full-time and part-time jobs"),
        amount("wages", "dollars", "Wages and salaries"),
    ),
)
