"""Trade's decay with distance: fitted for goods, assumed for the rest, and the same for every area."""

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy import distances, trade
from tiebout.model.economy.inputs import Accounts, Industries, Kernels, Parameters
from tiebout.model.economy.output import vintage_markets, vintage_output
from tiebout.model.economy.shares import is_national
from tiebout.model.national.path import NationalPath
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.reference.classifications.industries import FARMS, INDUSTRY_CODES

# Every industry takes one of these exponents, since each costs a matrix of all regions by all regions.
DECAYS = (0.6, 1.0, 1.4, 1.8, 2.4, 3.2)
# Model-labelled, for the industries that the Commodity Flow Survey does not cover.
ASSUMED_DECAY = {
    0.0: "GFGN GFGD",
    1.0: "211 481 483 486 511 512 514 523 525 721",
    1.4: "111CA 113FF 212 213 482 524 55 532RL",
    1.8: "42 484 487OS 493 513 521CI 54 61 711AS",
    2.4: "22 4A0 485 561 562 713",
    3.2: "23 441 445 452 531 621 622 623 624 722 81 GSL",
}
GOODS_WITHOUT_SURVEY = 1.4
# Where supply and demand lie so far apart that no decay reaches the survey's distance, that distance says
# nothing about the decay. The fit then aims this far above the shortest distance that balances them.
LEAST_DETOUR = 1.1


class CountyPairs:
    """Distances between counties, to be averaged over each pair of an area's regions."""

    def __init__(self, regions: Regions, places: pl.DataFrame, parameters: Parameters) -> None:
        counties = places.filter(kind="county").sort("fips")
        latitude, longitude, land_area = counties.select("latitude", "longitude", "land_area").to_numpy().T
        self.miles = distances.county_miles(latitude, longitude, land_area, parameters)
        self.log_distance = distances.log_distance(self.miles, parameters)
        self.regions = regions.codes
        self.region_of = regions.of_counties(counties)
        self.weights = np.maximum(counties["population"].to_numpy(), 1.0)
        self.parameters = parameters

    def decay(self, exponent: float) -> Floats:
        values = self.log_distance * -exponent
        return np.exp(values, out=values)

    def by_region(self, values: Floats) -> Floats:
        return distances.average_over_pairs(values, self.region_of, self.weights)

    def kernel(self, exponent: float) -> Floats:
        return self.by_region(self.decay(exponent))

    def kernels(self, decay: Floats) -> Kernels:
        used = np.unique(decay[decay > 0])
        return Kernels(
            np.stack([self.kernel(d) for d in used]), np.where(decay > 0, np.searchsorted(used, decay), -1)
        )


def industry_trade(
    pairs: CountyPairs,
    accounts: Accounts,
    industries: Industries,
    nation: NationalPath,
    shipping: pl.DataFrame,
) -> pl.DataFrame:
    """The rows of calibration.industry_trade, from the states' accounts."""
    supply, demand = vintage_markets(accounts, industries, nation)
    ladder, count = np.array([0.0, *DECAYS]), len(INDUSTRY_CODES)
    miles, kept = np.empty((2, len(ladder), count))
    for rung, exponent in enumerate(ladder):
        decay = pairs.decay(exponent)
        kernels = Kernels(pairs.by_region(decay)[None], np.zeros(count, int))
        with_miles = Kernels(
            pairs.by_region(np.multiply(decay, pairs.miles, out=decay))[None], kernels.of_industry
        )
        sellers = trade.balance(kernels, supply, demand, pairs.regions, INDUSTRY_CODES)
        miles[rung] = trade.mean_miles(kernels, with_miles, sellers, demand)
        kept[rung] = (demand * ratio(sellers * trade.own_kernel(kernels), trade.reach(kernels, sellers))).sum(
            axis=0
        )

    surveyed = to_array(shipping, "miles", {"industry": INDUSTRY_CODES})
    fitted = surveyed > 0
    assumed = {code: exponent for exponent, listed in ASSUMED_DECAY.items() for code in listed.split()}
    chosen = np.searchsorted(ladder, [assumed.get(code, GOODS_WITHOUT_SURVEY) for code in INDUSTRY_CODES])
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
            "decay_basis": np.where(fitted, "fitted", "assumed"),
            "miles": miles[picked],
            "survey_miles": pl.Series(surveyed, nan_to_null=True),
            "export_share": 1 - local_sales / output,
            "national": (is_national(output, local_sales) | farms) & ~priced_locally,
        }
    )
