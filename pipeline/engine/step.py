"""Steps: the units of work, each declared once with what it reads and writes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tiebout.pipeline.engine.partition import STATES, Partition, Scope
from tiebout.pipeline.engine.products import Product
from tiebout.pipeline.engine.source import Source

if TYPE_CHECKING:
    from tiebout.pipeline.engine.context import Context
    from tiebout.pipeline.engine.store import Home

# A frame for each table and a dataclass for each artifact. A table too large for memory may be an
# iterator of frames whose keys do not overlap; outputs are consumed in the order of this mapping.
Outputs = Mapping[Any, Any]
Needs = Callable[["Home", Partition], Iterable[tuple[Product, Partition]]]
Definitions = Callable[["Home", Partition], Iterable[Path]]


@dataclass(frozen=True)
class Step:
    name: str
    function: Callable[[Context], Outputs]
    outputs: tuple[Product, ...]
    inputs: tuple[Product, ...]
    county_inputs: tuple[Product, ...]
    sources: tuple[Source, ...]
    needs: Needs | None
    definitions: Definitions | None
    counties: bool

    @property
    def scope(self) -> Scope:
        return self.outputs[0].scope

    def upstream(self, home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
        """Every product that this step may read in a partition, with the partition that it comes from."""
        products = self.inputs + (self.county_inputs if partition.area != STATES else ())
        extra = self.needs(home, partition) if self.needs else ()
        return [*((product, partition) for product in products), *extra]


def step(
    *,
    outputs: Sequence[Product],
    inputs: Sequence[Product] = (),
    sources: Sequence[Source] = (),
    county_inputs: Sequence[Product] = (),
    needs: Needs | None = None,
    definitions: Definitions | None = None,
    counties: bool = False,
) -> Callable[[Callable[[Context], Outputs]], Step]:
    """Declare a step, named as its function is.

    `county_inputs` are read only for areas other than states. `needs` names products of other
    partitions, such as a scenario's baseline. `definitions` names the user's files in the home folder
    that the result depends on. `counties` marks county history, which a states run leaves out.
    """

    def declare(function: Callable[[Context], Outputs]) -> Step:
        return Step(
            function.__name__,
            function,
            tuple(outputs),
            tuple(inputs),
            tuple(county_inputs),
            tuple(sources),
            needs,
            definitions,
            counties,
        )

    return declare
