"""Putting series of any span onto the forecast's years."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints


def on_years(known_years: Sequence[int], values: Floats, years: Ints) -> Floats:
    """Values with years along their first axis, and NaN for the years that they lack."""
    result = np.full((len(years), *values.shape[1:]), np.nan)
    _, ours, theirs = np.intersect1d(years, known_years, return_indices=True)
    result[ours] = values[theirs]
    return result


class Yearly:
    """A frame's columns on the forecast's years. With no frame, every series is unknown."""

    def __init__(self, frame: pl.DataFrame | None, years: Ints) -> None:
        self.frame, self.years = frame, years

    def __getitem__(self, name: str) -> Floats:
        if self.frame is None:
            return np.full(len(self.years), np.nan)
        return on_years(self.frame["year"].to_list(), self.frame[name].cast(float).to_numpy(), self.years)
