"""An area's regions as array positions, and sums from its states and counties up to them."""

from collections.abc import Sequence

import numpy as np
import polars as pl
import scipy

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.history.cubes import to_array


class Regions:
    """`members` holds the rows of forecast.member. Arrays "by member" follow `fips`."""

    def __init__(self, members: pl.DataFrame) -> None:
        members = members.sort("fips")
        self.codes: tuple[str, ...] = tuple(sorted(set(members["region"])))
        self.fips: list[str] = members["fips"].to_list()
        self.states: list[str] = sorted(set(members["state"]))
        self.region_of: Ints = np.searchsorted(self.codes, members["region"].to_list())
        self.state_of: Ints = np.searchsorted(self.states, members["state"].to_list())
        self._sum = scipy.sparse.csr_array(
            (np.ones(len(self.fips)), (self.region_of, np.arange(len(self.fips))))
        )

    @property
    def frame(self) -> pl.DataFrame:
        """Each member's `fips`, and its `region` as a position."""
        return pl.DataFrame({"fips": self.fips, "region": self.region_of})

    def total(self, by_member: Floats) -> Floats:
        return np.asarray(self._sum @ by_member.reshape(len(self.fips), -1)).reshape(-1, *by_member.shape[1:])

    def mean(self, by_member: Floats, weights: Floats) -> Floats:
        weights = weights.reshape(-1, *[1] * (by_member.ndim - 1))
        return self.total(by_member * weights) / self.total(weights)

    def share_of_state(self, by_member: Floats) -> Floats:
        totals = np.zeros((len(self.states), *by_member.shape[1:]))
        np.add.at(totals, self.state_of, by_member)
        return ratio(by_member, totals[self.state_of])

    def of_counties(self, counties: pl.DataFrame) -> Ints:
        """The region of each county in a frame with `fips` and `state`."""
        region = dict(zip(self.fips, self.region_of.tolist(), strict=True))
        member = pl.when(pl.col("fips").is_in(list(region))).then("fips").otherwise("state")
        found = counties.select(member.replace_strict(region, return_dtype=pl.Int64))
        return found.to_series().to_numpy(writable=True)

    def by_member(self, frame: pl.DataFrame, column: str, **axes: Sequence[object]) -> Floats:
        return _complete(frame, column, self.fips, axes)

    def from_states(self, frame: pl.DataFrame, column: str, **axes: Sequence[object]) -> Floats:
        """A state table's values, repeated for each member."""
        return _complete(frame, column, self.states, axes)[self.state_of]


def _complete(frame: pl.DataFrame, column: str, fips: list[str], axes: dict[str, Sequence[object]]) -> Floats:
    values = to_array(frame, column, {"fips": fips, **axes})
    missing = np.argwhere(np.isnan(values))
    if len(missing):
        raise TieboutError(
            f"The vintage has no {column} for place {fips[missing[0, 0]]}, so it cannot be modelled."
        )
    return values
