"""Census population estimates, projections and group quarters for the sample economy."""

import json
from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.demography.cohorts import AGES, FEMALE, headcount, sum_bands
from tiebout.model.demography.nation import projected_year
from tiebout.pipeline.operations.sample.economy import VINTAGE, SampleEconomy
from tiebout.pipeline.operations.sample.writers import _people as truth
from tiebout.pipeline.operations.sample.writers._people import write_rows

LAST_PROJECTED_YEAR = 2060
NAMES = ["SUMLEV", "STATE", "COUNTY", "STNAME", "CTYNAME"]


def write(folder: Path, economy: SampleEconomy) -> None:
    cohorts = truth.sample_cohorts(economy)
    components = _components(economy, cohorts)
    for census, edition in ((2000, 2010), (2010, VINTAGE)):
        _write_totals(
            folder / f"census/popest/co-est{edition}-alldata.csv", economy, components, census, edition
        )
    _write_ages(folder / f"census/popest/cc-est{VINTAGE}-alldata.csv", economy, cohorts)
    _write_age_bands(folder / f"census/popest/cc-est{VINTAGE}-agesex-all.csv", economy, cohorts)
    _write_projection(folder / "census/popproj", cohorts[:, -1].sum(axis=0))
    _write_group_quarters(folder / "census/decennial/pl2010_P5_county.json", economy)


def _components(economy: SampleEconomy, cohorts: Floats) -> dict[str, Floats]:
    """(counties, years). Domestic migration is each county's other growth, over the nation's."""
    population = economy.population
    births = (cohorts[:, :, :, FEMALE].sum(axis=-1) @ truth.FERTILITY).round()
    deaths = headcount(cohorts * truth.MORTALITY).round()
    migrants = np.diff(population, axis=1, prepend=population[:, :1]) - births + deaths
    international = (migrants.sum(axis=0) * population / population.sum(axis=0)).round()
    domestic = migrants - international
    domestic[0] -= domestic.sum(axis=0)
    return {
        "POPESTIMATE": population,
        "BIRTHS": births,
        "DEATHS": deaths,
        "INTERNATIONALMIG": international,
        "DOMESTICMIG": domestic,
        "RESIDUAL": migrants - international - domestic,
    }


def _write_totals(
    path: Path, economy: SampleEconomy, components: dict[str, Floats], census: int, last: int
) -> None:
    years = (economy.years >= census) & (economy.years <= last)
    series = {name: values[:, years].copy() for name, values in components.items()}
    for name in list(series)[1:]:
        series[name][:, 0] = (series[name][:, 0] / 4).round()
    start = {name: values[:, 0] for name, values in series.items()}
    base = start.pop("POPESTIMATE") + start.pop("DEATHS") - sum(start.values())
    counties = np.column_stack([base, *series.values()]).astype(int)
    header = [
        *NAMES,
        f"ESTIMATESBASE{census}",
        *(f"{name}{year}" for name in series for year in economy.years[years]),
    ]
    state_names = {state.fips: state.name for state in economy.states}
    places = zip((*economy.states, *economy.counties), (*economy.by_state(counties), *counties), strict=True)
    rows = [
        ["040" if p.fips == p.state else "050", p.fips[:2], p.fips[2:], state_names[p.state], p.name, *values]
        for p, values in sorted(places, key=lambda pair: pair[0].fips)
    ]
    write_rows(path, header, rows)


def _write_ages(path: Path, economy: SampleEconomy, cohorts: Floats) -> None:
    bands = sum_bands(cohorts, range(0, 86, 5)).round().astype(int)
    bands = np.concatenate([bands.sum(axis=2, keepdims=True), bands], axis=2)
    state_names = {state.fips: state.name for state in economy.states}
    rows = []
    for county, by_year in zip(economy.counties, bands, strict=True):
        place = ["050", county.fips[:2], county.fips[2:], state_names[county.state], county.name]
        for year in range(2010, VINTAGE + 1):
            for group, cells in enumerate(by_year[year - economy.years[0]]):
                races = cells[:, [0, 1, 3]].T.ravel()
                rows.append([*place, year - 2007, group, cells.sum(), *cells.sum(axis=1), *races])
    sexes = [f"{kind}_{sex}" for kind in ("TOT", "NHWA", "NHBA", "H") for sex in ("MALE", "FEMALE")]
    write_rows(path, [*NAMES, "YEAR", "AGEGRP", "TOT_POP", *sexes], rows)


