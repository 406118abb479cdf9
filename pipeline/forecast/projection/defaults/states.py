"""Gathers any state's data from a vintage's stored history."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.forecast.projection.defaults import housing, migrants, rates
from tiebout.pipeline.forecast.projection.defaults.history import county_history
from tiebout.pipeline.forecast.projection.defaults.postcensal import postcensal
from tiebout.pipeline.forecast.projection.state_data import Postcensal, StateData
from tiebout.pipeline.forecast.projection.user_tables import Places
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.population import tables
from tiebout.pipeline.history.population.special import LARGEST_SHARE_OF_COHORT
from tiebout.pipeline.history.population.survey import Survey
from tiebout.pipeline.history.tables import COUNTY_REGION
from tiebout.pipeline.reference import parameters

INPUTS = (
    PLACE,
    COUNTY_REGION,
    NATIONAL_PATH,
    tables.NATIONAL_COHORTS,
    tables.STATE_COHORTS,
    tables.COUNTY_PEOPLE,
    tables.COUNTY_COHORTS,
    tables.CENSUS_ESTIMATES,
    tables.GROUP_QUARTERS,
    tables.STATE_ACS,
    tables.COUNTY_ACS,
    tables.COMMUTERS,
)


class States:
    """Reads `INPUTS` once, for as many states as are asked for."""

    def __init__(self, reader: Reader) -> None:
        self._vintage = reader.vintage
        self._places = reader.read(PLACE).sort("fips")
        self._regions = reader.scan(COUNTY_REGION).select("fips", "year", "jobs").collect()
        self._path = reader.load(NATIONAL_PATH)
        self._people, self._cohorts = reader.load(tables.COUNTY_PEOPLE), reader.load(tables.COUNTY_COHORTS)
        year_before = reader.load(tables.STATE_COHORTS).cube(self._vintage - 1).sum(axis=0)
        nation = reader.load(tables.NATIONAL_COHORTS)
        self._nation = rates.with_counted_vintage(nation, year_before, self._people)
        self._published = reader.read(tables.CENSUS_ESTIMATES)
        self._quarters, self._commuters = reader.read(tables.GROUP_QUARTERS), reader.read(tables.COMMUTERS)
        self._state_survey = Survey(reader.read(tables.STATE_ACS))
        self._county_survey = Survey(reader.read(tables.COUNTY_ACS))

    @property
    def postal_codes(self) -> list[str]:
        return self._places["postal"].unique().sort().to_list()

    def places(self, postal: str) -> Places:
        own = self._places.filter(postal=postal)
        if own.is_empty():
            raise TieboutError(f"A projection is of one state: {', '.join(self.postal_codes)}; not {postal}.")
        state, counties = own.filter(kind="state").row(0, named=True), own.filter(pl.col("kind") != "state")
        return Places(postal, state["fips"], state["name"], tuple(counties["fips"]), tuple(counties["name"]))

    def data(self, postal: str, years: int = 50, overrides: Mapping[str, float] | None = None) -> StateData:
        """A state's defaults, for a projection of up to `years` years."""
        places = self.places(postal)
        history = county_history(self._people, self._cohorts, places.counties)
        outlook = rates.outlook(history, self._nation, self._path, years + 1)
        past = postcensal(self._published, self._regions, history, outlook.participation[0], places)
        cohorts = _estimated_cohorts(past)
        population = cohorts[-1]
        outlook = rates.with_same_labor_force(outlook, history.cohorts[-1], population)
        special = np.minimum(history.special.sum(axis=0), LARGEST_SHARE_OF_COHORT * cohorts.min(axis=0))
        patterns = migrants.patterns(history, special, outlook.death[0], parameters.values(overrides))
        nation = self._nation.population[0].sum(axis=-1)
        quarters = housing.group_quarters(self._quarters, self._state_survey, nation, population, places)
        in_households = population - np.sum(list(quarters.values()), axis=0)
        by_age = population.sum(axis=-1), in_households.sum(axis=-1)
        return StateData(
            places=places,
            vintage=self._vintage,
            population=population,
            special=special,
            quarters=quarters,
            headship=housing.headship(self._state_survey, self._county_survey, *by_age, places),
            state_schedule=patterns.state_schedule,
            county_schedule=patterns.county_schedule,
            retirement_pattern=patterns.retirement,
            reverse_commuting=migrants.reverse_commuting(self._commuters, places.counties),
            postcensal=past,
            outlook=outlook,
        )


def _estimated_cohorts(past: Postcensal) -> Floats:
    """From the launch to the vintage."""
    return np.array([past.launch, *(estimate.cohorts for estimate in past.estimates)])
