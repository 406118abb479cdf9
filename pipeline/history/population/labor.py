"""The labor force of states and counties, from LAUS."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.cohorts import in_work_bands
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.editions import latest_edition
from tiebout.pipeline.history.population.survey import Survey
from tiebout.pipeline.reference.geography.crosswalk import require_places, state_of, to_areas
from tiebout.pipeline.sources.bls import laus
from tiebout.pipeline.sources.census.acs import NATION

MEASURES = ("labor_force", "unemployed")
PARTICIPATION_RATIO_RANGE = (0.5, 1.6)


def _arrays(frames: Sequence[pl.DataFrame], places: Sequence[str], years: Ints) -> Floats:
    """(measures, H, P), NaN where no frame has a value."""
    if not frames:
        return np.full((len(MEASURES), len(years), len(places)), np.nan)
    rows = pl.concat(frames)
    return np.array([to_array(rows, name, {"year": years.tolist(), "fips": places}) for name in MEASURES])


def newest_states_file(context: Context) -> pl.DataFrame | None:
    """The rows of the edition of the states' file that runs latest."""
    files = [file for file in context.files(laus.STATE_LABOR_FORCE) if laus.county_file_year(file) is None]
    return latest_edition(context, files, laus.read_states)


def state_labor(context: Context, states: Sequence[str], years: Ints) -> Floats:
    """(measures, H, states). A year that the states' file lacks is the sum of the counties'."""
    files = {laus.county_file_year(file): file for file in context.files(laus.STATE_LABOR_FORCE)}
    newest = newest_states_file(context)
    frames = [] if newest is None else [newest]
    for year in years[np.isnan(_arrays(frames, states, years)).any(axis=(0, 2))]:
        if year in files:
            context.used(files[year])
            frames.append(
                laus.read_counties(files[year]).with_columns(state_of()).group_by("fips", "year").sum()
            )
    found = _arrays(frames, states, years)
    for year, state in np.argwhere(np.isnan(found[0])):
        raise TieboutError(
            f"LAUS has no labor force for {states[state]} in {years[year]}: "
            f"add a newer staadata.xlsx, or laucnty{years[year] % 100:02}.xlsx."
        )
    return found


def published_county_labor(context: Context, counties: Sequence[str], years: Ints) -> Floats:
    """(measures, H, counties), NaN where BLS has no estimate or a year has no file."""
    by_year = {laus.county_file_year(file): file for file in context.files(laus.COUNTY_LABOR_FORCE)}
    files = {year: file for year, file in by_year.items() if year in years}
    if not files:
        return _arrays([], counties, years)
    # All years go onto the areas together, so that a change of boundaries can be linked to the year before.
    rows = to_areas(pl.concat(map(laus.read_counties, files.values())), MEASURES, ["year"])
    for file in files.values():
        context.used(file)
    frames = [require_places(rows.filter(year=year), counties, str(file)) for year, file in files.items()]
    return _arrays(frames, counties, years)


def county_labor(published: Floats, state: Floats, working_age: Floats) -> Floats:
    """One state's counties, (measures, H, counties), scaled to the state's (measures, H).

    A county without an estimate takes its nearest year's share of the state, moved with its people.
    """
    neutral = state[..., None] * working_age / working_age.sum(axis=1, keepdims=True)
    relative, years = ratio(published, neutral, np.nan), np.arange(len(working_age))
    for measure, county in np.argwhere(np.isnan(relative).any(axis=1)):
        series = relative[measure, :, county]
        known = ~np.isnan(series)
        series[:] = np.interp(years, years[known], series[known]) if known.any() else 1.0
    filled = relative * neutral
    return filled * ratio(state, filled.sum(axis=-1))[..., None]


def participation_ratios(survey: Survey, states: Sequence[str], cohorts: Floats, national: Floats) -> Floats:
    """States' rates over the nation's, (states, 13, sex), less the part that their groups explain."""
    people = in_work_bands(cohorts)
    workers, people = (people * national).sum(axis=-1), people.sum(axis=-1)
    from_groups = ratio(workers, people) / ratio(workers.sum(axis=0), people.sum(axis=0))
    surveyed = survey.participation(states) / survey.participation([NATION])
    return np.clip(np.nan_to_num(surveyed / from_groups, nan=1.0), *PARTICIPATION_RATIO_RANGE)
