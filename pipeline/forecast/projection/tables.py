"""The job-driven population and household projection."""

from tiebout.model.demography.cohorts import SEXES
from tiebout.model.projection.inputs import Regime
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, amount, integer, number, text
from tiebout.pipeline.reference.columns import REGION, YEAR

REGIMES = tuple(regime.value for regime in Regime)

PROJECTION_REGION = Table(
    "projection.region",
    "The job-driven projection of each county and, as a row of its own, of the state. "
    "Flows are for the year to 1 July; in the census year, for the quarter from 1 April",
    Scope.VARIANT,
    key=(REGION, YEAR),
    values=(
        text("name", "The county's or state's name"),
        text("level", "Whether the row is a county's or the state's", allowed=("county", "state")),
        text("regime", "What set net migration: estimates, a target, jobs, or nothing", allowed=REGIMES),
        amount("population", "persons", "Residents on 1 July"),
        amount("births", "persons", "Births"),
        amount("deaths", "persons", "Deaths"),
        number("net_migration", "persons", "Net migration of every kind"),
        number("labor_tied_migration", "persons", "Net migration under 65; for a county, missionaries too"),
        number("retirement_migration", "persons", "Net migration at 65 and over"),
        number("missionary_migration", "persons", "Returns less departures; state only", nullable=True),
        amount("missionaries_away", "persons", "Missionaries in service; state only", nullable=True),
        amount("households", "households", "Households"),
        amount("household_population", "persons", "Residents of households"),
        amount("group_quarters", "persons", "Residents of group quarters"),
        amount("persons_per_household", "persons", "Household population over households"),
        amount("population_65_plus", "persons", "Residents aged 65 and over"),
        amount("median_age", "years", "Median age"),
        amount("labor_force", "persons", "Residents aged 16 to 80 who work or seek work"),
        amount("jobs", "jobs", "Jobs by place of work: the input that drives migration"),
        amount("resident_jobs", "jobs", "The state's jobs by the county where their holders live"),
        amount("jobs_per_employed", "jobs per person", "Resident jobs over employed residents"),
        amount("total_fertility", "births per woman", "The total fertility rate"),
        amount("life_expectancy_male", "years", "Male life expectancy at birth"),
        amount("life_expectancy_female", "years", "Female life expectancy at birth"),
    ),
)

PROJECTION_POPULATION = Table(
    "projection.population",
    "The job-driven projection by single age and sex. The state has rows of its own",
    Scope.VARIANT,
    key=(
        REGION,
        YEAR,
        integer("age", "Age on 1 July; 100 is 100 and over", "years", minimum=0, maximum=100),
        text("sex", "Sex", allowed=SEXES),
    ),
    values=(
        amount("population", "persons", "Residents on 1 July"),
        amount("births", "persons", "The year's births of this sex, on the row of age 0"),
        amount("deaths", "persons", "The year's deaths of those who were this age when it began"),
        number("net_migration", "persons", "The year's net migration, by age at its end"),
        amount("households", "households", "Households with a head of this age, split by sex as people are"),
        amount("group_quarters", "persons", "Residents of group quarters"),
        amount("labor_force", "persons", "Residents who work or seek work"),
    ),
)
