"""Population, its components, the labor force and commuters."""

from tiebout.model.demography.inputs import NationalPeople
from tiebout.model.demography.interface import GROUPS, SEXES
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Artifact, Column, Table, amount, integer, number, text
from tiebout.pipeline.history.population.records import CohortHistory, NationalOutlook, PlacePeople
from tiebout.pipeline.reference.columns import FIPS, YEAR

SEX = text("sex", "Male or female", allowed=SEXES)
GROUP = text("group", "White, Black or other (each not Hispanic), or Hispanic", allowed=GROUPS)
POPULATION = amount("population", "persons", "Residents on 1 July")
BIRTHS = amount("births", "persons", "Births in the year to 1 July")
DEATHS = amount("deaths", "persons", "Deaths in the year to 1 July")
INTERNATIONAL = number("international_migration", "persons", "Net migrants from abroad")
LABOR_FORCE = amount("labor_force", "persons", "Civilian residents in work or looking for it")


def _county(name: str, meaning: str) -> Column:
    return text(name, meaning, pattern=r"^\d{5}$")


CENSUS_ESTIMATES = Table(
    "history.census_estimates",
    "The Census Bureau's population estimates and components of change, as published, on the county areas",
    Scope.VINTAGE,
    key=(FIPS, integer("census", "The year of the census that the series starts from"), YEAR),
    values=(
        POPULATION,
        amount("base_population", "persons", "Residents on 1 April, in the census year", nullable=True),
        number("births", "persons", "Births in the year to 1 July; from 1 April in the census year"),
        number("deaths", "persons", "Deaths in the same period"),
        INTERNATIONAL,
        number("domestic_migration", "persons", "Net migrants from the rest of the nation"),
        number("residual", "persons", "Change that the Bureau assigns to no component"),
        amount("group_quarters", "persons", "Residents of group quarters on 1 July", nullable=True),
    ),
)
# The figures are whole, except where Connecticut's planning regions are shared out.
CENSUS_ESTIMATES = CENSUS_ESTIMATES.rounded(**{column.name: 4 for column in CENSUS_ESTIMATES.values})
NATIONAL_ESTIMATES = Table(
    "national.census_estimates",
    "The national sums of the Census estimates, in all published years",
    Scope.VINTAGE,
    key=CENSUS_ESTIMATES.key[1:],
    values=(POPULATION, BIRTHS, DEATHS),
    published_as=None,
)
GROUP_QUARTERS = Table(
    "history.group_quarters",
    "People in group quarters at the census, by type",
    Scope.VINTAGE,
    key=(FIPS,),
    values=(
        integer("year", "The year of the census"),
        amount("correctional", "persons", "In prisons and jails for adults"),
        amount("juvenile", "persons", "In juvenile facilities"),
        amount("nursing", "persons", "In nursing homes"),
        amount("other_institutional", "persons", "In other institutions"),
        amount("college", "persons", "In college housing"),
        amount("military", "persons", "In barracks and ships"),
        amount("other_noninstitutional", "persons", "In shelters, group homes and the like"),
    ),
)
STATE_ACS = Table(
    "calibration.acs",
    "Lines of one-year ACS tables, each from the edition nearest the vintage; 00000 is the nation",
    Scope.VINTAGE,
    key=(FIPS, text("table", "The table, such as B23001"), integer("line", "The line of the table")),
    values=(
        integer("year", "The last year of the survey"),
        number("estimate", "persons or households", "The estimate", nullable=True),
        number("margin", "persons or households", "Its 90% margin of error", nullable=True),
    ),
    published_as=None,
)
COUNTY_ACS = Table(
    "calibration.county_acs",
    "Lines of five-year ACS tables, summed to the county areas",
    Scope.VINTAGE,
    key=STATE_ACS.key,
    values=STATE_ACS.values[:2],
    published_as=None,
)
VITAL_EVENTS = Table(
    "calibration.vital_events",
    "States' births by age of mother and deaths by age and sex, pooled over the years of a WONDER export",
    Scope.VINTAGE,
    key=(
        FIPS,
        text("kind", "Births or deaths", allowed=("births", "deaths")),
        SEX,
        integer("age", "The first age of the band", "years"),
        integer("last_age", "The last age of the band", "years"),
    ),
    values=(
        amount("events", "persons", "Births or deaths"),
        amount("population", "person-years", "The people among whom they happened"),
        integer("year", "The last year of the export"),
    ),
    published_as=None,
)
COMMUTERS = Table(
    "calibration.commuters",
    "Workers by county of home and county of work, from the survey nearest the vintage",
    Scope.VINTAGE,
    key=(_county("home", "The county area of residence"), _county("work", "The county area of work")),
    values=(amount("workers", "persons", "Workers aged 16 and over"),),
)

