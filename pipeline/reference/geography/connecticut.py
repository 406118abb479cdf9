"""Connecticut's counties after the agencies changed to planning regions.

Sharing a region out by residents would give a suburb its city's economy. So each county's series goes on
from its own last year, and the regions give only its growth.
"""

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.pipeline.reference.geography.changes import CONNECTICUT_OVERLAPS

COUNTIES = tuple(sorted({county for overlaps in CONNECTICUT_OVERLAPS.values() for county in overlaps}))
REGION_NAMES = {
    "09110": "Capitol",
    "09120": "Greater Bridgeport",
    "09130": "Lower Connecticut River Valley",
    "09140": "Naugatuck Valley",
    "09150": "Northeastern Connecticut",
    "09160": "Northwest Hills",
    "09170": "South Central Connecticut",
    "09180": "Southeastern Connecticut",
    "09190": "Western Connecticut",
}
# The assumed relative error that each year adds to a linked county's share of the state.
YEARLY_ERROR = 0.05


def linked(own: Floats, shared: Floats) -> Floats:
    """Counties by any series by year: `own` where it is known, and else linked to it.

    `shared` holds the regions shared out by residents, and the linked counties keep its sum. A county grows
    as its part of the regions does. Across the change, if no year has both, it grows as the state does.
    A series that lacks either coding in some county is left as it is.
    """
    has_own, has_shared = (~np.isnan(cube).any(axis=0) for cube in (own, shared))
    years = np.arange(own.shape[-1])
    last = np.where(has_own, years, -1).max(axis=-1, keepdims=True)
    base = np.where(has_shared & (years >= last), years, years[-1]).min(axis=-1, keepdims=True)
    anchor, start = np.take_along_axis(own, last[None], -1), np.take_along_axis(shared, base[None], -1)

    def to_sum(values: Floats, total: Floats) -> Floats:
        """In proportion to size, which also serves a net figure whose sum is near zero."""
        return values + (total - values.sum(axis=0)) * ratio(np.abs(values), np.abs(values).sum(axis=0))

    first = to_sum(anchor, start.sum(axis=0))
    in_ratio = ((first >= 0) & (start > 0)).all(axis=0) & (shared >= 0).all(axis=0)
    moved = np.where(in_ratio, first * ratio(shared, start), first + shared - start)
    never_negative = (anchor >= 0).all(axis=0) & (shared >= 0).all(axis=0)
    moved = to_sum(np.where(never_negative, np.maximum(moved, 0), moved), shared.sum(axis=0))
    usable = has_shared & (last >= 0) & (years > last) & (anchor != 0).any(axis=0)
    return np.where(np.isnan(own), np.where(usable, moved, shared), own)
