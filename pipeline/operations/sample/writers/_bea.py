"""BEA's regional layout, for the sample's writers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.pipeline.operations.sample.economy import SampleEconomy

HEADER = "GeoFIPS,GeoName,Region,TableName,LineCode,IndustryClassification,Description,Unit"
JOBS, PERSONS = "Number of jobs", "Number of persons"
THOUSANDS, MILLIONS = "Thousands of dollars", "Millions of current dollars"
FORMATS = {THOUSANDS: (1e3, "{:.0f}"), MILLIONS: (1e6, "{:.1f}")}


@dataclass(frozen=True)
class Row:
    """One line of a table. `values` is (places, years), in dollars or jobs, and NaN where withheld."""

    code: int
    description: str
    values: Floats
    unit: str = THOUSANDS
    classification: str = "..."


def state_places(economy: SampleEconomy) -> list[tuple[str, str]]:
    return [("00000", "United States"), *((state.fips, state.name) for state in economy.states)]


def county_places(economy: SampleEconomy) -> list[tuple[str, str]]:
    return [*state_places(economy), *((c.fips, f"{c.name}, {c.postal}") for c in economy.counties)]


def with_totals(economy: SampleEconomy, counties: Floats) -> Floats:
    """County values under those of the nation and the states, as `county_places` orders them."""
    return np.concatenate([counties.sum(axis=0, keepdims=True), economy.by_state(counties), counties])


def write_table(
    folder: Path, name: str, places: Sequence[tuple[str, str]], years: Sequence[int], rows: Sequence[Row]
) -> Path:
    text = [f"{HEADER},{','.join(map(str, years))}"]
    for at, (fips, place) in enumerate(places):
        for row in rows:
            scale, form = FORMATS.get(row.unit, (1.0, "{:.12g}"))
            cells = ",".join(form.format(value) for value in (row.values[at] / scale).tolist())
            label = f'{row.code},"{row.classification}","{row.description}","{row.unit}"'
            text.append(f' "{fips}","{place}", ,{name},{label},{cells.replace("nan", "(D)")}')
    text += [
        '"Note: Synthetic data."',
        f'"{name}"',
        '"Last updated: September 24, 2019"',
        '"Sample economy"',
        "",
    ]
    path = folder / "bea" / f"{name}__ALL_AREAS_{years[0]}_{years[-1]}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("\r\n".join(text).encode("latin-1"))
    return path
