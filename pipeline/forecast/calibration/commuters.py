"""Commuters' earnings between an area's regions, from counts of workers between counties."""

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints, sum_by
from tiebout.model.economy.commuting import balance_flows, commuter_base
from tiebout.model.economy.inputs import Accounts, Commuters
from tiebout.pipeline.forecast.calibration.accounts import History
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.forecast.calibration.trade import CountyPairs
from tiebout.pipeline.history.cubes import to_array

# Every region gets a trickle to and from its nearest, so that its residence adjustment can be met.
NEAREST = 4
TRICKLE_WORKERS = 1.0


def regional_commuters(
    regions: Regions,
    history: History,
    flows: pl.DataFrame,
    pairs: CountyPairs,
    accounts: Accounts,
) -> Commuters:
    """`flows` holds the rows of calibration.commuters. Without any, distance alone sets the pattern."""
    contributions = accounts.income["employee_contributions"] + accounts.income["employer_contributions"]
    base = commuter_base(accounts.compensation, contributions)
    nearness = pairs.kernel(pairs.parameters["commuter_distance_decay"])
    work, home = _neighbors(nearness)
    if flows.is_empty():
        population = np.bincount(pairs.region_of, pairs.weights)
        workers = nearness[work, home] * population[home] * population[work]
    else:
        ends = [
            regions.of_counties(flows.select(fips=end, state=pl.col(end).str.head(2) + "000"))
            for end in ("work", "home")
        ]
        workers = np.concatenate([np.full(len(work), TRICKLE_WORKERS), flows["workers"].to_numpy()])
        work, home = np.concatenate([work, ends[0]]), np.concatenate([home, ends[1]])
    pair, position = np.unique(work * len(base) + home, return_inverse=True)
    work, home = np.divmod(pair, len(base))
    gross = (_gross(regions, history, "commuter_inflow"), _gross(regions, history, "commuter_outflow"))
    return balance_flows(
        work, home, sum_by(position, workers), base, accounts.income["residence_adjustment"], gross
    )


def _neighbors(nearness: Floats) -> tuple[Ints, Ints]:
    """Each region paired with itself and, both ways, with its nearest."""
    count = len(nearness)
    width = min(NEAREST + 1, count)
    near = np.argpartition(-nearness, width - 1, axis=1)[:, :width].ravel()
    own, every = np.repeat(np.arange(count), width), np.arange(count)
    pair = np.unique(np.concatenate([own * count + near, near * count + own, every * count + every]))
    return np.divmod(pair, count)


def _gross(regions: Regions, history: History, column: str) -> Floats:
    """BEA's gross flow for a region that is one place. A group's is unknown, as part stays within it."""
    values = regions.total(to_array(history.region, column, {"fips": regions.fips}))
    return np.where(np.bincount(regions.region_of) == 1, values, np.nan)
