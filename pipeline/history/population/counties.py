"""The population history of the counties, which add up to their states in every cohort."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints
from tiebout.model.demography.cohorts import COHORT_SHAPE, headcount
from tiebout.model.demography.inputs import MILITARY, STUDENTS, WORK_BANDS
from tiebout.model.demography.nation import immigrant_profile, launch_year
from tiebout.model.demography.special import special_year
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.population import components, labor, special, tables, vital
from tiebout.pipeline.history.population.cubes import county_cubes, tilt_from_deaths
from tiebout.pipeline.history.population.margins import NEVER, all_groups, county_margins, in_bands
from tiebout.pipeline.history.population.records import (
    GROUP_BANDS,
    CohortHistory,
    GroupHistory,
    PlacePeople,
    per_thousand,
)
from tiebout.pipeline.history.population.states import bea_population, recent_years
from tiebout.pipeline.history.population.survey import Survey
from tiebout.pipeline.history.tables import COUNTY_REGION
from tiebout.pipeline.reference.geography.crosswalk import to_areas
from tiebout.pipeline.sources.bea.regional import COUNTY_JOBS, read_regional

MILITARY_JOB_LINE = 2002
COHORT_BITS = 37  # which leaves two bytes of each figure empty
SPECIAL_BITS = 20  # six digits, for cohorts whose ages and groups are assumed


def _military_jobs(context: Context, counties: Sequence[str]) -> Floats:
    """As published in the last year that has them. They are only weights, so a withheld cell is zero."""
    table = read_regional(context.files(COUNTY_JOBS)).between(0, context.vintage)
    for file, release in table.releases.items():
        context.used(file, release=release)
    rows = pl.DataFrame({"fips": table.fips, "jobs": np.nan_to_num(table.line(MILITARY_JOB_LINE)[:, -1])})
    return np.nan_to_num(to_array(to_areas(rows, ["jobs"]), "jobs", {"fips": counties}))


def _with_fewer_digits(people: PlacePeople) -> PlacePeople:
    """The large arrays that no identity rests on, at half the size. Cohorts keep eleven digits."""
    names = ("special", "fertility_ratio", "mortality_ratio", "mobility", "net_migrants", "at_risk")
    people = replace(people, **{name: getattr(people, name).astype(np.float32) for name in names})
    return replace(
        people, cohorts=_rounded(people.cohorts, COHORT_BITS), special=_rounded(people.special, SPECIAL_BITS)
    )


def _rounded(values: Floats, bits: int) -> Floats:
    """To so many significant bits, by Veltkamp's splitting."""
    large = values * (2.0 ** (np.finfo(values.dtype).nmant + 1 - bits) + 1)
    return np.asarray(large - (large - values))


@dataclass(frozen=True)
class _StatePart:
    """One state's counties. Only their shares are kept of the years before the vintage."""

    cohorts: Floats
    special: Floats
    birth_level: Floats
    death_level: Floats
    labor: Floats


