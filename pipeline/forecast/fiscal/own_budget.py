"""Reads, checks and keeps a user's own budget."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import polars as pl

from tiebout.model.fiscal.inputs import DRIVERS, GOVERNMENTS, INCENTIVES, TAX_BASES
from tiebout.pipeline.engine.errors import InputError, suggestion
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.sources.reading.cells import numbers, refuse
from tiebout.pipeline.sources.reading.text import ROW
from tiebout.pipeline.sources.reading.workbook import read_user_table

NO_BUDGET = "none"
REQUIRED = ("region", "government", "item", "side", "driver", "amount")
OPTIONAL = ("year", "elasticity", "notes", "remarks", "source")
CHOICES = {"government": GOVERNMENTS, "side": ("revenue", "spending"), "driver": DRIVERS}
OTHER_WORDS = {
    "revenues": "revenue",
    "expenditure": "spending",
    "expenditures": "spending",
    "expense": "spending",
}
HIGHEST_ELASTICITY = 3


@dataclass(frozen=True)
class OwnLine:
    row: int
    region: str
    government: str
    item: str
    side: str
    driver: str
    amount: float
    year: int | None
    elasticity: float | None


def budget_file(home: Home, partition: Partition) -> Path:
    return home.definitions / str(partition.vintage) / partition.area / "budget.json"


def store_budget(home: Home, partition: Partition, path: Path) -> None:
    """Keep a budget for the area's later runs, in place of any earlier one. `none` drops it."""
    if path == Path(NO_BUDGET):
        budget_file(home, partition).unlink(missing_ok=True)
        return
    content = {"file": path.name, "lines": [asdict(line) for line in read_budget(path)]}
    write_whole(budget_file(home, partition), json.dumps(content, indent=1).encode())


def load_budget(home: Home, partition: Partition) -> tuple[str, list[OwnLine]]:
    """The file's name, and its lines; none if the area has no budget of the user's."""
    path = budget_file(home, partition)
    if not path.exists():
        return "", []
    content = json.loads(path.read_bytes())
    return content["file"], [OwnLine(**line) for line in content["lines"]]


def read_budget(path: Path) -> list[OwnLine]:
    if not path.is_file():
        raise InputError(path, None, "no such file")
    file = RawFile(str(path), path)
    rows = read_user_table(file, REQUIRED)
    for name in sorted(set(rows.columns) - {ROW, *REQUIRED, *OPTIONAL}):
        hint = suggestion(name, OPTIONAL) or f" The columns are {', '.join((*REQUIRED, *OPTIONAL[:3]))}."
        raise InputError(file, "header", f"{name!r} is not a column of a budget.{hint}")
    if rows.is_empty():
        raise InputError(file, None, "has no lines")
    rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in OPTIONAL if name not in rows)
    named = pl.col("item").str.to_lowercase()
    is_total = named.str.contains(r"^((grand |sub-?)?totals?\b)|\b(sub-?)?totals?$")
    refuse(file, rows, is_total, "item", "would count its lines twice; leave totals out")
    for name in REQUIRED:
        refuse(file, rows, pl.col(name).is_null(), name, "will not do; every line needs one")
    refuse(
        file, rows, named == INCENTIVES, "item", "is kept for a scenario's own; give the line another name"
    )
    for name, known in CHOICES.items():
        tidy = pl.col(name).str.to_lowercase().str.replace_all(r"[\s-]+", "_").replace(OTHER_WORDS)
        refuse(file, rows, ~tidy.is_in(known), name, f"is not one of {', '.join(known)}")
        rows = rows.with_columns(tidy)
    year, elasticity = (numbers(file, rows, name, blank=True) for name in ("year", "elasticity"))
    refuse(file, rows, (year != year.round()) | ~year.is_between(1900, 2200), "year", "is not a year")
    cause = f"is not between 0 and {HIGHEST_ELASTICITY}"
    refuse(file, rows, ~elasticity.is_between(0, HIGHEST_ELASTICITY), "elasticity", cause)
    cause = f"applies only to the drivers {', '.join(TAX_BASES)}"
    refuse(file, rows, elasticity.is_not_null() & ~rows["driver"].is_in(TAX_BASES), "elasticity", cause)
    amount = numbers(file, rows, "amount")
    spending = pl.col("amount").filter(pl.col("side") == "spending").sum().over("region", "government")
    is_negative = rows.with_columns(amount=amount).select((spending < 0) & (pl.col("amount") < 0)).to_series()
    refuse(file, rows, is_negative, "amount", "is negative; write spending without a minus sign")
    rows = rows.with_columns(amount=amount, year=year.cast(int), elasticity=elasticity)
    return [OwnLine(*row) for row in rows.select(ROW, *REQUIRED, "year", "elasticity").rows()]
