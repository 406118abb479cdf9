"""A scenario's changes as the model's shocks, year by year."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from tiebout.model.arrays import Ints
from tiebout.model.economy.simulation import Policy
from tiebout.model.national.path import NationalPath
from tiebout.model.policy.levers import Levers, Shock
from tiebout.model.policy.registry import VARIABLES
from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.forecast.fiscal.shocks import fiscal_shocks
from tiebout.pipeline.forecast.projects.planning import Plans
from tiebout.pipeline.forecast.scenarios.cells import Cells
from tiebout.pipeline.forecast.scenarios.sections import by_year
from tiebout.pipeline.forecast.scenarios.specification import SELECTORS, Change, Scenario
from tiebout.pipeline.forecast.tables import CHANGE


@dataclass(frozen=True)
class Resolved:
    policy: Policy
    changes: pl.DataFrame  # the rows of forecast.change
    plans: Plans = field(default_factory=Plans)
    shocks: Mapping[int, list[Shock]] = field(default_factory=dict)  # of the changes alone, by year
    notes: tuple[str, ...] = ()


def resolve(
    scenario: Scenario, cells: Cells, nation: NationalPath, through: int, plans: Plans | None = None
) -> Resolved:
    """`plans` are the scenario's projects, which `plan_projects` sizes against its baseline."""
    if scenario.project and plans is None:
        raise TieboutError("A scenario with projects needs its baseline: use `solving.resolve_scenario`.")
    vintage, planned, count = int(nation.years[0]), plans or Plans(), len(cells.regions)
    shocks: dict[int, list[Shock]] = defaultdict(list)
    rows = []
    for number, change in enumerate(scenario.change, 1):
        try:
            blocks = list(_blocks(change, cells))
            sizes = by_year(change.size, change.first, change.last, vintage, through)
        except TieboutError as error:
            raise InputError(scenario.file, f"change {number}", str(error)) from None
        variable, key = VARIABLES[change.variable], "percent" if change.add is None else "add"
        shared = variable.kind in ("dollars", "count")
        for year, size in sizes.items():
            size *= float(nation.consumer_price[year - vintage]) if change.dollars == "real" else 1
            add, percent = (size, 0.0) if key == "add" else (0.0, size)
            shocks[year] += [Shock(variable.name, block, add, percent, shared) for block in blocks]
            rows.append({"change": number, "year": year, key: size, **_description(change)})
    budget = fiscal_shocks(scenario, cells, nation, through)

    def levers(year: int) -> Levers:
        return Levers(
            [*shocks.get(year, ()), *planned.tax_bases(year), *budget.get(year, ())],
            planned.projects(year, nation, count),
        )

    policy = Policy(levers, open_nation=scenario.national == "open")
    changes = pl.DataFrame(rows, schema=empty(CHANGE).schema)
    return Resolved(policy, changes, planned, shocks, tuple(dict.fromkeys(cells.notes)))


def _blocks(change: Change, cells: Cells) -> Iterator[tuple[Ints, ...]]:
    """A block for each combination of names, since each name gets the whole of an amount."""
    variable = VARIABLES[change.variable]
    choices = []
    for axis in ("regions", *variable.axes):
        names = getattr(change, axis)
        found = (
            [cells.find(variable, axis, name) for name in names] if names else [cells.every(variable, axis)]
        )
        covered = [at for positions in found for at in positions]
        if len(covered) > len(set(covered)):
            raise TieboutError(f"the {axis} {', '.join(names)} overlap, so the change would count twice")
        choices.append([np.array(positions) for positions in found])
    return itertools.product(*choices)


def _description(change: Change) -> dict[str, str]:
    variable = VARIABLES[change.variable]
    return {
        "variable": variable.name,
        "regions": "; ".join(change.regions),
        "selection": "; ".join(name for axis in SELECTORS for name in getattr(change, axis) or ()),
        "unit": "dollars" if variable.kind == "dollars" else variable.unit,
    }
