"""The population block's cost at 51 and 3,111 regions, and how well deaths stand in for counts by age.

Run `tiebout run --area counties` first, then `python benchmarks/population.py HOME VINTAGE`.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.model.demography.block import Block
from tiebout.model.demography.cohorts import RETIREMENT_AGE, headcount
from tiebout.model.demography.inputs import DemographicInputs
from tiebout.model.demography.interface import LaborSignals
from tiebout.model.policy.levers import Levers
from tiebout.model.solving.control import Control
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.calibration.people import calibrate_people
from tiebout.pipeline.history.population.cubes import county_seed, tilt_from_deaths
from tiebout.pipeline.history.population.tables import COUNTY_PEOPLE, NATIONAL_COHORTS, STATE_PEOPLE
from tiebout.pipeline.history.population.vital import POOLED_YEARS
from tiebout.pipeline.reference import parameters

YEARS = 12


def milliseconds(function: Callable[..., object], *arguments: object) -> float:
    started = time.process_time()
    function(*arguments)
    return 1000 * (time.process_time() - started)


def time_block(inputs: DemographicInputs) -> None:
    block = Block(inputs, parameters.values())
    jobs = block.vintage_people().labor_force
    signals = LaborSignals(jobs, np.ones_like(jobs), np.ones_like(jobs), jobs)
    block.start(signals, jobs / 100)
    times = [
        (
            milliseconds(block.open_year, year, jobs / 100, 4.5, Control(), Levers()),
            milliseconds(block.respond, signals),
            milliseconds(block.close_year, signals),
            milliseconds(np.multiply, inputs.cohorts, inputs.special[0]),
        )
        for year in inputs.nation.years[1 : YEARS + 1]
    ]
    opening, responding, closing, one_pass = np.median(times, axis=0)
    print(
        f"{len(jobs):>5} regions: open and close {opening + closing:.0f} ms, respond {responding:.1f} ms; "
        f"{(opening + closing) / one_pass:.0f} and {responding / one_pass:.1f} products of two cohort arrays"
    )


def score_tilt(reader: Reader, without_counts: tuple[str, ...] = ("48",)) -> None:
    """Estimate ages as if no county had a count, and compare with the counties that have one."""
    states, counties = reader.load(STATE_PEOPLE), reader.load(COUNTY_PEOPLE)
    mortality, errors = reader.load(NATIONAL_COHORTS).mortality[0], []
    for state, whole, ratios in zip(states.fips, states.cohorts, states.mortality_ratio, strict=True):
        at = [
            i
            for i, fips in enumerate(counties.fips)
            if fips[:2] == state[:2] and fips[:2] not in without_counts
        ]
        if not at:
            continue
        totals, special = counties.population[-1, at], counties.special[:, at].sum(axis=0)
        deaths = counties.components["deaths"][-POOLED_YEARS:, at].sum(axis=0)
        tilts = (
            np.ones(len(at)),
            tilt_from_deaths(whole, totals, special, mortality * ratios[..., None], deaths),
        )
        gaps = [county_seed(whole, totals, special, tilt) - counties.cohorts[at] for tilt in tilts]
        errors.append([100 * headcount(gap[:, RETIREMENT_AGE:]) / totals for gap in gaps])
    plain, tilted = np.abs(np.hstack(errors)).mean(axis=1)
    print(f"Mean error in the share over 65: {plain:.1f} points at the state's ages, {tilted:.1f} tilted")


def main(home: str, vintage: str) -> None:
    reader = Reader(Home(Path(home)), Partition(int(vintage)))
    for level in (STATE_PEOPLE, COUNTY_PEOPLE):
        fips = reader.load(level).fips
        time_block(calibrate_people(reader, pl.DataFrame({"fips": fips, "region": range(len(fips))})))
    score_tilt(reader)


if __name__ == "__main__":
    main(*sys.argv[1:])
