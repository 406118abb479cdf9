"""County sectors before 2001, from BEA's SIC divisions."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.withheld.smoothing import interpolate
from tiebout.pipeline.history.county.areas import Areas
from tiebout.pipeline.history.cubes import industry_axes, keyed_frame, ratio, to_array, to_arrays
from tiebout.pipeline.history.sic.conversion import line_axes
from tiebout.pipeline.history.sic.lines import (
    CODES,
    DIVISION_LINES,
    DIVISION_OF,
    FIRST_YEAR,
    LAST_YEAR,
    LINES,
)
from tiebout.pipeline.history.sic.old_counties import on_areas
from tiebout.pipeline.history.sic.proxies import scaled_to
from tiebout.pipeline.history.sic.published import fill, industry_part
from tiebout.pipeline.history.sic.weights import Pattern, fit_flows, members, split_lines, weights_of
from tiebout.pipeline.reference.classifications.industries import (
    FARMS,
    GOVERNMENT,
    INDUSTRIES,
    INDUSTRY_CODES,
    SECTORS,
)
from tiebout.pipeline.sources.bea.regional_table import RegionalTable
from tiebout.sql.sic import run

YEARS = tuple(range(FIRST_YEAR, LAST_YEAR + 1))
SECTOR_CODES = tuple(sector.code for sector in SECTORS)
INTO_SECTORS = members(np.array([SECTOR_CODES.index(industry.sector) for industry in INDUSTRIES])).T
# Farms and government are the same under both systems, and raking must not move them.
PRIVATE = ~np.isin(SECTOR_CODES, (FARMS, *GOVERNMENT))
# A county's payroll mix is drawn toward its state's as if by this many jobs in each line. Assumed.
PRIOR_JOBS = 5.0
SUMMED = ("jobs", "earnings")
FIT_ROUNDS, RAKING_ROUNDS = 150, 300


@dataclass(frozen=True)
class StateTables:
    """The rows of one state."""

    sectors: pl.DataFrame  # fips, year, sector, jobs, earnings: the state from 1969, its counties from 2001
    lines: pl.DataFrame  # sic.industry
    weights: pl.DataFrame  # sic.weights
    payroll: pl.DataFrame  # sic.county_payroll


def sum_sectors(history: pl.DataFrame) -> pl.DataFrame:
    sectors = pl.DataFrame({"industry": INDUSTRY_CODES, "sector": [item.sector for item in INDUSTRIES]})
    return run(
        "sum_sectors", history=history.select("fips", "year", "industry", "jobs", "earnings"), sectors=sectors
    )


def naics_sectors(history: pl.LazyFrame, areas: Areas) -> pl.DataFrame:
    """`sum_sectors` of county history, which has every county, industry and year."""
    axes = industry_axes(areas.fips, areas.years)
    cubes = to_arrays(history.select(*axes, *SUMMED).collect(), SUMMED, axes)
    sums = {name: INTO_SECTORS.T @ cube for name, cube in zip(SUMMED, cubes, strict=True)}
    return keyed_frame({"fips": areas.fips, "sector": SECTOR_CODES, "year": areas.years}, sums)


def filled_divisions(
    jobs: RegionalTable, earnings: RegionalTable | None, areas: Areas, note: Callable[[str], None]
) -> dict[str, Floats]:
    """Each measure by area, division and one of YEARS. Jobs guide the filling of earnings."""
    divisions, guide = {}, None
    for name, table in {"jobs": jobs, "earnings": earnings}.items():
        if table is not None:
            guide = fill(industry_part(table, divisions=True, counties=True), guide)
            note(guide.summary())
            values = guide.values[:, guide.table.positions(DIVISION_LINES)]
            divisions[name] = on_areas(guide.table, values, Areas(areas.fips, YEARS))
    return divisions


def county_sectors(
    areas: Areas, divisions: Mapping[str, Floats], tables: Mapping[str, pl.DataFrame]
) -> Iterator[pl.DataFrame]:
    """Each state's converted rows. `tables` holds the fields of `StateTables` for all states."""
    parts = {
        name: frame.with_columns(state=pl.col("fips").str.slice(0, 2)).partition_by("state", as_dict=True)
        for name, frame in tables.items()
    }
    for at, rows in areas.each_state():
        state, counties = areas.states[at], areas.fips[rows]
        own = StateTables(**{n: parts[n].get((state[:2],), tables[n].clear()) for n in tables})
        columns = {
            name: _state_counties(name, cube[rows], state, counties, own) for name, cube in divisions.items()
        }
        frame = keyed_frame({"fips": counties, "sector": SECTOR_CODES, "year": YEARS}, columns)
        yield frame.drop_nulls("jobs")


