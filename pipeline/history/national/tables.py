"""The national control forecast, for analysts."""

from tiebout.model.national.path import NationalPath
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Artifact, Table, amount, number
from tiebout.pipeline.reference.columns import INDUSTRY, YEAR

REAL = "vintage dollars"
JOBS_AND_PAY = (
    amount("jobs", "jobs", "Full-time and part-time jobs, proprietors included"),
    amount("wages", "dollars", "Wages and salaries"),
    amount("compensation", "dollars", "Wages and salaries, with their supplements"),
    number("earnings", "dollars", "Compensation and proprietors' income"),
)
TRADE = (amount("real_exports", REAL, "Sales abroad"), amount("real_imports", REAL, "Purchases from abroad"))

NATIONAL_TOTALS = Table(
    "national.totals",
    "The national forecast that the regions add up to",
    Scope.VINTAGE,
    key=(YEAR,),
    values=(
        *JOBS_AND_PAY,
        amount("gdp", "dollars", "Gross domestic product of the states"),
        amount("real_gdp", REAL, "Gross domestic product at the vintage year's prices"),
        amount("personal_income", "dollars", "Personal income"),
        amount("disposable_income", "dollars", "Personal income less personal current taxes"),
        amount("price_index", "vintage = 1", "The chain index of consumer prices"),
        amount("unemployment_rate", "percent", "The unemployed as a share of the labor force"),
        number("interest_rate", "share", "The ten-year Treasury yield"),
        amount("real_consumption", REAL, "Personal consumption"),
        amount("real_investment", REAL, "Private fixed investment and the change in inventories"),
        amount("real_government", REAL, "Government consumption and investment"),
        *TRADE,
    ),
)

NATIONAL_INDUSTRY = Table(
    "national.industry",
    "The national forecast by industry",
    Scope.VINTAGE,
    key=(YEAR, INDUSTRY),
    values=(
        *JOBS_AND_PAY,
        amount("value_added", "dollars", "Gross domestic product"),
        amount("real_output", REAL, "Gross output"),
        amount("price_index", "vintage = 1", "The price of output"),
        *TRADE,
    ),
)

NATIONAL_PATH = Artifact("national.path", "The national control forecast", Scope.VINTAGE, NationalPath)