HISTORY_COMPONENTS = Table(
    "history.components",
    "Population change by component, and the labor force",
    Scope.VINTAGE,
    key=(FIPS, YEAR),
    values=(
        POPULATION,
        number("births", "persons", BIRTHS.meaning),
        number("deaths", "persons", DEATHS.meaning),
        number("net_migration", "persons", "The sum of the four kinds of migrant"),
        INTERNATIONAL,
        number("retired_migration", "persons", "Net domestic migrants aged 65 and over, estimated"),
        number("economic_migration", "persons", "The Census Bureau's other net domestic migrants"),
        number("special_migration", "persons", "Net military, dependents, students and prisoners, estimated"),
        number("unexplained", "persons", "Growth in BEA's population less all components", nullable=True),
        LABOR_FORCE,
        amount("employed", "persons", "Residents in work"),
        amount("unemployment_rate", "percent", "The unemployed, as a share of the labor force", maximum=100),
    ),
)
STATE_COMPONENTS = HISTORY_COMPONENTS.part("history.state_components")
COUNTY_COMPONENTS = HISTORY_COMPONENTS.part("history.county_components").rounded(
    # Seven decimals, so that the components add up to growth within a millionth of a person.
    **{column.name: 7 for column in HISTORY_COMPONENTS.values}
)

HISTORY_SPECIAL = Table(
    "history.special_population",
    "Residents in the vintage year who do not grow old where they live; all are estimates",
    Scope.VINTAGE,
    key=(FIPS,),
    values=(
        amount("military", "persons", "On active duty"),
        amount("dependents", "persons", "Their spouses and children"),
        amount("students", "persons", "College students aged 18 to 24 who live away from home"),
        amount("prisoners", "persons", "Adults in prisons and jails"),
    ),
)
STATE_SPECIAL = HISTORY_SPECIAL.part("history.state_special_population")
COUNTY_SPECIAL = HISTORY_SPECIAL.part("history.county_special_population")

STATE_POPULATION = Table(
    "history.population",
    "The 808 cohorts of each state; all are estimates, fitted to the published margins and BEA's totals",
    Scope.VINTAGE,
    key=(
        FIPS,
        YEAR,
        integer("age", "Age at last birthday; 100 is open", "years", minimum=0, maximum=100),
        SEX,
        GROUP,
    ),
    values=(POPULATION,),
)
COUNTY_POPULATION = Table(
    "history.county_population",
    "The cohorts of each county in five-year bands; all are estimates, kept to about three digits",
    Scope.VINTAGE,
    key=(FIPS, YEAR, integer("age", "The first age of the band; 85 is open", "years", minimum=0, maximum=85)),
    values=tuple(
        amount(f"{sex}_{group}", "persons", f"{sex.capitalize()} residents of the {group} group on 1 July")
        for sex in SEXES
        for group in GROUPS
    ),
).rounded(**{f"{sex}_{group}": 2 for sex in SEXES for group in GROUPS})

NATIONAL_PEOPLE = Table(
    "national.people",
    "The nation's people: counted years, then the Census projection joined to them, and BLS participation",
    Scope.VINTAGE,
    key=(YEAR,),
    values=(
        POPULATION,
        amount("over_65", "persons", "Residents aged 65 and over"),
        LABOR_FORCE,
        amount("births", "persons", BIRTHS.meaning, nullable=True),
        amount("deaths", "persons", DEATHS.meaning, nullable=True),
        number(
            "net_immigration", "persons", "Net migrants from abroad, and census corrections", nullable=True
        ),
    ),
)

NATIONAL_OUTLOOK = Artifact(
    "national.population_outlook",
    "The Census projection and BLS participation rates",
    Scope.VINTAGE,
    NationalOutlook,
)
NATIONAL_COHORTS = Artifact(
    "national.cohorts", "The nation's cohorts and rates by year", Scope.VINTAGE, NationalPeople
)
STATE_PEOPLE = Artifact(
    "history.state_people", "States' cohorts, rates and migrants", Scope.VINTAGE, PlacePeople
)
COUNTY_PEOPLE = Artifact(
    "history.county_people", "Counties' cohorts, rates and migrants", Scope.VINTAGE, PlacePeople
)
STATE_COHORTS = Artifact(
    "history.state_cohorts", "States' 808 cohorts in every year", Scope.VINTAGE, CohortHistory
)
COUNTY_COHORTS = Artifact(
    "history.county_cohorts", "Counties' 808 cohorts in every year", Scope.VINTAGE, CohortHistory
)