class CountyHistory:
    """Builds a state at a time, which bounds the memory, and then divides migration over the nation."""

    def __init__(self, context: Context, parameters: Mapping[str, float]) -> None:
        self._context, self._parameters = context, parameters
        self._counties, self._years, self._population = bea_population(context, COUNTY_REGION)
        self._states = context.load(tables.STATE_PEOPLE)
        history = context.load(tables.STATE_COHORTS)
        self._state_cubes = np.array([history.cube(year) for year in self._years])
        self._state_of = np.array([self._states.fips.index(f"{fips[:2]}000") for fips in self._counties])
        projection = context.load(tables.NATIONAL_OUTLOOK).projection
        self._nation = launch_year(self._states.cohorts.sum(axis=0), projection)
        self._survey = Survey(context.read(tables.STATE_ACS))
        self._profiles = special.age_profiles(self._survey)
        self._quarters = context.read(tables.GROUP_QUARTERS)
        self._margins = county_margins(context, self._counties)
        estimates = context.read(tables.CENSUS_ESTIMATES)
        self._published = components.published_components(estimates, self._counties, self._years)
        self._labor = labor.published_county_labor(context, self._counties, self._years)
        self._housed = special.quartered(self._quarters, self._counties, "college")
        self._counts = self._special_counts()
        ages, sexes, groups = COHORT_SHAPE
        self._exposure = vital.Exposure.empty(*self._population.shape)
        self._by_age = np.empty((*self._population.shape, ages, sexes, 1), dtype=np.float16)
        self._by_group = np.empty(
            (*self._population.shape, len(GROUP_BANDS), sexes, groups), dtype=np.float16
        )

    def build(self) -> tuple[PlacePeople, CohortHistory]:
        self._note_gaps()
        # Counties are in order of code, so the states' parts follow each other.
        parts = [self._state_part(state) for state in np.unique(self._state_of)]
        immigrants, recent = immigrant_profile(self._nation.immigrants), recent_years(self._parameters)
        migrants = components.migrants_by_age(self._exposure, self._published, immigrants)
        cohorts = np.concatenate([part.cohorts for part in parts])
        birth_level = np.concatenate([part.birth_level for part in parts])
        death_level = np.concatenate([part.death_level for part in parts])
        labor_force, unemployed = np.concatenate([part.labor for part in parts], axis=-1)
        states, state_of = self._states, self._state_of
        people = PlacePeople(
            fips=self._counties,
            years=self._years,
            population=self._population,
            components=components.all_components(self._population, self._published, migrants),
            labor_force=labor_force,
            unemployed=unemployed,
            cohorts=cohorts,
            special=np.concatenate([part.special for part in parts], axis=1),
            fertility_ratio=states.fertility_ratio[state_of] * birth_level[:, None],
            mortality_ratio=states.mortality_ratio[state_of] * death_level[:, None, None],
            immigrant_share=self._immigrant_shares(cohorts, immigrants),
            mobility=np.sum(self._survey.mobility(states.fips), axis=0)[state_of],
            net_migrants=migrants.net[recent].mean(axis=0),
            at_risk=migrants.at_risk[recent].mean(axis=0),
            participation_ratio=states.participation_ratio[state_of],
        )
        groups = GroupHistory(self._by_group, self._state_cubes.astype(np.float32), state_of)
        history = CohortHistory(self._counties, self._years, self._population, self._by_age, groups)
        return _with_fewer_digits(people), history

    def _members(self, state: int) -> Ints:
        return np.flatnonzero(self._state_of == state)

    def _special_counts(self) -> Floats:
        counties, population = self._counties, self._population[-1]
        survey = Survey(self._context.read(tables.COUNTY_ACS))
        surveyed_military = survey.armed_forces(counties).sum(axis=(1, 2))
        surveyed_students = survey.college_students(counties)
        jobs = _military_jobs(self._context, counties)
        military, students = np.zeros((2, len(counties)))
        for state, totals in enumerate(headcount(self._states.special).T):
            at = self._members(state)
            on_duty = special.active_duty(jobs[at], population[at])
            military[at] = special.allocate(totals[MILITARY], surveyed_military[at], on_duty, population[at])
            students[at] = special.allocate(
                totals[STUDENTS], surveyed_students[at], self._housed[at], population[at]
            )
        return special.special_counts(military, students, self._quarters, counties, self._parameters)

    def _state_part(self, state: int) -> _StatePart:
        at, whole = self._members(state), self._state_cubes[:, state]
        population, counts = self._population[:, at], self._counts[:, at]
        births, deaths = self._published["births"][:, at], self._published["deaths"][:, at]
        fertility = self._nation.fertility * self._states.fertility_ratio[state][:, None]
        mortality = self._nation.mortality * self._states.mortality_ratio[state][..., None]

        expected = special.special_cubes(counts, self._profiles, whole[-1]).sum(axis=0)
        tilt = tilt_from_deaths(
            whole[-1], population[-1], expected, mortality, deaths[-vital.POOLED_YEARS :].sum(0)
        )
        cubes = county_cubes(whole, self._margins.part(at), self._years, population, expected, tilt)
        self._by_age[:, at] = per_thousand(all_groups(cubes)[..., None])
        self._by_group[:, at] = per_thousand(in_bands(cubes, GROUP_BANDS))

        counts = special.within_the_bulge(counts, cubes[-1], self._housed[at])
        kinds = special.special_cubes(counts, self._profiles, cubes[-1])
        kinds *= special.room_for(kinds.sum(axis=0), cubes[-1])
        exposure = vital.exposure(cubes, special_year(kinds), fertility, mortality)
        for field in fields(exposure):
            getattr(self._exposure, field.name)[:, at] = getattr(exposure, field.name)
        half_weight = self._parameters["vital_half_weight_events"]
        totals = np.array([self._states.labor_force[:, state], self._states.unemployed[:, state]])
        return _StatePart(
            cohorts=cubes[-1].copy(),
            special=kinds,
            birth_level=vital.level_factors(births, exposure.births, half_weight),
            death_level=vital.level_factors(deaths, exposure.deaths.sum(axis=-1), half_weight),
            labor=labor.county_labor(
                self._labor[..., at], totals, exposure.residents[..., WORK_BANDS[0] :].sum(-1)
            ),
        )

    def _immigrant_shares(self, cohorts: Floats, immigrants: Floats) -> Floats:
        """Each state's shares, divided among its counties."""
        recent = self._published["international_migration"][recent_years(self._parameters)].mean(axis=0)
        found = np.zeros((len(self._counties), immigrants.shape[-1]))
        for state, share in enumerate(self._states.immigrant_share):
            at = self._members(state)
            found[at] = share * components.immigrant_shares(recent[at], cohorts[at], immigrants * share)
        return found

    def _note_gaps(self) -> None:
        vintage = self._context.vintage
        no_ages, no_races = (
            m.nearest(vintage)[1] == NEVER for m in (self._margins.single_ages, self._margins.races)
        )
        if self._margins.bands is not None:
            no_ages &= self._margins.bands.nearest(vintage)[1] == NEVER
        for lacking, message in (
            (no_races, "have no count by race, and take their state's mix at each age"),
            (no_ages & no_races, "have no count by age, and take their state's ages, tilted by their deaths"),
            (np.isnan(self._labor[0, -1]), f"have no LAUS estimate for {vintage}, and share their state's"),
        ):
            if lacking.any():
                self._context.note(f"{lacking.sum():,} of {len(lacking):,} counties {message}.")
