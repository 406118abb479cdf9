"""Distances between counties, and their decay averaged up to regions."""

import numpy as np
import scipy

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.economy.inputs import Parameters

EARTH_RADIUS_MILES = 3958.8


def county_miles(
    latitude: Floats,
    longitude: Floats,
    land_area: Floats,
    parameters: Parameters,
    population: Floats | None = None,
) -> Floats:
    """Route miles between centers of population, and within the part of each county where people live."""
    if population is not None:
        land_area = np.minimum(land_area, population / parameters["settled_density"])
    north, east = np.radians(latitude), np.radians(longitude)
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    miles = EARTH_RADIUS_MILES * np.arccos(np.clip(points @ points.T, -1, 1))
    # The mean distance to the center of a disc, capped since large counties have several centers.
    within = np.minimum(2 / 3 * np.sqrt(land_area / np.pi), parameters["longest_trip_within_county"])
    np.fill_diagonal(miles, within)
    return np.maximum(miles, np.minimum.outer(within, within)) * parameters["route_circuity"]


def log_distance(miles: Floats, parameters: Parameters) -> Floats:
    """A kernel is the exponential of minus its decay times this."""
    return np.log1p(miles / parameters["trade_distance_offset"])


def average_over_pairs(values: Floats, region_of: Ints, weights: Floats) -> Floats:
    """A county-by-county matrix as its weighted mean between each pair of regions."""
    totals = np.bincount(region_of, weights)
    counties = np.arange(len(region_of))
    mean = scipy.sparse.csr_array((ratio(weights, totals[region_of]), (region_of, counties)))
    return np.ascontiguousarray(mean @ (mean @ values).T)
