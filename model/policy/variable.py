"""What a policy variable is."""

from dataclasses import dataclass
from typing import Literal

# dollars and count: `add` is an amount, shared among the cells that one name covers.
# rate: `add` applies to each cell, in the variable's unit. index: only `percent` applies.
Kind = Literal["dollars", "count", "rate", "index"]


@dataclass(frozen=True)
class Variable:
    """A lever on an array of shape (regions, *axes).

    An axis is "industries", "occupations", "ages" (101), "sexes", "groups", "workplaces" (regions again),
    or "categories" with the labels given here.
    """

    name: str
    block: int
    equation: str
    meaning: str
    kind: Kind
    unit: str = ""
    axes: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    percent_of: str = "the variable itself"  # empty where `percent` has no meaning
    limit: float | None = None  # the largest size of `add` that makes sense, to catch a wrong unit
