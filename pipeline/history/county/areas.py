"""The county areas, and the passage of BEA's county tables onto them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
import scipy

from tiebout.model.arrays import Bools, Floats, Ints
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.reference.geography import connecticut
from tiebout.pipeline.reference.geography.crosswalk import to_areas
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable, is_county

FIRST_YEAR = 2001


@dataclass(frozen=True)
class Areas:
    """County areas in order of code, so that each state's are together, and the years of history."""

    fips: tuple[str, ...]
    years: tuple[int, ...]

    @classmethod
    def of(cls, places: pl.DataFrame, vintage: int) -> Areas:
        counties = sorted(fips for fips in places["fips"] if is_county(fips))
        return cls(tuple(counties), tuple(range(FIRST_YEAR, vintage + 1)))

    @cached_property
    def states(self) -> list[str]:
        return sorted({f"{fips[:2]}000" for fips in self.fips})

    @cached_property
    def state(self) -> Ints:
        """The position in `states` of each area's state."""
        return np.searchsorted(self.states, [f"{fips[:2]}000" for fips in self.fips])

    def by_state(self, values: Floats) -> Floats:
        return np.add.reduceat(values, np.searchsorted(self.state, range(len(self.states))))

    def each_state(self) -> Iterator[tuple[int, slice]]:
        edges = np.searchsorted(self.state, range(len(self.states) + 1))
        return ((at, slice(edges[at], edges[at + 1])) for at in range(len(self.states)))


class AreaMap:
    """Sums the county rows of one table onto the areas. An area or year that the table lacks is NaN."""

    def __init__(self, table: RegionalTable, areas: Areas) -> None:
        self.table, self.areas = table, areas
        exists = table.marks.min(axis=1) < Mark.NA
        cells = keyed_frame(
            {"fips": table.fips, "year": table.years}, {"exists": np.asarray(exists, dtype=float)}
        )
        cells = cells.with_row_index("cell").filter(
            pl.col("exists") > 0, ~pl.col("fips").str.ends_with("000"), pl.col("year").is_in(areas.years)
        )
        is_region = pl.col("fips").is_in(list(connecticut.REGION_NAMES))
        self._weights, self._regions = (self._links(cells.filter(part)) for part in (~is_region, is_region))

    def _links(self, cells: pl.DataFrame) -> scipy.sparse.csr_array:
        table, areas = self.table, self.areas
        links = to_areas(cells, ["exists"], ["year", "cell"]).drop_nulls()
        strangers = sorted(set(links["fips"].unique()) - set(areas.fips))
        if strangers:
            raise InputError(table.origin, f"place {strangers[0]}", "is in no county area of the county list")
        area = links["fips"].replace_strict(areas.fips, range(len(areas.fips)), return_dtype=pl.Int64)
        target = area.to_numpy() * len(areas.years) + np.searchsorted(areas.years, links["year"].to_numpy())
        return scipy.sparse.csr_array(
            (links["exists"].to_numpy(), (target, links["cell"].to_numpy())),
            (len(areas.fips) * len(areas.years), len(table.places) * len(table.years)),
        )

    @property
    def linked(self) -> Bools:
        """By area and year: where the table has only Connecticut's planning regions."""
        own, shared = (np.diff(weights.indptr) > 0 for weights in (self._weights, self._regions))
        return (shared & ~own).reshape(len(self.areas.fips), -1)

    def total(self, cube: Floats) -> Floats:
        """From the table's places, any lines and its years, to the areas, those lines and their years."""
        by_cell = cube.transpose(0, 2, 1).reshape(-1, cube.shape[1])

        def summed(weights: scipy.sparse.csr_array) -> Floats:
            flat = weights @ by_cell
            flat[np.diff(weights.indptr) == 0] = np.nan
            return np.ascontiguousarray(
                flat.reshape(len(self.areas.fips), -1, cube.shape[1]).transpose(0, 2, 1)
            )

        values, rows = summed(self._weights), self.linked.any(axis=1)
        if rows.any():
            values[rows] = connecticut.linked(values[rows], summed(self._regions)[rows])
        return values

    def lines(self, codes: Sequence[int], *, required: bool = True) -> Floats:
        """Lines that BEA never withholds. If `required`, every area must have them until its state's end."""
        values = self.total(self.table.values[:, self.table.positions(codes)])
        in_state = self.areas.by_state(~np.isnan(values) * 1.0) > 0
        ended = in_state.any(axis=-1, keepdims=True) & (in_state[..., ::-1].cumsum(axis=-1)[..., ::-1] == 0)
        owed = np.isin(self.areas.years, self.table.years) & ~ended[self.areas.state] & required
        for area, line, year in np.argwhere(np.isnan(values) & owed)[:1]:
            where = f"place {self.areas.fips[area]}, line {codes[line]}, {self.areas.years[year]}"
            raise InputError(self.table.origin, where, "has no figure")
        return values
