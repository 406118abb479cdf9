"""LAUS, CPS participation and commuting flows for the sample economy."""

from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats, shares
from tiebout.model.demography.cohorts import by_age
from tiebout.pipeline.operations.sample.economy import VINTAGE, SampleEconomy
from tiebout.pipeline.operations.sample.writers import _people as truth
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets

SURVEY_AGES = (
    (16, 19),
    (20, 24),
    (25, 29),
    (30, 34),
    (35, 44),
    (45, 54),
    (55, 59),
    (60, 64),
    (65, 69),
    (70, 74),
    (75, 100),
)
SEX_FACTORS = {"Men": 1.07, "Women": 0.93}
COMMUTING_DEGREES = 0.2


def write(folder: Path, economy: SampleEconomy) -> None:
    people = by_age(truth.sample_cohorts(economy))
    free = 1 - truth.of_each_county(economy, truth.PRISONERS)[:, None]
    labor_force = (people @ truth.PARTICIPATION * free).round()
    random = np.random.default_rng(16)
    rate = random.uniform(0.03, 0.05, (len(people), 1)) * (
        1 + np.exp(-0.5 * ((economy.years - 2010) / 2) ** 2)
    )
    counts = np.stack(
        [people[..., 16:].sum(axis=-1).round(), labor_force, (labor_force * rate).round()], axis=-1
    )
    _write_states(folder / "bls/laus/staadata.xlsx", economy, economy.by_state(counts))
    _write_counties(folder / f"bls/laus/laucnty{VINTAGE % 100}.xlsx", economy, counts[:, -1])
    _write_survey(folder / "bls/cps/cpsaat03.xlsx", people[:, -1].sum(axis=0))
    _write_flows(
        folder / "census/commuting-flows-2015/table1.xlsx", economy, counts[:, -1, 1] - counts[:, -1, 2]
    )


def _write_states(path: Path, economy: SampleEconomy, counts: Floats) -> None:
    """As BLS writes it: a header over several rows, a city among the states, and a mark on the last year."""
    rows: list[list[object]] = [
        ["States and selected areas: Employment status of the civilian noninstitutional population,"],
        [f"{economy.years[0]} to {VINTAGE} annual averages (synthetic)"],
        [],
        ["FIPS Code", "State and area", "Year", "Population", "Civilian labor force"],
        [None, None, None, None, "Total", "Percent of population", "Employment", None, "Unemployment"],
    ]
    for at, year in enumerate(economy.years.tolist()):
        for state, (adults, total, idle) in zip(economy.states, counts[:, at], strict=True):
            pairs = ((total, adults), (total - idle, adults), (idle, total))
            cells = [cell for part, whole in pairs for cell in (part, round(100 * part / whole, 1))]
            rows.append(
                [state.fips[:2], state.name, f"{year}(1)" if year == VINTAGE else year, adults, *cells]
            )
        rows.append([f"{economy.states[-1].fips[:2]}51000", "Capital city", *rows[-1][2:]])
    rows += [[], [f"(1) Annual estimates for {VINTAGE} are 11-month averages."]]
    write_sheets(path, {"staadata": rows})


def _write_counties(path: Path, economy: SampleEconomy, counts: Floats) -> None:
    header = ["LAUS Code", "State FIPS Code", "County FIPS Code", "County Name", "Year"]
    rows: list[list[object]] = [
        [f"Labor Force Data by County, {VINTAGE} Annual Averages (synthetic)"],
        [*header, "Labor Force", "Employed", "Unemployed", "Unemployment Rate (%)"],
    ]
    for county, (_, total, idle) in zip(economy.counties, counts, strict=True):
        place = [
            f"CN{county.fips}00000000",
            county.fips[:2],
            county.fips[2:],
            f"{county.name}, {county.postal}",
        ]
        rows.append([*place, f"{VINTAGE}(1)", total, total - idle, idle, round(100 * idle / total, 1)])
    write_sheets(path, {path.stem: [*rows, [], ["(1) An 11-month average."], ["SOURCE:  synthetic"]]})


def _write_survey(path: Path, people: Floats) -> None:
    rows: list[list[object]] = [
        ["HOUSEHOLD DATA\nANNUAL AVERAGES\n3. Employment status by age, sex, and race (synthetic)"],
        ["Age, sex, and race", f"{VINTAGE} (1)"],
        [None, "Population", "Labor force"],
        ["TOTAL"],
    ]
    for sex, factor in SEX_FACTORS.items():
        rows.append([sex])
        for first, last in SURVEY_AGES:
            ages = slice(first, last + 1)
            label = f"{first} years and over" if last == 100 else f"{first} to {last} years"
            thousands = people[ages] / 2000
            rows.append(
                [label, round(thousands.sum()), (factor * thousands @ truth.PARTICIPATION[ages]).round()]
            )
    write_sheets(path, {"cpsaat03": [*rows, [], ["(1) An 11-month average."]]})


def _write_flows(path: Path, economy: SampleEconomy, employed: Floats) -> None:
    points = np.array([(county.latitude, county.longitude) for county in economy.counties])
    distance = np.linalg.norm(points[:, None] - points, axis=-1)
    pull = np.sqrt(economy.jobs[:, -1].sum(axis=1)) / (1 + distance / COMMUTING_DEGREES) ** 3
    workers = (employed[:, None] * shares(pull)).round()
    state_names = {state.fips: state.name for state in economy.states}
    place = ["State FIPS Code", "County FIPS Code", "State Name", "County Name"]
    rows: list[list[object]] = [
        ["Table 1. Residence County to Workplace County Commuting Flows: 2011-2015 (synthetic)"],
        ["Residence", None, None, None, "Place of Work"],
        [*place, *place, "Workers in Commuting Flow"],
    ]
    for at, to in np.argwhere(workers >= 10):
        home, work = economy.counties[at], economy.counties[to]
        origin = [home.fips[:2], home.fips[2:], state_names[home.state], home.name]
        rows.append(
            [*origin, f"0{work.fips[:2]}", work.fips[2:], state_names[work.state], work.name, workers[at, to]]
        )
    abroad = [*rows[-1][:4], "301", None, "Canada", None, 12]
    write_sheets(path, {"Table 1": [*rows, abroad, [], ["Source: synthetic."]]})
