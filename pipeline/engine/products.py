"""What steps produce: tables, and artifacts of arrays."""

from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, Self, TypeVar

from tiebout.pipeline.engine.partition import Scope

T = TypeVar("T")
ColumnType = Literal["text", "integer", "number", "flag"]


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    meaning: str
    unit: str = ""
    nullable: bool = False
    minimum: float | None = None
    maximum: float | None = None
    allowed: tuple[str, ...] = ()
    pattern: str = ""
    # The decimals that are stored, if not all of them; -3 keeps thousands.
    decimals: int | None = None
    # For the end of a range, the column that the range is around.
    around: str = ""
    # For the high end of a part, the high end of its whole, which rounding must not carry it past.
    within: str = ""


def number(name: str, unit: str, meaning: str, **limits: Any) -> Column:
    """A finite number of either sign."""
    return Column(name, "number", meaning, unit, **limits)


def amount(name: str, unit: str, meaning: str, **limits: Any) -> Column:
    """A finite number that cannot be negative."""
    return Column(name, "number", meaning, unit, minimum=0, **limits)


def text(name: str, meaning: str, **limits: Any) -> Column:
    return Column(name, "text", meaning, **limits)


def integer(name: str, meaning: str, unit: str = "", **limits: Any) -> Column:
    return Column(name, "integer", meaning, unit, **limits)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "flag", meaning)


PARTITION_COLUMNS = {
    "vintage": integer("vintage", "The last year of history behind this row"),
    "area": text("area", "The set of regions: states, counties, a postal code or an area file's name"),
    "scenario": text("scenario", "The name of the scenario or variant; baseline for the control forecast"),
    "launch": integer("launch", "The last year of history that the backtest was allowed to see"),
}


@dataclass(frozen=True)
class Table:
    """A stored table, named `schema.table`. The engine adds the partition columns of its scope.

    `published_as` names the warehouse table that holds its rows: its own name by default, another's
    when several steps feed one table, or None for a table that only later steps read.
    """

    name: str
    meaning: str
    scope: Scope
    key: tuple[Column, ...]
    values: tuple[Column, ...]
    published_as: str | None = ""

    def __post_init__(self) -> None:
        if self.published_as == "":
            object.__setattr__(self, "published_as", self.name)

    @property
    def partition_columns(self) -> tuple[Column, ...]:
        return tuple(PARTITION_COLUMNS[key] for key in self.scope.keys)

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*self.partition_columns, *self.key, *self.values)

    def part(self, name: str) -> Self:
        """A table of the same shape, written by one step and published into this one."""
        return replace(self, name=name)

    def rounded(self, **decimals: int) -> Self:
        """The same table, stored with only so many decimals in these columns."""
        if unknown := decimals.keys() - {column.name for column in self.values if column.type == "number"}:
            raise LookupError(f"{self.name} has no number named {', '.join(sorted(unknown))}")
        values = (replace(c, decimals=decimals.get(c.name, c.decimals)) for c in self.values)
        return replace(self, values=tuple(values))


@dataclass(frozen=True)
class Artifact(Generic[T]):
    """A dataclass of arrays that passes between steps and is not published."""

    name: str
    meaning: str
    scope: Scope
    type: type[T]


Product = Table | Artifact[Any]
