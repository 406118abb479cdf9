"""Who gains. Each change is from the scenario's baseline, and is null in a baseline."""

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Column, Table, amount, integer, number, text
from tiebout.pipeline.engine.yearly import YearlyTable
from tiebout.pipeline.forecast.tables import GROUP, REAL, SEX
from tiebout.pipeline.reference.classifications.occupations import EDUCATION
from tiebout.pipeline.reference.columns import REGION, YEAR

QUINTILE = integer("quintile", "The group, from 1 for the lowest paid to 5", minimum=1, maximum=5)
DEGREES = ("no_bachelor", "bachelor_or_more")


def compared(name: str, unit: str, meaning: str) -> tuple[Column, ...]:
    """A measure, its change and its percentage change."""
    return (
        number(name, unit, meaning, nullable=True),
        number(
            f"{name}_change", "points" if unit == "percent" else unit, f"The change in {name}", nullable=True
        ),
        number(f"{name}_percent", "percent", f"The percentage change in {name}", nullable=True),
    )


def indicator(name: str, meaning: str, key: tuple[Column, ...], *values: tuple[Column, ...]) -> YearlyTable:
    columns = tuple(column for group in values for column in group)
    measures = tuple(group[0].name for group in values if len(group) > 1)
    return YearlyTable(
        f"equity.{name}", meaning, Scope.SCENARIO, (REGION, YEAR, *key), columns, compared=measures
    )


JOBS = compared("jobs", "jobs", "Jobs by place of work")

QUINTILE_MEMBER = Table(
    "equity.quintile_member",
    "The quintile of each industry and occupation, by its national pay",
    Scope.VINTAGE,
    key=(
        text("kind", "What is ranked", allowed=("industry", "occupation")),
        text("code", "The industry or occupation"),
    ),
    values=(
        QUINTILE,
        amount(
            "pay",
            "dollars",
            "Yearly compensation per job of an industry; median weekly wage of an occupation",
        ),
    ),
)
OCCUPATION_WORKERS = Table(
    "equity.occupation_workers",
    "The nation's workers in each occupation by sex and race, from the ACS; race is of a broader occupation",
    Scope.VINTAGE,
    key=(text("occupation", "The SOC minor group"), SEX, GROUP),
    values=(amount("share", "share", "The group's share of the occupation's workers", maximum=1),),
)

INEQUALITY = indicator(
    "inequality",
    "The Gini coefficient of industries' average compensation across jobs; it is not one of households",
    (),
    compared("gini", "0 to 1", "Zero if every industry pays the same per job"),
)
LORENZ = indicator(
    "lorenz",
    "The Lorenz curve behind equity.inequality",
    (integer("job_percent", "The lowest-paid part of jobs", "percent", minimum=0, maximum=100),),
    (amount("compensation_percent", "percent", "Its part of all compensation"),),
)
INDUSTRY_QUINTILE = indicator(
    "industry_quintile",
    "Jobs and pay in five groups of industries",
    (QUINTILE,),
    JOBS,
    compared("compensation", "dollars", "Wages and salaries, with their supplements"),
    compared("compensation_rate", "dollars", "Compensation per job"),
    compared("weighted_compensation_rate", "dollars", "Compensation per job at the baseline's mix of jobs"),
)
OCCUPATION_QUINTILE = indicator(
    "occupation_quintile",
    "Jobs and wages in five groups of occupations",
    (QUINTILE,),
    JOBS,
    compared("wage_bill", "dollars", "Jobs times the occupations' wage rates, so not BEA's wages"),
    compared("wage_rate", "dollars", "The wage bill per job"),
)
PRICES = indicator(
    "prices",
    "Consumer prices at the budget of each income group",
    (
        text("grouping", "Whether groups are quintiles or ranges of income", allowed=("quintile", "range")),
        integer("income_group", "The group's rank, from 1 for the lowest income before taxes"),
    ),
    (text("name", "The group in words"),),
    compared("price_index", "the region in the vintage year = 100", "The budget-weighted mean of prices"),
)
RACE_GENDER = indicator(
    "race_gender",
    "Jobs and labor force participation by sex and race",
    (SEX, GROUP),
    JOBS,
    compared("labor_force", "persons", "The labor force by place of residence"),
    compared("participation_rate", "percent", "The labor force over civilians of 16 and over"),
)
EDUCATION_LEVEL = indicator(
    "education",
    "Jobs by seven levels of the education of those who hold them",
    (text("education", "The highest level reached", allowed=tuple(EDUCATION)),),
    JOBS,
)
DEGREE = indicator(
    "degree",
    "Jobs held by people with and without a bachelor's degree",
    (text("degree", "Whether the holder has a bachelor's degree", allowed=DEGREES),),
    JOBS,
)
INCOME = indicator(
    "income",
    "Incomes per head, and unemployment",
    (),
    compared("personal_income_per_head", "dollars", "Personal income over population"),
    compared("disposable_income_per_head", "dollars", "Disposable income over population"),
    compared("real_disposable_income_per_head", REAL, "Real disposable income over population"),
    compared("unemployment_rate", "percent", "Indicative in level; read its change"),
)

INDICATORS = (
    INEQUALITY,
    LORENZ,
    INDUSTRY_QUINTILE,
    OCCUPATION_QUINTILE,
    PRICES,
    RACE_GENDER,
    EDUCATION_LEVEL,
    DEGREE,
    INCOME,
)
