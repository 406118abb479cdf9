"""Trade's decay with distance: fitted to shipments for goods, read from a parameter file for the rest."""

from collections.abc import Sequence
from functools import cached_property
from importlib import resources

import numpy as np
import polars as pl
import scipy

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy import distances, local_supply, trade
from tiebout.model.economy.inputs import Accounts, Industries, Kernels, Parameters
from tiebout.model.economy.output import vintage_markets, vintage_output
from tiebout.model.economy.shares import is_national
from tiebout.model.national.path import NationalPath
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.reference.classifications.industries import FARMS, INDUSTRY_CODES

# Every industry takes one of these exponents, since each costs a matrix of all regions by all regions.
DECAYS = (0.6, 1.0, 1.4, 1.8, 2.4, 3.2)
BY_INDUSTRY = resources.files("tiebout.pipeline.reference.parameters") / "data" / "trade_by_industry.csv"
# Where supply and demand lie so far apart that no decay reaches the survey's distance, that distance says
# nothing about the decay. The fit then aims this far above the shortest distance that balances them.
LEAST_DETOUR = 1.1
# So many rows of a county-by-county matrix stay in the processor's cache.
ROWS_AT_ONCE = 32


def listed_trade() -> pl.DataFrame:
    """Each industry's home share and decay, with their basis, in the model's order."""
    rows = pl.read_csv(BY_INDUSTRY.read_bytes(), schema_overrides={"industry": pl.String})
    return pl.DataFrame({"industry": INDUSTRY_CODES}).join(rows, on="industry", maintain_order="left")


class CountyPairs:
    """Distances between counties, to be averaged over each pair of an area's regions."""

    def __init__(self, regions: Regions, places: pl.DataFrame, parameters: Parameters) -> None:
        counties = places.filter(kind="county").sort("fips")
        latitude, longitude, land_area = counties.select("latitude", "longitude", "land_area").to_numpy().T
        self.weights = np.maximum(counties["population"].to_numpy(), 1.0)
        self.miles = distances.county_miles(latitude, longitude, land_area, parameters, self.weights)
        self._state = np.unique(counties["state"].to_numpy(), return_inverse=True)[1]
        self.regions = regions.codes
        self.region_of = regions.of_counties(counties)
        self.parameters = parameters

    @cached_property
    def border(self) -> Floats:
        return self._border(slice(None))

    @cached_property
    def log_distance(self) -> Floats:
        return distances.log_distance(self.miles, self.parameters)

    def _border(self, rows: slice) -> Floats:
        return np.where(self._state[rows, None] == self._state, 1.0, self.parameters["state_border_factor"])

    def decay(self, exponent: float) -> Floats:
        values = self.log_distance * -exponent
        np.exp(values, out=values)
        return np.multiply(values, self.border, out=values) if exponent else values

    def by_region(self, values: Floats) -> Floats:
        return distances.average_over_pairs(values, self.region_of, self.weights)

    def kernel(self, exponent: float) -> Floats:
        return self._kernels([exponent])[0]

    def _kernels(self, exponents: Sequence[float]) -> list[Floats]:
        """`by_region` of each `decay`, without ever holding one whole."""
        count = len(self.weights)
        shares = ratio(self.weights, np.bincount(self.region_of, self.weights)[self.region_of])
        mean = scipy.sparse.csr_array((shares, (self.region_of, np.arange(count))))
        halves = [np.empty((mean.shape[0], count)) for _ in exponents]
        for start in range(0, count, ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            logs = distances.log_distance(self.miles[rows], self.parameters).T.copy()
            border = self._border(rows).T.copy()
            for half, exponent in zip(halves, exponents, strict=True):
                decay: Floats = np.exp(logs * -exponent) * (border if exponent else 1.0)
                half[:, rows] = np.asarray(mean @ decay)
        return [np.ascontiguousarray(mean @ halves.pop(0).T) for _ in exponents]

    def kernels(self, decay: Floats) -> Kernels:
        used = np.unique(decay[decay > 0])
        return Kernels(
            np.stack(self._kernels(used.tolist())), np.where(decay > 0, np.searchsorted(used, decay), -1)
        )


def industry_trade(
    pairs: CountyPairs,
    accounts: Accounts,
    industries: Industries,
    nation: NationalPath,
    shipping: pl.DataFrame,
    home_share: Floats | None = None,
) -> pl.DataFrame:
    """The rows of calibration.industry_trade, from the states' accounts."""
    supply, demand = vintage_markets(accounts, industries, nation)
    listed = listed_trade()
    home_share = listed["home_share"].to_numpy() if home_share is None else home_share
    weighted_miles = np.bincount(pairs.region_of, pairs.weights * np.diagonal(pairs.miles))
    within = weighted_miles / np.bincount(pairs.region_of, pairs.weights)
    ladder, count = np.array([0.0, *DECAYS]), len(INDUSTRY_CODES)
    miles, kept = np.empty((2, len(ladder), count))
    for rung, exponent in enumerate(ladder):
        decay = pairs.decay(exponent)
        kernels = Kernels(pairs.by_region(decay)[None], np.zeros(count, int))
        with_miles = Kernels(
            pairs.by_region(np.multiply(decay, pairs.miles, out=decay))[None], kernels.of_industry
        )
        sellers, home = local_supply.calibrate(
            kernels, supply, demand, home_share, pairs.regions, INDUSTRY_CODES
        )
        buyers = ratio(demand, trade.reach(kernels, sellers) + home.weight)
        shipped = buyers * (trade.reach(with_miles, sellers) + home.weight * within[:, None])
        miles[rung] = ratio(shipped.sum(axis=0), demand.sum(axis=0))
        kept[rung] = (buyers * (sellers * trade.own_kernel(kernels) + home.weight)).sum(axis=0)

    surveyed = to_array(shipping, "miles", {"industry": INDUSTRY_CODES})
    fitted = surveyed > 0
    chosen = np.abs(ladder[:, None] - listed["decay"].to_numpy()).argmin(axis=0)
    target = np.maximum(surveyed, LEAST_DETOUR * miles.min(axis=0))
    chosen[fitted] = 1 + np.abs(miles[1:] / target - 1)[:, fitted].argmin(axis=0)
    picked = chosen, np.arange(count)

    output = vintage_output(accounts, nation)[0].sum(axis=0)
    not_traded = output - demand.sum(axis=0) - nation.exports[0]
    local_sales = kept[picked] + not_traded * industries.government
    # The paper's rule covers private nonfarm industries.
    farms = np.array(INDUSTRY_CODES) == FARMS
    priced_locally = industries.government | (np.arange(count) == industries.real_estate)
    return pl.DataFrame(
        {
            "industry": INDUSTRY_CODES,
            "decay": ladder[chosen],
            "decay_basis": np.where(fitted, "fitted", listed["basis"].to_numpy()).tolist(),
            "home_share": home_share,
            "miles": miles[picked],
            "survey_miles": pl.Series(surveyed, nan_to_null=True),
            "export_share": 1 - local_sales / output,
            "national": (is_national(output, local_sales) | farms) & ~priced_locally,
        }
    )
