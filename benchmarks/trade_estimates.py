"""Estimates the parameters of trade from the counties. `--write` renews trade_by_industry.csv."""

import numpy as np
import polars as pl
from _models import VINTAGE, parser, print_table
from scipy.optimize import brentq

from tiebout.model.arrays import shares, sum_by
from tiebout.model.economy import distances
from tiebout.model.economy.output import vintage_markets
from tiebout.model.evaluation import tradability
from tiebout.model.evaluation.equations import LONGEST_COMMUTE_MILES
from tiebout.model.evaluation.estimators import poisson_gravity
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.evaluation.reestimation.panel import commuter_pairs
from tiebout.pipeline.forecast.calibration import economy, trade
from tiebout.pipeline.forecast.calibration.regions import Regions
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES

DENSITIES = (100, 300, 1000, 3000, 10000)
# The share of demand in counties whose supply may fall below the home share, and the miles between areas.
FLOOR_LEVEL, AREA_SPACING = 0.05, 120


def commuting(reader, counties):
    """The settled density under which one gravity equation best explains commuting, and its border effect."""
    pairs, state = commuter_pairs(reader, counties), counties["state"].to_numpy()
    flows = np.zeros((len(state), len(state)))
    np.add.at(flows, tuple(pairs.select("work", "home").to_numpy().T), pairs["workers"].to_numpy())
    *geography, population = counties.select("latitude", "longitude", "land_area", "population").to_numpy().T
    values, rows = parameters.values(), []
    work, home = np.nonzero(distances.county_miles(*geography, values) <= LONGEST_COMMUTE_MILES)
    seen, size = flows[work, home], np.log(np.maximum(flows.sum(axis=0), 1))[home]
    for density in DENSITIES:
        miles = distances.county_miles(*geography, values | {"settled_density": density}, population)
        terms = np.column_stack(
            [-distances.log_distance(miles[work, home], values), state[work] != state[home]]
        )
        fit = poisson_gravity(seen, terms, size, work)
        pull = np.exp(terms @ fit.values + size)
        likelihood = np.average(np.log(pull / sum_by(work, pull)[work]), weights=seen)
        rows.append((density, f"{likelihood:.4f}", fit.values[0], np.exp(fit.values[1]), fit.errors[1]))
    print_table(["Density", "Log likelihood per worker", "Decay", "Border factor", "Error of its log"], rows)


def by_industry(reader, counties):
    values, listed = parameters.values(), trade.listed_trade()
    regions = Regions(counties.with_columns(region="fips"))
    accounts, industries, nation = economy.vintage_accounts(reader, regions)
    supply, demand = (
        shares(np.maximum(each, 0), axis=0) for each in vintage_markets(accounts, industries, nation)
    )
    home_share = tradability.home_shares(supply, demand, FLOOR_LEVEL)
    assumed = (listed["basis"] == "assumed").to_numpy()
    home_share = np.where(assumed, listed["home_share"], home_share.round(2))

    states = Regions(reader.read(PLACE).filter(kind="state").with_columns(region="fips"))
    pairs = trade.CountyPairs(states, counties, values)
    fitted = trade.industry_trade(
        pairs, *economy.vintage_accounts(reader, states), reader.read(economy.structure.SHIPPING), home_share
    )
    surveyed, survey_decay = (fitted["decay_basis"] == "fitted").to_numpy(), fitted["decay"].to_numpy()

    area = tradability.market_areas(pairs.miles, pairs.weights, AREA_SPACING)
    member = np.eye(area.max() + 1)[area].T
    kernels = {d: distances.average_over_pairs(pairs.decay(d), area, pairs.weights) for d in trade.DECAYS}
    size, demand = member @ accounts.compensation.sum(axis=1), member @ demand
    observed = tradability.excess_supply(member @ supply, demand)

    def expected(decay, dispersion, chosen):
        return tradability.expected_excess_supply(
            kernels[decay], size, demand[:, chosen], home_share[chosen], dispersion
        )

    def gap_for_goods(dispersion):
        total = sum(expected(d, dispersion, surveyed & (survey_decay == d)).sum() for d in kernels)
        return total - observed[surveyed].sum()

    dispersion = brentq(gap_for_goods, 0.1, 4, xtol=1e-3)
    curves = np.array([expected(d, dispersion, slice(None)) for d in kernels])
    decay = tradability.matching_decays(trade.DECAYS, curves, observed)
    print(f"{len(member)} market areas; the dispersion of sellers' advantages is {dispersion:.2f}.")
    agreement = np.corrcoef(decay[surveyed], survey_decay[surveyed])[0, 1]
    print(f"For goods, these decays and the survey's have a correlation of {agreement:.2f}.\n")
    return pl.DataFrame(
        {
            "industry": INDUSTRY_CODES,
            "home_share": home_share,
            "decay": np.select([assumed, surveyed], [listed["decay"], survey_decay], decay.round(2)),
            "basis": listed["basis"],
            "excess_supply": observed.round(3),
            "source": np.select(
                [assumed, surveyed], [listed["source"], "shipping distances"], "excess supply"
            ),
        }
    )


def main():
    options = parser(__doc__ + " The home needs county history, as `tiebout run --area UT` builds it.")
    options.add_argument("--write", action="store_true")
    arguments = options.parse_args()
    reader = Reader(Home(arguments.home), Partition(VINTAGE, "counties"))
    counties = reader.read(PLACE).filter(kind="county").sort("fips")
    commuting(reader, counties)
    table = by_industry(reader, counties)
    print_table(table.columns, table.rows())
    if arguments.write:
        table.write_csv(str(trade.BY_INDUSTRY))


if __name__ == "__main__":
    main()
