"""Which SIC lines went to which model industries, before any weights are fitted."""

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.sic.lines import CODES, LINES, line_of
from tiebout.pipeline.history.sic.weights import Pattern, weights_of
from tiebout.pipeline.reference.classifications.industries import (
    FARMS,
    GOVERNMENT,
    INDUSTRY_CODES,
    INDUSTRY_INDEX,
)
from tiebout.pipeline.reference.classifications.naics import industries_of

# Head offices, warehouses and laboratories were coded to the industry that they served, so the
# concordance has no rows for them. These starting shares are assumed; the fit sets their size.
AUXILIARIES = {"55": 0.015, "493": 0.003, "54": 0.002}
PRIVATE_NONFARM = np.array([line.is_private_nonfarm for line in LINES])


def starting_pattern(census: pl.DataFrame | None, own: pl.DataFrame | None = None) -> Pattern:
    """The lines' main industries with the Census Bureau's pieces, and a user's weights in their place.

    `census` has a sic and a naics code for each piece. `own` has sic (a line), industry, weight and fixed.
    """
    weights = main_industries()
    if census is not None:
        pieces = _census_weights(census)
        # A count of pieces makes too much of small ones, so the main industries keep half.
        weights = weights_of(weights + pieces)
    fixed = np.zeros(len(LINES), dtype=bool)
    if own is not None:
        given = _matrix(own)
        weights = np.where(given.any(axis=1, keepdims=True), weights_of(given), weights)
        fixed = np.isin(CODES, own.filter("fixed")["sic"].to_list())
    for industry, share in AUXILIARIES.items():
        weights[PRIVATE_NONFARM & ~fixed, INDUSTRY_INDEX[industry]] += share
    return Pattern(weights_of(weights), fixed)


def main_industries() -> Floats:
    """Each line's main industries, every one with a third of the weight of the one before."""
    weights = np.zeros((len(LINES), len(INDUSTRY_CODES)))
    for at, line in enumerate(LINES):
        for rank, industry in enumerate(line.industries):
            weights[at, INDUSTRY_INDEX[industry]] = 3.0**-rank
    return weights_of(weights)


def _census_weights(census: pl.DataFrame) -> Floats:
    """Four-digit industries count alike, as do the pieces of each. Farms and government stay whole."""
    pieces = census.with_columns(weight=1 / pl.len().over("sic"))
    links = [
        (line, industry, weight * share)
        for sic, naics, weight in pieces.select("sic", "naics", "weight").iter_rows()
        for industry, share in industries_of(naics, 1997).items()
        if (line := line_of(sic)) and industry not in (FARMS, *GOVERNMENT)
    ]
    frame = pl.DataFrame(links, schema=["sic", "industry", "weight"], orient="row")
    return weights_of(_matrix(frame) * PRIVATE_NONFARM[:, None])


def _matrix(links: pl.DataFrame) -> Floats:
    sums = links.group_by("sic", "industry", maintain_order=True).agg(pl.col("weight").sum())
    return np.nan_to_num(to_array(sums, "weight", {"sic": CODES, "industry": INDUSTRY_CODES}))
