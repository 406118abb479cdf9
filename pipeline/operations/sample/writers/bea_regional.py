"""BEA's state and county tables of jobs, income and GDP, with small cells withheld."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.withheld.hierarchy import INDUSTRY_TABLES, job_line_parent
from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.writers._bea import (
    JOBS,
    MILLIONS,
    PERSONS,
    THOUSANDS,
    Row,
    county_places,
    state_places,
    with_totals,
    write_table,
)
from tiebout.pipeline.reference.classifications.industries import GOVERNMENT, INDUSTRIES, SECTORS

FIRST_COUNTY_YEAR = 2001
# Private cells with fewer jobs are withheld, each with a sibling that keeps it from being derived.
WITHHELD_BELOW = {"state": 2_600, "county": 45}
SECTOR_LINES = {sector.job_line for sector in SECTORS} | {10, 80, 90, 2000}


@dataclass(frozen=True)
class _Node:
    code: int
    parent: int
    name: str
    members: tuple[int, ...]  # positions of the model industries under it
    indent: int = 0

    @property
    def naics(self) -> str:
        prefixes = [prefix for at in self.members for prefix in INDUSTRIES[at].naics]
        return ",".join(prefixes) if prefixes and len(self.members) < 30 else "..."


def write(folder: Path, economy: SampleEconomy) -> None:
    jobs, gdp = _job_lines(), _gdp_lines()
    sectors = [node for node in jobs if node.code in SECTOR_LINES]
    income = {name: with_totals(economy, values) for name, values in sample_income(economy).items()}
    years = economy.years.tolist()

    def table(name: str, rows: Sequence[Row]) -> None:
        if name.startswith("S"):
            write_table(folder, name, state_places(economy), years, rows)
            return
        skip = years.index(FIRST_COUNTY_YEAR)
        later = [Row(r.code, r.description, r.values[:, skip:], r.unit, r.classification) for r in rows]
        write_table(folder, name, county_places(economy), years[skip:], later)

    def industries(name: str, values: Floats, nodes: Sequence[_Node], unit: str = THOUSANDS) -> list[Row]:
        renumbered = dict(zip((10, 70, 80), INDUSTRY_TABLES.get(name[2:], (10, 70, 80)), strict=True))
        cube = _by_node(economy, values, nodes)
        if name != "SAGDP2N":
            cube[_withheld(economy, nodes)] = np.nan
        return [
            Row(renumbered.get(n.code, n.code), " " * n.indent + n.name, cube[:, at], unit, n.naics)
            for at, n in enumerate(nodes)
        ]

    def lines(**codes: int) -> list[Row]:
        return [Row(code, name, income[name], PERSONS if code == 20 and name == "population" else THOUSANDS)
                for name, code in codes.items()]  # fmt: skip

    major = lines(income=10, population=20, employee=37, employer=38, residence=42, property=46, transfers=47)
    major += lines(wages=50, supplements=60, proprietors=70)
    employees = Row(
        20, "Wage and salary employment", with_totals(economy, economy.wage_salary_jobs.sum(2)), JOBS
    )
    table("SAEMP25N", [*industries("SAEMP25N", economy.jobs, jobs, JOBS), employees])
    table("CAEMP25N", [*industries("CAEMP25N", economy.jobs, sectors, JOBS), employees])
    table("SAEMP27N", industries("SAEMP27N", economy.wage_salary_jobs, jobs, JOBS))
    table("SAINC6N", industries("SAINC6N", economy.compensation, jobs))
    table("SAINC7N", industries("SAINC7N", economy.wages, jobs))
    table("SAGDP2N", industries("SAGDP2N", economy.value_added, gdp, MILLIONS))
    table("CAGDP2", industries("CAGDP2", economy.value_added, [node for node in gdp if node.indent < 3]))
    for name in ("SAINC5N", "CAINC5N"):
        table(name, [*major, *industries(name, economy.earnings, jobs)])
    all_jobs = with_totals(economy, economy.jobs.sum(2))
    counts = [
        Row(7010, "Total employment", all_jobs, JOBS),
        Row(7020, "Wage and salary employment", employees.values, JOBS),
        Row(7040, "Proprietors employment", all_jobs - employees.values, JOBS),
    ]
    for name in ("SAINC4", "CAINC4"):
        table(name, [*major, *counts])
    table(
        "SAINC35",
        lines(transfers=1000, retirement=2100, medicare=2210, medicaid=2220, aid=2300, jobless=2400),
    )
    table("SAINC40", lines(dividends=91, interest=92, rent=95))
    table("SAINC50", lines(income=10, taxes=15))
    table("CAINC91", lines(inflow=10, outflow=20))
    table("SAINC91", lines(state_inflow=10, state_outflow=20))


def sample_income(economy: SampleEconomy) -> dict[str, Floats]:
    """Personal income and its parts, by county and year."""
    wages, compensation, earnings = (
        a.sum(axis=2) for a in (economy.wages, economy.compensation, economy.earnings)
    )
    rank = np.arange(len(economy.counties)) % (len(economy.counties) // len(economy.states))
    per_head = economy.population * 1.035 ** (economy.years - economy.years[-1]) * (1 + 0.04 * rank[:, None])

    def whole(values: Floats) -> Floats:
        return np.round(values, -3)

    def spread(total: Floats, weights: Floats) -> Floats:
        """A total for each state, shared among its counties in whole thousands."""
        per_state = len(weights) // len(total)
        parts = whole(weights * np.repeat(total / economy.by_state(weights), per_state, axis=0))
        parts[::per_state] += total - economy.by_state(parts)
        return parts

    # Central counties draw commuters from the rest of their state, and a few from the next state.
    within = whole(earnings * np.where(rank == 0, 0.10, 0.06)[:, None])
    state_outflow = whole(earnings * 0.015)
    state_inflow = spread(np.roll(economy.by_state(state_outflow), 1, axis=0), economy.population)
    inflow = spread(economy.by_state(within), economy.population * np.where(rank == 0, 0.3, 1)[:, None])
    parts = {
        "population": economy.population,
        "wages": wages,
        "supplements": compensation - wages,
        "proprietors": earnings - compensation,
        "employee": whole(0.06 * earnings),
        "employer": whole(0.07 * wages),
        "state_inflow": state_inflow,
        "state_outflow": state_outflow,
        "inflow": inflow + state_inflow,
        "outflow": within + state_outflow,
    }
    received = {"dividends": 3700, "interest": 5000, "rent": 2200, "retirement": 3100, "medicare": 2200}
    received |= {"medicaid": 1900, "aid": 800, "jobless": 100, "other": 900}
    parts |= {name: whole(dollars * per_head) for name, dollars in received.items()}
    total: Callable[..., Floats] = lambda *names: np.sum([parts[name] for name in names], axis=0)  # noqa: E731
    parts["property"] = total("dividends", "interest", "rent")
    parts["transfers"] = total("retirement", "medicare", "medicaid", "aid", "jobless", "other")
    parts["residence"] = parts["inflow"] - parts["outflow"]
    parts["income"] = earnings - total("employee", "employer") + total("residence", "property", "transfers")
    parts["taxes"] = whole(0.12 * parts["income"])
    return parts


def _job_lines() -> list[_Node]:
    """Each industry sits whole in its first line; its other lines are empty."""
    top = {70: 10, 80: 10, 90: 80, 2000: 80}
    members: dict[int, list[int]] = {line: [] for industry in INDUSTRIES for line in industry.job_lines}
    for at, industry in enumerate(INDUSTRIES):
        code = industry.job_lines[0]
        while code:
            members.setdefault(code, []).append(at)
            code = 0 if code == 10 else top.get(code) or job_line_parent(code)
    return [
        _Node(code, 0 if code == 10 else top.get(code) or job_line_parent(code), f"Line {code}", tuple(held))
        for code, held in sorted(members.items())
    ]


def _gdp_lines() -> list[_Node]:
    """Retail trade is one line, as it is in BEA's GDP tables."""
    public = tuple(at for at, industry in enumerate(INDUSTRIES) if industry.code in GOVERNMENT)
    private = tuple(at for at in range(len(INDUSTRIES)) if at not in public)
    nodes = [
        _Node(1, 0, "All industry total", private + public),
        _Node(2, 1, "Private industries", private, 1),
    ]
    for sector in SECTORS:
        held = tuple(at for at in private if INDUSTRIES[at].sector == sector.code)
        if held:
            nodes.append(head := _Node(100 + len(nodes), 2, sector.name, held, 2))
        for at in held if len(held) > 1 and sector.code != "44RT" else ():
            nodes.append(_Node(100 + len(nodes), head.code, INDUSTRIES[at].name, (at,), 3))
    nodes.append(_Node(2000, 1, "Government and government enterprises", public, 1))
    return nodes + [_Node(2001 + k, 2000, INDUSTRIES[at].name, (at,), 3) for k, at in enumerate(public)]


def _by_node(economy: SampleEconomy, values: Floats, nodes: Sequence[_Node]) -> Floats:
    totals = with_totals(economy, values)
    return np.stack([totals[..., list(node.members)].sum(axis=2) for node in nodes], axis=1)


def _withheld(economy: SampleEconomy, nodes: Sequence[_Node]) -> np.ndarray:
    jobs = _by_node(economy, economy.jobs, nodes)
    states = len(economy.states)
    limit = np.repeat(
        [0, WITHHELD_BELOW["state"], WITHHELD_BELOW["county"]], [1, states, len(economy.counties)]
    )
    hidden = np.zeros(jobs.shape, dtype=bool)
    for parent in {node.parent for node in nodes} - {0, 1, 10, 80, 2000}:
        family = [at for at, node in enumerate(nodes) if node.parent == parent and node.members]
        if len(family) > 1:
            cells = np.where(jobs[:, family] > 0, jobs[:, family], np.inf)
            small = cells < limit[:, None, None]
            two_smallest = (cells.argsort(axis=1).argsort(axis=1) < 2) & np.isfinite(cells)
            hidden[:, family] = small | (two_smallest & small.any(axis=1, keepdims=True))
    return hidden