def _state_counties(
    name: str, divisions: Floats, state: str, counties: tuple[str, ...], own: StateTables
) -> Floats:
    """One measure by county, sector and year; NaN unless the table has every county of the state."""
    if np.isnan(divisions[..., -1]).any():
        return np.full((len(counties), len(SECTORS), len(YEARS)), np.nan)
    axes = {"sector": SECTOR_CODES, "year": (*YEARS, LAST_YEAR + 1)}
    whole = to_array(own.sectors, name, {"fips": [state], **axes})[0]
    later = to_array(own.sectors, name, {"fips": counties, **axes})[..., -1]
    # Counties have no year on both bases, so 2001 is taken back a year at the state's growth.
    target = later * np.maximum(ratio(whole[:, -2], whole[:, -1], 1.0), 0)
    lines, flows = _state_flows(name if name in own.lines["measure"] else "jobs", state, own)
    known = np.nan_to_num(divisions)
    converted = convert_counties(known, target, flows, lines * payroll_mix(own.payroll, counties))
    raked = scaled_to(converted, whole[:, :-1], axis=0)
    raked[:, PRIVATE] = rake(converted[:, PRIVATE], converted[:, PRIVATE].sum(axis=1), whole[PRIVATE, :-1])
    return np.where(np.isnan(divisions).any(axis=(0, 1)), np.nan, raked)


def _state_flows(name: str, state: str, own: StateTables) -> tuple[Floats, Floats]:
    """The state's lines by year, and the weights from line to sector in its last overlap year."""
    lines = to_array(own.lines.filter(measure=name), "value", line_axes([state], YEARS))[0]
    rows = own.weights.filter(measure=name)
    weights = to_array(
        rows.filter(year=rows["year"].max()), "weight", {"sic": CODES, "industry": INDUSTRY_CODES}
    )
    return interpolate(lines), np.nan_to_num(weights) @ INTO_SECTORS


def convert_counties(divisions: Floats, target: Floats, weights: Floats, guide: Floats) -> Floats:
    """Fit each county's weights to its last year of `divisions` and to `target`, and convert every year.

    `weights` are the state's, by line and sector. `guide` is each county's mix of lines by year.
    """
    size = np.maximum(guide[..., -1], 1e-6 * guide[..., -1].sum(axis=1, keepdims=True))
    pattern = Pattern(size[..., None] * weights, np.zeros(len(LINES), dtype=bool))
    flows = fit_flows(pattern, DIVISION_OF, divisions[..., -1], target, FIT_ROUNDS)
    lines = split_lines(divisions, DIVISION_OF, flows.sum(axis=2), _at_size(guide, flows.sum(axis=2)), -1)
    return weights_of(flows).swapaxes(1, 2) @ lines


def _at_size(guide: Floats, base: Floats) -> Floats:
    """A guide in the county's own units, so that only its movements count."""
    return base[..., None] * ratio(guide, guide[..., -1:], 1.0) * (guide[..., -1:] > 0)


def payroll_mix(payroll: pl.DataFrame, counties: tuple[str, ...]) -> Floats:
    """How much more of each line a county has than its state's mix of that division would give it.

    QCEW comes first, then CBP, then the nearest years of either. With no payroll data it is one.
    """
    mix = np.full((len(counties), len(LINES), len(YEARS)), np.nan)
    sums = members(DIVISION_OF)
    for source in ("cbp", "qcew"):
        jobs = to_array(payroll.filter(source=source), "jobs", line_axes(counties, YEARS))
        listed = ~np.isnan(jobs).all(axis=1, keepdims=True)
        jobs = np.nan_to_num(jobs)
        whole = jobs.sum(axis=0)
        expected = (sums @ jobs)[:, DIVISION_OF] * ratio(whole, (sums @ whole)[DIVISION_OF])
        mix = np.where(listed, (jobs + PRIOR_JOBS) / (expected + PRIOR_JOBS), mix)
    return np.nan_to_num(interpolate(mix), nan=1.0)


def rake(values: Floats, county_totals: Floats, state_sectors: Floats) -> Floats:
    """Meet each county's total and the state's sectors. The state governs where releases differ."""
    county_totals = scaled_to(county_totals, state_sectors.sum(axis=0), axis=0)
    # A sector that no county has yet is shared out by their totals.
    empty = np.abs(values).sum(axis=0) == 0
    values = np.where(empty, state_sectors * weights_of(np.abs(county_totals).T).T[:, None], values)
    for _ in range(RAKING_ROUNDS):
        before = values
        values = scaled_to(scaled_to(values, county_totals, axis=1), state_sectors, axis=0)
        if np.allclose(values, before, rtol=1e-10, atol=1e-9, equal_nan=True):
            break
    return values
