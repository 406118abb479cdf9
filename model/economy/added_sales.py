"""Says who buys the output that a scenario adds, and who stops buying what it removes.

The solve needs only that these sales displace nobody. The accounts give them to the industry's usual
customers, as new demand there, so no region's GDP changes.
"""

import numpy as np

from tiebout.model.arrays import Floats, ratio


def place_added_sales(trade: dict[str, Floats], region: dict[str, Floats], exports: Floats) -> None:
    """Moves what `trade["to_abroad"]` holds beyond the usual foreign `exports` to where it is sold."""
    added, to_regions = trade["to_abroad"] - exports, trade["to_other_regions"]
    bought = np.maximum(trade["from_other_regions"], 0)
    elsewhere = bought.sum(axis=0) - bought
    # New output has the national industry's customers; a closing loses the plant's own, the farthest first.
    usual = ratio(to_regions.sum(axis=0), to_regions.sum(axis=0) + exports.sum(axis=0)) * (elsewhere > 0)
    outside = np.maximum(to_regions, 0) + exports
    lost = np.clip(-added, 0, outside)
    domestic = np.maximum(added, 0) * usual - lost * ratio(np.maximum(to_regions, 0), outside)
    at_home = np.minimum(added + outside, 0)
    rate = ratio(domestic, elsewhere)
    change = np.maximum(bought * (rate.sum(axis=0) - rate), -bought)
    trade["to_other_regions"] = to_regions + domestic
    trade["from_region"] = trade["from_region"] + at_home
    trade["to_abroad"] = trade["to_abroad"] - domestic - at_home
    trade["from_other_regions"] = trade["from_other_regions"] + change
    region["exports"] = region["exports"] - at_home.sum(axis=1)
    region["imports"] = region["imports"] + change.sum(axis=1)
    region["other_demand"] = region["other_demand"] + (change + at_home).sum(axis=1)