def _write_age_bands(path: Path, economy: SampleEconomy, cohorts: Floats) -> None:
    groups = {f"AGE{age}{age + 4}": (age, age + 5) for age in range(0, 85, 5)}
    groups |= {"AGE513": (5, 14), "AGE1417": (14, 18), "AGE1824": (18, 25)}
    groups |= {"POPEST": (0, AGES), **{f"AGE{age}PLUS": (age, AGES) for age in (16, 18, 85)}}
    # Rounding the running sum keeps every group the sum of its parts.
    younger = np.insert(cohorts.sum(axis=-1).cumsum(axis=2), 0, 0, axis=2).round().astype(int)
    state_names = {state.fips: state.name for state in economy.states}
    rows = []
    for county, by_year in zip(economy.counties, younger, strict=True):
        place = ["050", county.fips[:2], county.fips[2:], state_names[county.state], county.name]
        for year in range(2010, VINTAGE + 1):
            below = by_year[year - economy.years[0]]
            counts = np.concatenate([below[end] - below[start] for start, end in groups.values()])
            rows.append([*place, year - 2007, *counts])
    write_rows(path, [*NAMES, "YEAR", *(f"{name}_{sex}" for name in groups for sex in ("MALE", "FEM"))], rows)


def _write_projection(folder: Path, launch: Floats) -> None:
    immigrants = truth.IMMIGRANT_AGES[:, None, None] * np.outer([1, 1], [0.2, 0.1, 0.3, 0.4])
    immigrants *= truth.IMMIGRATION_RATE * launch.sum() / immigrants.sum()
    years, cubes = range(VINTAGE, LAST_PROJECTED_YEAR + 1), [launch]
    for _ in years[1:]:
        cubes.append(
            projected_year(cubes[-1], truth.FERTILITY[:, None], truth.MORTALITY, immigrants).population
        )
    groups_of = {(0, 0): [0, 1, 2, 3], (1, 0): [0, 1, 2], (1, 1): [0], (1, 2): [1], (2, 0): [3]}
    rows = []
    for sex in (1, 2):
        for codes, groups in groups_of.items():
            by_age = np.round(cubes).astype(int)[:, :, sex - 1, groups].sum(axis=-1)
            rows += [[sex, *codes, year, ages.sum(), *ages] for year, ages in zip(years, by_age, strict=True)]
    series = f"np{VINTAGE + 1}"
    header = ["SEX", "ORIGIN", "RACE", "YEAR", "TOTAL_POP", *(f"POP_{age}" for age in truth.AGE)]
    write_rows(folder / f"{series}_d1_mid.csv", header, rows)
    header = ["GROUP", "YEAR", *(f"ASFR_{age}" for age in range(14, 55))]
    write_rows(folder / f"{series}_a1.csv", header, [[0, VINTAGE + 1, *truth.FERTILITY[14:55]]])
    header = ["NATIVITY", "SEX", "GROUP", "YEAR", *(f"ASDR_{age}" for age in truth.AGE)]
    rows = [
        [0, sex, group, VINTAGE + 1, *truth.DEATH_RATES[:, sex - 1, max(group - 1, 0)]]
        for sex in (1, 2)
        for group in range(4)
    ]
    write_rows(folder / f"{series}_a2.csv", header, rows)


def _write_group_quarters(path: Path, economy: SampleEconomy) -> None:
    population = economy.population[:, 2010 - economy.years[0]]
    prisoners = (population * truth.of_each_county(economy, truth.PRISONERS)).astype(int)
    housed = (0.4 * population * truth.of_each_county(economy, truth.STUDENTS)).astype(int)
    rows = [[*(f"P5_{line:03}N" for line in range(1, 11)), "state", "county"]]
    for county, held, students in zip(economy.counties, prisoners, housed, strict=True):
        counts = (held + students, held, held, 0, 0, 0, students, students, 0, 0)
        rows.append([*map(str, counts), county.fips[:2], county.fips[2:]])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(rows))
