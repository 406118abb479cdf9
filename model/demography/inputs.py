"""What the population block starts from. R is the number of regions, and a cube is (101, 2, 4)."""

from dataclasses import dataclass

from tiebout.model.arrays import Floats, Ints

SPECIAL_KINDS = ("military", "dependents", "students", "prisoners")
MILITARY, DEPENDENTS, STUDENTS, PRISONERS = range(len(SPECIAL_KINDS))
# First ages of the 13 bands that have their own participation rate.
WORK_BANDS = (16, 20, 22, 25, 30, 35, 45, 55, 60, 62, 65, 70, 75)
MIGRATION_KINDS = ("international_migration", "retired_migration", "economic_migration", "special_migration")


@dataclass(frozen=True)
class NationalPeople:
    """The nation in each year from the vintage on. Events are those of the year to 1 July."""

    years: Ints
    population: Floats  # (Y, cube)
    births: Floats  # (Y, 2, 4)
    deaths: Floats  # (Y, cube), by the age that would have been reached
    immigrants: Floats  # (Y, cube), net
    fertility: Floats  # (Y, 101, 4) births per woman
    mortality: Floats  # (Y, cube) chance of dying in the year that ends at each age
    participation: Floats  # (Y, 13, 2, 4) of civilians outside institutions
    labor_force: Floats  # (Y,)
    nursing_share: Floats  # (13,) of each band, who live in nursing homes


@dataclass(frozen=True)
class Elasticities:
    """Responses of participation, each (13, 2, 4)."""

    opportunity: Floats
    wage: Floats
    alternative_opportunity: Floats
    alternative_wage: Floats
    speed: Floats  # the share of a change in employment opportunity that is felt each year


@dataclass(frozen=True)
class MigrationInputs:
    immigrant_share: Floats  # (R, 4) of the nation's net immigrants in each group
    mobility: Floats  # (R, 101) share of each age that moves out in a year
    net_rate: Floats  # (R, 101) recent net domestic migrants per person, special populations aside
    economic_history: Floats  # (H, R) net economic migrants per resident, ending with the vintage
    unexplained_history: Floats  # (H, R) growth per resident that no component accounts for


@dataclass(frozen=True)
class DemographicInputs:
    names: list[str]  # of the regions, for messages
    nation: NationalPeople
    cohorts: Floats  # (R, cube) all residents in the vintage year
    special: Floats  # (4, R, cube) those of them in each of SPECIAL_KINDS
    catchment: Ints  # (R,) regions of one state share a number: its colleges and prisons grow with it
    fertility_ratio: Floats  # (R, 101) to the nation's rates; students and prisoners have no births
    mortality_ratio: Floats  # (R, 101, 2) to the nation's rates
    migration: MigrationInputs
    elasticities: Elasticities
    participation_ratio: Floats  # (R, 13, 2) to the nation's rates, before the level is calibrated
    labor_force: Floats  # (R,)
    unemployment_rate: Floats  # (R,) percent
    components: dict[str, Floats]  # (R,) each, of the vintage year
    known_unemployment: Floats | None = None  # (years after the vintage, R) published rates, in percent
