"""Partitions: the vintage, area and scenario that a result belongs to."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Self

BASELINE = "baseline"
STATES = "states"


class Scope(Enum):
    """How a product is partitioned."""

    VINTAGE = "vintage"
    AREA = "area"
    SCENARIO = "scenario"
    VARIANT = "variant"
    LAUNCH = "launch"

    @property
    def keys(self) -> tuple[str, ...]:
        """The partition columns. A projection variant is named in `scenario`, as a scenario is."""
        return {
            Scope.VINTAGE: ("vintage",),
            Scope.AREA: ("vintage", "area"),
            Scope.SCENARIO: ("vintage", "area", "scenario"),
            Scope.VARIANT: ("vintage", "area", "scenario"),
            Scope.LAUNCH: ("vintage", "area", "launch"),
        }[self]


@dataclass(frozen=True)
class Partition:
    vintage: int
    area: str = STATES
    scenario: str = BASELINE
    launch: int = 0

    def values(self, scope: Scope) -> dict[str, int | str]:
        return {key: getattr(self, key) for key in scope.keys}

    def baseline(self) -> Self:
        return replace(self, scenario=BASELINE)
