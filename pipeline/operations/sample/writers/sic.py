"""BEA's SIC tables from 1969 to 2000, with the lines that came and went with each revision."""

from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.sic.lines import DIVISION_LINES, FIRST_YEAR, INDEX, LAST_YEAR, LINES
from tiebout.pipeline.history.sic.pattern import main_industries
from tiebout.pipeline.history.sic.weights import weights_of
from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.writers._bea import (
    JOBS,
    THOUSANDS,
    Row,
    county_places,
    state_places,
    with_totals,
    write_table,
)

YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
ORDNANCE_SHARE = 0.2  # of other transportation equipment
WITHHELD_DIVISIONS, WITHHELD_BELOW = (100, 200), 60


def write(folder: Path, economy: SampleEconomy) -> None:
    jobs, earnings = true_lines(economy, economy.jobs), true_lines(economy, economy.earnings, 0.05, -3)
    small = _by_division(with_totals(economy, jobs))
    withheld = np.minimum(*(small[line] for line in WITHHELD_DIVISIONS)) < WITHHELD_BELOW
    for values, names, unit in ((jobs, "EMP25S", JOBS), (earnings, "INC5S", THOUSANDS)):
        write_state_table(folder, economy, f"SA{names}", values, unit)
        rows = _rows(with_totals(economy, values), unit, detail=False)
        for row in rows:
            row.values[withheld & (row.code in WITHHELD_DIVISIONS)] = np.nan
        write_table(folder, f"CA{names}", county_places(economy), YEARS.tolist(), rows)


def write_state_table(folder: Path, economy: SampleEconomy, name: str, lines: Floats, unit: str) -> None:
    places = state_places(economy)
    rows = _rows(with_totals(economy, lines)[: len(places)], unit, detail=True)
    write_table(folder, name, places, YEARS.tolist(), rows)


def true_industries(economy: SampleEconomy, values: Floats, inflation: float = 0.0) -> Floats:
    """By county, one of YEARS and industry. Before its first year the economy grew at steady rates."""
    rates = np.random.default_rng(1969).normal(0.015, 0.006, values.shape[2]) + inflation
    before = np.minimum(YEARS - economy.years[0], 0)[:, None]
    return values[:, np.maximum(YEARS - economy.years[0], 0)] * np.exp(rates * before)


def true_lines(economy: SampleEconomy, values: Floats, inflation: float = 0.0, digits: int = 0) -> Floats:
    """By county, year and line of the 1987 SIC. Each industry came from its lines in fixed shares."""
    exact = true_industries(economy, values, inflation) @ weights_of(main_industries().T)
    # Rounding the running sum keeps each county's total.
    return np.diff(np.round(exact.cumsum(axis=2), digits), axis=2, prepend=0)


def _by_division(lines: Floats) -> dict[int, Floats]:
    held = {code: [line.division_line == code for line in LINES] for code in DIVISION_LINES}
    return {code: lines[..., members].sum(axis=2) for code, members in held.items()}


def _as_published(lines: Floats, rounding: int) -> dict[int, Floats]:
    """Ordnance stood apart until 1974; social services and engineering were parts of other lines."""
    shown = {line.job_line: lines[..., at].copy() for at, line in enumerate(LINES)}
    for part, whole, until in (("83", "82", 1974), ("87", "89", 1987)):
        moved = shown[LINES[INDEX[part]].job_line] * (until >= YEARS)
        shown[LINES[INDEX[part]].job_line] -= moved
        shown[LINES[INDEX[whole]].job_line] += moved
    shown[447] = np.round(ORDNANCE_SHARE * shown[438] * (YEARS <= 1974), rounding)
    shown[438] -= shown[447]
    return shown


def _rows(lines: Floats, unit: str, *, detail: bool) -> list[Row]:
    divisions = _by_division(lines)
    shown = _as_published(lines, 0 if unit == JOBS else -3)
    parent = {line.job_line: line.division_line for line in LINES} | {447: 400}
    private = sum(divisions[code] for code in DIVISION_LINES if 100 <= code < 900)
    public = sum(divisions[code] for code in DIVISION_LINES if code > 900)
    total, farm, nonfarm = (10, 70, 80) if unit == JOBS else (35, 81, 82)
    found = [
        (total, 0, lines.sum(axis=2)),
        (farm, 1, divisions[70]),
        (nonfarm, 1, private + public),
        (90, 2, private),
    ]
    for code in DIVISION_LINES[1:]:
        found += [(900, 2, public)] * (code == 910) + [(code, 3, divisions[code])]
        found += [(n, 4, shown[n]) for n in sorted(shown) if detail and parent[n] == code != n]
    return [Row(code, f"{' ' * depth}Line {code}", np.array(values), unit) for code, depth, values in found]
